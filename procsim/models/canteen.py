"""A canteen at lunchtime. Does it need another cashier, or more tables?

For 90 minutes diners come, five a minute. Each queues for a hot meal or a salad, pays at whichever
till comes free, and looks for a seat, tray in hand.
"""

import procsim as ps
from procsim import capture, wait_for
from procsim.models import Question

SEATS_AT_A_TABLE = 4


def canteen(
    sim: ps.Simulation, cashiers: int = 2, tables: int = 22, rate: float = 5, closing: float = 90
) -> None:
    """One lunchtime, in minutes. Diners come at `rate` a minute until `closing`."""
    lines = {"hot": sim.resource("hot", 2), "salad": sim.resource("salad")}
    cashier, seat = (
        sim.resource("cashier", cashiers),
        sim.resource("seat", tables * SEATS_AT_A_TABLE),
    )
    meal = sim.stream("meal", ps.Discrete({"hot": 0.7, "salad": 0.3}))
    serving = sim.stream("serving", ps.Triangular(0.2, 0.4, 0.8))
    paying = sim.stream("paying", ps.Lognormal(0.37, 0.15))
    eating = sim.stream("eating", ps.Triangular(10, 15, 30))
    to_table = sim.tally("to_table")

    def diner() -> ps.Steps:
        came = sim.now
        line, served, paid, eaten = lines[meal()], serving(), paying(), eating()
        with (yield capture(line)):
            yield wait_for(served)
        with (yield capture(cashier)):
            yield wait_for(paid)
        with (yield capture(seat)):
            to_table.add(sim.now - came)
            yield wait_for(eaten)

    sim.arrivals(diner, rate=rate, until=closing)


QUESTION = Question(
    "Which gets diners to a table sooner: another cashier, or three more tables?",
    {"cashiers": [2, 3], "tables": [22, 25]},
    ["to_table.mean", "cashier.wait.mean", "seat.wait.mean"],
    replications=50,
    unit="minutes",
)
