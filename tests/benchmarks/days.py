"""A real study: many short days of the treatment centre, with all the setting up included.

SimPy keeps only the sum of the patients' times. It runs twice: drawing from Python's `random`, and
handed procsim's own numbers ready drawn, which shows that the two models are of one system.
"""

import gc
import math
import random
from functools import partial

from harness import agree, line, measure, race

import procsim as ps
from procsim.models.treatment_centre import COUNTS, treatment_centre

CLOSING = 1140
UNITS = {
    "triage": 1,
    "registration": 1,
    "examination": 3,
    "cubicle_1": 1,
    "stabilisation": 2,
    "cubicle_2": 1,
}
TRAUMA = ["triage", "stabilisation", "cubicle_2"]
EXAMINED = ["triage", "registration", "examination"]
TREATED = [*EXAMINED, "cubicle_1"]


def with_procsim(days):
    study = partial(ps.replicate, treatment_centre, until=CLOSING, seed=1, progress=False)
    study(2)  # so that what is imported on first use is left out, as SimPy's import is
    return lambda: study(days)["patient.time.mean"].mean


def simpy_day(simpy, draw):
    env = simpy.Environment()
    stations = {name: (simpy.Resource(env, units), draw[name]) for name, units in UNITS.items()}
    trauma, examined, treated = ([stations[n] for n in way] for way in (TRAUMA, EXAMINED, TREATED))
    gap, kind, needs_treatment = draw["patient.gap"], draw["patient.kind"], draw["needs_treatment"]
    total, finished = 0.0, 0

    def patient():
        nonlocal total, finished
        came = env.now
        route = trauma if kind() == "trauma" else treated if needs_treatment() else examined
        for station, minutes in [(station, duration()) for station, duration in route]:
            with station.request() as request:
                yield request
                yield env.timeout(minutes)
        total, finished = total + env.now - came, finished + 1

    def door():
        time, hour = 0.0, 0
        while True:
            area = gap()
            while time + area / (rate := COUNTS[hour % len(COUNTS)] / 1800) >= 60 * (hour + 1):
                hour += 1
                area, time = area - rate * (60 * hour - time), 60 * hour
            time += area / rate
            yield env.timeout(time - env.now)
            env.process(patient())

    env.process(door())
    env.run(CLOSING)
    return total / finished


def own_draws(day):
    source = random.Random(day)

    def lognormal(mean, variance):
        spread = math.log(1 + variance / mean**2)
        return partial(source.lognormvariate, math.log(mean) - spread / 2, math.sqrt(spread))

    return {
        "patient.gap": partial(source.expovariate, 1),
        "patient.kind": lambda: "trauma" if source.random() < 0.12 else "non-trauma",
        "needs_treatment": lambda: source.random() < 0.6,
        "triage": partial(source.expovariate, 1 / 3),
        "registration": lognormal(5, 2),
        "examination": lambda: max(0.5, source.gauss(16, math.sqrt(3))),
        "cubicle_1": lognormal(13.3, 2),
        "stabilisation": partial(source.expovariate, 1 / 90),
        "cubicle_2": lognormal(30, 4),
    }


def ready_drawn(day):
    treatment_centre(model := ps.Simulation(1, replication=day))
    sim = ps.Simulation(1, replication=day)
    streams = [sim.stream(name, each.what) for name, each in model._streams.made.items()]
    return {each.name: iter([each() for _ in range(400)]).__next__ for each in streams}


def with_simpy(days, handed):
    import simpy

    draws = [*map(ready_drawn, range(days))] if handed else map(own_draws, range(days))
    return lambda: sum(simpy_day(simpy, draw) for draw in draws) / days


def loop_alone(days):
    """The limit: the same days with their models set up and their numbers drawn, and no report."""
    sims = [ps.Simulation(1, replication=day) for day in range(days)]
    for sim in sims:
        treatment_centre(sim)
        for stream in sim._streams.made.values():
            stream()  # which draws a block
        sim._scheduler.running.append(None)
    gc.disable()
    return lambda: len([sim._scheduler.run(CLOSING, True, math.inf) for sim in sims])


def study(days=200):
    ours, alone, drawing, handed = race(
        partial(measure, with_procsim, days),
        partial(measure, loop_alone, days),
        partial(measure, with_simpy, days, False),
        partial(measure, with_simpy, days, True),
    )
    agree(ours, handed)
    ratio = drawing.seconds / ours.seconds
    yield line("the treatment centre: milliseconds a day", f"{ours.seconds / days * 1e3:.2f}")
    yield line(f"{days} days of it: times SimPy", f"{ratio:.2f}", "at least 8", ratio >= 8)
    yield line("  times SimPy handed its numbers", f"{handed.seconds / ours.seconds:.2f}")
    yield line("  its event loop alone: times SimPy", f"{drawing.seconds / alone.seconds:.2f}")
