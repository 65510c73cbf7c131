"""What replications cost beyond the model: in time, in memory, and when shared among workers."""

import gc
import tempfile
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

from harness import agree, line, measure, race

import procsim as ps
from procsim import blocking
from procsim.models.bank import bank
from procsim.models.treatment_centre import treatment_centre

SECONDS_OF_WORK = 10
REPLICATIONS = 10_000


def days(count, workers):
    """Short days with some 250 figures each. Starting the workers is part of the time."""

    def work():
        results = ps.replicate(
            treatment_centre, count, until=1140, seed=1, workers=workers, progress=False
        )
        return sum(results["triage.wait.mean"].values)

    return work


def one_customer(kept):
    """A bank with a resource, two streams and a report, and next to nothing to simulate."""
    warnings.simplefilter("ignore", ps.SimulationWarning)  # some of its days have no customer

    def work():
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "study.db") if kept else None
            ps.replicate(
                bank, REPLICATIONS, params={"closing": 1}, seed=1, checkpoint=file, progress=False
            )
        return 0

    return work


def crowded(sim):
    """Ends with about fifteen plain-function processes waiting, each on a greenlet."""
    desk = sim.resource("desk")

    def visitor():
        with blocking.capture(desk):
            blocking.wait_for(5)

    sim.arrivals(visitor, every=ps.Exponential(1))


def greenlets(count):
    """The answer is the bytes still allocated for each figure of the results."""
    ps.replicate(crowded, 10, until=20, seed=1)

    def work():
        tracemalloc.start()
        results = ps.replicate(crowded, count, until=20, seed=1, progress=False)
        gc.collect()
        held, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return held / (count * len(results))

    return work


def costs():
    # By the difference, since the first day also loads what the model needs.
    short, long = race(partial(measure, days, 200, 1), partial(measure, days, 1200, 1), rounds=3)
    count = round(SECONDS_OF_WORK * 1000 / (long.seconds - short.seconds))
    one, two = race(*(partial(measure, days, count, n, wall=True) for n in (1, 2)), rounds=3)
    agree(one, two)
    gain = one.seconds / two.seconds
    yield line(
        f"{count:,} days of the treatment centre: seconds on one worker", f"{one.seconds:.1f}"
    )
    yield line("two workers, times that speed", f"{gain:.2f}", "at least 1.8", gain >= 1.8)

    for kept, what in (False, "a replication's overhead"), (True, "the same with a checkpoint"):
        (best,) = race(partial(measure, one_customer, kept), rounds=3)
        each = best.seconds / REPLICATIONS * 1000
        yield line(f"{what}, milliseconds", f"{each:.3f}", "under 1", each < 1)

    few, many = measure(greenlets, REPLICATIONS // 10), measure(greenlets, REPLICATIONS)
    what = f"{REPLICATIONS:,} greenlet replications"
    yield line(
        f"{what}: bytes held a figure", f"{many.answer:.0f}", "at most 40", many.answer <= 40
    )
    yield line(f"{what}: peak MB over a tenth as many", f"{many.megabytes - few.megabytes:.1f}")
