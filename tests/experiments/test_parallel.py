"""Where a replication runs changes no digit of it."""

import os
import sqlite3
import subprocess
import sys
import threading
import types
import warnings
from contextlib import closing

import joblib
import pytest

import procsim as ps
from procsim import blocking
from procsim.experiments import study
from procsim.experiments.study import Study
from procsim.models.bank import bank

SHORT = {"closing": 30}


def digits(results):
    """Text, so that NaN equals NaN and 1 differs from 1.0."""
    return repr(results.runs)


def python(folder, *arguments):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, capture_output=True, text=True, timeout=120
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def stranding(sim):
    desk = sim.resource("desk", capacity=0)

    def visitor():
        yield ps.capture(desk)

    if sim.replication % 3 == 1:
        sim.start(visitor, after=sim.replication)
    sim.schedule(lambda: None, at=10)


@pytest.mark.parametrize("antithetic", [False, True])
def test_a_replication_is_the_simulation_of_that_number(antithetic):
    with Study(bank, seed=5, until=20, antithetic=antithetic, options={"warmup": 3}) as runs:
        (figures,) = runs.run([({"tellers": 2}, 7)])
    identity = {"replication": 3, "antithetic": True} if antithetic else {"replication": 7}
    sim = ps.Simulation(5, warmup=3, **identity)
    bank(sim, tellers=2)
    assert repr(dict(figures)) == repr({name: float(n) for name, n in sim.run(20).items()})


@pytest.mark.parametrize("workers", [2, -1])
def test_workers_give_the_serial_results(workers):
    call = {"params": SHORT, "seed": 1, "antithetic": True}
    parallel = ps.replicate(bank, 60, workers=workers, **call)
    assert digits(parallel) == digits(ps.replicate(bank, 60, **call))


def uneven(sim):
    """Its replications have different figures, some of them whole and too long for a double."""
    bank(sim, closing=30)
    sim.output(f"extra_{sim.replication % 3}", lambda: 2**60 + sim.replication)


@pytest.mark.filterwarnings("ignore::procsim.EstimateWarning")
def test_replications_with_different_names_come_back_with_all_that_pools_them():
    serial, parallel = (ps.replicate(uneven, 60, seed=1, workers=n) for n in (1, 2))
    assert digits(parallel) == digits(serial)
    for name in "teller.wait.mean.pooled", "teller.wait.p90.pooled":
        assert parallel[name] == serial[name]


@pytest.mark.filterwarnings("ignore::procsim.EstimateWarning")
def test_workers_fill_a_checkpoint_with_the_serial_text(tmp_path):
    def rows(workers):
        ps.replicate(uneven, 30, seed=1, workers=workers, checkpoint=tmp_path / f"{workers}.db")
        with closing(sqlite3.connect(tmp_path / f"{workers}.db")) as database:
            return database.execute("SELECT * FROM replications ORDER BY number").fetchall()

    assert rows(2) == rows(1)


def test_batches_of_jobs_come_back_in_the_order_asked():
    def model(sim, scale):
        sim.output("x", lambda: scale * sim.replication)

    with Study(model, workers=2) as runs:
        assert runs.run([]) == []
        for numbers in ([3], [9, 2, 5], range(200)):
            jobs = [({"scale": scale}, number) for number in numbers for scale in (1, 10)]
            assert [run["x"] for run in runs.run(jobs)] == [p["scale"] * n for p, n in jobs]


CELL = """
import os
import procsim as ps
from procsim.blocking import capture, wait_for

slower = lambda minutes: 1.5 * minutes

def customer(desk, service):
    with capture(desk):
        wait_for(slower(service()))

def shop(sim, desks):
    desk, service = sim.resource("desk", desks), sim.stream("service", ps.Exponential(1))
    sim.arrivals(customer, desk, service, every=ps.Exponential(1))
    sim.output("pid", os.getpid)

serial, spawned = (
    ps.replicate(lambda sim: shop(sim, 2), 4, until=50, seed=1, workers=n, progress=False)
    for n in (1, 2)
)
assert os.getpid() not in spawned["pid"].values
print(list(serial["desk.wait.mean"].values), list(spawned["desk.wait.mean"].values), sep="\\n")
"""


@pytest.mark.parametrize("as_file", [False, True], ids=["cell", "script with no main guard"])
def test_case_18_a_model_with_a_lambda_runs_on_spawned_workers(tmp_path, as_file):
    (tmp_path / "shop.py").write_text(CELL)
    serial, spawned = python(tmp_path, *(["shop.py"] if as_file else ["-c", CELL])).splitlines()
    assert serial == spawned
    assert len(set(serial.split())) == 4


def test_workers_see_a_module_as_it_is_now(monkeypatch):
    module = types.ModuleType("depot")
    monkeypatch.setitem(sys.modules, "depot", module)
    exec("def model(sim): sim.output('x', lambda: TRUCKS)", vars(module))
    for module.TRUCKS in (3, 4):
        assert set(ps.replicate(module.model, 2, workers=2)["x"].values) == {module.TRUCKS}


@pytest.mark.parametrize("workers", [1, 2])
def test_parameters_and_inputs_carry_nothing_between_replications(workers):
    def model(sim, jobs, nested, source):
        taken = jobs.pop() + nested["jobs"].pop() + source() + sim.stream("extra", 0)()
        sim.output("taken", lambda: taken)

    params = {"jobs": [1, 2], "nested": {"jobs": [10, 20]}, "source": ps.LCG(5, 3, 16, 7)}
    inputs = {"extra": iter([100, 200])}
    results = ps.replicate(model, 4, params=params, inputs=inputs, workers=workers)
    assert list(results["taken"].values) == [122.375] * 4
    assert params["jobs"] == [1, 2]


def test_processes_left_waiting_are_unwound():
    unwound = []

    def sleeper():
        try:
            blocking.wait_for(10)
        finally:
            unwound.append(True)

    ps.replicate(lambda sim: sim.start(sleeper), 60, until=1)
    assert len(unwound) == 60


@pytest.mark.parametrize("backend", [None, "loky", "threading"])
def test_warnings_come_once_with_a_count(backend):
    with joblib.parallel_config(backend or "loky"), warnings.catch_warnings(record=True) as told:
        warnings.simplefilter("always")
        with Study(stranding, seed=1, workers=2 if backend else 1) as runs:
            runs.run([({}, number) for number in range(6)])
            runs.run([({}, number) for number in range(6, 9)])
    (warning,) = told
    assert (warning.category, warning.filename) == (ps.SimulationWarning, __file__)
    assert str(warning.message).startswith("3 of 9 replications warned as did replication 1 of")


@pytest.mark.parametrize(
    ("progress", "patience", "shown"),
    [(True, 1e6, True), (None, 1e6, False), (None, 0, True), (False, 0, False)],
)
def test_the_bar_shows_when_asked_or_on_long_work(capsys, monkeypatch, progress, patience, shown):
    monkeypatch.setattr(study, "PATIENCE_SECONDS", patience)
    ps.replicate(bank, 5, params=SHORT, seed=1, progress=progress)
    out, err = capsys.readouterr()
    assert (out, "5/5" in err, bool(err)) == ("", shown, shown)


def test_a_model_that_cannot_be_sent_says_so():
    lock = threading.Lock()
    with pytest.raises(ps.InputError, match=r"cannot be sent to workers.*lock"):
        ps.replicate(lambda sim: lock.locked(), 2, workers=2)


def test_serial_work_loads_neither_joblib_nor_sqlite(tmp_path):
    code = "import sys, procsim as ps; ps.replicate(lambda sim: 0, 2); print(*sys.modules)"
    assert {"joblib", "sqlite3", "cloudpickle"}.isdisjoint(python(tmp_path, "-c", code).split())


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"allowed_failures": 0, "dashboard_address": "127.0.0.1:0"},
            silence_logs=60,
        ) as local,
        distributed.Client(local) as client,
    ):
        yield client


def test_the_same_call_runs_on_a_dask_cluster(cluster):
    serial = ps.replicate(bank, 20, params=SHORT, seed=1)
    with joblib.parallel_config(backend="dask"):
        remote = ps.replicate(bank, 20, params=SHORT, seed=1)
        where = ps.replicate(lambda sim: sim.output("pid", os.getpid), 4)
    assert digits(remote) == digits(serial)
    assert set(where["pid"].values) <= set(cluster.run(os.getpid).values())


def test_a_search_finds_the_same_on_a_cluster(cluster):
    def search():
        limit = {"teller.wait.mean": 1}
        terms = {"maximize": "teller.utilization", "at_most": limit, "budget": 100, "seed": 1}
        return ps.optimize(bank, {"tellers": range(3, 7)}, params=SHORT, **terms)

    with joblib.parallel_config(backend="dask"):
        remote = search()
    assert remote.to_json() == search().to_json()


def test_failures_and_warnings_come_back_from_a_cluster(cluster):
    with joblib.parallel_config(backend="dask"):
        with pytest.raises(ZeroDivisionError, match="replication 3 of seed 1"):
            ps.replicate(lambda sim: 1 / (sim.replication - 3), 8, seed=1)
        with pytest.warns(ps.SimulationWarning, match="3 of 9 replications warned"):
            ps.replicate(stranding, 9, seed=1)


def test_a_replication_that_kills_dask_workers_is_an_error_and_no_hang(cluster):
    with joblib.parallel_config(backend="dask"), pytest.raises(ps.SimulationError, match="died"):
        ps.replicate(lambda sim: sim.replication and os._exit(1), 2)
