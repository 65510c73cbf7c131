"""Furnaces that share an oxygen tank. How large must the tank be, and how fast its supply?

A furnace is charged, and then blown with oxygen for 20 minutes at 100 m³ a minute. The tank
refills at a steady rate. A blow pauses if the tank runs dry, until there is enough for five more
minutes.
"""

import procsim as ps
from procsim import first_of, wait_for, wait_until
from procsim.models import Question

BLOW, DRAW, RESTART = 20, 100, 500


def steel_plant(
    sim: ps.Simulation, size: float = 2000, supply: float = 110, furnaces: int = 3
) -> None:
    """The tank holds `size` m³, and refills at `supply` m³ a minute. It never ends."""
    if size < RESTART:
        raise ps.InputError(f"the tank must hold at least {RESTART}, or no blow could restart.")
    oxygen = sim.tank("oxygen", size, level=size, rate=supply)
    charging = sim.stream("charging", ps.Triangular(20, 35, 65))
    paused = sim.tally("paused")  # one observation for each heat

    def furnace() -> ps.Steps:
        while True:
            yield wait_for(charging())
            left, lost = float(BLOW), 0.0
            while True:
                began = sim.now
                oxygen.rate -= DRAW
                ran_dry, _ = yield first_of(wait_for(left), wait_until(oxygen.below(0)))
                oxygen.rate += DRAW
                left -= sim.now - began
                if not ran_dry or left <= 0:
                    break
                began = sim.now
                yield wait_until(oxygen.at_least(RESTART))
                lost += sim.now - began
            paused.add(lost)

    for _ in range(furnaces):
        sim.start(furnace)


QUESTION = Question(
    "What size of tank and rate of supply keep the furnaces from pausing, over a week?",
    {"size": [1000, 2000, 4000], "supply": [100, 120]},
    ["paused.mean", "paused.count", "oxygen.mean"],
    replications=8,
    until=7 * 24 * 60,
    unit="minutes",
)
