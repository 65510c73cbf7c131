"""Timing contenders side by side, each in a fresh interpreter."""

import gc
import importlib
import json
import math
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

ROUNDS = 7


class Measure(NamedTuple):
    seconds: float
    answer: float
    megabytes: float


def measure(function, *args, interpreted=False, wall=False):
    """The CPU time of `function(*args)()` in a new process, or else that by the `wall` clock.

    The first call sets up, and is not timed.
    """
    command = [sys.executable, __file__, function.__module__, function.__name__, json.dumps(args)]
    environment = {**os.environ, "PROCSIM_INTERPRETED": str(int(interpreted))}
    environment["OPENBLAS_NUM_THREADS"] = "1"  # numpy's idle threads spin for a while at first
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or each worker compiles what it imports
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True)
    cpu, elapsed, *rest = json.loads(done.stdout.splitlines()[-1])
    return Measure(elapsed if wall else cpu, *rest)


def race(*contenders, rounds=ROUNDS):
    """Each contender's fastest of several rounds. They take turns, so drift hits all alike."""
    laps = [[contender() for contender in contenders] for _ in range(rounds)]
    return [min(results) for results in zip(*laps, strict=True)]


def agree(*measures):
    """Stop unless all got the same answer."""
    answers = [each.answer for each in measures]
    if not all(math.isclose(answer, answers[0], rel_tol=1e-9) for answer in answers):
        raise SystemExit(f"the answers differ: {answers}")


def line(what, figure, target="", met=None):
    verdict = "" if met is None else "met" if met else "MISSED"
    print(f"{what:<58}{figure:>12}  {target:<14}{verdict}".rstrip(), flush=True)
    return met is not False


def draws(name, distribution, count, seed=1):
    """A callable that gives a peer the same values as procsim's stream of that name."""
    import procsim as ps

    stream = ps.Simulation(seed).stream(name, distribution)
    return iter([stream() for _ in range(count)]).__next__


def _peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():  # getrusage would include the peak of the process that started this one
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


if __name__ == "__main__":
    module, name, arguments = sys.argv[1:]
    work = getattr(importlib.import_module(module), name)(*json.loads(arguments))
    gc.collect()
    cpu, begun = time.process_time(), time.perf_counter()
    answer = work()
    print(
        json.dumps(
            [time.process_time() - cpu, time.perf_counter() - begun, answer, _peak_megabytes()]
        )
    )
