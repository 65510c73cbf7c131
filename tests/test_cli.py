"""The `procsim` command, as a user meets it."""

import json
import os
import re
import signal
import sys
from pathlib import Path

import attrs
import pytest
from command import (
    SHOP,
    finish,
    folder,  # noqa: F401
    procsim_fixture,  # noqa: F401
    spawn,
    write,
)

import procsim as ps
from procsim import models
from procsim.models.bank import bank

ROOT = Path(__file__).resolve().parent.parent


def test_the_bank_prints_the_same_report_as_in_python(procsim):
    sim = ps.Simulation(seed=5)
    bank(sim, tellers=4, mean_service=3.5)
    outcome = procsim("run bank --seed 5 --set tellers=4 --set mean_service=3.5")
    assert outcome == (0, f"{sim.run()}\n", "")


@pytest.mark.parametrize("runs", [3, pytest.param(None, marks=pytest.mark.slow, id="all")])
@pytest.mark.parametrize("name", models.names())
def test_every_ready_model_answers_its_question_by_its_name_alone(procsim, name, runs, monkeypatch):
    asked = models.question(name)
    fewer = attrs.evolve(asked, replications=runs or asked.replications)
    monkeypatch.setattr(f"procsim.models.{name}.QUESTION", fewer)
    status, out, err = procsim(f"run {name} --seed 1")
    assert (status, err) == (0, "")
    assert out.startswith(asked.text)
    assert "±" in out


def test_a_fresh_seed_is_shown_and_repeats_the_run(procsim):
    command = "run bank --json --replications 1"
    first = procsim(command).out
    assert procsim(command).out != first
    assert procsim(f"{command} --seed {json.loads(first)['seed']}").out == first


def test_until_ends_the_run(procsim):
    document = json.loads(procsim("run shop.py:shop --until 8.5 --seed 3 --json").out)
    assert (document["seed"], document["time"]) == (3, 8.5)
    assert document["statistics"]["customer.finished"] == 2


def test_version_says_which_kernel_runs(procsim):
    kernel = "compiled" if ps.COMPILED else "interpreted"
    assert procsim("--version") == (0, f"procsim {ps.__version__} ({kernel})\n", "")
    assert "(interpreted)" in finish(spawn("--version", PROCSIM_INTERPRETED="1")).out


def test_help_names_the_ready_models_and_every_option_is_documented(procsim):
    assert "run" in procsim("--help").out
    status, out, _ = procsim("run --help")
    assert status == 0
    assert "bank" in out
    manual = (ROOT / "docs" / "reference" / "models.md").read_text("utf-8")
    assert [option for option in re.findall(r"--\w+", out) if option not in manual] == []


def test_json_has_null_for_what_is_not_finite(procsim):
    write("m.py", "def m(sim): sim.tally('none'); sim.output('far', lambda: float('inf'))")
    statistics = procsim("run m.py --json").statistics
    assert [statistics[name] for name in ("none.count", "none.mean", "far")] == [0, None, None]


def test_under_json_all_that_the_model_prints_goes_to_stderr():
    source = """
    import os, sys
    print("loading")
    def visitor():
        try:
            yield ps.wait_for(9)
        finally:
            print("closing")
    def m(sim):
        os.write(1, b"raw\\n")
        print("direct", file=sys.__stdout__)
        sim.start(visitor)
        sim.output("one", lambda: 1)
    """
    write("m.py", source)
    outcome = finish(spawn("run m.py --json --until 1"))
    assert outcome.statistics == {"one": 1}
    assert sorted(outcome.err.split()) == ["closing", "direct", "loading", "raw"]


def test_the_trace_comes_before_the_report(procsim):
    out = procsim("run shop.py --trace --until 4").out
    assert out.index("customer-2  queues for till") < out.index("utilization")
    assert "cancelled" not in out


def test_the_trace_is_part_of_the_json(procsim):
    trace = json.loads(procsim("run shop.py --trace --json").out)["trace"]
    assert [record["time"] for record in trace if record["action"] == "capture"] == [2, 5, 8]


def test_the_trace_leads_up_to_a_failure(procsim):
    status, out, err = procsim("run shop.py --trace --set minutes=-1")
    assert status == 1
    assert "captures till" in out
    assert "shop.py:4" in err


SETTABLE = """
from __future__ import annotations
import enum, pathlib, typing
import procsim as ps
from typing import Literal, Optional
if typing.TYPE_CHECKING:
    from nowhere import Unknown
class Rule(enum.Enum):
    fast = 1
def m(sim: Unknown, x{}):
    print(repr(x))
"""


@pytest.mark.parametrize(
    ("declaration", "text", "value"),
    [
        ("", "3", "3"),
        ("", "-2.5e1", "-25.0"),
        ("", "inf", "inf"),
        ("", "True", "True"),
        ("", "none", "None"),
        ("", "no", "'no'"),
        ("", "a=b", "'a=b'"),
        ("", "", "''"),
        ("=None", "4", "4"),
        ("=1", "0.5", "0.5"),
        ("=1", "None", "None"),
        ("='a'", "007", "'007'"),
        ("=False", "yes", "True"),
        ("=True", "0", "False"),
        ("=ps.Exponential(1)", "2", "2"),
        (": int", "1e3", "1000"),
        (": int", "12345678901234567891", "12345678901234567891"),
        (": str", "None", "'None'"),
        (": str | None", "None", "None"),
        (": Optional[int]", "2", "2"),
        (": str | float", "2", "2"),
        (": float | ps.Distribution", "2", "2"),
        (": Literal['fifo', 2]", "2", "2"),
        (": Rule", "fast", "<Rule.fast: 1>"),
        (": pathlib.Path", "log.csv", repr(Path("log.csv"))),
        (": Unknown = 'a'", "1", "'1'"),
        ("=1, /", "2", "2"),
    ],
)
def test_a_value_is_read_as_the_parameter_wants(procsim, declaration, text, value):
    Path("m.py").write_text(SETTABLE.format(declaration))
    assert procsim(f"run m.py --set x={text}").out.splitlines()[0] == value


@pytest.mark.parametrize(
    ("declaration", "text", "wanted"),
    [
        ("=1", "three", "x must be a number, not 'three'"),
        ("=1", "2;5", "a number"),
        ("=1", "nan", "a number"),
        ("=1", "true", "a number"),
        ("=True", "flase", "true or false"),
        (": int", "2.5", "a whole number"),
        (": int", "inf", "a whole number"),
        (": int", "None", "a whole number"),
        (": Literal['fifo', 'lifo']", "fofo", "one of fifo, lifo"),
        ("=Rule.fast", "slow", "one of fast"),
        (": list[int]", "1", "cannot spell"),
        ("=(1, 2)", "1,2", "cannot spell"),
    ],
)
def test_a_mistyped_value_is_told(procsim, declaration, text, wanted):
    Path("m.py").write_text(SETTABLE.format(declaration))
    assert wanted in procsim(f"run m.py --set x={text}").complaint


def test_a_model_with_keywords_takes_any_name(procsim):
    write("m.py", "def m(sim, *, a, **rest): print(a, rest)")
    assert procsim("run m.py --set b=2 --set 'a = x'").out.startswith("x {'b': 2}\n")


def test_missing_parameters_are_told(procsim):
    write("m.py", "def m(sim, a, b, *, c): pass")
    assert "Add --set a=VALUE --set c=VALUE" in procsim("run m.py --set b=1").complaint


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "required: COMMAND"),
        ("run", "required: MODEL"),
        ("run bank --sead 1", "--sead"),
        ("run bank --seed x", "--seed"),
        ("run bank --seed -1", "seed"),
        ("run bank --until soon", "a time is a number"),
        ("run bank --until -1", "a time is a number"),
        ("run bank --set tellers", "NAME=VALUE"),
        ("run bank --set tellers=2 --set tellers=3", "set twice"),
        ("run bank --set teller=2", "Did you mean 'tellers'? It takes tellers=3, mean_gap=1,"),
        ("run bank --set tellers=-1", "bank.py:"),
        ("run bnak", "Did you mean 'bank'?"),
        ("run shop", "procsim run shop.py"),
        ("run shop:shop", "Did you mean shop.py?"),
        ("run gone.py:shop", "cannot read gone.py"),
        ("run .", "is a folder"),
        ("run shop.py:shpo", "no function named 'shpo'. Its models are: shop."),
        ("run shop.py:ps", "not a function"),
        ("run shop.py:customer", "sim.start(customer)"),
    ],
)
def test_a_slip_gives_one_line(procsim, line, words):
    assert words in procsim(line).complaint


@pytest.mark.parametrize(
    ("source", "target", "words"),
    [
        ("def m(sim:\n", "m.py", "m.py:2: SyntaxError"),
        ("def m(sim):\npass", "m.py", "m.py:3: IndentationError"),
        ("x = 1", "m.py", "found no model"),
        ("def a(sim): pass\ndef b(sim): pass", "m.py", "several models: a, b"),
        ("def m(): pass", "m.py:m", "takes no simulation"),
        ("async def m(sim): pass", "m.py:m", "yields or awaits"),
        ("def p(): yield\ndef m(sim): return p()", "m.py", "yields or awaits"),
        ("def m(sim):\n sim.tally('a')\n sim.tally('a')", "m.py", "m.py:4: the name 'a' is used"),
    ],
)
def test_a_slip_in_the_file_gives_one_line(procsim, source, target, words):
    write("m.py", source)
    assert words in procsim(f"run {target} --json").complaint


@pytest.mark.parametrize(
    "source",
    [
        "def only(s: ps.Simulation): print('chosen')\ndef helper(x): pass",
        "def model(sim): print('chosen')\ndef customer(sim): pass",
        "def m(sim): print('chosen')\ndef other(sim): pass",
        "from shop import shop\ndef _part(sim): pass\ndef whole(sim): print('chosen')",
        "def process(sim): yield\ndef whole(simulation): print('chosen')",
    ],
)
def test_the_evident_model_needs_no_name(procsim, source):
    write("m.py", source)
    assert procsim("run m.py").out.startswith("chosen\n")


def test_a_file_is_imported_beside_its_neighbours_and_not_run_as_a_script(procsim):
    write("my models/prices.py", "TEA = 4")
    source = """
    import dataclasses, pickle
    import prices

    @dataclasses.dataclass
    class Order:
        price: "int"

    def cafe(sim):
        sim.output("price", lambda: pickle.loads(pickle.dumps(Order(prices.TEA))).price)

    if __name__ == "__main__":
        raise SystemExit("run as a script")
    """
    write("my models/cafe-v1.2.py", source)
    assert procsim("run 'my models/cafe-v1.2.py:cafe' --json").statistics == {"price": 4}


def test_a_file_may_have_the_name_of_a_standard_module(procsim):
    write("random.py", SHOP)
    assert procsim("run random.py --json").statistics["till.wait.mean"] == 1
    assert hasattr(sys.modules["random"], "shuffle")


@pytest.mark.parametrize(
    ("header", "encoding"), [("", "utf-8-sig"), ("# coding: cp1252\n", "cp1252")]
)
def test_a_file_is_decoded_as_python_would(procsim, header, encoding):
    source = header + "def m(sim):\n    sim.output('café', lambda: 1)\n"
    Path("m.py").write_text(source, encoding, newline="\r\n")
    assert procsim("run m.py --json").statistics == {"café": 1}


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "cp1252"])
def test_a_file_that_python_cannot_decode_is_told(procsim, encoding):
    Path("m.py").write_text("def m(sim):\n    pass\n    'café'\n", encoding)
    assert "Save it as UTF-8" in procsim("run m.py").complaint


def test_a_name_outside_the_terminals_encoding_is_escaped():
    write("m.py", "def m(sim): sim.tally('café')")
    status, out, _ = finish(spawn("run m.py", PYTHONIOENCODING="ascii"))
    assert (status, "caf\\xe9" in out) == (0, True)


def test_a_simulation_error_names_the_place_and_the_seed(procsim):
    line = procsim("run shop.py --set minutes=-1").complaint
    assert "customer-1 at t=2 (shop.py:4)" in line
    assert re.search(r"--seed \d+", line)


@pytest.mark.parametrize("wait", ["yield ps.wait_for(2)", "ps.blocking.wait_for(2)"])
def test_the_modellers_own_exception_shows_only_their_frames(procsim, wait):
    source = f"""
    import json
    def parse():
        try:
            json.loads("")
        except ValueError as error:
            raise RuntimeError("no order") from error
    def clerk():
        {wait}
        parse()
    def m(sim):
        sim.start(clerk)
    """
    write("m.py", source)
    status, _, err = procsim("run m.py")
    assert status == 1
    frames = re.findall(r'File ".*?(\w+\.py)", line \d+, in (\w+)', err)
    assert frames == [("m.py", "parse"), ("m.py", "clerk"), ("m.py", "parse")]
    assert re.search(r"RuntimeError: no order\nraised in clerk\S* at t=2", err)


def test_a_failed_import_shows_only_the_modellers_line(procsim):
    write("m.py", "import no_such_neighbour")
    status, _, err = procsim("run m.py")
    assert (status, err.count('File "')) == (1, 1)
    assert "No module named 'no_such_neighbour'" in err


def test_a_warning_is_one_line():
    write("m.py", SHOP + "import warnings; warnings.warn('old\\nprices')")
    status, out, err = finish(spawn("run m.py --set tills=0"))
    theirs, ours = err.splitlines()
    assert (status, theirs) == (0, "procsim: warning: m.py:8: old prices")
    assert ours.startswith("procsim: warning: ")
    assert "till" in ours
    assert "3 still waiting" in out


@pytest.mark.parametrize("ending", ["None", "1 / 0"])
def test_the_simulation_is_closed(procsim, ending):
    source = f"""
    def sleeper():
        try:
            ps.blocking.wait_for(9)
        finally:
            print("unwound")
    def m(sim):
        sim.start(sleeper)
        sim.schedule(lambda: {ending}, at=1)
    """
    write("m.py", source)
    assert "unwound" in procsim("run m.py --until 2").out


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize("wait", ["yield ps.wait_for(1)", "ps.blocking.wait_for(1)"])
def test_ctrl_c_exits_with_130_and_no_traceback(wait):
    source = f"""
    import signal
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    def ticker():
        print("running", flush=True)
        while True:
            {wait}
    def m(sim):
        sim.start(ticker)
    """
    write("m.py", source)
    process = spawn("run m.py")
    process.stdout.readline()
    process.send_signal(signal.SIGINT)
    status, _, err = finish(process)
    assert status == 130
    assert re.fullmatch(r"procsim: interrupted at t=\S+\n", err)


@pytest.mark.skipif(os.name != "posix", reason="Windows reports a closed pipe in another way")
@pytest.mark.parametrize("line", ["run bank", "run bank --trace", "run bank --json", "run m.py"])
def test_a_closed_pipe_is_quiet(line):
    write("m.py", "def m(sim): sim.arrivals(print, 'hello', every=1)")
    with spawn(line) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == ("", 141)


@pytest.mark.filterwarnings("ignore::procsim.errors.EstimateWarning")
def test_fit_can_leave_out_empty_cells(procsim):
    Path("calls.csv").write_text("call,talk\n1,4.5\n2,\n3,1.2\n4,3.1\n5,2.2\n6,7.9\n7,0.8\n")
    status, _, error = procsim("fit calls.csv:talk")
    assert status == 1 and "row 3" in error and "--skip-missing" in error
    status, text, _ = procsim("fit calls.csv:talk --skip-missing")
    assert status == 0 and text.startswith("6 values, rounded to 0.1 (1 missing left out)")


@pytest.mark.filterwarnings("ignore::procsim.errors.EstimateWarning")
@pytest.mark.parametrize("column", ["talk", "2"])
def test_a_column_can_be_given_a_type(procsim, column):
    Path("calls.csv").write_text("call,talk\n1,4:30\n2,1:30\n3,3:00\n4,2:00\n5,4:00\n")
    status, text, _ = procsim(f"fit calls.csv:talk --type {column}=m:ss --unit minutes")
    assert status == 0 and text.startswith("5 values in minutes")
    assert procsim(f"fit calls.csv:talk --type {column}")[0] == 2
