"""An (s, S) inventory (Leemis and Park's sis3). At what level should a dealer reorder?

About 30 cars are asked for each week, and demand that cannot be met waits as a backlog. At the end
of a week in which the level is below `s`, enough is ordered to bring it to `S`. That comes within
a week.
"""

import procsim as ps
from procsim import wait_for
from procsim.models import Question

SETUP, HOLDING, SHORTAGE = 1000, 25, 700  # the cost of an order, and of a car for a week


def inventory(sim: ps.Simulation, s: int = 20, S: int = 80, mean_demand: float = 30) -> None:
    """Order up to `S` when the level is below `s`. Time is in weeks, and it never ends."""
    stock, backlog = sim.state("stock", S), sim.state("backlog", 0)
    size, lag = sim.stream("size", 1), sim.stream("lag", ps.Uniform(0, 1))
    ordered = sim.tally("ordered")

    def change(cars: int) -> None:
        level = stock.value - backlog.value + cars
        stock.value, backlog.value = max(level, 0), max(-level, 0)

    def customers() -> ps.Steps:
        gap = sim.stream("demand.gap", ps.Exponential(rate=mean_demand))
        while True:
            yield wait_for(gap())
            change(-size())

    def reviews() -> ps.Steps:
        while True:
            yield wait_for(1)
            if (level := stock.value - backlog.value) < s:
                ordered.add(S - level)
                sim.schedule(change, S - level, after=lag())

    def weekly_cost() -> float:
        report, weeks = sim.report(), sim.now - sim.warmup
        setups = SETUP * ordered.count / weeks if weeks > 0 else 0
        return setups + HOLDING * report["stock.mean"] + SHORTAGE * report["backlog.mean"]

    sim.start(customers)
    sim.start(reviews)
    sim.output("cost", weekly_cost)


QUESTION = Question(
    "Which reorder level costs least a week?",
    {"s": [20, 30, 40, 50, 60]},
    ["cost", "stock.mean", "backlog.mean", "ordered.count"],
    replications=20,
    until=100,
    unit="weeks",
)
