"""A study begun by one build of procsim is continued by the other."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import procsim as ps

STUDY = """
import sys
import procsim as ps
from procsim import capture, free, get, put, wait_for
from procsim.blocking import wait_for as sleep

def customer(teller, shelf, service):
    yield capture(teller)
    yield wait_for(service())
    yield free(teller)
    yield put(shelf, 1)
    yield get(shelf)

def bank(sim):
    print("ran", sim.replication)
    service = sim.stream("service", ps.Exponential(0.8))
    sim.arrivals(customer, sim.resource("teller"), sim.store("shelf"), service, every=1)
    sim.start(sleep, 3)

results = ps.replicate(bank, int(sys.argv[1]), until=20, seed=1, checkpoint=sys.argv[2])
print(ps.COMPILED, *results["teller.wait.mean"].values)
"""


def study(count, file, interpreted):
    environment = {
        "PROCSIM_INTERPRETED": str(int(interpreted)),
        "PYTHONPATH": str(Path(ps.__file__).parent.parent),
    }
    command = [sys.executable, "-c", STUDY, str(count), str(file)]
    *ran, last = subprocess.check_output(
        command, env=os.environ | environment, text=True, timeout=60
    ).splitlines()
    compiled, *values = last.split()
    assert compiled == str(not interpreted)
    return ran, values


@pytest.mark.skipif(not ps.COMPILED, reason="needs both builds")
def test_a_checkpoint_is_continued_by_either_build(tmp_path):
    file = tmp_path / "study.db"
    assert study(2, file, interpreted=False)[0] == ["ran 0", "ran 1"]
    assert study(3, file, interpreted=True)[0] == ["ran 2"]
    ran, values = study(4, file, interpreted=False)
    assert ran == ["ran 3"]
    assert values == study(4, tmp_path / "afresh.db", interpreted=True)[1]
