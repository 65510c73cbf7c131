"""A checkpoint continues the study that made it, and no other."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
import warnings

import pytest
from stored import (
    file_fixture,  # noqa: F401
    ran_fixture,  # noqa: F401
    sql,
)

import procsim as ps
from procsim.experiments.study import Study
from procsim.models.bank import bank


def day(file, n=3, **call):
    usual = {"seed": 1, "until": 20, "params": {"tellers": 2}}
    return ps.replicate(bank, n, checkpoint=file, **usual | call)


def refused(file, reason, call=day):
    before = file.read_bytes()
    with pytest.raises(ps.InputError, match=reason):
        call(file)
    assert file.read_bytes() == before
    assert list(file.parent.glob("study.db*")) == [file]


def cell(text):
    names = {"__name__": "__main__"}
    exec(text, names)
    return names["model"]


def test_a_larger_n_runs_only_what_is_new(file, ran):
    day(file, 3)
    continued = day(file, 5)
    assert ran == [0, 1, 2, 3, 4]
    assert repr(continued.runs) == repr(day(None, 5).runs)
    assert list(file.parent.iterdir()) == [file]


def test_further_values_extend_a_sweep(file, ran):
    for tellers in ([2, 3], [4, 3, 2]):
        ps.sweep(bank, {"tellers": tellers}, 2, until=20, seed=1, checkpoint=file)
    assert len(ran) == 6


def test_what_workers_finished_is_kept(file, ran):
    assert repr(day(file, 9, workers=2).runs) == repr(day(file, 9).runs)
    assert ran == []


def test_with_no_seed_the_checkpoints_is_taken(file):
    assert repr(day(file, seed=None).runs) == repr(day(file, seed=None).runs)


def test_what_changes_no_figure_is_no_other_study(file, ran):
    day(file)
    day(file, until=20.0, warmup=0, check=True, inputs={}, progress=False)
    assert ran == [0, 1, 2]


def test_every_number_comes_back_exactly(file, ran):
    values = [math.nan, math.inf, -math.inf, -0.0, 0.1 + 0.2, 5e-324, 3, 3.0, 2**53 + 1]

    def model(sim):
        for place, value in enumerate(values):
            sim.output(f"é{place}", lambda value=value: value)

    sim = ps.Simulation()
    model(sim)
    for _ in range(2):
        with Study(model, checkpoint=file) as study:
            exact = {name: float(value) for name, value in sim.run().items()}
            assert repr(dict(study.run([({}, 0)])[0])) == repr(exact)
    assert json.loads(sql(file, "SELECT figures FROM replications")[0][0])["é8"] == 2**53 + 1
    assert ran == [0]


def test_kept_replications_warn_again(file):
    for _ in range(2):
        with pytest.warns(ps.SimulationWarning, match="2 of 2 replications"):
            ps.replicate(lambda sim: None, 2, until=lambda: False, checkpoint=file)


def test_a_call_that_fails_at_once_leaves_no_file(file):
    with pytest.raises(ZeroDivisionError):
        ps.replicate(lambda sim: 1 / 0, 2, checkpoint=file)
    assert not file.exists()


STOPPED = """
import os, sys, time
import procsim as ps
from procsim.models.bank import bank

stop, workers = map(int, sys.argv[1:])
os.environ["STOP"] = str(stop)

def model(sim):
    if sim.replication == 0:
        open("begun", "w").close()
    if sim.replication == 20 and int(os.getenv("STOP")):
        while not os.path.exists("begun"):  # the other worker may be slow to start
            time.sleep(0.01)
        time.sleep(0.5)  # and its first results are on their way
        os.killpg(0, int(os.getenv("STOP")))  # as a terminal does, to workers and all
        while True:
            pass
    bank(sim, closing=20)

print(ps.replicate(model, 30, seed=1, workers=workers, checkpoint="study.db", progress=False).runs)
"""


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
@pytest.mark.parametrize(
    ("stop", "workers"),
    [
        ("SIGINT", 1),
        ("SIGKILL", 2),
        pytest.param("SIGINT", 2, marks=pytest.mark.slow),
        pytest.param("SIGKILL", 1, marks=pytest.mark.slow),
    ],
)
def test_after_ctrl_c_or_kill_9_the_same_call_continues(file, stop, workers):
    def script(stop, workers, hash_seed):
        return subprocess.run(
            [sys.executable, "-c", STOPPED, str(stop), str(workers)],
            cwd=file.parent,
            env=os.environ | {"PYTHONHASHSEED": hash_seed},
            capture_output=True,
            text=True,
            timeout=120,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    stopped = script(int(getattr(signal, stop)), workers, "1")
    assert stopped.returncode != 0
    assert ("The same call continues" in stopped.stderr) == (stop == "SIGINT")
    copy = shutil.copytree(file.parent, file.parent / "copy") / file.name
    [(kept,)] = sql(copy, "SELECT count(*) FROM replications")
    assert kept == 20 if workers == 1 else 0 < kept < 30
    whole = ps.replicate(bank, 30, seed=1, params={"closing": 20})
    assert script(0, 1, "2").stdout.strip() == repr(whole.runs)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"seed": 2}, "seed=1, and this call has seed=2"),
        ({"until": 21}, "until=20, and this call has until=21"),
        ({"warmup": 5}, "no warmup given, and this call has warmup=5"),
        ({"antithetic": True}, "antithetic=True"),
        ({"inputs": {"service": ps.Exponential(2)}}, "inputs="),
        ({"params": {"tellers": 3}}, "tellers=2, and this call has tellers=3"),
        ({"params": {}}, "tellers=2, and this call has no tellers given"),
    ],
)
def test_another_study_is_refused_with_the_reason(file, change, reason):
    day(file)
    refused(file, reason, lambda file: day(file, 4, **change))


MODEL = """
import dataclasses, enum, functools
import numpy as np
import procsim as ps

RATE = 2
KINDS = {"walk-in", "booked", "urgent"}
WEIGHTS = np.array([1.0, 2.0])
SERVICE = ps.Exponential(4)

class Shift(enum.Enum):
    DAY = 8

@dataclasses.dataclass
class Ward:
    beds: int = 5

    def size(self):
        return self.beds * 6

@functools.cache
def helper(n):
    return RATE if n < 1 else helper(n - 1)

@functools.singledispatch
def price(item):
    return 0

@price.register(int)
def _(item):
    return item * 11

def fee():
    return fee.rate

fee.rate = 13

def make(factor):
    def model(sim, extra=7):
        try:
            total = helper(1) + factor + extra + price(1) + fee()
        except KeyError:
            pass
        total += len(KINDS) + WEIGHTS.sum() + SERVICE.mean + Ward().size() + Shift.DAY.value
        sim.output("x", lambda: total * 9)
    return model

model = make(3)
"""


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("RATE = 2", "RATE = 3", "RATE has changed"),
        ("n < 1", "n <= 1", "helper has changed"),
        ('"urgent"', '"late"', "KINDS has changed"),
        ("2.0]", "2.5]", "WEIGHTS has changed"),
        ("Exponential(4)", "Exponential(5)", "SERVICE has changed"),
        ("DAY = 8", "DAY = 9", "Shift has changed"),
        ("int = 5", "int = 6", "Ward has changed"),
        ("beds * 6", "beds + 6", "Ward has changed"),
        ("item * 11", "item * 12", "price has changed"),
        ("rate = 13", "rate = 14", "fee.rate has changed"),
        ("make(3)", "make(4)", "factor has changed"),
        ("extra=7", "extra=8", "its code or its defaults"),
        ("total * 9", "total * 10", "its code or its defaults"),
        ("KeyError", "OSError", "its code or its defaults"),
    ],
)
def test_a_changed_model_is_refused(file, old, new, reason):
    ps.replicate(cell(MODEL), 2, checkpoint=file)
    changed = cell(MODEL.replace(old, new))
    refused(file, f"another model: {reason}", lambda f: ps.replicate(changed, 2, checkpoint=f))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("RATE = 2", "# Per hour.\n\n\nRATE = 2\nUNUSED = 1"),
        ("extra=7):", 'extra: int = 7):\n        """A ward."""'),
        ("helper(1) + factor", "(helper(\n1\n)\n+ factor)"),
        ("try:\n            total", "try: total"),
        ('"walk-in", "booked"', '"booked", "walk-in"'),
    ],
)
def test_a_cell_run_again_or_laid_out_anew_is_the_same_model(file, ran, old, new):
    ps.replicate(cell(MODEL), 2, checkpoint=file)
    ps.replicate(cell(MODEL.replace(old, new)), 2, checkpoint=file)
    assert ran == [0, 1]


def test_a_fingerprint_is_the_same_under_any_hash_seed():
    code = f"{MODEL}\nfrom procsim.experiments.fingerprint import digest\nprint(digest(model))"
    first, second = (
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": n}
        )
        for n in "12"
    )
    assert first == second


def test_a_constant_in_another_of_the_modellers_modules_counts(file):
    settings = type(sys)("settings")
    settings.BEDS = 4

    def call(file):
        ps.replicate(lambda sim: sim.resource("bed", settings.BEDS), 2, until=1, checkpoint=file)

    call(file)
    settings.BEDS = 5
    refused(file, "settings.BEDS has changed", call)


def test_a_librarys_function_may_have_a_registry_that_is_no_table(file, ran, monkeypatch):
    monkeypatch.setattr(shutil.which, "registry", object(), raising=False)

    def model(sim, find=shutil.which):
        sim.resource("bed")

    for _ in range(2):
        ps.replicate(model, 2, until=1, checkpoint=file)
    assert ran == [0, 1]


def test_a_table_counts_by_its_values(file, ran):
    def model(sim, log):
        sim.tally("work").add(sum(log["work"]) + sim.stream("extra", 0)())

    def call(file, log):
        ps.replicate(model, 2, params={"log": log}, inputs={"extra": log["work"]}, checkpoint=file)

    log = ps.Table({"work": [4, 1]})
    with warnings.catch_warnings(action="ignore"):  # one observation has no deviation
        for same in (log, log, ps.Table({"work": [4, 1]})):
            call(file, same)
    assert ran == [0, 1]
    refused(file, "was made with", lambda file: call(file, ps.Table({"work": [4, 2]})))


@pytest.mark.parametrize("content", [b"x", b"time,count\n1,2\n" * 50])
def test_a_file_that_is_no_database_is_refused(file, content):
    file.write_bytes(content)
    refused(file, "not a procsim checkpoint")


def test_someone_elses_database_is_refused(file):
    sql(file, "CREATE TABLE study (name)")
    refused(file, "not a procsim checkpoint")


def test_an_empty_file_is_a_new_checkpoint(file):
    file.touch()
    day(file)
    assert sql(file, "SELECT count(*) FROM replications") == [(3,)]


@pytest.mark.parametrize(
    ("statement", "reason"),
    [
        ("PRAGMA user_version = 3", "has format 3"),
        ("UPDATE replications SET figures = replace(figures, '1', '2')", "damaged"),
        ("UPDATE study SET terms = '{'", "damaged"),
        ("DROP TABLE replications", "damaged"),
    ],
)
def test_a_later_or_altered_checkpoint_is_refused(file, statement, reason):
    day(file)
    sql(file, statement)
    refused(file, reason)


def test_a_checkpoint_cut_short_is_refused(file):
    day(file, 20)
    file.write_bytes(file.read_bytes()[:-5000])
    refused(file, "damaged")


@pytest.mark.parametrize("folder", [False, True])
def test_a_read_only_checkpoint_is_read_and_no_replication_is_wasted(
    file, ran, monkeypatch, folder
):
    kept = day(file)["teller.utilization"]
    locked = file.parent if folder else file
    # Permissions do not bind the superuser, whom containers run tests as.
    monkeypatch.setattr(os, "access", lambda path, mode: path != locked)
    assert day(file)["teller.utilization"] == kept
    refused(file, "is read-only", lambda file: day(file, 5))
    assert ran == [0, 1, 2]


def test_a_place_where_no_file_can_be_is_refused(tmp_path):
    with pytest.raises(ps.InputError, match="is a folder"):
        day(tmp_path)
    with pytest.raises(ps.InputError, match="cannot be made"):
        day(tmp_path / "missing" / "study.db")


def test_two_studies_cannot_share_a_checkpoint(file):
    with Study(bank, until=1, checkpoint=file) as first:
        first.run([({}, 0)])
        with pytest.raises(ps.InputError, match="in use"):
            Study(bank, until=1, checkpoint=file)


def test_a_count_that_a_model_keeps_on_itself_is_no_change(file):
    model = cell("def model(sim):\n    model.calls += 1\nmodel.calls = 0")
    ps.replicate(model, 2, checkpoint=file)
    ps.replicate(model, 3, checkpoint=file)
    assert model.calls == 3
