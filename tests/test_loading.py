"""procsim loads what is used and no more, and works whatever is used first."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import jedi
import pytest

import procsim as ps
from procsim import models

ROOT = Path(ps.__file__).parent.parent
BOTH_KERNELS = pytest.mark.parametrize("interpreted", ["0", "1"][not ps.COMPILED :])


def python(code, *arguments, interpreted=None):
    """What some code prints in a fresh interpreter."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # a fork wants no other threads
    if interpreted is not None:
        environment["PROCSIM_INTERPRETED"] = interpreted
    done = subprocess.run(
        [sys.executable, "-c", code, *arguments],
        cwd=ROOT,
        env=environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def loaded_by(code):
    return set(python(f"{code}\nimport sys; print(); print(*sys.modules)").splitlines()[-1].split())


def command(line):
    return (
        "import contextlib, procsim.cli\n"
        f"with contextlib.suppress(SystemExit): assert not procsim.cli.main({line.split()})"
    )


def ours(names):
    return {f"procsim.{name}" for name in names.split()}


A_DAY = """
import procsim as ps
def model(sim):
    desk, service = sim.resource("desk"), sim.stream("service", ps.Exponential(0.5))
    def visitor():
        with (yield ps.capture(desk)):
            yield ps.wait_for(service())
    sim.arrivals(visitor, every=ps.Exponential(1), count=50)
"""
NO_STUDY_NEEDS = {
    *("pandas", "matplotlib", "joblib", "cloudpickle", "multiprocessing", "sqlite3", "tqdm"),
    *("python_calamine", "xml.etree", "hypothesis"),
    *ours("views testing blocks blocking inputs.fitting experiments.steady experiments.selection"),
    *ours("inputs.tables.reader inputs.tables.cells experiments.checkpoint experiments.pool"),
    *(f"procsim.models.{name}" for name in models.names() if name != "bank"),
}
NO_RUN_NEEDS = NO_STUDY_NEEDS | {"scipy", "procsim.experiments"}


def test_importing_procsim_loads_next_to_nothing():
    needed = loaded_by("import os; from importlib.machinery import FileFinder")
    loaded = loaded_by("import procsim") - needed
    assert loaded == {"procsim", *ours("_lazy _loading")}


@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        (command("--version"), NO_RUN_NEEDS | {"numpy", "procsim.kernel", "procsim.models.bank"}),
        (command("run --help"), NO_RUN_NEEDS | {"numpy", "procsim.kernel", "procsim.models.bank"}),
        (A_DAY + "model(sim := ps.Simulation()); print(sim.run())", NO_RUN_NEEDS),
        (command("run bank --replications 1"), NO_RUN_NEEDS),
        (A_DAY + "ps.replicate(model, 3, progress=False)", NO_STUDY_NEEDS | {"scipy"}),
        (command("run bank"), NO_STUDY_NEEDS),  # its intervals take Student's t from scipy
        ("import procsim; procsim.read_table", {"procsim.kernel", "procsim.inputs.fitting"}),
    ],
    ids=["version", "help", "a run", "a ready run", "replications", "run bank", "tables"],
)
def test_only_what_is_used_is_loaded(code, unwanted):
    assert loaded_by(code) & unwanted == set()


EACH_ALONE = """
import os, sys, attrs, numpy.random, procsim
for statement in sys.argv[1:]:
    if not os.fork():
        try:
            exec(statement)
        except BaseException as error:
            print(statement, repr(error), flush=True)
        os._exit(0)
    assert not os.wait()[1], statement
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="a process for each would take minutes")
@pytest.mark.slow
@BOTH_KERNELS
def test_any_module_can_be_the_first_as_a_pickle_may_make_it(interpreted):
    """With the packages that have no compiled module, one public name of each module will do."""
    compiled = [
        ".".join(file.relative_to(ROOT).with_suffix("").parts)
        for folder in {file.parent for file in (ROOT / "procsim").rglob("*.pxd")}
        for file in folder.glob("[!_]*.py")
    ]
    homes = {getattr(getattr(ps, name), "__module__", name): name for name in ps.__all__}
    statements = [f"import {module}" for module in compiled]
    statements += [f"procsim.{name}" for home, name in homes.items() if home not in compiled]
    assert python(EACH_ALONE, *statements, interpreted=interpreted) == ""


THREADS = """
import sys, threading, procsim as ps
from concurrent.futures import ThreadPoolExecutor
sys.setswitchinterval(1e-5)
names = sys.argv[1:]
start = threading.Barrier(len(names))
def use(name):
    start.wait()
    return getattr(ps, name)
with ThreadPoolExecutor(len(names)) as threads:
    assert [*threads.map(use, names)] == [getattr(ps, name) for name in names]
"""


@BOTH_KERNELS
def test_threads_may_all_begin_at_once(interpreted):
    python(THREADS, *ps.__all__, interpreted=interpreted)


def test_the_package_looks_whole_before_anything_is_loaded():
    python(
        "import pydoc, procsim as ps\n"
        "assert {*ps.__all__, 'errors', 'inputs'} <= {*dir(ps)}\n"
        "assert {*ps.inputs.__all__} <= {*dir(ps.inputs)}\n"
        "assert 'class Simulation' in pydoc.render_doc(ps, renderer=pydoc.plaintext)"
    )


def test_paths_lead_from_a_bare_import():
    paths = "errors.InputError inputs.Normal inputs.tables.Row inputs.units.UNITS stats.tally.Tally"
    paths += " resources.pools.pool.Pool experiments.sweeps.Sweep blocking.get plots.waits"
    python("import procsim as ps\n" + "\n".join(f"ps.{path}" for path in paths.split()))


@pytest.mark.parametrize("package", [ps, ps.inputs, ps.kernel])
@pytest.mark.parametrize("name", ["Simulatoin", "__wrapped__", "no.such", ""])
def test_a_misspelt_name_is_a_plain_attribute_error(package, name):
    with pytest.raises(AttributeError) as caught:
        getattr(package, name)
    assert str(caught.value) == f"module {package.__name__!r} has no attribute {name!r}"
    assert caught.value.__context__ is None


def test_an_editor_finds_the_names_in_the_source(tmp_path, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))
    options = {"project": jedi.Project(ROOT), "environment": jedi.InterpreterEnvironment()}
    offered = jedi.Script("import procsim as ps\nps.", **options).complete()
    assert {*ps.__all__} <= {each.name for each in offered}
    (call,) = jedi.Script(
        "import procsim as ps\nps.Exponential(1).ppf(", **options
    ).get_signatures()
    assert call.name == "ppf"


def test_a_shell_offers_the_parameters_of_what_is_not_loaded_yet(tmp_path):
    code = (
        "import sys, jedi, procsim as ps; jedi.settings.cache_directory = sys.argv[1]\n"
        "(call,) = jedi.Interpreter('ps.replicate(', [{'ps': ps}]).get_signatures()\n"
        "print(call.params[0].name)"
    )
    assert python(code, str(tmp_path)) == "model\n"


def test_a_result_is_shown_where_only_its_pickle_was_read():
    results = ps.replicate(models.find("bank"), 3, seed=1)
    code = "import pickle, sys\n"
    code += "print(ascii(pickle.loads(bytes.fromhex(sys.argv[1]))._repr_html_()))"
    assert python(code, pickle.dumps(results).hex()).strip() == ascii(results._repr_html_())


def test_the_source_is_still_chosen_after_the_finders_are_forgotten():
    code = "import sys, procsim as ps; sys.path_importer_cache.clear()\n"
    code += "print(ps.kernel.heap.__file__)"
    assert python(code, interpreted="1").strip().endswith("heap.py")
