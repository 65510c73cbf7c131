"""Long runs against the formulas of queueing theory.

A run's mean is judged by the spread of its own batch means, so no tolerance is tuned by hand.
"""

from math import factorial

import numpy as np
import pytest
from jobs import customer
from pytest import approx

import procsim as ps


def erlang_c(servers, load):
    """The chance that an arrival at an M/M/c queue has to wait."""
    all_busy = load**servers / factorial(servers) * servers / (servers - load)
    return all_busy / (all_busy + sum(load**n / factorial(n) for n in range(servers)))


def assert_mean_is(values, expected):
    means = [batch.mean() for batch in np.array_split(np.asarray(values, dtype=float), 20)]
    error = np.std(means, ddof=1) / np.sqrt(len(means))
    assert error < 0.08 * expected, "the run is too short to tell"
    assert np.mean(means) == approx(expected, abs=3.5 * error)


def run_queue(style, count, servers, service, discipline="fifo"):
    with ps.Simulation(seed=1) as sim:
        teller = sim.resource("teller", servers, discipline=discipline, keep=True)
        draw = sim.stream("service", service)
        sim.arrivals(style(customer), teller, draw, every=ps.Exponential(1), count=count)
        return sim.run(), np.array(teller.wait.values)


@pytest.mark.parametrize(("servers", "load", "count"), [(1, 0.5, 12_000), (3, 2.0, 32_000)])
def test_an_mmc_queue_follows_erlangs_formula(style, servers, load, count):
    report, waits = run_queue(style, count, servers, ps.Exponential(mean=load))
    p_wait = erlang_c(servers, load)
    assert_mean_is(waits > 0, p_wait)
    assert_mean_is(waits, p_wait * load / (servers - load))
    assert report["teller.p_wait"] == approx(np.mean(waits > 0))
    assert report["teller.wait.mean"] == approx(waits.mean())
    # Busy time over elapsed time has a relative standard error of sqrt(2 / n).
    assert report["teller.utilization"] == approx(load / servers, rel=3.5 * (2 / count) ** 0.5)
    # Little's law is exact for a run that starts and ends empty.
    rate = count / report.time
    assert report["teller.queue.mean"] == approx(rate * report["teller.wait.mean"])
    assert report["customer.in_system.mean"] == approx(rate * report["customer.time.mean"])


@pytest.mark.parametrize("discipline", ["lifo", "random"])
def test_the_mean_wait_follows_pollaczek_khinchine_in_any_order_of_service(style, discipline):
    _, waits = run_queue(style, 8000, 1, 0.6, discipline)
    assert_mean_is(waits, 0.6**2 / (2 * (1 - 0.6)))


def test_two_priority_classes_wait_as_cobham_says(style):
    waits = {0: [], 1: []}
    with ps.Simulation(seed=1) as sim:
        server = sim.resource("server")

        @style
        def job(priority):
            arrived = sim.now
            with (yield ps.capture(server, priority=priority)):
                waits[priority].append(sim.now - arrived)
                yield ps.wait_for(0.3)

        sim.arrivals(job, 0, every=ps.Exponential(1), until=4000, name="urgent")
        sim.arrivals(job, 1, every=ps.Exponential(1), until=4000, name="routine")
        sim.run()
    residual = 2 * 0.3**2 / 2
    assert_mean_is(waits[0], residual / (1 - 0.3))
    assert_mean_is(waits[1], residual / ((1 - 0.3) * (1 - 0.6)))
