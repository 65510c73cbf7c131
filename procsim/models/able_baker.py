"""A drive-in with two carhops (Banks and Carson). Is it worth sending cars to the quicker one?

Able is quicker than Baker, and takes a car whenever both are free. One random number for each car
says how demanding it is, and is looked up in the table of whoever serves it.
"""

from typing import Literal

import procsim as ps
from procsim import capture_any, wait_for
from procsim.models import Question

GAP = ps.Discrete({1: 0.25, 2: 0.40, 3: 0.20, 4: 0.15})
SERVICE = {
    "able": ps.Discrete({2: 0.30, 3: 0.28, 4: 0.25, 5: 0.17}),
    "baker": ps.Discrete({3: 0.35, 4: 0.25, 5: 0.20, 6: 0.20}),
}


def able_baker(
    sim: ps.Simulation, cars: int = 26, prefer: Literal["able", "baker"] = "able"
) -> None:
    """Serve `cars` cars. The carhop to `prefer` takes a car when both are free."""
    carhops = sorted(map(sim.resource, SERVICE), key=lambda carhop: carhop.name != prefer)
    demand = sim.stream("demand", ps.Uniform(0, 1))
    delay = sim.tally("delay")

    def car() -> ps.Steps:
        with (yield capture_any(carhops)) as grant:
            delay.add(grant.waited)
            minutes = SERVICE[grant.resource.name].ppf(demand())
            # When both finish at once, the preferred one is free first.
            yield wait_for(minutes, priority=carhops.index(grant.resource))

    sim.arrivals(car, every=GAP, first=0, count=cars)


QUESTION = Question(
    "Is it worth sending cars to the quicker carhop?",
    [{"prefer": "baker", "cars": 200}, {"prefer": "able", "cars": 200}],
    ["car.time.mean", "delay.mean", "able.utilization", "baker.utilization"],
    replications=100,
    unit="minutes",
)
