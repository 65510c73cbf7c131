"""Simulations share nothing: they can be interleaved, nested, and run in threads."""

import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from jobs import bank, bank_report, counter

import procsim as ps


@pytest.fixture
def pool():
    """Threads that take turns often."""
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    with ThreadPoolExecutor(4) as executor:
        yield executor
    sys.setswitchinterval(interval)


def test_interleaved_simulations_give_what_each_gives_alone(style):
    with ps.Simulation(seed=1) as one, ps.Simulation(seed=2) as two:
        bank(one, style)
        bank(two, style)
        while one.step() | two.step():
            pass
        assert [one.report(), two.report()] == [bank_report(style, 1), bank_report(style, 2)]


def test_a_process_can_run_simulations_of_its_own(sim, style, greenlet_style):
    @style
    def planner():
        me, reports = sim.current, []
        for inner_style in (style, greenlet_style):
            pause = ps.wait_for(1)
            reports.append(bank_report(inner_style))
            assert sim.current is me
            yield pause
        return reports

    process = sim.start(planner)
    sim.run()
    assert (process.result, sim.now) == ([bank_report(style)] * 2, 2)


def test_an_inner_simulation_can_be_advanced_by_one_process_after_another(sim, style):
    with ps.Simulation(seed=1) as inner:
        bank(inner, style)

        @style
        def driver():
            yield ps.wait_for(1)
            inner.run(until=sim.now)

        sim.arrivals(driver, every=10, count=10)
        sim.run()
        assert inner.now == 101
        assert inner.run() == bank_report(style)


def test_an_error_in_an_inner_simulation_leaves_the_outer_one_sound(sim, style):
    @style
    def careless():
        ps.wait_for(4)
        yield ps.wait_for(1)

    @style
    def planner():
        with ps.Simulation(seed=1) as inner, pytest.raises(ps.ModelError, match="never yielded"):
            inner.start(careless)
            inner.run()
        yield ps.wait_for(3)

    sim.start(planner)
    assert sim.run().time == 3


def test_simulations_in_threads_give_what_each_gives_alone(style, pool):
    threaded = list(pool.map(lambda seed: bank_report(style, seed), range(8)))
    assert threaded == [bank_report(style, seed) for seed in range(8)]


def test_a_missing_yield_is_told_in_its_own_thread_and_no_other(style, pool):
    @style
    def careless():
        ps.wait_for(4)
        yield ps.wait_for(1)

    def fail_often():
        for _ in range(50):
            with ps.Simulation(seed=1) as sim, pytest.raises(ps.ModelError, match="never yielded"):
                sim.start(careless)
                sim.run()

    failing = [pool.submit(fail_often) for _ in range(2)]
    sound = [pool.submit(bank_report, style, count=1000) for _ in range(2)]
    assert [future.result() for future in failing] == [None, None]
    assert [future.result() for future in sound] == [bank_report(style, count=1000)] * 2


def test_generators_can_be_continued_on_another_thread(pool):
    with ps.Simulation(seed=1) as sim:
        bank(sim, lambda function: function)
        sim.run(until=50)
        assert pool.submit(sim.run).result() == bank_report(lambda function: function)


def test_a_greenlet_continued_on_another_thread_says_why_it_cannot_be(sim, greenlet_style, pool):
    counter(sim, greenlet_style, 5, at=[0])
    sim.run(until=1)
    with pytest.raises(ps.ModelError, match=r"customer-1 at t=5.*thread"):
        pool.submit(sim.run).result()


def run_many(style, stack, until):
    for _ in range(120):
        sim = stack.enter_context(ps.Simulation(seed=1))
        counter(sim, style, 5, at=[0])
        sim.run(until=until)
        yield sim


def test_many_simulations_left_open_with_greenlets_bring_a_warning(greenlet_style):
    with ExitStack() as stack, pytest.warns(ps.SimulationWarning, match=r"sim\.close") as caught:
        list(run_many(greenlet_style, stack, until=1))
    assert len(caught) < 5
    assert caught[0].filename == __file__


@pytest.mark.parametrize("excuse", ["closed", "finished", "generators"])
def test_simulations_that_hold_no_greenlets_bring_no_warning(greenlet_style, excuse):
    style = (lambda function: function) if excuse == "generators" else greenlet_style
    with ExitStack() as stack, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for sim in run_many(style, stack, until=9 if excuse == "finished" else 1):
            if excuse == "closed":
                sim.close()
    assert caught == []
