"""Balking, reneging, preemption and breakdowns against queueing theory.

Each estimate must lie within four standard errors of its formula, over independent replications,
and the standard error must be small enough for that to mean something.
"""

from contextlib import suppress
from math import factorial, sqrt
from statistics import fmean, stdev

import pytest

import procsim as ps


def replications(model, until=1500):
    reports = []
    for replication in range(10):
        with ps.Simulation(seed=7, replication=replication, warmup=50) as sim:
            model(sim)
            reports.append(sim.run(until))
    return reports


def assert_estimates(values, expected):
    error = stdev(values) / sqrt(len(values))
    assert error < 0.04 * expected
    assert fmean(values) == pytest.approx(expected, abs=4 * error)


def feed(sim, style, resource, rate, service, name="job", patience=None, **terms):
    work = sim.stream(f"{name}.work", service)
    timeout = sim.stream(f"{name}.patience", patience) if patience else lambda: None

    @style
    def job():
        length = work()
        with (
            suppress(ps.QueueFull, ps.TimedOut),
            (yield ps.capture(resource, timeout=timeout(), **terms)),
        ):
            yield ps.wait_for(length)

    sim.arrivals(job, every=ps.Exponential(1 / rate), name=name)


@pytest.mark.parametrize("service", [ps.Exponential(3), 3], ids=["exponential", "constant"])
def test_the_share_turned_away_is_erlang_b_whatever_the_service(style, service):
    def model(sim):
        feed(sim, style, sim.resource("line", 3, queue_limit=0), 1, service)

    terms = [3**n / factorial(n) for n in range(4)]
    lost = terms[-1] / sum(terms)
    reports = replications(model)
    assert_estimates([r["line.balked"] / r["job.arrived"] for r in reports], lost)
    assert_estimates([r["line.utilization"] for r in reports], 1 - lost)


def test_the_share_who_abandon_is_erlang_a(style):
    rate, agents, patience = 2, 2, 2

    def model(sim):
        agent = sim.resource("agent", agents)
        feed(sim, style, agent, rate, ps.Exponential(1), patience=ps.Exponential(patience))

    weights = [1.0]  # of the birth-and-death chain
    for n in range(1, 80):
        weights.append(weights[-1] * rate / (min(n, agents) + max(n - agents, 0) / patience))
    queue = sum(max(n - agents, 0) * weight for n, weight in enumerate(weights)) / sum(weights)
    reports = replications(model, 1000)
    assert_estimates([r["agent.queue.mean"] for r in reports], queue)
    shares = [r["agent.reneged"] / r["job.arrived"] for r in reports]
    assert_estimates(shares, queue / patience / rate)


def test_times_in_system_under_preemptive_priority(style):
    high, low = 0.3, 0.2

    def model(sim):
        server = sim.resource("server")
        feed(sim, style, server, high, ps.Exponential(1), "high", preempt=True)
        feed(sim, style, server, low, ps.Exponential(1), "low", priority=1)

    reports = replications(model, 4000)
    assert_estimates([r["high.time.mean"] for r in reports], 1 / (1 - high))
    assert_estimates([r["low.time.mean"] for r in reports], 1 / ((1 - high) * (1 - high - low)))


@pytest.mark.parametrize(("clock", "down"), [("calendar", 1 / (4 + 1)), ("busy", 0.4 * 1 / 4)])
def test_availability_follows_from_the_mean_up_and_down_times(style, clock, down):
    def model(sim):
        lathe = sim.resource("lathe")
        lathe.breakdowns(up=ps.Exponential(4), down=ps.Uniform(0, 2), clock=clock)
        feed(sim, style, lathe, 0.4, ps.Exponential(1))

    reports = replications(model)
    assert_estimates([r["lathe.down"] for r in reports], down)
    assert_estimates([r["lathe.utilization"] for r in reports], 0.4)


def test_one_repairer_is_as_busy_as_in_the_machine_interference_model():
    def model(sim):
        crew = sim.resource("crew")
        for i in range(3):
            sim.resource(f"m{i}").breakdowns(ps.Exponential(5), ps.Exponential(1), repairer=crew)

    busy = 1 - 1 / sum(factorial(3) / factorial(3 - n) / 5**n for n in range(4))
    reports = replications(model)
    assert_estimates([r["crew.utilization"] for r in reports], busy)
    assert_estimates([1 - r["m0.down"] for r in reports], busy * 5 / 3)
