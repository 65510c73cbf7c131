"""Outcomes that hang on when a condition is looked at, on a tie, or on rounding."""

import contextlib
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from cast import Cast
from jobs import sim_both_ways  # noqa: F401

import procsim as ps
from procsim import capture, wait_for, wait_until


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


def is_late(sim):
    return sim.now >= 60


@pytest.mark.parametrize(
    ("test", "woken"),
    [
        (lambda sim: lambda: sim.now >= 60, 200),
        (lambda sim: lambda: is_late(sim), 200),
        (lambda sim: lambda: sim.now == 60 or sim.now == 300, 300),
    ],
)
def test_a_predicate_that_the_clock_makes_true_is_warned_of_once(sim, cast, test, woken):
    for name in "ab":
        cast.ask(name, lambda: wait_until(test(sim)))
    sim.schedule(int, at=200), sim.schedule(int, at=300)
    with pytest.warns(ps.ClockWarning, match=r"test_timing.py:\d+ .*wait_until\(60\)") as caught:
        assert cast.run()["a"] == (None, woken)
    assert len(caught) == 1


def test_one_that_is_true_only_at_an_event_is_not(sim, cast):
    orders = []
    cast.ask("on the hour", lambda: wait_until(lambda: sim.now >= 60))
    cast.ask("late order", lambda: wait_until(lambda: orders and sim.now >= 70))
    sim.schedule(int, at=60), sim.schedule(orders.append, "soup", at=200)
    assert cast.run() == {"on the hour": (None, 60), "late order": (None, 200)}


def test_so_is_a_run_that_stops_late_for_it(sim):
    for time in (60, 200):
        sim.schedule(int, at=time)
    assert sim.run(until=lambda: sim.now >= 60).time == 60
    with pytest.warns(ps.ClockWarning, match=r"stops late. Write .run\(until=90\)"):
        assert sim.run(until=lambda: sim.now >= 90).time == 200


def source(sim, cast, line, **terms):
    def call():
        with contextlib.suppress(ps.QueueFull), (yield capture(line)):
            yield wait_for(5)

    for _ in range(100):
        sim.start(cast.style(call))
        yield wait_for(5, **terms)


def test_a_balk_in_the_instant_of_a_free_is_warned_of_once(sim, cast):
    sim.start(source, sim, cast, line := sim.resource("line", queue_limit=0))
    with pytest.warns(ps.ClockWarning, match=r"2 at t=5 \(\w+.py:\d+\) balked at line") as caught:
        cast.run()
    assert (len(caught), line.balked) == (1, 50)


def test_its_advice_mends_it_and_other_balks_are_quiet(sim, cast):
    sim.start(lambda: source(sim, cast, line, priority=1))
    line, other = sim.resource("line", queue_limit=0), sim.resource("other", queue_limit=0)
    for name, at in [("holds", 0), ("balks", 5), ("balks again", 5)]:
        cast.job(name, other, 7, at=at)
    cast.run()
    assert (line.balked, other.balked) == (0, 2)


@pytest.mark.parametrize("patience", [4, 5])
def test_so_is_a_first_of_that_gives_up_in_that_instant(sim, cast, patience, recwarn):
    desk = sim.resource("desk")
    cast.job("holder", desk, [1, 4])
    cast.ask("caller", lambda: ps.first_of(capture(desk), wait_for(patience)))
    assert cast.run()["caller"] == ((1, None), patience)
    assert ["timeout=" in str(warning.message) for warning in recwarn] == [True] * (patience == 5)


def idler(gap):
    for _ in range(2000):
        yield wait_for(gap())


@pytest.mark.parametrize("gap", [0.4, 2.4, ps.Exponential(0.5)])
def test_a_grid_that_changes_the_waits_is_warned_of(gap):
    sim = ps.Simulation(seed=1, resolution=1)
    sim.start(idler, sim.stream("gap", gap))
    with pytest.warns(ps.ClockWarning, match=r"test_timing.py:\d+, \d+% shorter"):
        sim.run()


@pytest.mark.parametrize(("gap", "mean"), [(2, 2), (ps.Exponential(5), 5), (ps.Uniform(0, 3), 1.5)])
def test_one_that_leaves_their_mean_is_not(gap, mean):
    sim = ps.Simulation(seed=1, resolution=1)
    sim.start(idler, sim.stream("gap", gap))
    assert sim.run().time / 2000 == pytest.approx(mean, rel=0.07)


def test_an_event_that_misses_the_end_by_rounding_is_warned_of():
    def count(**options):
        sim = ps.Simulation(seed=1, **options)
        sim.arrivals(int, every=0.1, name="tick")
        return sim.run(until=0.3)["tick.arrived"]

    with pytest.warns(ps.ClockWarning, match="tick-3 arrives.* only by rounding"):
        assert count() == 2
    assert count(resolution=0.001) == 3


@pytest.mark.parametrize(("day", "warns"), [(20, 0), (27, 1)])
def test_a_daily_cycle_across_a_change_of_the_clocks_is_warned_of(day, warns, recwarn):
    start = datetime(2027, 3, day, tzinfo=ZoneInfo("Europe/Amsterdam"))
    ps.Simulation(seed=1, unit="hours", start=start, periods=1, cycle=24).run(until=72)
    assert [warning.category for warning in recwarn] == [ps.ClockWarning] * warns
