"""A call centre whose days differ in how busy they are. How many calls are answered in 20 seconds?

Calls and agents vary by the hour, for thirteen hours. Some callers hang up unless they are answered
at once, and the rest after a while. Agents finish a call at a change of shift, and serve the queue
after closing. Time is in seconds. Busy days have the most calls and the worst service, so the
figures per call, which end in `.pooled`, are worse than those of the average day.

The system is from the tutorial of SSJ, by L'Ecuyer and others (github.com/umontreal-simul/ssj). SSJ
counts the waits of those who hang up as well, in the mean and towards the target.
"""

from contextlib import suppress

import procsim as ps
from procsim import capture, wait_for
from procsim.models import Question

HOUR = 3600
AGENTS = (4, 6, 8, 8, 8, 7, 8, 8, 6, 6, 4, 4, 4)
CALLS = (100, 150, 150, 180, 200, 150, 150, 150, 120, 100, 80, 70, 60)


def call_centre(sim: ps.Simulation, agents: tuple[int, ...] = AGENTS, shape: float = 10) -> None:
    """`agents` are on duty hour by hour. The lower `shape` is, the more the days differ."""
    agent = sim.resource("agent", ps.Schedule.every(HOUR, agents), target=20)
    busyness = sim.stream("busyness", ps.Gamma(shape, 1 / shape))
    service = sim.stream("service", ps.Exponential(100))
    patience = sim.stream("patience", ps.Mixture({0: 0.1, ps.Exponential(1000): 0.9}))

    def call() -> ps.Steps:
        seconds = service()
        with suppress(ps.TimedOut), (yield capture(agent, timeout=patience())):
            yield wait_for(seconds)

    rate = ps.Schedule.every(HOUR, CALLS) * (busyness() / HOUR)
    sim.arrivals(call, rate=rate, until=len(CALLS) * HOUR)


QUESTION = Question(
    "How many calls are answered in 20 seconds, if the days are alike and if they vary?",
    {"alike": {"shape": 400}, "varied": {"shape": 10}},
    ["agent.within.pooled", "agent.within", "agent.wait.mean.pooled", "agent.p_lost.pooled"],
    replications=200,
    unit="seconds",
)
