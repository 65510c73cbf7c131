"""The bank, written in each way that the docs teach. None should cost much more than another."""

from datetime import datetime, timedelta
from functools import partial
from itertools import accumulate

from bank import GAP, SERVICE, TELLERS, customer
from harness import draws, line, measure, race

import procsim as ps
from procsim import capture, free, wait_for

DATED = {"unit": "minutes", "start": datetime(2026, 1, 5)}


def with_a_block(teller, service):
    with (yield capture(teller)):
        yield wait_for(service())


def freeing_the_grant(teller, service):
    grant = yield capture(teller)
    yield wait_for(service())
    yield free(grant)


def by_a_helper(teller, service):
    yield from customer(teller, service)


def with_a_timeout(teller, service):
    try:
        yield capture(teller, timeout=1000)
    except ps.TimedOut:
        return
    yield wait_for(service())
    yield free(teller)


def with_a_priority(teller, service):
    yield capture(teller, priority=1)
    yield wait_for(service())
    yield free(teller)


def in_timedeltas(teller, service):
    yield capture(teller)
    yield wait_for(timedelta(minutes=service()))
    yield free(teller)


def by_a_source(sim, count, teller, service):
    gap = sim.stream("customer.gap", GAP)

    def source():
        for _ in range(count):
            yield wait_for(gap())
            sim.start(customer, teller, service)

    sim.start(source)


def times(count):
    gap = draws("customer.gap", GAP, count)
    return list(accumulate(gap() for _ in range(count)))


# What each way changes. The first is the one that the others are measured against.
WAYS = {
    "every=, capture and free": {},
    "rate=1": {"door": {"rate": 1}},
    "a rate schedule": {"door": {"rate": ps.Schedule.every(60, [0.9, 1.1], repeat=True)}},
    "at= a list of times": {"door": lambda count: {"at": times(count)}},
    "a process that starts the customers": {"source": by_a_source},
    "a with block": {"visit": with_a_block},
    "freeing the grant": {"visit": freeing_the_grant},
    "a helper by yield from": {"visit": by_a_helper},
    "a timeout": {"visit": with_a_timeout},
    "a priority": {"visit": with_a_priority},
    "a unit and a start": {"options": DATED},
    "timedeltas for durations": {"options": DATED, "visit": in_timedeltas},
    "a resolution": {"options": {"resolution": 0.001}},
    "a warm-up": {"options": {"warmup": 100}},
    "kinds": {"door": {"every": GAP, "kind": ps.Discrete({"cash": 0.3, "card": 0.7})}},
    "periods": {"options": {"periods": 60, "cycle": 1440}},
    "targets": {"door": {"every": GAP, "target": 10}, "teller": {"target": 2}},
    "a constant service": {"service": 2.7},
    "Uniform": {"service": ps.Uniform(1, 4.4)},
    "Triangular": {"service": ps.Triangular(1, 2, 5.1)},
    "Normal": {"service": ps.Normal(2.7, 0.3)},
    "Normal with a bound": {"service": ps.Normal(2.6, 1.2, low=0)},
    "Lognormal": {"service": ps.Lognormal(2.7, 2)},
    "Weibull": {"service": ps.Weibull(2, 3)},
    "Gamma": {"service": ps.Gamma(2.5, 1.08)},
    "Erlang": {"service": ps.Erlang(3, 2.7)},
    "Beta": {"service": ps.Beta(2, 3, high=6.75)},
    "Empirical": {"service": ps.Empirical([number * 0.054 for number in range(101)])},
    "Discrete": {"service": ps.Discrete({1: 0.3, 3: 0.55, 5: 0.15})},
    "Integers": {"service": ps.Integers(1, 4)},
    "Bernoulli": {"service": ps.Bernoulli(0.9) * 3},
    "Geometric": {"service": ps.Geometric(0.37)},
    "Poisson": {"service": ps.Poisson(2.7)},
    "Mixture": {"service": ps.Mixture({0: 0.1, ps.Exponential(3): 0.9})},
    "Mixture that overlaps": {
        "service": ps.Mixture({ps.Exponential(1): 0.5, ps.Exponential(4.4): 0.5})
    },
    "a shifted distribution": {"service": 1 + ps.Exponential(1.7)},
}


def bank(name, count):
    way = WAYS[name]
    door = way.get("door", {"every": GAP})
    door = door(count) if callable(door) else door

    def work(count):
        sim = ps.Simulation(seed=1, **way.get("options", {}))
        teller = sim.resource("teller", TELLERS, **way.get("teller", {}))
        service = sim.stream("service", way.get("service", SERVICE))
        if "source" in way:
            way["source"](sim, count, teller, service)
        else:
            sim.arrivals(way.get("visit", customer), teller, service, count=count, **door)
        return sim.run()["teller.wait.count"]

    work(200)  # so that what is imported on first use is left out
    return partial(work, count)


def costs(count=200_000):
    plain, *others = race(*(partial(measure, bank, name, count) for name in WAYS), rounds=5)
    for name, other in zip([*WAYS][1:], others, strict=True):
        ratio = other.seconds / plain.seconds
        yield line(
            f"the bank with {name}: times the plain one",
            f"{ratio:.2f}",
            "at most 1.5",
            ratio <= 1.5,
        )
