"""Studies in scripts and cells, and what they leave behind."""

import os
import signal
import subprocess
import sys
import time

import pytest

SCRIPT = """
import functools, sys
import procsim as ps

SERVICE, UNUSED = 1, (n for n in [1])

class Patient:
    def service(self): return SERVICE
    @functools.cached_property
    def twice(self): return 2 * SERVICE

def failing(sim): raise ValueError(Patient())
def working(sim): sim.output("x", lambda: Patient().twice + getattr(sys.modules[__name__], "N"))

try:
    ps.replicate(failing, 2, workers=2)
except ValueError as error:
    assert type(error.args[0]) is Patient
SERVICE, N = 5, 100
print(Patient().service(), ps.replicate(working, 2, workers=2, progress=False)["x"].mean)
"""


@pytest.mark.parametrize("as_file", [False, True], ids=["cell", "script"])
def test_cases_61_and_62_a_scripts_classes_travel_and_stay_as_they_were(tmp_path, as_file):
    (tmp_path / "ward.py").write_text(SCRIPT)
    command = [sys.executable, *(["ward.py"] if as_file else ["-c", SCRIPT])]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert (done.stdout, done.stderr) == ("5 110.0\n", "")


@pytest.mark.parametrize(
    "loss", ["sys.stdout.close(); sys.stderr.close()", "os.close(2); sys.stderr = None"]
)
def test_case_66_a_study_needs_no_console(loss):
    code = f"""import os, sys, procsim as ps
{loss}
for workers in 1, 2:
    ps.replicate(lambda sim: sim.resource("idle"), 2, workers=workers, progress=True)
os._exit(7 if sys.stderr is None or sys.stderr.closed else 1)"""
    assert subprocess.run([sys.executable, "-c", code], timeout=60).returncode == 7


BUSY = """
import pathlib, signal, procsim as ps
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
def model(sim):
    if sim.replication:
        pathlib.Path("busy").touch()
    sim.arrivals(lambda: None, every=1, count=sim.replication * 10**12)
ps.replicate(model, 2, workers=2)
"""


@pytest.mark.skipif(os.name == "nt", reason="has no such signals")
@pytest.mark.parametrize("how", ["SIGKILL", "SIGINT"])
def test_case_55_workers_end_with_their_caller_whether_busy_or_idle(tmp_path, how):
    psutil = pytest.importorskip("psutil")
    (scratch := tmp_path / "scratch").mkdir()
    caller = psutil.Popen(
        [sys.executable, "-c", BUSY],
        cwd=tmp_path,
        env=os.environ | {"JOBLIB_TEMP_FOLDER": str(scratch)},
        stderr=subprocess.DEVNULL,
    )
    family = [caller]

    def living():
        return [p for p in family if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]

    def soon(condition, seconds):
        end = time.monotonic() + seconds
        while not condition() and time.monotonic() < end:
            time.sleep(0.05)
        return condition()

    try:
        assert soon((tmp_path / "busy").exists, 60)
        family += caller.children(recursive=True)
        caller.send_signal(getattr(signal, how))
        assert soon(lambda: not living(), 10)
        assert (len(family) >= 3, list(scratch.iterdir())) == (True, [])
    finally:
        for process in living():
            process.kill()
        caller.wait()
