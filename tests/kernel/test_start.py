"""Starting processes and scheduling event routines."""

import functools
import math

import numpy as np
import pytest
from jobs import sim_both_ways  # noqa: F401

import procsim as ps


def bake(minutes=40):
    yield ps.wait_for(minutes)
    return "bread"


def test_a_process_is_alive_until_it_returns_its_result(sim, style):
    oven = sim.start(style(bake))
    sim.run(until=39)
    assert (oven.alive, oven.result) == (True, None)
    sim.run()
    assert (oven.alive, oven.result, sim.now) == (False, "bread", 40)


@pytest.mark.parametrize(("when", "end"), [({}, 13), ({"at": 12}, 15), ({"after": 12}, 25)])
def test_a_process_starts_now_at_a_time_or_after_a_duration(sim, style, when, end):
    sim.run(until=10)
    sim.start(style(bake), 3, **when)
    assert sim.run().time == end


def test_processes_are_numbered_by_function_unless_named(sim, style):
    names = [sim.start(style(bake), name=name).name for name in (None, "rye", None)]
    assert names == ["bake-1", "rye", "bake-2"]


class Baker:
    def __call__(self):
        return (yield from bake(5))

    def work(self):
        return (yield from bake(5))


@pytest.mark.parametrize(
    "make",
    [
        lambda: bake(5),
        lambda: functools.partial(bake, 5),
        lambda: lambda: bake(5),
        lambda: Baker().work,
        Baker,
    ],
    ids=["generator object", "partial", "lambda", "method", "callable object"],
)
def test_whatever_gives_a_generator_is_a_process(sim, make):
    process = sim.start(make())
    sim.run()
    assert (process.result, sim.now) == ("bread", 5)


def test_a_function_that_never_waits_is_a_process(sim):
    process = sim.start(divmod, 7, 2, at=3)
    sim.run()
    assert (process.result, sim.now) == ((3, 1), 3)


def test_yield_from_goes_through_the_steps_of_another_generator(sim, style):
    @style
    def baker():
        return [(yield from bake(2)), (yield from bake(3)), sim.now]

    process = sim.start(baker)
    sim.run()
    assert process.result == ["bread", "bread", 5]


def test_current_is_the_running_process_and_otherwise_none(sim, style):
    seen = []

    @style
    def vain():
        seen.append(sim.current)
        yield ps.wait_for(2)
        seen.append(sim.current)

    process = sim.start(vain)
    sim.schedule(lambda: seen.append(sim.current), at=1)
    sim.run()
    assert [*seen, sim.current] == [process, None, process, None]


@pytest.mark.parametrize("duration", [2, 2.0, np.int64(2), np.float32(2), np.float64(2)], ids=repr)
def test_any_kind_of_number_is_a_duration_and_the_clock_stays_a_float(sim, style, duration):
    sim.start(style(bake), duration, after=duration)
    sim.run()
    assert (type(sim.now), sim.now) == (float, 4)


def test_a_wait_without_end_does_not_take_the_clock_to_infinity(sim, style):
    process = sim.start(style(bake), math.inf, at=3)
    assert sim.run().time == 3
    assert process.alive


def test_an_event_routine_is_called_with_its_arguments_when_due(sim):
    log = []

    def note(*words):
        log.append((sim.now, *words))

    sim.run(until=1)
    sim.schedule(note, "at", "four", at=4)
    sim.schedule(note, "after", after=4)
    sim.schedule(note, "now")
    assert log == []
    sim.run()
    assert log == [(1, "now"), (4, "at", "four"), (5, "after")]


def test_an_event_routine_may_start_processes_and_change_state(sim, style):
    ovens = sim.state("ovens", 0)

    def light():
        ovens.value += 1
        sim.start(style(bake), 6)

    sim.schedule(light, at=2)
    report = sim.run()
    assert (report.time, report["ovens.mean"]) == (8, 0.75)


def test_a_cancelled_notice_neither_occurs_nor_moves_the_clock(sim):
    log = []
    kept, dropped = sim.schedule(log.append, 1, at=1), sim.schedule(log.append, 9, at=9)
    dropped.cancel()
    assert (kept.pending, dropped.pending) == (True, False)
    sim.run()
    assert (log, sim.now) == ([1], 1)


def test_a_notice_can_be_cancelled_at_its_own_instant(sim):
    log = []
    notice = sim.schedule(log.append, "cancelled", at=5)
    sim.schedule(notice.cancel, at=5, priority=-1)
    sim.run()
    assert log == []


def test_cancelling_twice_or_too_late_harms_no_other_notice(sim):
    log = []
    notices = [sim.schedule(log.append, time, at=time) for time in (1, 2, 3, 4)]
    sim.run(until=1)
    for notice in notices[:2] * 2:
        notice.cancel()
    sim.run()
    assert log == [1, 3, 4]
