"""A slip in a process is told with who, when and where, and with what to write instead.

In each faulty process, the comment `# here` marks the line that the error must point at.
"""

import inspect
import math
import pickle
import traceback
from datetime import timedelta
from pathlib import Path

import pytest
from jobs import sim_both_ways  # noqa: F401

import procsim as ps
from procsim import blocking

PACKAGE = Path(ps.__file__).parent


def marked_line(function):
    lines, first = inspect.getsourcelines(function)
    (offset,) = [number for number, line in enumerate(lines) if line.rstrip().endswith("# here")]
    return first + offset


def frames_of_procsim(error):
    frames = traceback.extract_tb(error.__traceback__)
    return [frame.name for frame in frames if PACKAGE in Path(frame.filename).parents]


def failure(sim, process, kind=ps.SimulationError):
    """The error of a process named Ann that starts at time 2."""
    sim.start(process, name="Ann", at=2)
    with pytest.raises(kind) as caught:
        sim.run()
    return caught.value


def assert_told(sim, process, *words, time=2, in_traceback=True):
    error, line = failure(sim, process), marked_line(process)
    assert str(error).startswith(f"Ann at t={time} (test_errors.py:{line}): ")
    for word in words:
        assert word in str(error)
    assert frames_of_procsim(error) == []
    if in_traceback:
        last = traceback.extract_tb(error.__traceback__)[-1]
        assert (last.filename, last.lineno) == (__file__, line)


def test_a_request_that_is_not_yielded(sim, style):
    @style
    def process():
        yield ps.wait_for(1)
        ps.wait_for(4)  # here
        yield ps.wait_for(1)

    assert_told(sim, process, "never yielded", 'Write "yield wait_for(4)"', time=3)


def test_a_request_that_is_not_yielded_on_the_last_line(sim, style):
    desk = sim.resource("desk")

    @style
    def process():
        yield ps.capture(desk)
        ps.free(desk)  # here

    assert_told(sim, process, "yield free(desk)")


def test_a_capture_that_is_not_yielded_is_blamed_and_not_the_free_after_it(sim, style):
    desk = sim.resource("desk")

    @style
    def process():
        ps.capture(desk)  # here
        yield ps.free(desk)

    assert_told(sim, process, "yield capture(desk)")


def test_a_request_that_is_assigned_and_not_yielded(sim):
    desk = sim.resource("desk")

    def process():
        _grant = ps.capture(desk)  # here
        yield ps.wait_for(0)

    assert_told(sim, process, "yield capture(desk)", in_traceback=False)


def test_a_request_that_is_returned_and_not_yielded(sim, style):
    @style
    def process():
        yield ps.wait_for(1)
        return ps.wait_for(4)

    kept = sim.start(process, name="Ann")
    with pytest.raises(ps.ModelError, match=r"Ann at t=1.*yield wait_for\(4\)"):
        sim.run()
    assert not kept.alive


def test_a_plain_function_that_uses_the_generators_verbs(sim):
    def process():
        ps.wait_for(4)  # here

    assert_told(sim, process, "yield wait_for(4)", "procsim.blocking")


def test_a_with_block_that_lacks_its_yield(sim, style):
    desk = sim.resource("desk")

    @style
    def process():
        with ps.capture(desk):  # here
            yield ps.wait_for(1)

    assert_told(sim, process, "with (yield capture(desk)):")


def test_a_request_that_is_used_twice(sim, style):
    @style
    def process():
        pause = ps.wait_for(1)
        yield pause
        yield pause  # here

    assert_told(sim, process, "already used", time=3)


def errand():
    yield ps.wait_for(1)


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: 4, "yield wait_for(4)"),
        (lambda: None, "not a request"),
        (lambda: "desk", "not a request"),
        (lambda: ps.wait_for, "yield wait_for(...)"),
        (lambda: [ps.wait_for(1), ps.wait_for(2)], "first_of"),
        (errand, "yield from errand(...)"),
    ],
    ids=["number", "nothing", "text", "verb", "list", "generator"],
)
def test_yielding_what_is_no_request(sim, make, advice):
    def process():
        yield make()  # here

    assert_told(sim, process, advice)


def test_yielding_a_process(sim):
    def process():
        yield sim.start(errand)  # here

    assert_told(sim, process, "wait_until")


def test_yield_from_a_request(sim, style):
    @style
    def process():
        yield from ps.wait_for(4)  # here

    assert_told(sim, process, 'Write "yield wait_for(4)"')


def test_a_blocking_verb_in_a_generator(sim):
    def process():
        yield blocking.wait_for(4)  # here

    assert_told(sim, process, "generator", "yield wait_for(4)")


def test_a_blocking_verb_in_a_predicate(sim):
    def process():
        blocking.wait_until(lambda: blocking.wait_for(1))  # here

    assert_told(sim, process, "predicate")


BAD_DURATIONS = [(-1, "negative"), (-1e-9, "negative"), (math.nan, "NaN"), ("4", "number")]


@pytest.mark.parametrize(("duration", "word"), [*BAD_DURATIONS, (None, "number"), (True, "number")])
def test_a_duration_that_makes_no_sense(sim, style, duration, word):
    @style
    def process():
        yield ps.wait_for(duration)  # here

    assert_told(sim, process, word)


@pytest.mark.parametrize(("duration", "word"), BAD_DURATIONS)
def test_a_slip_deep_in_plain_functions_points_at_the_innermost_line(sim, duration, word):
    def process():
        def inner():
            blocking.wait_for(duration)  # here

        inner()

    assert_told(sim, process, word)


SLIPS = {
    "time in the past": (lambda sim: ps.wait_until(1), "past"),
    "start in the past": (lambda sim: sim.start(errand, at=1), "past"),
    "event in the past": (lambda sim: sim.schedule(print, at=1), "past"),
    "result of a test": (lambda sim: ps.wait_until(sim.now > 3), "lambda"),
    "distribution": (lambda sim: ps.wait_for(ps.Exponential(1)), "sim.stream"),
    "uncalled stream": (lambda sim: ps.wait_for(sim.stream("s", 1)), "Call it"),
    "uncalled time": (lambda sim: ps.wait_until(sim.stream("s", 1)), "Call it"),
    "uncalled units": (lambda sim: ps.capture(sim["desk"], sim.stream("s", 1)), "Call it"),
    "uncalled rank": (lambda sim: ps.capture(sim["desk"], priority=sim.stream("s", 1)), "Call it"),
    "uncalled in tally": (lambda sim: sim.tally("bill").add(sim.stream("s", 1)), "Call it"),
    "NaN priority": (lambda sim: ps.capture(sim["desk"], priority=math.nan), "NaN"),
    "no units": (lambda sim: ps.capture(sim["desk"], 0), "whole number"),
    "half a unit": (lambda sim: ps.capture(sim["desk"], 0.5), "whole number"),
    "name for resource": (lambda sim: ps.capture("desk"), "sim.resource"),
    "not held": (lambda sim: ps.free(sim["desk"]), "not held"),
    "name used twice": (lambda sim: sim.resource("desk"), "twice"),
    "two resources": (lambda sim: ps.capture(sim["desk"], sim.resource("pen")), "capture_all"),
    "either": (lambda sim: ps.capture(sim["desk"]) | ps.wait_for(2), "first_of(capture(desk), "),
    "both": (lambda sim: ps.capture(sim["desk"]) & ps.wait_for(2), "capture_all"),
    "timedelta in tally": (lambda sim: sim.tally("stay").add(timedelta(hours=1)), "Divide"),
    "schedule as gaps": (lambda sim: sim.arrivals(errand, every=ps.Schedule({0: 1})), "rate="),
    "compared stream": (lambda sim: sim.stream("s", 1) == "urgent", "Call it"),
    "undrawn chance": (lambda sim: ps.Bernoulli(0.1) and None, "sim.stream"),
    "compared store": (lambda sim: sim.store("shelf") == 0, "len(shelf)"),
    "compared tank": (lambda sim: sim.tank("vat", 9) <= 0, "vat.level"),
    "own end": (lambda sim: ps.wait_until(sim.current), "own end"),
    "run within run": (lambda sim: sim.run(), "already running"),
    "close within run": (lambda sim: sim.close(), "sim.stop()"),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_bad_argument_is_told_with_process_time_and_advice(sim, style, slip):
    make, advice = SLIPS[slip]
    sim.resource("desk")

    @style
    def process():
        yield make(sim)

    error = failure(sim, process)
    assert str(error).startswith("Ann at t=2 (test_errors.py:")
    assert advice in str(error)
    assert frames_of_procsim(error) == []


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda sim: sim.signal("bell"), r"wait_until\(bell\)"),
        (lambda sim: sim.tank("vat", 9), r"vat\.level"),
    ],
)
def test_a_predicate_cannot_take_a_signal_or_a_tank_for_a_truth(sim, make, advice):
    part = make(sim)

    def process():
        if part:  # which asks only whether there is one
            yield ps.wait_until(lambda: part)

    sim.start(process)
    with pytest.raises(ps.ModelError, match=advice):
        sim.run()


def test_freeing_twice(sim, style):
    desk = sim.resource("desk")

    @style
    def process():
        with (yield ps.capture(desk)) as grant:
            yield ps.wait_for(1)
        yield ps.free(grant)  # here

    assert_told(sim, process, "not held", time=3)


def test_freeing_more_than_is_held(sim):
    desk = sim.resource("desk", capacity=5)

    def process():
        blocking.capture(desk, 2)
        blocking.free(desk, 3)  # here

    assert_told(sim, process, "free(desk, 3)", "holds 2")


@pytest.mark.parametrize("verb", ["capture", "free", "process", "on"])
def test_an_object_of_another_simulation(sim, style, verb):
    with ps.Simulation(seed=1) as other:
        desk, stranger = other.resource("desk"), other.start(errand)
        make = {
            "capture": lambda: ps.capture(desk),
            "free": lambda: ps.free(desk),
            "process": lambda: ps.wait_until(stranger),
            "on": lambda: ps.wait_until(lambda: False, on=desk),
        }[verb]

        @style
        def process():
            yield make()  # here

        assert_told(sim, process, "another simulation")


def test_a_trace_that_runs_out(sim, style):
    service = sim.stream("service", [1, 2])

    @style
    def process():
        while True:
            yield ps.wait_for(service())  # here

    assert_told(sim, process, "'service'", "run out", time=5)


def test_more_units_than_there_are_is_told_when_the_run_stalls(sim):
    desk = sim.resource("desk", capacity=2)

    def generator():
        yield ps.capture(desk, 3)  # here

    assert_told(sim, generator, "3 units of desk", "only 2", in_traceback=False)


def test_more_units_than_there_are_in_a_plain_function(sim):
    desk = sim.resource("desk", capacity=2)

    def plain():
        blocking.capture(desk, 3)  # here

    assert_told(sim, plain, "3 units of desk", "only 2", in_traceback=False)


@pytest.mark.parametrize("limit", [100, 101])
def test_a_loop_in_which_no_time_passes(style, limit):
    @style
    def process():
        while True:
            yield ps.wait_for(0)  # here

    with ps.Simulation(seed=1, step_limit=limit) as sim:
        assert_told(sim, process, "no time passing", "step_limit")


def test_a_loop_that_never_waits(style):
    @style
    def process():
        while True:
            yield ps.wait_until(lambda: True)  # here

    with ps.Simulation(seed=1, step_limit=100) as sim:
        assert_told(sim, process, "no time passing")


@pytest.mark.parametrize("kind", [ZeroDivisionError, SystemExit])
def test_the_modellers_exception_comes_out_as_itself_with_a_note(sim, style, kind):
    original = kind("mine")

    @style
    def process():
        yield ps.wait_for(1.5)
        raise original  # here

    error = failure(sim, process, kind)
    assert error is original
    assert error.__notes__ == ["raised in Ann at t=3.5"]
    assert frames_of_procsim(error) == []
    assert traceback.extract_tb(error.__traceback__)[-1].lineno == marked_line(process)


def test_a_stop_iteration_in_a_plain_function_is_not_taken_for_its_end(sim):
    error = failure(sim, lambda: next(iter([])), StopIteration)
    assert error.__notes__ == ["raised in Ann at t=2"]
    assert frames_of_procsim(error) == []


def test_an_exception_in_a_predicate_is_laid_at_the_waiters_door(sim, style):
    orders = [1]
    sim.schedule(orders.clear, at=5)

    @style
    def process():
        yield ps.wait_until(lambda: orders[0] > 1)

    error = failure(sim, process, IndexError)
    assert error.__notes__ == ["raised in Ann at t=5"]
    assert frames_of_procsim(error) == []


@pytest.mark.parametrize("process", [errand, lambda: None], ids=["generator", "greenlet"])
def test_arguments_that_do_not_fit_the_process_give_a_short_traceback(sim, process):
    with pytest.raises(TypeError, match="positional argument") as caught:
        sim.arrivals(process, "one too many", at=[2])
        sim.run()
    assert len(frames_of_procsim(caught.value)) <= 3


def test_an_error_keeps_its_message_when_sent_to_another_process(sim):
    error = failure(sim, lambda: blocking.wait_for(-1))
    copy = pickle.loads(pickle.dumps(error))
    assert (type(copy), str(copy)) == (type(error), str(error))
