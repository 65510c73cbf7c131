"""A pedestrian crossing with a fixed cycle. How long should the walk phase be?

Cars have green for 40 seconds, and pass the line one every 2 seconds. Then pedestrians may start to
cross for `walk` seconds, and have 8 more to get over, during which no one may start.
"""

import procsim as ps
from procsim import capture, wait_for, wait_until
from procsim.models import Question


def crossing(
    sim: ps.Simulation,
    walk: float = 10,
    green: float = 40,
    clearing: float = 8,
    headway: float = 2,
    car_gap: float = 5,
    pedestrian_gap: float = 6,
) -> None:
    """The phases, the `headway` between cars and the mean gaps are in seconds. It never ends."""
    light, line = sim.state("light", "green"), sim.resource("line")
    delay, car_delay, walker_delay = map(sim.tally, ["delay", "car_delay", "walker_delay"])

    def signal() -> ps.Steps:
        while True:
            for phase, seconds in (("green", green), ("walk", walk), ("clearing", clearing)):
                light.value = phase
                yield wait_for(seconds, priority=-1)  # a change comes before those it concerns

    def wait_until_light(phase: str, came: float, own: ps.Tally) -> ps.Steps:
        yield wait_until(light.equals(phase))
        own.add(sim.now - came)
        delay.add(sim.now - came)

    def car() -> ps.Steps:
        came = sim.now
        with (yield capture(line)):
            yield from wait_until_light("green", came, car_delay)
            yield wait_for(headway)

    def pedestrian() -> ps.Steps:
        yield from wait_until_light("walk", sim.now, walker_delay)

    sim.start(signal)
    sim.arrivals(car, every=ps.Exponential(car_gap))
    sim.arrivals(pedestrian, every=ps.Exponential(pedestrian_gap))


QUESTION = Question(
    "Which walk phase delays people least, in seconds each over an hour?",
    {"walk": [5, 10, 20, 30, 40]},
    ["delay.mean", "walker_delay.mean", "car_delay.mean"],
    replications=15,
    until=3600,
    unit="seconds",
)
