"""A job shop. Which job should a free machine take next, and how much storage does that need?

Three kinds of job follow their own routes through four departments. A job is due three times its
own work after it arrives. A department's longest queue is the storage that it needs.
"""

from typing import Literal

import procsim as ps
from procsim import capture, wait_for
from procsim.models import Question

MACHINES = {"saw": 1, "lathe": 2, "mill": 2, "paint": 1}
MEAN_HOURS = {"saw": 1.0, "lathe": 2.0, "mill": 2.2, "paint": 0.9}
ROUTES = ps.Discrete(
    {
        ("saw", "lathe", "mill", "paint"): 0.5,
        ("saw", "mill"): 0.2,
        ("lathe", "paint"): 0.3,
    }
)


def job_shop(
    sim: ps.Simulation, rule: Literal["fifo", "shortest", "due"] = "fifo", mean_gap: float = 1
) -> None:
    """A free machine picks its next job by `rule`. Time is in hours, and it never ends."""
    departments = {name: sim.resource(name, count) for name, count in MACHINES.items()}
    hours = {name: sim.stream(name, ps.Exponential(mean)) for name, mean in MEAN_HOURS.items()}
    route, tardiness = sim.stream("route", ROUTES), sim.tally("tardiness")

    def job() -> ps.Steps:
        operations = [(departments[name], hours[name]()) for name in route()]
        due = sim.now + 3 * sum(work for _, work in operations)
        for department, work in operations:
            urgency = {"fifo": 0, "shortest": work, "due": due}[rule]
            with (yield capture(department, priority=urgency)):
                yield wait_for(work)
        tardiness.add(max(0, sim.now - due))

    sim.arrivals(job, every=ps.Exponential(mean_gap))


QUESTION = Question(
    "Which rule gets jobs out soonest, and how much storage does each department need for it?",
    {"rule": ["fifo", "shortest", "due"]},
    ["job.time.mean", "tardiness.mean", *(f"{name}.queue.max" for name in MACHINES)],
    replications=15,
    until=2200,
    warmup=200,
    unit="hours",
)
