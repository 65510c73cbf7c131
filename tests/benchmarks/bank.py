"""The bank at load 0.9: three tellers, one line.

procsim draws its random numbers and keeps all its statistics as it runs. SimPy is handed the same
numbers ready drawn, and keeps only the sum of the waits.
"""

from functools import partial

from harness import agree, draws, line, measure, race

import procsim as ps
from procsim import capture, free, wait_for

GAP, SERVICE, TELLERS = ps.Exponential(mean=1), ps.Exponential(mean=2.7), 3


def customer(teller, service):
    yield capture(teller)
    yield wait_for(service())
    yield free(teller)


def with_procsim(count):
    sim = ps.Simulation(seed=1)
    teller = sim.resource("teller", capacity=TELLERS)
    sim.arrivals(customer, teller, sim.stream("service", SERVICE), every=GAP, count=count)
    return lambda: sim.run()["teller.wait.mean"]


def with_simpy(count):
    import simpy

    gap, service = draws("customer.gap", GAP, count), draws("service", SERVICE, count)
    env = simpy.Environment()
    teller = simpy.Resource(env, TELLERS)
    total = 0.0

    def visit():
        nonlocal total
        arrived = env.now
        request = teller.request()
        yield request
        total += env.now - arrived
        yield env.timeout(service())
        teller.release(request)

    def door():
        for _ in range(count):
            yield env.timeout(gap())
            env.process(visit())

    env.process(door())
    return lambda: env.run() or total / count


def speed(count=200_000):
    peer, compiled, interpreted = race(
        partial(measure, with_simpy, count),
        partial(measure, with_procsim, count),
        partial(measure, with_procsim, count, interpreted=True),
    )
    agree(peer, compiled, interpreted)
    yield line("bank: SimPy, microseconds a customer", f"{peer.seconds / count * 1e6:.2f}")
    for how, ours, target in (("compiled", compiled, 8), ("interpreted", interpreted, 1.5)):
        ratio = peer.seconds / ours.seconds
        yield line(
            f"bank, {how}: times SimPy", f"{ratio:.2f}", f"at least {target}", ratio >= target
        )


def memory():
    small, large = (measure(with_procsim, count).megabytes for count in (10**6, 10**7))
    yield line("bank: peak megabytes, a million customers", f"{small:.1f}")
    ratio = large / small
    yield line("bank: ten million, times that", f"{ratio:.3f}", "at most 1.1", ratio <= 1.1)
