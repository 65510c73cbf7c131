"""A program written against a release keeps working: the API is what pinned.txt says."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from api import surface

import procsim as ps
from procsim.views import plots

HERE = Path(__file__).resolve().parent
PINNED = (HERE / "pinned.txt").read_text("utf-8").splitlines()


def test_nothing_that_is_pinned_has_gone_or_changed():
    assert sorted(set(PINNED) - set(surface.pinned_lines())) == []


def test_nothing_becomes_public_by_accident():
    new = sorted(set(surface.pinned_lines()) - set(PINNED))
    assert new == [], "Run tests/update_api.py, or call these internal in contents.toml."


@pytest.mark.skipif(not ps.COMPILED, reason="there is no compiled kernel to compare")
def test_the_interpreted_kernel_has_the_same_api():
    code = "from api.surface import *; print(ps.COMPILED, *pinned_lines(), sep='\\n')"
    path = os.pathsep.join([str(HERE.parent), str(Path(ps.__file__).parent.parent)])
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=os.environ | {"PROCSIM_INTERPRETED": "1", "PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.stdout.splitlines() == ["False", *surface.pinned_lines()], done.stderr


def test_every_plot_is_public():
    assert ps.plots.__all__ == plots.__all__


@pytest.fixture(scope="module")
def specimens():
    """An object of each class that may be compiled, where a field that is not exposed is lost."""
    with ps.Simulation(seed=1) as sim:
        desk = sim.resource("desk", target=1)

        def visitor():
            return (yield ps.capture(desk))

        process = sim.start(visitor)
        made = [desk, process, sim.arrivals(visitor, at=[1], target=1), sim.schedule(int, at=2)]
        made += [sim.store("s"), sim.tank("t", 1), sim.state("v", 0), sim.signal("g")]
        made += [sim.tally("n", keep=True, target=1), sim.stream("r", 1)]
        sim.run()
        yield [*made, process.result]


def test_what_the_source_declares_is_there_at_run_time(specimens):
    for specimen in specimens:
        members = surface.public()[type(specimen).__name__].members
        assert members
        assert [member.name for member in members if not hasattr(specimen, member.name)] == []
        for name in (member.name for member in members if member.settable):
            setattr(specimen, name, 1)
            assert getattr(specimen, name) == 1
