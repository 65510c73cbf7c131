"""A worker sees what the caller sees, on every backend, or the study says that it does not."""

import decimal
import importlib
import os
import shutil
import sys
import textwrap
import threading
import time
from contextlib import ExitStack

import joblib
import numpy as np
import pytest

import procsim as ps

distributed = pytest.importorskip("distributed")

everywhere = pytest.mark.parametrize(
    "backend", ["loky", "threading", "dask", "dask threads"], indirect=True
)
in_processes = pytest.mark.parametrize("backend", ["loky", "dask"], indirect=True)
far_away = pytest.mark.parametrize("backend", ["dask by address"], indirect=True)
CONFIG = "RATE = 1\ndef rate(): return RATE\n"


def local_cluster(**options):
    return distributed.LocalCluster(
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=60,
        **{"n_workers": 1, "threads_per_worker": 2} | options,
    )


@pytest.fixture(scope="module")
def clients():
    with ExitStack() as stack:
        apart, threads = (stack.enter_context(local_cluster(processes=p)) for p in (True, False))
        where = {"dask": apart, "dask threads": threads, "dask by address": apart.scheduler_address}
        yield {
            name: stack.enter_context(distributed.Client(cluster, set_as_default=False))
            for name, cluster in where.items()
        }


@pytest.fixture
def backend(request, clients):
    options = {"client": clients[request.param]} if request.param in clients else {}
    with joblib.parallel_config(request.param.split()[0], **options):
        yield


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a module into a folder that no worker has heard of, and imports it."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    before = set(sys.modules)

    def write(name, text, load=True):
        file = tmp_path / f"{name.replace('.', '/')}.py"
        file.parent.mkdir(exist_ok=True)
        file.write_text(textwrap.dedent(text))
        importlib.invalidate_caches()
        return importlib.import_module(name) if load else file

    yield write
    for name in set(sys.modules) - before:
        # The spec names a file, or the folders of a package that has none.
        if str(tmp_path) in repr(getattr(sys.modules[name], "__spec__", None)):
            del sys.modules[name]


def seen(function):
    """What a function returns in the replications of a study."""
    results = ps.replicate(lambda sim: sim.output("x", function), 3, workers=2, progress=False)
    (value,) = set(results["x"].values)
    return value


def rate_in_file():
    with open("rate.txt") as file:
        return int(file.read())


@everywhere
def test_case_59_files_are_read_from_the_callers_folder(backend, tmp_path, monkeypatch):
    for rate in (1, 2):
        (folder := tmp_path / str(rate)).mkdir()
        (folder / "rate.txt").write_text(str(rate))
        monkeypatch.chdir(folder)
        assert (seen(rate_in_file), os.getcwd()) == (rate, str(folder))


@everywhere
def test_a_variable_may_be_set_changed_and_deleted(backend, monkeypatch):
    for rate in (1, 2):
        monkeypatch.setenv("SHOP_RATE", str(rate))
        assert seen(lambda: int(os.environ["SHOP_RATE"])) == rate
    monkeypatch.delenv("SHOP_RATE")
    assert seen(lambda: int(os.getenv("SHOP_RATE", "0"))) == 0


@everywhere
def test_case_60_a_model_may_set_a_modules_global(backend, write):
    config = write("config", CONFIG)

    def model(sim, rate):
        config.RATE = rate
        time.sleep(0.005)  # in which another thread could set it
        sim.tally("rate").add(config.rate())

    swept = ps.sweep(model, {"rate": [2, 3]}, 4, workers=2, progress=False)
    assert [set(swept.at(rate=r)["rate.mean"].values) for r in (2, 3)] == [{2}, {3}]
    assert sys.modules["config"] is config


@everywhere
@pytest.mark.parametrize(
    "text",
    [
        "from shop.config import rate as f",
        "import shop.config\ndef f(): return shop.config.rate()",
        "def f():\n from .config import rate\n return rate()",
        "def f():\n from shop import config\n return vars(config)['RATE']",
        "import sys\ndef f():\n try: return sys.modules['shop.config'].RATE\n except: return 0",
        "from shop.config import RATE\ndef f():\n class Job: rate = RATE\n return Job.rate",
        "import shop.config\nN = shop.config.RATE\ndef f(): return globals().get('N', 0)",
    ],
)
def test_a_module_is_as_the_caller_left_it_however_it_is_reached(backend, write, text):
    write("shop.config", CONFIG).RATE = 2
    assert seen(write("shop.model", text).f) == 2


@in_processes
def test_an_edited_file_counts_when_it_would_in_the_caller(backend, write):
    def rate():
        import config

        return config.rate()

    for value in (1, 22):  # as long as only the workers import it
        write("config", f"def rate(): return {value}", load=False)
        assert seen(rate) == value
    config = importlib.import_module("config")
    old = config.rate
    write("config", "def rate(): return 333")
    assert seen(rate) == 22
    importlib.reload(config)
    assert (seen(rate), seen(old)) == (333, 22)


KINDS = """
import dataclasses, enum, functools, threading, typing

RATE, MADE, LOCK = 1, [], threading.Lock()
T, Minutes = typing.TypeVar("T"), typing.NewType("Minutes", float)

class Ward(enum.Enum):
    DAY = USUAL = 8, 2
    def __init__(self, hours, beds): self.beds = beds

class Job(typing.Generic[T]):
    lock = threading.RLock()
    def __init_subclass__(cls): MADE.append(cls)
    @functools.cached_property
    def rate(self) -> Minutes: return RATE

class Early(Job): size = 1

@dataclasses.dataclass
class Late(Job): size: int = 2

@functools.lru_cache(typed=True)
def remembered(a, b=0): return RATE

@functools.cache
def settings(): return {"rate": 1}

@functools.singledispatch
def price(job): return 0

@price.register
def _(job: Late):
    with LOCK: return RATE
"""


@in_processes
def test_classes_caches_and_decorated_functions_arrive_as_they_are(backend, write):
    kinds = write("kinds", KINDS)
    kinds.remembered(1), kinds.remembered(1, b=2)
    kinds.RATE = kinds.settings()["rate"] = 5
    late, ward = kinds.Late(), kinds.Ward.DAY

    def look():
        assert isinstance(late, kinds.Late) and ward is kinds.Ward["USUAL"] and ward.beds == 2
        assert kinds.Job.__subclasses__() == kinds.MADE == [kinds.Early, kinds.Late]
        assert [kinds.remembered(1), kinds.remembered(1, b=2), kinds.remembered(2)] == [1, 1, 5]
        assert kinds.settings()["rate"] == kinds.price(late) == late.rate == 5
        return getattr(kinds.Early, "size", 0)

    assert seen(look) == 1
    del kinds.Early.size
    assert seen(look) == 0


@in_processes
def test_a_global_that_cannot_be_sent_is_remade_alone_and_with_a_warning(backend, write):
    text = "import sqlite3\nDB = sqlite3.connect(':memory:', check_same_thread=False)\n"
    config = write("config", text + CONFIG)
    config.RATE = 2
    assert seen(lambda: config.rate()) == 2
    with pytest.warns(ps.WorkerWarning, match="config.DB, a Connection.*inside the model"):
        assert seen(lambda: config.DB.execute("select 10").fetchone()[0] + config.rate()) == 12
    config.DB.close()
    config.DB = (n for n in [1])
    with pytest.raises(ps.InputError, match=r"config\.DB can be neither"):
        seen(lambda: next(config.DB))


@everywhere
def test_a_librarys_settings_are_the_callers(backend, write, monkeypatch):
    monkeypatch.syspath_prepend(write("site-packages.tariff", CONFIG, load=False).parent)
    tariff = importlib.import_module("tariff")
    rate = tariff.rate
    for tariff.RATE in (2, 1):
        assert seen(rate) == tariff.RATE
    with decimal.localcontext(prec=2), np.errstate(divide="raise"):
        assert seen(lambda: float(decimal.Decimal(1) / 3)) == 0.33
        assert seen(lambda: np.geterr()["divide"] == "raise")


@everywhere
def test_an_exception_comes_home_with_the_callers_own_classes(backend):
    class Jam(Exception):
        def size(self):
            return 1

    def model(sim):
        raise Jam(Jam())

    size = Jam.size
    with pytest.raises(Jam) as caught:
        ps.replicate(model, 2, workers=2)
    assert (type(caught.value.args[0]), Jam.size) == (Jam, size)


@everywhere
def test_a_study_may_run_inside_a_replication(backend):
    assert seen(lambda: seen(lambda: 3)) == 3


@far_away
def test_the_environment_stays_at_home_and_a_difference_is_told(backend, monkeypatch):
    monkeypatch.setenv("SHOP_RATE", "2")
    environ = os.environ  # as by "from os import environ", which must not send it all
    assert seen(lambda: "PATH" in environ and environ is os.environ)
    with pytest.warns(ps.WorkerWarning, match=r"same_world.py:\d+ reads .* SHOP_RATE.*params="):
        assert seen(lambda: int(os.getenv("SHOP_RATE", "0"))) == 0


@far_away
def test_a_missing_folder_is_told_only_if_a_file_is_sought_in_it(backend, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.rmtree(tmp_path)
    assert seen(lambda: len(os.listdir(os.sep)) > 0)
    with pytest.warns(ps.WorkerWarning, match=r"same_world.py:\d+ opens '.' in the worker's own"):
        seen(lambda: len(os.listdir(".")) >= 0)


def test_case_63_a_cluster_may_begin_empty_have_one_thread_and_restart(tmp_path):
    def model(sim):
        if sim.replication == 3 and not (tmp_path / "reached").exists():
            (tmp_path / "reached").touch()
            time.sleep(60)
        sim.output("pid", os.getpid)

    def upset():
        time.sleep(0.2)
        cluster.scale(1)
        while not (tmp_path / "reached").exists():
            time.sleep(0.02)
        client.restart()

    with (
        local_cluster(n_workers=0, threads_per_worker=1) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
        joblib.parallel_config("dask", client=client),
    ):
        (thread := threading.Thread(target=upset, daemon=True)).start()
        pids = set(ps.replicate(model, 8, progress=False)["pid"].values)
        thread.join()
    assert os.getpid() not in pids
