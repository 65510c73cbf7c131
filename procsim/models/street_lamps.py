"""A town's street lamps. Replace each as it fails, or also all of them at intervals?

A lamp lasts about 21 months, and wears out. Sending someone to one failed lamp costs 50. Changing
every lamp in one round costs 12 a lamp.
"""

import procsim as ps
from procsim import first_of, wait_for, wait_until
from procsim.models import Question


def street_lamps(
    sim: ps.Simulation,
    interval: float | None = None,
    lamps: int = 100,
    call_out: float = 50,
    in_round: float = 12,
) -> None:
    """A round comes every `interval` months, and costs `in_round` a lamp. It never ends."""
    life = sim.stream("life", ps.Weibull(shape=4, scale=23))
    new_round = sim.signal("new_round")
    failures, spent = sim.tally("failures"), sim.tally("spent")

    def lamp() -> ps.Steps:
        while True:
            renewed, _ = yield first_of(wait_for(life()), wait_until(new_round))
            spent.add(in_round if renewed else call_out)
            if not renewed:
                failures.add(1)

    def monthly_cost() -> float:
        months = sim.now - sim.warmup
        return spent.total / months if months > 0 else float("nan")

    for _ in range(lamps):
        sim.start(lamp)
    if interval is not None:
        sim.arrivals(new_round.fire, every=interval, name="round")
    sim.output("cost", monthly_cost)


QUESTION = Question(
    "Which costs less a month over 30 years: replacing on failure only, or all at once too?",
    {"interval": [None, 9, 12, 15, 18]},
    ["cost", "failures.count"],
    replications=10,
    until=360,
)
