# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""Waiting for time to pass, for a time to come, and for a process to end."""

from __future__ import annotations

from datetime import timedelta
from enum import Enum
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from procsim.diagnostics import advice
from procsim.errors import InputError, moment
from procsim.inputs.checks import Duration, as_duration, as_number
from procsim.kernel import native
from procsim.kernel.constants import WAITING
from procsim.kernel.request import Request
from procsim.kernel.runs import RUNS
from procsim.stats.clock import is_plain

if TYPE_CHECKING:
    from procsim.kernel.process import Process

_ZERO: Any = 0  # a default is told by identity, the cheapest test
_SPARE_ACTIVITIES: list[Activity] = []
_WOKEN: WeakKeyDictionary[Process, tuple[float, Any]] = WeakKeyDictionary()  # by a time of day


def wait_for(duration: Duration, *, priority: float = 0, mode: str | None = None) -> Request:
    """An activity: let `duration` pass.

    Of activities that end at one instant, the one with the lowest `priority` ends first. `mode`
    says what the resources that the process holds are doing, for those that have `modes=True`.

    >>> def tea():
    ...     yield ps.wait_for(3)
    >>> sim = ps.Simulation(seed=1)
    >>> _ = sim.start(tea)
    >>> sim.run().time
    3.0
    """
    return new_activity(duration, priority, mode)


def new_activity(duration: Any, priority: Any, mode: Any) -> Request:
    """`wait_for`, in the form that compiled code can call quickly."""
    activity: Activity = native.spare(_SPARE_ACTIVITIES)
    if activity is None:
        activity = Activity.__new__(Activity)
    if type(duration) is float and float(duration) >= 0.0:
        activity.duration = duration
    else:
        activity.set_duration(duration)
    activity._priority = 0.0 if priority is _ZERO else as_number(priority, "priority")
    if mode is not None:
        activity.mode = _as_mode(mode)
    activity.unused = native.stamp(RUNS)
    return activity


def _as_mode(mode: Any) -> str:
    name = mode.name if isinstance(mode, Enum) else mode
    if not isinstance(name, str) or not name or any(sign in name for sign in "[]@"):
        raise InputError(f'a mode is a word such as "setup", not {mode!r}.')
    return name


def stand_in_for(process: Process, duration: float) -> Request:
    """The activity of a process that sleeps, which takes over its place on the event list."""
    activity = Activity.__new__(Activity)
    activity.process = process
    activity.duration = activity.left = duration
    process._scheduler.events.replace(process, activity)
    return activity


def end_of_activity(name: str, duration: float) -> str:
    """The notice of an activity, in words."""
    return f"{name} ends wait_for({duration:.4g})"


class Activity(Request):
    """A wait of known length. Its time stands still while the process is suspended or preempted."""

    duration: float
    left: float
    mode: str | None
    _timedelta: Any  # the duration as it was given, if the clock must convert it

    def set_duration(self, duration: Any) -> None:
        """Check the modeller's duration, and take it."""
        if is_plain(duration) and duration >= 0:
            self.duration = float(duration)
        elif type(duration) is timedelta and duration.days >= 0:
            self._timedelta = duration
        elif type(checked := as_duration(duration, "the duration of wait_for")) is float:
            self.duration = checked
        else:
            self._timedelta = checked

    def submit(self, process: Process) -> Any:
        has_terms = self._priority != 0 or self._timedelta is not None or self.mode is not None
        if has_terms or not self.unused:
            return process._submit(self)
        self.unused = 0
        native.keep(_SPARE_ACTIVITIES, self)
        process._sleep(self.duration)
        if process._scheduler.log is not None:
            process._scheduler.note(process, "wait_for", None, self.duration)
        return WAITING

    def attempt(self) -> Any:
        if self._timedelta is not None:
            timebase = self.process._scheduler.timebase
            self.duration = timebase.duration(self._timedelta, "the duration of wait_for")
        self.left = self.duration
        return WAITING

    def enlist(self) -> None:
        self.process._scheduler.note(self.process, "wait_for", self.mode, self.duration)
        self.adjust(False)

    def delist(self) -> None:
        self.process._scheduler.events.remove(self)

    def _occur(self) -> Process | None:
        if self.parent is not None:
            self.succeed(None)
            return None
        self.conclude(None)
        return self.process

    def adjust(self, restart: bool) -> None:
        scheduler = self.process._scheduler
        if not self.process._stalls:
            if not self._scheduled:
                end = scheduler.now + self.left
                if self._timedelta is not None:
                    end = scheduler.timebase.mend(end, scheduler.now)
                scheduler.events.schedule(self, end)
        elif not self._scheduled or self._key > scheduler.now:  # work that ends now is done
            self.left = self.duration if restart else self.remaining()
            scheduler.events.remove(self)

    def remaining(self) -> float:
        return self._key - self.process._scheduler.now if self._scheduled else self.left

    def _describe(self) -> str:
        return end_of_activity(self.process.name, self.duration)

    def __repr__(self) -> str:
        unconverted = self._timedelta is not None and self.process is None
        return f"wait_for({repr(self._timedelta) if unconverted else moment(self.duration)})"


class Appointment(Request):
    """A wait until a given time, which neither suspension nor preemption moves."""

    def __init__(self, time: Any, timeout: Any) -> None:
        self.time = time
        self.issue(timeout)

    def enlist(self) -> None:
        scheduler = self.process._scheduler
        time = scheduler.at(self.time, "the time of wait_until")
        scheduler.note(self.process, "wait_until", None, time)
        scheduler.events.schedule(self, time)

    def delist(self) -> None:
        self.process._scheduler.events.remove(self)

    def _occur(self) -> None:
        self.succeed(None)

    def __repr__(self) -> str:
        return f"wait_until({self.time})"


class TimeOfDay(Appointment):
    """A wait until the wall clock next shows a time, which may be now.

    A process that has just been woken for that time waits for tomorrow's, so a daily loop goes on.
    """

    def enlist(self) -> None:
        scheduler = self.process._scheduler
        time = scheduler.timebase.time_of_day(self.time, "the time of wait_until", scheduler.now)
        if _WOKEN.get(self.process) == (time, self.time):
            later = time + scheduler.timebase.duration(timedelta(hours=2), "")
            time = scheduler.timebase.time_of_day(self.time, "the time of wait_until", later)
        scheduler.note(self.process, "wait_until", None, time)
        scheduler.events.schedule(self, time)
        self._due = time

    def _occur(self) -> None:
        _WOKEN[self.process] = self._due, self.time
        self.succeed(None)


class Join(Request):
    """A wait until another process has ended. It resumes with that process's result."""

    def __init__(self, other: Process, timeout: Any) -> None:
        self.other = other
        self.issue(timeout)

    def attempt(self) -> Any:
        if self.other._scheduler is not self.process._scheduler:
            raise advice.foreign_process(self.other.name)
        if self.other is self.process:
            raise advice.waits_for_own_end()
        return WAITING if self.other.alive else self.other.result

    def enlist(self) -> None:
        self.other._add_joiner(self)
        if self.process._scheduler.log is not None:
            self.process._scheduler.note(self.process, "wait_until", self.other.name, None)

    def delist(self) -> None:
        self.other._drop_joiner(self)

    def __repr__(self) -> str:
        return f"wait_until({self.other.name})"
