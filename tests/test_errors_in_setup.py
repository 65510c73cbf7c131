"""Slips made while a model is set up, or in code that is no process."""

import math
import re

import pytest
from jobs import Desk, counter, customer

import procsim as ps
from procsim import blocking


def errand():
    yield ps.wait_for(1)


async def coroutine():
    pass


def test_every_error_is_a_simulation_error():
    exported = [getattr(ps, name) for name in ps.__all__]
    errors = {kind for kind in exported if isinstance(kind, type) and issubclass(kind, Exception)}
    strays = {kind for kind in errors if not issubclass(kind, ps.SimulationError)}
    assert strays == {ps.SimulationWarning, *ps.SimulationWarning.__subclasses__()}


SLIPS = {
    "async def": (lambda sim: sim.start(coroutine), "async def"),
    "coroutine": (lambda sim: sim.start(coroutine()), "async def"),
    "async arrivals": (lambda sim: sim.arrivals(coroutine, every=1), "async def"),
    "async event": (lambda sim: sim.schedule(coroutine), "async def"),
    "hidden coroutine": (lambda sim: (sim.start(lambda: coroutine()), sim.run()), "async def"),
    "no function": (lambda sim: sim.start(None), "Pass the function"),
    "called for arrivals": (lambda sim: sim.arrivals(errand(), every=1), "Pass the function"),
    "called with arguments": (lambda sim: sim.start(errand(), 5), "already called"),
    "event that yields": (lambda sim: sim.schedule(errand), "sim.start"),
    "event that is called": (lambda sim: sim.schedule(None, at=1), "Pass the function"),
    "at and after": (lambda sim: sim.start(errand, at=1, after=1), "not both"),
    "negative delay": (lambda sim: sim.schedule(print, after=-1), "negative"),
    "NaN time": (lambda sim: sim.schedule(print, at=math.nan), "NaN"),
    "until the past": (lambda sim: (sim.run(until=5), sim.run(until=4)), "past"),
    "until a result": (lambda sim: sim.run(until=sim.now > 3), "lambda"),
    "until text": (lambda sim: sim.run(until="480"), "number"),
    "until a function": (lambda sim: sim.run(until=errand), "sim.start"),
    "blocking outside": (lambda sim: blocking.wait_for(1), "outside a process"),
    "perform a number": (lambda sim: blocking.perform(1), "request"),
    "no name": (lambda sim: sim.resource(3), 'sim.resource("name")'),
    "negative capacity": (lambda sim: sim.resource("desk", -1), "capacity"),
    "fractional capacity": (lambda sim: sim.resource("desk", 1.5), "whole number"),
    "discipline": (lambda sim: sim.resource("desk", discipline="sjf"), "'fifo' or 'lifo'"),
    "name twice": (lambda sim: (sim.resource("x"), sim.tally("x")), "'x' is used twice"),
    "stream twice": (lambda sim: (sim.stream("x", 1), sim.stream("x", 1)), "named 'x'"),
    "door twice": (lambda sim: [sim.arrivals(errand, at=[1]) for _ in "ab"], "name="),
    "negative warm-up": (lambda sim: ps.Simulation(warmup=-1), "warmup"),
    "fractional seed": (lambda sim: ps.Simulation(seed=1.5), "seed"),
    "inputs as a list": (lambda sim: ps.Simulation(inputs=[1, 2]), "stream names"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_refused_with_advice(sim, slip):
    make, advice = SLIPS[slip]
    with pytest.raises(ps.SimulationError, match=re.escape(advice)):
        make(sim)
        sim.run()


def test_one_generator_cannot_be_two_processes(sim):
    steps = errand()
    sim.start(steps)
    with pytest.raises(ps.ModelError, match="generator"):
        sim.start(steps)
        sim.run()


@pytest.mark.parametrize(
    "use",
    [
        lambda sim: sim.run(),
        lambda sim: sim.step(),
        lambda sim: sim.start(errand),
        lambda sim: sim.schedule(print),
        lambda sim: sim.resource("desk"),
    ],
    ids=["run", "step", "start", "schedule", "resource"],
)
def test_a_closed_simulation_cannot_be_used(sim, use):
    sim.close()
    with pytest.raises(ps.ModelError, match="closed"):
        use(sim)


def test_until_a_process_of_another_simulation(sim):
    with ps.Simulation(seed=1) as other, pytest.raises(ps.ModelError, match="another simulation"):
        sim.run(until=other.start(errand))


def test_a_name_in_inputs_that_no_stream_has(style):
    with ps.Simulation(seed=1, inputs={"servce": [1]}) as sim:
        counter(sim, style, 5, at=[0])
        with pytest.raises(ps.InputError, match=r"'servce'.*Did you mean 'service'"):
            sim.run()


def test_such_a_name_is_warned_of_at_a_pause_and_refused_on_closing(style):
    sim = ps.Simulation(seed=1, inputs={"servce": [1]})
    counter(sim, style, 5, at=[0])
    with pytest.warns(ps.SimulationWarning, match=r"'servce'.*Did you mean 'service'"):
        sim.run(until=2)
    with pytest.raises(ps.InputError, match=r"'servce'.*Did you mean 'service'"):
        sim.close()
    sim.close()


def late_stream(sim):
    def worker():
        yield ps.wait_for(10)
        job, done = sim.stream("job", 1), sim.tally("done")
        while True:
            yield ps.wait_for(length := job())
            done.add(length)

    sim.start(worker)


def test_a_pause_before_a_stream_is_made_changes_no_result():
    with ps.Simulation(seed=1, inputs={"job": 4}) as sim:
        late_stream(sim)
        with pytest.warns(ps.SimulationWarning, match="so far") as caught:
            sim.report(), sim.run(until=3), sim.run(until=5)
        assert len(caught) == 1
        assert sim.run(until=30)["done.count"] == (30 - 10) / 4


def test_experiments_take_a_late_stream_and_refuse_a_wrong_name():
    assert ps.steady_state(late_stream, 8000, inputs={"job": 4})["done.mean"].mean == 4
    with pytest.raises(ps.UnknownName, match="Did you mean 'job'"):
        ps.steady_state(late_stream, 8000, inputs={"jobs": 4})
    with pytest.raises(ps.UnknownName, match="Did you mean 'job'"):
        ps.replicate(late_stream, 2, until=30, inputs={"jobs": 4})


def test_an_unused_name_hides_no_other_error():
    with pytest.raises(ZeroDivisionError), ps.Simulation(inputs={"job": 4}) as sim:
        with pytest.warns(ps.SimulationWarning):
            sim.report()
        raise ZeroDivisionError


def test_a_request_made_outside_any_run_brings_a_warning(sim):
    with pytest.warns(ps.SimulationWarning, match=r"capture\(desk\) did nothing") as caught:
        ps.capture(sim.resource("desk"))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("verb", "advice"), [(ps.wait_for, "sim.start"), (blocking.wait_for, "outside a process")]
)
def test_an_event_routine_cannot_wait(sim, verb, advice):
    def routine():
        verb(4)

    sim.schedule(routine, at=3)
    line = routine.__code__.co_firstlineno + 1
    with pytest.raises(ps.ModelError, match=rf"at t=3 \(\w+\.py:{line}\).*{advice}"):
        sim.run()


def test_an_exception_in_an_event_routine_names_it_and_the_time(sim):
    def audit():
        raise LookupError

    sim.schedule(audit, at=3)
    with pytest.raises(LookupError) as caught:
        sim.run()
    assert caught.value.__notes__ == ["raised in event audit at t=3"]
    assert [entry.path.name for entry in caught.traceback] == ["test_errors_in_setup.py"] * 2


def test_a_bad_gap_names_the_arrivals_and_the_time(sim, style):
    sim.arrivals(style(customer), sim.resource("teller"), lambda: 1, every=[3, -1])
    with pytest.raises(ps.InputError, match=r"customer at t=3.*negative"):
        sim.run()


def test_those_left_queued_for_ever_bring_a_warning_that_says_for_what(sim, style):
    Desk(sim, style, capacity=0).send("Ann", at=1, work=1)
    with pytest.warns(ps.SimulationWarning, match="Ann for desk.*capacity 0") as caught:
        sim.run()
    assert caught[0].filename == __file__


def test_more_units_than_there_are_is_no_error_if_they_come_later(sim, style):
    desk = Desk(sim, style)
    desk.send("Ann", at=0, work=1, units=3)
    sim.schedule(setattr, desk.resource, "capacity", 3, at=5)
    sim.run()
    assert desk.spans == {"Ann": (5, 6)}


def test_the_step_limit_counts_from_the_last_move_of_the_clock(style):
    with ps.Simulation(seed=1, step_limit=20) as sim:
        counter(sim, style, 1, every=1, count=100)
        assert sim.run()["customer.finished"] == 100
