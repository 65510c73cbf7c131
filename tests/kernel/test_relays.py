"""A greenlet that switches straight to the next does all that the scheduler would have done."""

import contextvars
import gc
import threading
from functools import partial

import pytest
from crowd import history
from greenlet import greenlet

import procsim as ps
from procsim.blocking import get, put, wait_for


@pytest.fixture
def sim():
    """Neither recorded nor checked: either would keep greenlets from relaying."""
    with ps.Simulation(seed=1, step_limit=500) as simulation:
        yield simulation


def ticker(sim, ticks, last=None, then=None):
    for tick in range(1, 11):
        wait_for(1.0)
        ticks.append(sim.now)
        if tick == last:
            then()


def three_tickers(sim, culprit=None, last=None, then=None):
    """They tick at 1, 1.25, 1.5, 2 and so on."""
    ticks = []
    for number in range(3):
        sim.start(ticker, sim, ticks, last if number == culprit else None, then, at=number / 4)
    return ticks


def on_a_thread(function):
    thread = threading.Thread(target=function)
    thread.start()
    thread.join()


@pytest.mark.parametrize("culprit", range(3))
def test_an_error_is_blamed_on_the_process_that_raised_it(sim, culprit):
    ticks = three_tickers(sim, culprit, 4, lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError) as caught:
        sim.run()
    (note,) = caught.value.__notes__
    assert f"ticker-{culprit + 1} at t={4 + culprit / 4:g}" in note
    sim.run()
    assert len(ticks) == 10 + 10 + 4


def test_a_request_that_is_dropped_is_blamed_on_its_maker(sim):
    three_tickers(sim, 1, 4, lambda: ps.wait_for(1))
    with pytest.raises(ps.ModelError, match=r"ticker-2 at t=4.25.*never yielded"):
        sim.run()


def test_stop_ends_the_run_before_the_next_process(sim):
    ticks = three_tickers(sim, 1, 4, sim.stop)
    assert (sim.run().time, ticks[-1]) == (4.25, 4.25)
    sim.run()
    assert len(ticks) == 30


@pytest.mark.parametrize(("until", "count"), [(4.25, 11), (4.3, 11), (4.2, 10)])
def test_no_process_runs_past_the_horizon(sim, until, count):
    ticks = three_tickers(sim)
    assert (sim.run(until).time, len(ticks)) == (until, count)


def test_a_step_is_one_event(sim):
    ticks = three_tickers(sim)
    sim.run(2)
    for count in range(5, 10):
        sim.step()
        assert len(ticks) == count


def test_the_step_limit_catches_processes_that_wake_each_other(sim):
    left, right, rounds = sim.store("left", items=["ball"]), sim.store("right"), []

    def player(mine, theirs):
        while len(rounds) < 5000:
            put(theirs, get(mine))
            rounds.append(None)

    sim.start(player, left, right), sim.start(player, right, left)
    with pytest.raises(ps.ModelError, match="no time passing"):
        sim.run()
    assert len(rounds) <= 500


def test_the_step_limit_catches_processes_that_start_each_other(sim):
    links = []

    def link():
        if len(links) < 5000:
            links.append(sim.start(link))

    sim.start(link)
    with pytest.raises(ps.ModelError, match="no time passing"):
        sim.run()
    assert len(links) <= 501


def test_the_step_limit_starts_afresh_when_time_passes(sim):
    shelf = sim.store("shelf")

    def juggler():
        for _ in range(1000):
            put(shelf, "ball"), get(shelf), wait_for(1)

    sim.start(juggler)
    assert sim.run().time == 1000


@pytest.mark.parametrize(("warmup", "count"), [(4.25, 20), (4.3, 19)])
def test_the_warm_up_ends_between_two_relays(warmup, count):
    with ps.Simulation(warmup=warmup) as sim:
        tally = sim.tally("ticks")

        def counter():
            for _ in range(10):
                wait_for(1.0)
                tally.add(1)

        for number in range(3):
            sim.start(counter, at=number / 4)
        assert sim.run()["ticks.count"] == count


@pytest.mark.parametrize(
    ("what", "source", "words"),
    [
        (ps.Uniform(0, 2), [0.5] * 7, "uniform"),
        (ps.Uniform(-2, 2), [0.75] * 7 + [0.25] * 9, "negative"),
    ],
)
def test_a_gap_that_fails_is_blamed_on_the_arrivals(sim, what, source, words):
    door = sim.arrivals(wait_for, 0.5, every=sim.stream("gap", what, source=source), name="guest")
    with pytest.raises(ps.SimulationError, match=words) as caught:
        sim.run()
    assert "arrivals of guest at t=7" in f"{caught.value} {getattr(caught.value, '__notes__', '')}"
    assert (door.arrived, door.finished, sim.current) == (6, 6, None)


def test_threads_that_end_leave_no_greenlets_behind():
    def greenlets():
        gc.collect()
        return sum(type(thing) is greenlet for thing in gc.get_objects())

    before = greenlets()
    for seed in range(12):
        on_a_thread(partial(history, seed, "greenlet"))
    assert greenlets() <= before + 2  # greenlet is late to drop an ended thread's main one


def test_processes_share_context_variables_on_a_thread_that_had_none(style):
    variable, seen = contextvars.ContextVar("variable", default="unset"), []

    @style
    def step(action):
        yield ps.wait_for(1)
        action()

    def day():
        with ps.Simulation(seed=1) as sim:
            sim.start(step, lambda: variable.set("set"))
            sim.start(step, lambda: seen.append(variable.get()))
            sim.run()

    on_a_thread(day)
    assert seen == ["set"]
