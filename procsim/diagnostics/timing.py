"""Noticing that an outcome hangs on when a condition is looked at, on a tie, or on rounding."""

from __future__ import annotations

import dis
import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from procsim.diagnostics import blame, names
from procsim.diagnostics.reach import Reach, codes_in
from procsim.errors import ClockWarning, moment

_CHANGES = {"STORE_ATTR", "STORE_SUBSCR", "STORE_GLOBAL", "STORE_DEREF", "DELETE_SUBSCR"}
_EFFECTS = {
    *("add", "append", "appendleft", "clear", "discard", "extend", "insert", "next", "pop"),
    *("popleft", "print", "random", "remove", "rng", "set", "setdefault", "update", "write"),
}
_SOURCES = ("Stream", "Generator", "Random")
_FAR = 1e5  # how far ahead to look when no event is to come
_SAMPLE, _SHORT = 2000, 10  # how many waits are weighed, and in steps of the grid how long they are
WAKES_LATE = (
    'its process wakes late or never. Write "wait_until({time})" for the time, before any wait for '
    "the rest, or give timeout="
)
STOPS_LATE = (
    'the run stops late. Write "run(until={time})", and then run on for any other condition'
)
CYCLE_DRIFTS = (
    "the clocks change during this run, and periods go by elapsed time, so cycle= folds different "
    "hours of the day together. Run each season by itself, or give a start with no time zone."
)


def look_between_events(clock: Any, holds: Callable[[], object], test: Any, effect: str) -> bool:
    """Warn if a predicate that reads the clock comes true before the next event, and say if so.

    Nothing else changes meanwhile, so it is tried just before that event, and at the numbers in it.
    """
    now, resolution, notice = clock.now, clock.timebase.resolution, clock.events.first()
    until = math.inf if notice is None else notice._key
    last = now + _FAR if until == math.inf else until - (resolution or 1e-9 * max(until, 1))
    code = getattr(test, "__code__", None)
    marks = [c for c in getattr(code, "co_consts", ()) if type(c) in (int, float)]
    for time in [*sorted(mark for mark in marks if mark < last), last]:
        if time > now and _holds_at(clock, holds, time):
            place = f" at {blame.place(code, code.co_firstlineno)}" if code else ""
            example = moment(time) if time < last else "60"
            clock.warn(
                f"the predicate{place} reads the clock, and comes true between two events. It is "
                f"tested only at events, so {effect.format(time=example)}.",
                ClockWarning,
            )
            return True
    return False


def only_looks(test: Any) -> bool:
    """Whether a predicate can be called once more, and leave no sign, as far as its code shows."""
    reach = Reach(("", test))
    functions, codes = reach.functions, []
    wanted = {getattr(names.function_behind(test, ())[0], "__name__", "")}
    while called := [function for function in functions if function.__name__ in wanted]:
        functions = [function for function in functions if function not in called]
        codes += [code for function in called for code in codes_in(function.__code__)]
        wanted |= {name for code in codes for name in code.co_names + code.co_freevars}
    steps = {step.opname for code in codes for step in dis.get_instructions(code)}
    streams = {name for name, value in reach.objects if type(value).__name__ in _SOURCES}
    return bool(codes) and steps.isdisjoint(_CHANGES) and wanted.isdisjoint(_EFFECTS | streams)


def _holds_at(clock: Any, holds: Callable[[], object], time: float) -> bool:
    now, clock.now = clock.now, time
    try:
        with suppress(Exception):  # it is raised if that time really comes
            return bool(holds())
        return False
    finally:
        clock.now = now


def near_miss(who: str, line: str | None, now: float, resource: str, balked: bool) -> str:
    """The words for a request that was lost an instant before a unit came free."""
    what = f"balked at {resource}" if balked else f"gave up on {resource} in a first_of"
    advice = (
        'Start such processes with sim.arrivals, which come after the frees, or write "wait_for('
        'gap, priority=1)" in the source'
        if balked
        else "Give capture a timeout=, which a grant at the last moment beats"
    )
    return (
        f"{blame.where(who, now, line)} {what}, and a unit came free in that same instant. So the "
        f"count hangs on the order of a tie. {advice}."
    )


def missed_by_rounding(event: str, time: float, until: float) -> str:
    """The words for an event that falls outside a run only by rounding."""
    return (
        f'"{event}" is due at t={time!r}, and so misses until={moment(until)} only by rounding. '
        'Write "Simulation(resolution=0.001)", or any grid that the times keep to.'
    )


class RoundingWatch:
    """Stands in for a grid's `snap` at first, to see if it stretches or shrinks short waits."""

    def __init__(self, clock: Any, retire: Callable[[Callable[[float], float]], None]) -> None:
        self._clock, self._retire = clock, retire
        self._calls = self._count = 0
        self._asked = self._given = 0.0

    def __call__(self, when: float) -> float:
        clock, timebase = self._clock, self._clock.timebase
        snapped: float = timebase.snap(when)
        self._calls += 1
        if self._calls == _SAMPLE:
            self._retire(timebase.snap)
        if clock.current is not None and 0 < when - clock.now < _SHORT * timebase.resolution:
            self._count += 1
            self._asked += when - clock.now
            self._given += snapped - clock.now
            # By chance alone, each is off by 0.29 of a step.
            chance = 1.5 * timebase.resolution * math.sqrt(self._count)
            if abs(self._given - self._asked) > max(chance, 0.02 * self._asked):
                self._retire(timebase.snap)
                self._warn()
        return snapped

    def _warn(self) -> None:
        process, change = self._clock.current, self._given / self._asked - 1
        line = blame.line_of(process._frame() or blame.callers_frame())
        self._clock.warn(
            f"resolution={self._clock.timebase.resolution:g} makes short waits, such as that at "
            f"{line}, {abs(change):.0%} {'longer' if change > 0 else 'shorter'} on average. Choose "
            "a grid that is much finer than the durations.",
            ClockWarning,
        )
