"""Running the `procsim` command in a folder of its own, which has a small model."""

import json
import os
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

import pytest

import procsim as ps
from procsim import cli

# Customers come at 2, 4 and 6 and need 3 each, so they wait 0, 1 and 2 and the last leaves at 11.
SHOP = """
def customer(till, minutes):
    with (yield ps.capture(till)):
        yield ps.wait_for(minutes)

def shop(sim, tills=1, minutes=3):
    sim.arrivals(customer, sim.resource("till", tills), minutes, every=2, count=3)
"""


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def statistics(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)["statistics"]

    @property
    def complaint(self):
        """The one line of a refusal."""
        assert self.status != 0
        assert self.out == ""
        (line,) = self.err.splitlines()
        assert line.startswith("procsim: error: ")
        return line


def write(name, source):
    """Save a file whose second line is the first of `source`."""
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("import procsim as ps\n" + textwrap.dedent(source).lstrip("\n"), "utf-8")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("shop.py", SHOP)


@pytest.fixture(name="procsim")
def procsim_fixture(capfd, monkeypatch, tmp_path):
    """Runs a command line in this process, and then forgets the files that it imported."""

    def run(line):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "path", sys.path.copy())
            before = set(sys.modules)
            try:
                status = cli.main(shlex.split(line))
            except SystemExit as stop:
                status = stop.code
        for name in set(sys.modules) - before:
            if tmp_path in Path(getattr(sys.modules[name], "__file__", None) or "").parents:
                del sys.modules[name]
        return Outcome(status, *capfd.readouterr())

    return run


def spawn(line, **environment):
    """The command as a process of its own."""
    environment["PYTHONPATH"] = str(Path(ps.__file__).parent.parent)
    return subprocess.Popen(
        [sys.executable, "-m", "procsim", *shlex.split(line)],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    try:
        out, err = process.communicate(timeout=60)
    finally:
        process.kill()
    return Outcome(process.returncode, out, err)
