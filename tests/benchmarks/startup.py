"""How long a fresh interpreter takes to import procsim and to give a first answer."""

import os
import subprocess
import sys
import time
from functools import partial

from harness import line, race

FIRST_RUN = """
import procsim as ps
from procsim.models.bank import bank
sim = ps.Simulation(seed=1)
bank(sim)
print(sim.run())
"""

COMMANDS = {
    "python, doing nothing": ["-c", "pass"],
    "import simpy": ["-c", "import simpy"],
    "import numpy": ["-c", "import numpy"],
    "import procsim": ["-c", "import procsim"],
    "one day of the bank, from a script": ["-c", FIRST_RUN],
    "from procsim import *": ["-c", "from procsim import *"],
    "procsim --version": ["-m", "procsim", "--version"],
    "procsim run bank --replications 1": ["-m", "procsim", "run", "bank", "--replications", "1"],
    "procsim run bank, which is 400 days": ["-m", "procsim", "run", "bank"],
}


def seconds(arguments):
    """From the start of the process to its end."""
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # or it compiles what it imports
    begun = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return time.perf_counter() - begun


def times():
    best = race(*(partial(seconds, arguments) for arguments in COMMANDS.values()))
    for what, taken in zip(COMMANDS, best, strict=True):
        yield line(f"{what}: milliseconds", f"{taken * 1000:.0f}")
