"""Run the benchmarks: all of them, or those named. The exit status says if every target was met."""

import platform
import sys
from importlib.metadata import version

import backlogs
import bank
import days
import experiments
import honesty
import scaling
import searching
import serving
import speed
import startup
import ways

import procsim as ps

BENCHMARKS = {
    "bank": speed.the_bank,
    "days": days.study,
    "ways": ways.costs,
    "tandem": speed.tandem,
    "greenlets": speed.greenlets,
    "preemption": speed.preemption,
    "store": speed.store,
    "crowd": speed.crowd,
    "record": speed.recording,
    "features": speed.one_at_a_time,
    "memory": bank.memory,
    "scaling": scaling.growth,
    "stages": scaling.in_stages,
    "serving": serving.costs,
    "startup": startup.times,
    "backlogs": backlogs.growth,
    "experiments": experiments.costs,
    "search": searching.known_bests,
    "roster": searching.rosters,
    "intervals": honesty.intervals,
}


def main(names):
    if unknown := set(names) - set(BENCHMARKS):
        raise SystemExit(f"no benchmark {', '.join(unknown)}. There are: {', '.join(BENCHMARKS)}")
    if not ps.COMPILED:
        raise SystemExit("the kernel is not compiled. Install procsim where there is a C compiler.")
    print(f"Python {platform.python_version()}, {platform.machine()}, SimPy {version('simpy')}")
    return all([met for name in names or BENCHMARKS for met in BENCHMARKS[name]()])  # noqa: C419


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1:]) else 1)
