"""The test and repair shop, with carts in place of workers. How many carts does it need?

The parts and their routes are those of `repair_shop`. Between stations a part calls the nearest
free cart, which comes empty, carries it, and stays where it unloads. Time is in minutes, and
distances are in metres.

The system is from Rossetti's open textbooks, Simulation Modeling and Arena and Simulation Modeling
using the Kotlin Simulation Library (github.com/rossetti/RossettiArenaBook and KSLBook).
"""

from typing import NamedTuple

import procsim as ps
from procsim import capture, wait_for
from procsim.models import Question
from procsim.models.repair_shop import routes

SIZES = {"D": 2, "T1": 1, "T2": 1, "T3": 1, "R": 3}
METRES = {
    "D": {"D": 0, "T1": 40, "T2": 70, "T3": 90, "R": 100},
    "T1": {"D": 43, "T1": 0, "T2": 10, "T3": 60, "R": 80},
    "T2": {"D": 70, "T1": 15, "T2": 0, "T3": 65, "R": 20},
    "T3": {"D": 90, "T1": 80, "T2": 60, "T3": 0, "R": 25},
    "R": {"D": 110, "T1": 85, "T2": 25, "T3": 30, "R": 0},
}


class Trip(NamedTuple):
    """Where a part is to be picked up, and where it is to be left."""

    start: str
    end: str


def repair_shop_carts(sim: ps.Simulation, carts: int = 3) -> None:
    """The carts start at diagnosis. Parts never stop coming."""

    def away(trip: Trip, cart: ps.Resource) -> float:
        return METRES[cart.last.end if cart.last else "D"][trip.start]

    machines = {name: sim.resource(name, size) for name, size in SIZES.items()}
    fleet = sim.pool("cart", carts, rank=away, modes=True, report_members=True)
    route, speed = routes(sim), sim.stream("speed", ps.Triangular(22.86, 45.72, 52.5))

    def part() -> ps.Steps:
        here = "D"
        for station, minutes in route():
            if station != here:
                with (yield capture(fleet, item=Trip(here, station))) as grant:
                    yield wait_for(away(grant.item, grant.resource) / speed(), mode="empty")
                    yield wait_for(METRES[here][station] / speed(), mode="loaded")
            with (yield capture(machines[here := station])):
                yield wait_for(minutes)

    sim.arrivals(part, every=ps.Exponential(20), target=480)


QUESTION = Question(
    "How many carts does the shop need?",
    {"carts": [1, 2, 3]},
    ["part.time.mean", "cart.wait.mean", "cart.utilization", "cart.share.empty"],
    replications=10,
    until=20_000,
    warmup=2_000,
    unit="minutes",
)
