"""Slips are found wherever a function's source can be had, and nowhere else."""

import ast
import doctest
import functools
import importlib.util
import pickle
import subprocess
import sys
import warnings
import zipfile
import zipimport
from pathlib import Path

import cloudpickle
import pytest

import procsim as ps

OPENING = """\
import procsim as ps

def treat(minutes=5):
    yield ps.wait_for(minutes)

"""
SOUND = OPENING + "def patient():\n    yield from treat()\n    yield ps.wait_for(1)\n"
FORGETFUL = SOUND.replace("yield from ", "")


def loaded(spec):
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    return tmp_path / "clinic.py"


def imported(file, text, encoding="utf-8"):
    file.write_text(text, encoding)
    return loaded(importlib.util.spec_from_file_location("clinic", file))


def executed(text):
    names = {"__name__": "clinic"}
    exec(text, names)
    return names


def test_a_slip_with_no_source_runs_as_written(sim):
    assert sim.run(until=sim.start(executed(FORGETFUL)["patient"])).time == 1


def test_a_choice_of_thresholds_with_no_source_runs_as_written(sim):
    text = OPENING + "def patient(stock):\n    yield ps.wait_until(stock.below(3) or 2)"
    process = sim.start(executed(text)["patient"], sim.state("stock", 5))
    assert sim.run(until=process).time == 2


@pytest.mark.parametrize("decorator", ["", "@dataclass"])
def test_a_constructor_with_no_source_may_start_anything(sim, decorator):
    text = f"""
from dataclasses import dataclass
{decorator}
class Patient:
    def __init__(self, sim):
        sim.start(self.process)
    def process(self):
        yield from treat()
"""
    sim.start(executed(OPENING + text)["Patient"], sim)
    assert sim.run().time == 5


def test_a_helper_with_no_source_may_set_any_attribute_that_it_names(sim, file):
    text = """
exec("def move(bed):\\n    bed.treat = int\\n    yield ps.wait_for(1)")
def patient(bed):
    yield from move(bed)
    bed.treat()
"""
    clinic = imported(file, OPENING + text)
    assert sim.run(until=sim.start(clinic.patient, clinic)).time == 1


@pytest.mark.parametrize(
    "edited",
    [
        FORGETFUL,
        SOUND.replace("yield from treat()", "treat(minutes=100)"),  # as long as it was
        SOUND.replace("yield from", "outcome  ="),
        SOUND.replace("wait_for(1)", "wait_for(1) or treat()"),
        SOUND + "    treat()\n",
        "\n" + FORGETFUL,
        FORGETFUL + "def (",
        "\0",
        "",
    ],
)
def test_a_file_that_was_edited_after_its_import_is_not_believed(sim, file, edited):
    clinic = imported(file, SOUND)
    file.write_text(edited)
    assert sim.run(until=sim.start(clinic.patient)).time == 6


def test_nor_is_one_in_which_only_a_name_has_changed(sim, file):
    clinic = imported(file, FORGETFUL.replace("    treat()", "    tuple()"))
    file.write_text(FORGETFUL)
    assert sim.run(until=sim.start(clinic.patient)).time == 1


def test_a_deleted_file_is_no_error(sim, file):
    clinic = imported(file, FORGETFUL)
    file.unlink()
    assert sim.run(until=sim.start(clinic.patient)).time == 1


def test_a_module_that_is_imported_again_is_read_again(sim, file):
    sim.start(imported(file, SOUND).patient)
    with pytest.raises(ps.ModelError, match=r"clinic\.py:7 does nothing"):
        sim.start(imported(file, FORGETFUL).patient)


def test_a_file_in_another_encoding_is_read(sim, file):
    text = "# coding: latin-1\n" + FORGETFUL.replace("    treat()", "    'été'; treat()")
    with pytest.raises(ps.ModelError, match=r"clinic\.py:8 does nothing"):
        sim.start(imported(file, text, "latin-1").patient)


def test_annotations_that_are_kept_as_strings_do_not_hide_a_slip(sim, file):
    inner = "    def note(text: Words, *, at: Clock.Time = sim) -> Words: pass\n"
    text = "from __future__ import annotations\n" + FORGETFUL + inner
    with pytest.raises(ps.ModelError, match=r"clinic\.py:8 does nothing"):
        sim.start(imported(file, text).patient)


def test_a_module_in_a_zip_archive_is_read(sim, tmp_path):
    with zipfile.ZipFile(tmp_path / "models.zip", "w") as archive:
        archive.writestr("clinic.py", FORGETFUL)
    clinic = loaded(zipimport.zipimporter(archive.filename).find_spec("clinic"))
    with pytest.raises(ps.ModelError, match=r"clinic\.py:7 does nothing"):
        sim.start(clinic.patient)


def test_a_function_that_was_pickled_by_value_is_read(sim, file):
    copy = pickle.loads(cloudpickle.dumps(imported(file, FORGETFUL).patient))
    with pytest.raises(ps.ModelError, match=":7 does nothing"):
        sim.start(copy)


@pytest.mark.parametrize("action", ["error", "always"])
def test_reading_does_not_repeat_the_warnings_of_the_import(sim, file, action):
    with pytest.warns((SyntaxWarning, DeprecationWarning), match="invalid escape"):
        clinic = imported(file, FORGETFUL + f'PATTERN = "\\d {action}"\n')
    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter(action)
        with pytest.raises(ps.ModelError, match="does nothing"):
            sim.start(clinic.patient)
    assert shown == []


def test_a_file_is_parsed_once_however_often_its_functions_are_made(sim, file, monkeypatch):
    clinic = imported(file, SOUND + "def make():\n    return lambda: (yield from patient())\n")
    parsed, parse = [], ast.parse
    with monkeypatch.context() as patch:
        patch.setattr(ast, "parse", lambda text, *rest: parsed.append(text) or parse(text, *rest))
        for _ in range(3):
            sim.start(clinic.make())
            sim.start(pickle.loads(cloudpickle.dumps(clinic.patient)))
    assert parsed == [file.read_text()]


def treat():
    yield ps.wait_for(5)


def test_lambdas_on_one_line_are_told_apart(sim):
    sound, slip, maker = lambda: (yield from treat()), lambda: not treat(), lambda: lambda: not treat()  # fmt: skip  # noqa: E501
    sim.start(sound)
    sim.start(maker)
    for process in slip, maker():
        with pytest.raises(ps.ModelError, match="yield from treat"):
            sim.start(process)


def test_a_decorated_function_is_read_through_its_wrapper(sim):
    def logged(function):
        @functools.wraps(function)
        def wrapper():
            yield from function()

        return wrapper

    @logged
    @logged
    def patient():
        treat()
        yield ps.wait_for(1)

    with pytest.raises(ps.ModelError, match="yield from treat"):
        sim.start(patient)


def test_a_function_whose_assertions_pytest_has_rewritten_is_read(sim):
    def patient():
        assert sim.now == 0 and len([sim.now]) < 2, "too late"
        treat()
        yield ps.wait_for(1)

    with pytest.raises(ps.ModelError, match="yield from treat"):
        sim.start(patient)


def test_a_doctest_is_read(sim):
    text = """
    >>> def patient():
    ...     treat()
    >>> sim.start(patient)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    procsim.errors.ModelError: treat(...) at <doctest clinic[0]>:2 does nothing...
    """
    test = doctest.DocTestParser().get_doctest(text, {"sim": sim, "treat": treat}, "clinic", "", 0)
    assert tuple(doctest.DocTestRunner().run(test)) == (0, 2)


def python(*arguments, typed=""):
    """What a fresh interpreter prints, errors included."""
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=Path(ps.__file__).parent.parent,
        input=typed,
        capture_output=True,
        text=True,
        timeout=120,
    )
    return done.stdout + done.stderr


NOTEBOOK = """
import sys
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance(colors="nocolor")
for cell in sys.argv[1:]:
    shell.run_cell(cell)
"""


def test_notebook_cells_are_read_with_their_magics_and_awaits(tmp_path, monkeypatch):
    pytest.importorskip("IPython")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    shown = python(
        "-c",
        NOTEBOOK,
        "%xmode Minimal\nimport asyncio\nawait asyncio.sleep(0)\n" + FORGETFUL,
        "ps.Simulation().start(patient)",
        "%precision 3\ndef buyer(stock):\n    yield ps.wait_until(stock.below(3) or 2)",
        "sim = ps.Simulation()\nsim.start(buyer, sim.state('stock', 5))\nsim.run()",
    )
    assert ":10 does nothing" in shown
    assert "wait_until(stock.below(3) or ...) waits for only one" in shown


def test_a_notebook_cell_is_read_in_a_worker_too(tmp_path, monkeypatch):
    pytest.importorskip("IPython")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    study = "ps.replicate(lambda sim: sim.start(patient), 2, seed=1, workers=2)"
    assert ":8 does nothing" in python("-c", NOTEBOOK, "%xmode Minimal\n" + FORGETFUL, study)


@pytest.mark.skipif(sys.version_info < (3, 13), reason="Python keeps no such source")
def test_a_command_and_what_is_typed_at_the_prompt_are_read():
    text = FORGETFUL + "\nps.Simulation().start(patient)\n"
    assert "<string>:7 does nothing" in python("-c", text)
    assert ":2 does nothing" in python("-i", typed=text)
