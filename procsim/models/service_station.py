"""A service station with one pump, on a textbook generator. How long does a car stay?

Gaps and fillings are exponential, and both draw from one linear congruential generator, as in a
hand simulation. Unless `x0` starts the generator, each replication starts it somewhere else.
"""

import procsim as ps
from procsim import capture, wait_for
from procsim.models import Question


def service_station(
    sim: ps.Simulation,
    mean_gap: float = 5,
    mean_filling: float = 3,
    cars: int = 2000,
    a: int = 48271,
    c: int = 0,
    m: int = 2**31 - 1,
    x0: int | None = None,
) -> None:
    """`a`, `c` and `m` are the generator's constants, and `x0` is its seed."""
    uniforms = ps.LCG(a, c, m, sim.stream("x0", ps.Integers(1, m - 1) if x0 is None else x0)())
    gap = sim.stream("gap", ps.Exponential(mean_gap), source=uniforms)
    filling = sim.stream("filling", ps.Exponential(mean_filling), source=uniforms)
    pump, stay = sim.resource("pump"), sim.tally("stay", keep=True)

    def car() -> ps.Steps:
        came = sim.now
        with (yield capture(pump)):
            yield wait_for(filling())
        stay.add(sim.now - came)

    sim.arrivals(car, every=gap, count=cars)


def frequency_table(seed: int) -> str:
    """The minutes that the cars of one run stay."""
    with ps.Simulation(seed) as sim:
        service_station(sim)
        sim.run()
        return f"Minutes at the station, in one run\n{sim['stay'].histogram(range(0, 35, 5))}"


QUESTION = Question(
    "How long does a car stay at the station?",
    [{}],
    ["stay.mean", "stay.p90", "pump.utilization"],
    replications=20,
    postscript=frequency_table,
    unit="minutes",
)
