"""Figures of those still present, when they are too many to visit for each report."""

import math

import pytest

import procsim as ps
from procsim.kernel import waitqueue
from procsim.simulation import arrivals


def overloaded(**options):
    """Its visitors change kind, give up, cut in, preempt, and bring waits from elsewhere."""
    sim = ps.Simulation(seed=3, **options)
    desk = sim.resource("desk", 2, target=6)
    luck = sim.stream("luck", ps.Uniform(0, 1))

    def visitor():
        terms = {"priority": int(3 * luck()), "preempt": luck() < 0.05, "timeout": 150 * luck()}
        yield ps.wait_for(luck())
        if luck() < 0.3:
            sim.current.kind = "changed"
        try:
            with (yield ps.capture(desk, waited=8 * luck() * (luck() < 0.2), **terms)):
                yield ps.wait_for(luck())
        except ps.TimedOut:
            pass

    kind = ps.Discrete({"new": 0.5, "known": 0.5})
    sim.arrivals(visitor, every=ps.Exponential(0.02), kind=kind, target=9)
    return sim


@pytest.mark.parametrize("options", [{}, {"periods": 10, "warmup": 33}])
def test_a_census_that_is_kept_up_gives_what_a_visit_to_each_does(options, monkeypatch):
    kept = overloaded(**options)
    reports = [kept.run(until=time) for time in range(5, 65, 5)]
    assert reports[-1]["desk.waiting"] > 1.5 * waitqueue.MANY
    for module in waitqueue, arrivals:
        monkeypatch.setattr(module, "MANY", math.inf)
    visited = overloaded(**options)
    for report in reports:
        expected = visited.run(until=report.time).to_dict()
        assert report.to_dict() == pytest.approx(expected, rel=1e-12, nan_ok=True)


def test_reports_along_the_way_change_no_digit_of_the_last():
    looked_at = overloaded(periods=10)
    for time in [*range(1, 50), 250]:
        last = looked_at.run(until=time)
    assert last == overloaded(periods=10).run(until=250)


def test_a_long_queue_by_hand():
    sim = ps.Simulation(seed=1)
    desk = sim.resource("desk", 1, target=100.5)

    def visitor():
        with (yield ps.capture(desk)):
            yield ps.wait_for(10**6)

    sim.arrivals(visitor, every=1, first=0, target=100.5)
    for now in 2000, 2001, 2500:
        report = sim.run(until=now)  # those who came at 1 to `now` wait
        assert report["desk.queue.mean"] == (now - 1) / 2
        assert report["visitor.in_system.mean"] == (now + 1) / 2
        assert report["desk.within"] == 1 / (1 + now - 101)


@pytest.mark.parametrize("keep", [False, True])
def test_a_report_keeps_its_quantiles_though_they_are_read_after_the_run_has_gone_on(keep):
    sim = ps.Simulation(seed=1)
    size = sim.tally("size", keep=keep)
    for value in range(2001):
        size.add(value)
    report = sim.report()
    for _ in range(5000):
        size.add(10**6)
    assert report["size.p50"] == pytest.approx(1000, rel=0 if keep else 0.01)
    assert ("p90" in str(report)) == keep
