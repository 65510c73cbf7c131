"""A user's annotated model passes `mypy --strict`, and mypy catches the usual slips."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from api import annotated_model

import procsim as ps

HERE = Path(__file__).resolve().parent

# Reading these libraries' stubs would take most of the time, and the models here use none of them.
SETTINGS = """
[mypy]
follow_imports = silent
[mypy-pandas.*,scipy.*,matplotlib.*,hypothesis.*,IPython.*,ipywidgets.*,joblib.*,tqdm.*]
follow_imports = skip
follow_imports_for_stubs = true
"""


@pytest.fixture(scope="module")
def complaints(tmp_path_factory):
    """mypy's errors, as (line, code), by the name of the file."""
    folder = tmp_path_factory.mktemp("mypy")
    (folder / "mypy.ini").write_text(SETTINGS)
    options = ["--strict", "--config-file", folder / "mypy.ini", "--cache-dir", folder / "cache"]
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *options, HERE / "annotated_model.py", HERE / "slips.py"],
        cwd=Path(ps.__file__).parent.parent,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert "(checked 2 source files)" in done.stdout, done.stdout + done.stderr
    found = {"annotated_model": [], "slips": []}
    for file, line, code in re.findall(r"(\w+)\.py:(\d+): error: .*\[([\w-]+)\]\n", done.stdout):
        found[file].append((int(line), code))
    return found


@pytest.mark.slow
def test_an_annotated_model_passes_with_no_cast_or_ignore(complaints):
    assert complaints["annotated_model"] == []
    assert not re.search(r"\b(cast|ignore|Any)\b", (HERE / "annotated_model.py").read_text("utf-8"))


@pytest.mark.slow
def test_each_slip_is_caught(complaints):
    lines = (HERE / "slips.py").read_text("utf-8").splitlines()
    marked = {
        (number, code)
        for number, line in enumerate(lines, 1)
        for code in line.partition("  # ")[2].split()
    }
    assert len(marked) > 20
    assert set(complaints["slips"]) == marked


def test_the_annotated_model_runs():
    day = annotated_model.one_day()
    assert day["emergency.finished"] == 2
    assert day["stay.count"] > 0
    assert annotated_model.study().mean < 0  # a fourth teller shortens the wait
    sim = ps.Simulation(seed=1)
    annotated_model.barber(sim, ps.Table({"minutes": [15, 15]}))
    assert sim.run()["chair.wait.max"] == 10  # the third comes at 30, and the second leaves at 40
