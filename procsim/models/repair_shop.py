"""A test and repair shop whose workers also carry the parts. Where would one more help?

A part is diagnosed, goes through the tests of its plan, and is repaired. Work at a station needs a
machine and one of that station's workers together. Between stations any worker carries the part,
but only when no work waits for them. Time is in minutes, and a part is due out within 480.

The system is from Rossetti's open textbooks, Simulation Modeling and Arena and Simulation Modeling
using the Kotlin Simulation Library (github.com/rossetti/RossettiArenaBook and KSLBook).
"""

from collections.abc import Callable

import procsim as ps
from procsim import capture, capture_all, wait_for
from procsim.models import Question

# Each plan's share of the parts, its tests (station, mean, deviation), and its repair time.
PLANS: list[tuple[float, list[tuple[str, float, float]], tuple[float, float, float]]] = [
    (0.25, [("T2", 20, 4.1), ("T3", 12, 4.2), ("T2", 18, 4.3), ("T1", 16, 4)], (30, 60, 80)),
    (0.125, [("T3", 12, 4), ("T1", 15, 4)], (45, 55, 70)),
    (0.375, [("T1", 18, 4.2), ("T3", 14, 4.4), ("T1", 12, 4.3)], (30, 40, 60)),
    (0.25, [("T2", 24, 4), ("T3", 30, 4)], (35, 65, 75)),
]


def routes(sim: ps.Simulation) -> Callable[[], list[tuple[str, float]]]:
    """What to call for a new part's stations, each with the minutes that it needs there."""
    diagnosis = sim.stream("diagnosis", ps.Exponential(30))
    plan = sim.stream("plan", ps.Discrete({i: share for i, (share, _, _) in enumerate(PLANS)}))
    steps = []
    for i, (_, tests, repair) in enumerate(PLANS):
        times: list[tuple[str, ps.Distribution]] = [(at, ps.Lognormal(m, s)) for at, m, s in tests]
        times.append(("R", ps.Triangular(*repair)))
        steps.append([(at, sim.stream(f"plan{i}.step{j}", t)) for j, (at, t) in enumerate(times)])
    return lambda: [(name, draw()) for name, draw in [("D", diagnosis), *steps[plan()]]]


def repair_shop(sim: ps.Simulation, benches: int = 2, repair_places: int = 3) -> None:
    """Each bench, test machine and repair place comes with a worker. Parts never stop coming."""
    sizes = {"D": benches, "T1": 1, "T2": 1, "T3": 1, "R": repair_places}
    machines = {name: sim.resource(name, size) for name, size in sizes.items()}
    crews = {name: sim.pool(f"{name}_crew", size, choose="cyclic") for name, size in sizes.items()}
    carriers = sim.pool("carrier", crews.values(), choose="cyclic")
    route, walk = routes(sim), sim.stream("walk", ps.Uniform(2, 4))

    def part() -> ps.Steps:
        for station, minutes in route():
            if station != "D":
                with (yield capture(carriers, priority=1)):
                    yield wait_for(walk())
            with (yield capture_all(machines[station], crews[station])):
                yield wait_for(minutes)

    sim.arrivals(part, every=ps.Exponential(20), target=480)


QUESTION = Question(
    "Would a third diagnostic bench help, or a fourth repair place?",
    {"base": {}, "bench+1": {"benches": 3}, "repair+1": {"repair_places": 4}},
    ["part.time.mean", "part.within", "D.wait.mean", "R.queue.mean"],
    replications=10,
    until=20_000,
    warmup=2_000,
    unit="minutes",
)
