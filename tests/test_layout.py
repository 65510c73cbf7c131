"""The shape of the package: who imports whom, what is compiled, and that both builds agree."""

import ast
import os
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import procsim as ps

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = ROOT / "procsim"
SOURCES = sorted([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pxd")])

# What each part may import, besides itself and `errors`. "procsim" is the public API.
CORE = {"stats", "inputs", "diagnostics", "kernel", "resources"}
HELD = {"simulation", "catalog", "camera", "snapshots", "arrivals", "blocking"}
BUILT_ON_TOP = {"experiments", "testing", "views", "plots", "blocks"}
PUBLIC = {"procsim", "blocking", "plots", "blocks", "testing", "models"}
MAY_IMPORT = {
    "errors": set(),
    "_loading": set(),
    "stats": set(),
    "inputs": set(),
    "diagnostics": set(),
    "kernel": {"stats", "diagnostics", "_loading"},
    "resources": CORE,
    **dict.fromkeys(HELD, CORE | HELD),
    **dict.fromkeys(BUILT_ON_TOP, CORE | HELD | BUILT_ON_TOP | {"procsim"}),
    "models": PUBLIC,
    "cli": PUBLIC,
    "__main__": {"cli"},
    "__init__": CORE | HELD | BUILT_ON_TOP | {"_loading"},
}
DISPLAY_METHOD = re.compile(r"_repr_\w+_|_ipython_display_|plot\w*|explain|stages|series")


def imports_in(source, package):
    """Each dotted name imported, at any depth, with the function that imports it or None."""

    def visit(node, function):
        if isinstance(node, ast.Import):
            yield from ((alias.name, function) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((f"{module}.{alias.name}", function) for alias in node.names)
        for child in ast.iter_child_nodes(node):
            yield from visit(child, node if isinstance(node, ast.FunctionDef) else function)

    return visit(ast.parse(source), None)


def cimports_as_python(declarations):
    statement = r"^ *((?:from +\S+ +)?cimport +(?:\([^)]*\)|.*))"
    found = re.findall(statement, declarations, re.MULTILINE)
    return "\n".join(re.sub(r"\bcimport\b", "import", line) for line in found)


def breaches(file, source):
    """The names that `file`, a path within the package, imports and may not."""
    path = Path(file)
    own = path.parts[0].partition(".")[0]
    if path.suffix == ".pxd":
        source = cimports_as_python(source)
    found, displays = [], set()
    for name, function in imports_in(source, ".".join(["procsim", *path.parent.parts])):
        top, *rest = name.split(".")
        if top != "procsim":
            continue
        part = rest[0] if rest and rest[0] in MAY_IMPORT else "procsim"
        if part == "procsim" and rest and rest[0] not in [*ps.__all__, "__version__"]:
            found.append(name)
        elif part in MAY_IMPORT[own] | {own, "errors"}:
            if own in ("cli", "models") and any(word.startswith("_") for word in rest[1:]):
                found.append(name)
        elif part == "views" and function and DISPLAY_METHOD.fullmatch(function.name):
            if function in displays:
                found.append(name)
            displays.add(function)
        else:
            found.append(name)
    return found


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


def test_every_part_has_its_place_in_the_table():
    parts = {path.relative_to(PACKAGE).parts[0].partition(".")[0] for path in SOURCES}
    assert parts - set(MAY_IMPORT) == set()


def test_each_part_imports_only_what_the_table_allows():
    files = {path.relative_to(PACKAGE): path.read_text("utf-8") for path in SOURCES}
    assert {file: found for file in files if (found := breaches(file, files[file]))} == {}


@pytest.mark.parametrize(
    ("file", "source"),
    [
        ("stats/a.py", "import procsim.kernel.heap"),
        ("stats/a.py", "from procsim import kernel"),
        ("stats/a.py", "from ..inputs import streams"),
        ("kernel/a.py", "import procsim as ps"),
        ("kernel/a.py", "def f():\n from procsim.resources.resource import Resource"),
        ("kernel/a.py", "if TYPE_CHECKING:\n from procsim.inputs import Stream"),
        ("kernel/a.pxd", "from procsim.resources.resource cimport (\n Resource,\n)\ncdef int n"),
        ("kernel/a.pxd", "cimport procsim.arrivals"),
        ("resources/a.py", "from procsim.simulation.catalog import Catalog"),
        ("stats/a.py", "from procsim.views import table"),
        ("stats/a.py", "def mean(self):\n from procsim.views import table"),
        ("stats/a.py", "def _repr_html_(self):\n from procsim.views import table, chart"),
        ("models/a.py", "from procsim.kernel.waits import wait_for"),
        ("models/a.py", "from procsim.blocking import _perform"),
        ("cli.py", "from procsim import _loading"),
    ],
)
def test_a_breach_is_noticed(file, source):
    assert len(breaches(file, source)) == 1


@pytest.mark.parametrize(
    ("file", "source"),
    [
        ("stats/a.py", "from procsim.errors import InputError"),
        ("stats/a.py", "def _repr_html_(self):\n from procsim.views import table"),
        ("models/a.py", "from procsim import capture\nfrom procsim.blocking import wait_for"),
        ("views/a.py", "import procsim as ps\nfrom procsim.stats.text import number"),
    ],
)
def test_what_the_table_allows_is_no_breach(file, source):
    assert breaches(file, source) == []


def test_importing_procsim_loads_no_heavy_library():
    loaded = python("import sys, procsim, procsim.cli; print(*sys.modules)").split()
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
