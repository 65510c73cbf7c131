"""How often the 95% intervals of pooled figures hold the truth, on queues with known answers."""

from math import exp, log

from harness import line

import procsim as ps
from procsim.testing import mmc

STUDIES, REPLICATIONS = 1000, 50
SERVERS, WORK, TARGET = 3, 2.0, 1.0
HORIZON, WARMUP = 600, 100


def queue(sim, rates):
    """M/M/c, with a rate for the day that is any of `rates`."""
    server = sim.resource("server", SERVERS, target=TARGET)
    work = sim.stream("work", ps.Exponential(WORK))

    def customer():
        with (yield ps.capture(server)):
            yield ps.wait_for(work())

    rate = sim.stream("rate", ps.Discrete(weights=dict.fromkeys(rates, 1)))()
    sim.arrivals(customer, every=ps.Exponential(1 / rate))


def truths(rates):
    """By Erlang C, with each rate weighed by its customers."""
    days = {rate: mmc(rate, 1 / WORK, SERVERS) for rate in rates}

    def per_customer(figure):
        return sum(rate * figure(rate, day) for rate, day in days.items()) / sum(rates)

    def longer(wait):
        return per_customer(lambda rate, day: day.p_wait * exp((rate - SERVERS / WORK) * wait))

    low, high = 0.0, log(10) / (SERVERS / WORK - max(rates))
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if longer(middle) > 0.1 else (low, middle)
    return {
        "wait.mean": per_customer(lambda rate, day: day.p_wait / (SERVERS / WORK - rate)),
        "p_wait": longer(0),
        "within": 1 - longer(TARGET),
        "wait.p90": low,
    }


def intervals():
    for what, rates in ("days alike", [1.0]), ("days that vary", [0.6, 1.1]):
        truth, terms = truths(rates), {"until": HORIZON, "warmup": WARMUP, "progress": False}
        held = dict.fromkeys(truth, 0)
        for seed in range(STUDIES):
            results = ps.replicate(queue, REPLICATIONS, params={"rates": rates}, seed=seed, **terms)
            for name, value in truth.items():
                held[name] += value in results[f"server.{name}.pooled"]
        for name, count in held.items():
            share = 100 * count / STUDIES
            yield line(
                f"{what}: {name}.pooled, times in 100",
                f"{share:.1f}",
                "93 to 97",
                93 <= share <= 97,
            )
