"""`capture_all(..., reserve=True)`, and other corners of the rules for queues."""

import pytest
from cast import Cast
from jobs import sim_both_ways  # noqa: F401

import procsim as ps


@pytest.fixture
def cast(sim, style):
    return Cast(sim, style)


@pytest.mark.parametrize("make", [ps.Simulation.resource, ps.Simulation.pool])
@pytest.mark.parametrize(("reserve", "start"), [(False, 12), (True, 3)])
def test_a_unit_is_kept_for_it_as_it_comes_free(sim, cast, make, reserve, start):
    a, b = make(sim, "a", 1), make(sim, "b", 1)
    for number in range(3):
        cast.job(f"a{number}", a, 4 if number else 2)
        cast.job(f"b{number}", b, 4.5 if number else 3)
    cast.job("both", [a, b], 1, at=1, verb=ps.capture_all, priority=-1, reserve=reserve)
    assert cast.run()["both"] == (start, start + 1)


@pytest.mark.parametrize("overtake", [False, True])
def test_only_what_it_needs_is_kept_and_only_from_those_behind(sim, cast, overtake):
    nurses, theatre = sim.resource("nurses", 2, overtake=overtake), sim.resource("theatre")
    cast.job("cleaning", theatre, 50)
    cast.job("operation", [nurses, theatre], 1, verb=ps.capture_all, reserve=True, timeout=9)
    cast.job("spare", nurses, 20, at=1)
    cast.job("behind", nurses, 1, at=2)
    cast.job("urgent", nurses, 1, at=3, priority=-1)
    fates = cast.run()
    assert [fates[name][0] for name in ("spare", "urgent", "behind")] == [1, 3, 9]


def two_busy_resources(sim, reserve):
    def job(needs, priority):
        with (yield ps.capture_all(needs, priority=priority, reserve=reserve)):
            yield ps.wait_for(work())

    a, b, work = sim.resource("a"), sim.resource("b"), sim.stream("work", ps.Exponential(1))
    for resource in (a, b):
        sim.arrivals(job, [resource], 1, rate=0.85, name=f"for {resource.name}")
    sim.arrivals(job, [a, b], 0, rate=0.01, kind="both")


def test_the_top_priority_then_waits_only_for_the_work_in_hand():
    results = ps.replicate(two_busy_resources, 8, params={"reserve": True}, until=5000, seed=1)
    # The longer of two remaining services, each under way with a chance of 0.86.
    expected = 2 * 0.86 - 0.86**2 / 2
    assert results["a[both].wait.mean"].mean == pytest.approx(expected, rel=0.15)


def test_it_is_refused_where_the_queues_keep_no_one_order(sim):
    for number, options in enumerate([{"discipline": "lifo"}, {"rank": lambda *_: 0}]):
        with pytest.raises(ps.InputError, match="one order"):
            ps.capture_all(sim.resource(f"r{number}", **options), reserve=True)


def test_asking_for_nothing_never_waits(sim, cast):
    shelf, silo = sim.store("shelf"), sim.tank("silo", 5, level=5)
    cast.ask("ahead", lambda: ps.get(shelf, timeout=9))
    cast.ask("overfull", lambda: ps.put(silo, 1, timeout=9))
    cast.ask("no items", lambda: ps.get(shelf, 0), at=1)
    cast.ask("no amount", lambda: ps.put(silo, 0), at=1)
    fates = cast.run()
    assert (fates["no items"], fates["no amount"]) == (([], 1), (None, 1))


def test_a_caller_balks_at_each_of_several_queues_and_once_at_a_pool(sim, cast):
    a, b = (sim.resource(name, 0, queue_limit=0) for name in "ab")
    both = sim.pool("both", [a, b], queue_limit=0)
    cast.job("either", [a, b], 1, verb=ps.capture_any)
    cast.job("pooled", both, 1)
    cast.run()
    assert (a.balked + b.balked, both.balked) == (2, 1)


@pytest.mark.parametrize(("on_preempt", "fate"), [("resume", (0, 9)), ("raise", (ps.Preempted, 2))])
def test_a_preempted_call_waits_past_the_queues_limit_unless_it_asks(sim, cast, on_preempt, fate):
    line = sim.resource("line", queue_limit=0)
    cast.job("call", line, 6, priority=1, on_preempt=on_preempt)
    cast.job("urgent", line, 3, at=2, preempt=True)
    assert cast.run()["call"] == fate
