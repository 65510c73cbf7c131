"""Three stations in series. How much room between them does the line need?

A part that finds the next station's `buffer` full stays where it is, and blocks the one it is on.
"""

from collections.abc import Sequence
from math import inf

import procsim as ps
from procsim import capture, free, wait_for
from procsim.models import Question


def tandem(
    sim: ps.Simulation,
    buffer: int | None = None,
    mean_gap: float = 1,
    mean_times: Sequence[float] = (0.5, 0.6, 0.4),
) -> None:
    """A station for each of `mean_times`, with `buffer` places between two. It never ends."""
    numbers = range(1, len(mean_times) + 1)
    machines = [sim.resource(f"machine{n}") for n in numbers]
    times = [sim.stream(f"time{n}", ps.Exponential(mean_times[n - 1])) for n in numbers]
    # A place at a station is its machine or one in its buffer. The first has room for all.
    room = inf if buffer is None else buffer + 1
    places = [sim.resource(f"place{n}", inf if n == 1 else room) for n in numbers]

    def part() -> ps.Steps:
        work = [time() for time in times]
        yield capture(places[0])
        for station, machine in enumerate(machines):
            with (yield capture(machine)):
                yield wait_for(work[station])
                if station + 1 < len(places):
                    yield capture(places[station + 1])
            yield free(places[station])

    sim.arrivals(part, every=ps.Exponential(mean_gap))


QUESTION = Question(
    "How much room between the stations does the line need?",
    {"buffer": [0, 1, 3, None]},
    ["part.time.mean", "machine1.utilization", "place2.p_wait"],
    replications=10,
    until=3000,
    warmup=200,
)
