"""Two stations with blocking. How much room is needed between them?

A job that is done at the first station keeps its worker until there is room before the second.

The system is from Rossetti, Simulation Modeling using the Kotlin Simulation Library, section 7.1.1
(github.com/rossetti/KSLBook).
"""

import procsim as ps
from procsim import capture, free, wait_for
from procsim.models import Question


def two_stations(sim: ps.Simulation, places: int = 1) -> None:
    """`places` jobs can wait between the stations, at least 1. Jobs never stop coming."""
    first, second = sim.resource("first", modes=True), sim.resource("second", modes=True)
    between = sim.resource("between", places)
    first_time = sim.stream("first", ps.Exponential(0.7))
    second_time = sim.stream("second", ps.Exponential(0.9))

    def job() -> ps.Steps:
        with (yield capture(first)):
            yield wait_for(first_time())
            yield capture(between)
        with (yield capture(second)):
            yield free(between)
            yield wait_for(second_time())

    sim.arrivals(job, every=ps.Exponential(2))


QUESTION = Question(
    "How much room is needed between the stations?",
    {"places": [1, 2, 4]},
    ["job.time.mean", "first.share.blocked", "first.wait.mean"],
    replications=10,
    until=10_000,
    warmup=1_000,
)
