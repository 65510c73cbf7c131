"""A replication that fails says which it was. A call that cannot work fails before any does."""

import os
import threading
import time
from functools import partial

import pytest

import procsim as ps
from procsim.models.bank import bank

everywhere = pytest.mark.parametrize("workers", [1, 2])


def fragile(sim, limit=0.5):
    wear = sim.stream("wear", ps.Uniform(0, 1))

    def machine():
        yield ps.wait_for(1)
        if (worn := wear()) > limit:
            raise OverflowError(worn)

    sim.start(machine)


class Jam(Exception):
    def __init__(self, belt, *, item):
        super().__init__(f"belt {belt} is jammed")
        self.belt, self.item = belt, item


def failure(model, kind, n=4, **call):
    with pytest.raises(kind) as caught:
        ps.replicate(model, n, seed=1, **call)
    assert caught.type is kind
    return caught.value


@everywhere
@pytest.mark.parametrize("antithetic", [False, True])
def test_the_line_in_the_note_raises_the_same_error(workers, antithetic):
    call = {"params": {"limit": 0.8}, "until": 5, "inputs": {"wear": ps.Uniform(0, 0.9)}}
    error = failure(fragile, OverflowError, 100, workers=workers, antithetic=antithetic, **call)
    raised, which, line = error.__notes__
    assert raised.startswith("raised in machine")
    assert "of seed 1, with limit=0.8" in which
    with pytest.raises(OverflowError) as again:
        exec(line.strip(), {"ps": ps, "fragile": fragile})
    assert again.value.args == error.args


def test_the_lowest_numbered_failure_wins_though_a_later_one_comes_first(tmp_path):
    def model(sim):
        if sim.replication == 1:
            (tmp_path / "failed").touch()
        else:
            while not (tmp_path / "failed").exists():
                time.sleep(0.01)
            time.sleep(0.1)
        raise KeyError(sim.replication)

    assert failure(model, KeyError, 2, workers=2).args == (0,)


def test_a_workers_traceback_shows_the_modellers_line():
    error = failure(fragile, OverflowError, 50, workers=2)
    assert "raise OverflowError(worn)" in str(error.__cause__)


@everywhere
def test_procsims_errors_keep_their_attributes(workers):
    def model(sim):
        def sleeper():
            yield ps.wait_for(5)

        sim.schedule(sim.start(sleeper).interrupt, {"alarm": 1}, at=2)

    error = failure(model, ps.Interrupted, workers=workers)
    assert (error.cause, error.remaining) == ({"alarm": 1}, 3)
    assert str(error).startswith("sleeper")
    assert "at t=2 (test_failures.py:" in error.where


def test_a_process_held_by_an_error_comes_back_as_its_description():
    def model(sim):
        crane = sim.resource("crane")

        def lift(priority):
            yield ps.capture(crane, priority=priority, preempt=True, on_preempt="raise")
            yield ps.wait_for(5)

        sim.start(lift, 1)
        sim.start(lift, 0, at=1, name="rush")

    error = failure(model, ps.Preempted, workers=2)
    assert (error.remaining, "rush" in error.by, "crane" in error.resource) == (4, True, True)


@pytest.mark.parametrize("item", [str, threading.Lock], ids=["odd signature", "holding a lock"])
def test_an_exception_that_pickle_cannot_carry_still_comes_out_as_itself(item):
    def model(sim):
        raise Jam(7, item=item())

    error = failure(model, Jam, workers=2)
    assert (str(error), error.belt) == ("belt 7 is jammed", 7)


@everywhere
def test_an_os_error_keeps_its_file_name(workers, tmp_path):
    missing = str(tmp_path / "missing.csv")
    error = failure(lambda sim: os.stat(missing), FileNotFoundError, workers=workers)
    assert error.filename == missing


def test_the_work_of_a_killed_worker_is_tried_again(tmp_path):
    def model(sim):
        if sim.replication == 5 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os._exit(1)
        sim.output("number", lambda: sim.replication)

    assert list(ps.replicate(model, 12, workers=2)["number"].values) == list(range(12))
    assert (tmp_path / "killed").exists()


def test_a_replication_that_always_kills_its_worker_is_an_error():
    error = failure(lambda sim: os._exit(1), ps.SimulationError, 2, workers=2)
    assert "a worker died" in str(error)
    assert "replication 0 of seed 1" in error.__notes__[0]


def test_a_failure_does_not_wait_for_later_replications():
    failure(
        lambda sim: time.sleep(3600) if sim.replication else 1 / 0, ZeroDivisionError, workers=2
    )


def process(sim):
    yield ps.wait_for(1)


@pytest.mark.parametrize(
    ("model", "call", "message"),
    [
        (None, {}, "without calling it"),
        (process, {}, "yields"),
        (lambda: None, {}, "takes no arguments"),
        (lambda sim, beds: None, {}, "missing.*beds"),
        (bank, {"params": {"teller": 2}}, "Did you mean 'tellers'"),
        (bank, {"params": {"tellers": (n for n in [1])}}, "'tellers' cannot be copied"),
        (bank, {"inputs": {"service": (n for n in [1])}}, "'service' cannot be copied"),
        (bank, {"inputs": [1]}, "inputs takes"),
        (bank, {"warm_up": 2}, "Did you mean 'warmup'"),
        (bank, {"tellers": 2}, "params="),
        (bank, {"replication": 2}, "no option"),
        (bank, {"warmup": -1}, "warmup"),
        (bank, {"until": -1}, "until"),
        (bank, {"seed": -1}, "seed"),
        (bank, {"workers": 0}, "workers must be"),
        (bank, {"workers": 1.5}, "workers must be"),
        (bank, {"workers": True}, "workers must be"),
        (bank, {"checkpoint": True}, "name of a file"),
    ],
)
def test_a_bad_argument_is_refused_before_any_replication(model, call, message):
    with pytest.raises(ps.InputError, match=message) as caught:
        ps.replicate(model, 2, **call)
    assert "To run it alone" not in str(getattr(caught.value, "__notes__", ""))


def yielding_model(sim):
    yield ps.wait_for(1)


async def async_model(sim):
    pass


@pytest.mark.parametrize("model", [None, yielding_model, async_model])
def test_every_experiment_refuses_what_is_no_model_in_the_same_words(model):
    messages = set()
    for call in partial(ps.replicate, n=2), partial(ps.steady_state, until=100), ps.explore:
        with pytest.raises(ps.InputError, match="furnishes a simulation") as caught:
            call(model)
        messages.add(str(caught.value))
    assert len(messages) == 1
