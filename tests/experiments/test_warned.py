"""What replications warn of reaches the modeller once, under its own category."""

import warnings

import pytest

import procsim as ps


def told(model, **call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warnings.simplefilter("ignore", ps.ClockWarning)
        ps.replicate(model, 3, seed=1, progress=False, **call)
    by_category = {each.category: str(each.message) for each in caught}
    assert len(by_category) == len(caught)
    return by_category


def noisy(sim):
    sim.output("x", lambda: 1)
    warnings.warn(f"at t={sim.replication} (bank.py:9): stuck", ps.StallWarning, stacklevel=1)
    warnings.warn(f"at t={sim.replication} (bank.py:12): stuck", ps.StallWarning, stacklevel=1)
    warnings.warn("late", ps.ClockWarning, stacklevel=1)
    warnings.warn("odd", ps.SimulationWarning, stacklevel=1)


@pytest.mark.parametrize("workers", [1, 2])
def test_each_category_comes_once_and_again_from_a_checkpoint(workers, tmp_path):
    call = {"workers": workers, "checkpoint": tmp_path / "study.db"}
    first = told(noisy, **call)
    opening = "3 of 3 replications warned as did replication 0 of seed 1: "
    assert first == {
        ps.StallWarning: f"{opening}at t=0 (bank.py:12): stuck\n{opening}at t=0 (bank.py:9): stuck",
        ps.SimulationWarning: f"{opening}odd (test_warned.py:{noisy.__code__.co_firstlineno + 5})",
    }
    assert told(noisy, **call) == first


def job():
    yield ps.wait_for(1)


class Unstarted:
    def __init__(self, sim):
        self.desk, self.waits = sim.resource("desk"), sim.tally("waits")


class Started:
    def __init__(self, sim):
        sim.start(job)


@pytest.mark.parametrize(
    ("model", "advice"),
    [
        (Unstarted, "Start the processes in __init__"),
        (lambda sim: job(), "sim.start(job, ...)"),
        (lambda sim: ps.Simulation(), "a Simulation of its own"),
    ],
)
def test_case_56_a_model_that_sets_nothing_going_is_warned_of(model, advice):
    message = told(model)[ps.StallWarning]
    assert advice in message and "(test_warned.py:" in message


@pytest.mark.parametrize(
    "model",
    [
        Started,
        lambda sim: sim.start(job) and sim,
        lambda sim: sim.replication and sim.start(job),
        lambda sim: sim.schedule(lambda: None, at=1),
        lambda sim: sim.arrivals(job, at=[]),
        lambda sim: sim.output("x", lambda: 1),
        lambda sim: sim.tally("x").add(1),
    ],
)
def test_a_model_that_starts_or_computes_something_is_not(model):
    assert told(model) == {}
