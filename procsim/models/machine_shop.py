"""Machines that fail (Leemis and Park's ssms). What size of repair crew costs least?

Each of 60 machines runs for 100 hours on average, and then takes 1 to 2 hours to repair. A machine
that stands still loses 20 an hour, and a repairer is paid 30.
"""

import procsim as ps
from procsim import capture, wait_for
from procsim.models import Question


def machine_shop(
    sim: ps.Simulation,
    crew: int = 1,
    machines: int = 60,
    mean_life: float = 100,
    loss: float = 20,
    wage: float = 30,
) -> None:
    """`loss` is an idle machine's cost for an hour, and `wage` a repairer's. It never ends."""
    repairer = sim.resource("repairer", crew)
    life = sim.stream("life", ps.Exponential(mean_life))
    repair = sim.stream("repair", ps.Uniform(1, 2))
    broken, outage = sim.state("broken", 0), sim.tally("outage")

    def machine() -> ps.Steps:
        while True:
            yield wait_for(life())
            failed = sim.now
            broken.value += 1
            with (yield capture(repairer)):
                yield wait_for(repair())
            broken.value -= 1
            outage.add(sim.now - failed)

    for _ in range(machines):
        sim.start(machine)
    sim.output("cost", lambda: loss * sim.report()["broken.mean"] + wage * crew)


QUESTION = Question(
    "What size of repair crew costs least an hour?",
    {"crew": [1, 2, 3]},
    ["cost", "broken.mean", "repairer.wait.mean", "repairer.utilization"],
    replications=20,
    until=5000,
    warmup=200,
    unit="hours",
)
