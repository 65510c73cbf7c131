"""The shape of the package, beyond the direction of its imports, which `lint-imports` checks."""

import ast
import functools
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import procsim as ps

PACKAGE = Path(__file__).resolve().parent.parent / "procsim"
PUBLIC_MODULES = {"blocking", "blocks", "models", "plots", "testing"}
CORE = ["diagnostics", "inputs", "kernel", "recording", "resources", "simulation", "stats"]


def nodes_in(*parts):
    files = [file for part in parts for file in (PACKAGE / part).rglob("*.py")]
    assert files
    return (node for file in files for node in ast.walk(ast.parse(file.read_bytes())))


def imported_by(part):
    for node in nodes_in(part):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@functools.cache
def private_names_defined_in(*parts):
    names = set()
    for node in nodes_in(*parts):
        if isinstance(getattr(node, "ctx", None), ast.Store):
            names.add(getattr(node, "attr", None) or getattr(node, "id", ""))
        elif isinstance(node, ast.FunctionDef):
            names.add(node.name)
    return {name for name in names if re.fullmatch(r"_[a-z]\w*[^_]", name)}


@pytest.mark.parametrize("part", ["models", "cli"])
def test_the_ready_models_and_the_command_import_only_the_public_api(part):
    used = {name.split(".")[1] for name in imported_by(part) if name.startswith("procsim.")}
    assert used - {part, "errors", "__version__", *ps.__all__, *PUBLIC_MODULES} == set()


@pytest.mark.parametrize("part", ["experiments", "testing", "views", "models", "cli"])
def test_what_is_built_on_the_core_uses_none_of_its_private_names(part):
    used = {
        node.attr
        for node in nodes_in(part)
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) != "self"
    }
    assert used & private_names_defined_in(*CORE) - private_names_defined_in(part) == set()


def test_declarations_take_in_nothing_from_above():
    order = ["stats", "inputs", "diagnostics", "recording", "kernel", "resources", "simulation"]
    for level, part in enumerate(order):
        for file in (PACKAGE / part).glob("*.pxd"):
            assert set(re.findall(r"procsim\.(\w+)", file.read_text())) <= {*order[: level + 1]}


def python(code, **environment):
    """What some code prints in a fresh interpreter."""
    done = subprocess.run(
        [sys.executable, "-c", code],
        cwd=Path(ps.__file__).parent.parent,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_importing_procsim_loads_no_heavy_library():
    loaded = python("import sys, procsim.cli; from procsim import *; print(*sys.modules)").split()
    assert "procsim.simulation.simulation" in loaded
    assert {"scipy", "pandas", "matplotlib"}.isdisjoint(loaded)


WORKSHOP = """
from contextlib import suppress
import procsim as ps
from procsim import blocking

def job():
    try:
        with (yield ps.capture(lathe, priority=1, timeout=6)):
            yield ps.wait_for(turning())
    except (ps.TimedOut, ps.QueueFull):
        return
    yield ps.put(parts, sim.now)

def rush_job():
    with suppress(ps.QueueFull), blocking.capture(lathe, preempt=True):
        blocking.wait_for(turning() / 3)
    blocking.get(coolant, 2.5)

def packer():
    while True:
        index, made = blocking.first_of(ps.get(parts), ps.wait_for(1.7))
        mood.value = "idle" if index else "packing"
        if not index:
            with blocking.capture_any(bench, lathe):
                blocking.wait_for(packing())
            age.add(sim.now - made)

def topper():
    while True:
        yield ps.wait_until(coolant.below(4))
        yield ps.wait_until(lambda: lathe.queue_length < 3)
        with (yield ps.capture_all(bench, lathe)):
            yield ps.put(coolant, 5)

print(ps.COMPILED)
for record in (True, False):  # the kernel takes shorter paths when it keeps no trace
    with ps.Simulation(seed=7, warmup=20, record=record) as sim:
        lathe = sim.resource("lathe", ps.Schedule({0: 2, 30: 3}, period=50), queue_limit=4)
        lathe.breakdowns(up=ps.Weibull(2, 40), down=ps.Uniform(1, 3), units=1)
        bench = sim.resource("bench", discipline="random")
        parts, coolant = sim.store("parts", 5), sim.tank("coolant", 20, level=10, rate=0.1)
        mood, age = sim.state("mood", "idle"), sim.tally("age")
        turning = sim.stream("turning", ps.Lognormal(2, 1))
        packing = sim.stream("packing", ps.Triangular(0.2, 0.5, 1.5))
        sim.arrivals(job, every=ps.Exponential(1))
        sim.arrivals(rush_job, rate=0.1, batch=2)
        sim.start(packer)
        sim.start(topper)
        report = sim.run(until=500)
        assert all(report[f"lathe.{name}"] for name in ("balked", "reneged", "preempted", "down"))
        print(*report.items(), *map(repr, sim.trace if record else ()), sep="\\n")
"""


@pytest.mark.skipif(not ps.COMPILED, reason="there is no compiled kernel to compare")
def test_compiled_and_interpreted_agree_to_the_last_digit():
    compiled = python(WORKSHOP, PROCSIM_INTERPRETED="0", PYTHONHASHSEED="1").splitlines()
    interpreted = python(WORKSHOP, PROCSIM_INTERPRETED="1", PYTHONHASHSEED="2").splitlines()
    assert (compiled[0], interpreted[0]) == ("True", "False")
    assert len(compiled) > 3000
    assert compiled[1:] == interpreted[1:]
