"""Several servers and one queue (Leemis and Park's msq). How is the work shared among them?

A job takes the server that has been idle longest, or, without `rotate`, the first that is free.
"""

import procsim as ps
from procsim import capture_any, wait_for
from procsim.models import Question


def multi_server(
    sim: ps.Simulation, servers: int = 4, rotate: bool = True, closing: float = 20_000
) -> None:
    """Take jobs until `closing`. With `rotate`, each goes to the server idle longest."""
    staff = [sim.resource(f"server{number}") for number in range(1, servers + 1)]
    service = sim.stream("service", ps.Uniform(2, 10))
    delay = sim.tally("delay")

    def job() -> ps.Steps:
        choices = sorted(staff, key=lambda server: server.idle_since) if rotate else staff
        with (yield capture_any(choices)) as grant:
            delay.add(grant.waited)
            yield wait_for(service())

    sim.arrivals(job, every=ps.Exponential(mean=2), until=closing)


QUESTION = Question(
    "Does giving each job to the longest idle server even out the work?",
    {"rotate": [False, True]},
    ["server1.utilization", "server4.utilization", "delay.mean"],
    replications=5,
)
