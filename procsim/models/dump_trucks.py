"""Trucks that haul coal (Banks and Carson). Would another loader or another scale move more?

Six trucks go round: loading at one of two loaders, weighing at the one scale, and a trip to the
railway and back. At first one truck is on the scale, and the rest are at the loaders.
"""

import procsim as ps
from procsim import capture, wait_for
from procsim.models import Question


def dump_trucks(sim: ps.Simulation, trucks: int = 6, loaders: int = 2, scales: int = 1) -> None:
    """Send `trucks` round the loaders and the scales. It never ends."""
    loader, scale = sim.resource("loader", loaders), sim.resource("scale", scales)
    loading = sim.stream("loading", ps.Discrete({5: 0.3, 10: 0.5, 15: 0.2}))
    weighing = sim.stream("weighing", ps.Discrete({12: 0.7, 16: 0.3}))
    travel = sim.stream("travel", ps.Discrete({40: 0.4, 60: 0.3, 80: 0.2, 100: 0.1}))
    loads = sim.tally("loads")

    def truck(loaded: bool) -> ps.Steps:
        while True:
            if not loaded:
                with (yield capture(loader)):
                    yield wait_for(loading())
            with (yield capture(scale)):
                yield wait_for(weighing())
            loads.add(1)
            loaded = False
            yield wait_for(travel())

    for number in range(trucks):
        sim.start(truck, number == 0)


QUESTION = Question(
    "Would another loader or another scale move more loads in a week of 2,400 minutes?",
    [{"loaders": 2, "scales": 1}, {"loaders": 3, "scales": 1}, {"loaders": 2, "scales": 2}],
    ["loads.count", "loader.utilization", "scale.utilization", "scale.wait.mean"],
    replications=100,
    until=2400,
    unit="minutes",
)
