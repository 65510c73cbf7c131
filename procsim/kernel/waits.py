# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""Waiting for time to pass, and for a process to end."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.errors import ModelError, moment
from procsim.inputs.checks import Duration, as_duration, as_number, is_timedelta
from procsim.kernel import native, waitqueue
from procsim.kernel.constants import WAITING
from procsim.kernel.epoch import EPOCH
from procsim.kernel.native import zero
from procsim.kernel.request import Request

if TYPE_CHECKING:
    from procsim.kernel.process import Process

_ZERO: Any = 0  # a default is told by identity, the cheapest test


def wait_for(duration: Duration, *, priority: float = 0) -> Request:
    """An activity: let `duration` pass.

    Of activities that end at one instant, the one with the lowest `priority` ends first.

    >>> def tea():
    ...     yield ps.wait_for(3)
    >>> sim = ps.Simulation(seed=1)
    >>> _ = sim.start(tea)
    >>> sim.run().time
    3.0
    """
    if type(duration) is not float or not duration >= 0.0 or priority is not _ZERO:
        if type(duration) is not int or duration < 0 or priority is not _ZERO:
            return _on_terms(duration, priority)
        duration = float(duration)
    request: Nap = _SPARE.nap
    _SPARE.nap = None
    if native.references(request) != native.ALONE:
        request = Nap()
    request.duration = duration
    request.fresh = EPOCH.number or EPOCH.raise_fault()  # `issue`, less a call
    return request


def _on_terms(duration: Any, priority: Any) -> Request:
    request = Activity()
    request.duration = as_duration(duration, "the duration of wait_for")
    request._priority = as_number(priority, "priority")
    request.issue(None)
    return request


def activity_of(process: Process) -> Request:
    """An activity that takes over a process's nap, and its place on the event list."""
    request = Activity()
    request.process = process
    request.duration = request.left = process._nap
    process._scheduler.replace(process, request)
    return request


def ending(name: str, duration: float) -> str:
    """The end of an activity, in words."""
    return f"{name} ends wait_for({duration:.4g})"


class Activity(Request):
    """A wait of known length. Its time stands still while the process is suspended or preempted."""

    duration: Any
    left: float
    _exact: bool  # it was given as a timedelta

    def attempt(self) -> Any:
        if type(self.duration) is not float:
            timebase = self.process._scheduler.timebase
            self._exact = is_timedelta(self.duration)
            self.duration = timebase.duration(self.duration, "the duration of wait_for")
        self.left = self.duration
        return WAITING

    def enlist(self) -> None:
        self.process._scheduler.note(self.process, "wait_for", None, self.duration)
        self.adjust(False)

    def delist(self) -> None:
        self.process._scheduler.cancel(self)

    def _occur(self) -> None:
        if self.parent is not None:
            self.succeed(None)
            return
        # Nothing else is enabled yet, and there is nothing to withdraw from.
        process = self.process
        process._value = None
        process._occur()

    def adjust(self, restart: bool) -> None:
        scheduler = self.process._scheduler
        if not self.process._about.stalls:
            if not self._slot:
                end = scheduler.now + self.left
                if self._exact:
                    end = scheduler.timebase.mend(end, scheduler.now)
                scheduler.schedule(self, end)
        elif not self._slot or self._key > scheduler.now:  # work that ends this instant is done
            if self._slot:
                self.left = self._key - scheduler.now
                scheduler.cancel(self)
            if restart:
                self.left = self.duration

    def _describe(self) -> str:
        return ending(self.process.name, self.duration)

    def remaining(self) -> float | None:
        return self._key - self.process._scheduler.now if self._slot else self.left

    def __repr__(self) -> str:
        duration = self.duration
        return f"wait_for({moment(duration) if type(duration) is float else repr(duration)})"


class Nap(Activity):
    """The usual activity. Its process goes on the event list, and it is free to be used again."""

    def submit(self, process: Process) -> Any:
        if not self.fresh:
            return process._submit(self)
        self.fresh = 0
        _SPARE.nap = self
        nap = process._nap = self.duration
        process._request = None
        process._value = WAITING
        scheduler = process._scheduler
        scheduler.schedule(process, scheduler.now + nap)
        if scheduler.trace is not None:
            scheduler.note(process, "wait_for", None, self.duration)
        return WAITING


class _Spare:
    __slots__ = ("nap",)

    nap: Any


_SPARE = _Spare()
_SPARE.nap = None
zero(Activity, _exact=False)
native.without_init(Activity)
native.without_init(Nap)


class Appointment(Request):
    """A wait until a given time, which neither suspension nor preemption moves."""

    def __init__(self, time: Any, timeout: Any) -> None:
        self.time = time
        self.issue(timeout)

    def enlist(self) -> None:
        scheduler = self.process._scheduler
        if waitqueue.is_plain(self.time) and self.time >= scheduler.now and not scheduler._gridded:
            time = float(self.time)
        else:
            time = scheduler.timebase.future(self.time, "the time of wait_until", scheduler.now)
        scheduler.note(self.process, "wait_until", None, time)
        scheduler.schedule(self, time)

    def delist(self) -> None:
        self.process._scheduler.cancel(self)

    def _occur(self) -> None:
        self.succeed(None)

    def __repr__(self) -> str:
        return f"wait_until({self.time})"


class Join(Request):
    """A wait until another process has ended. It resumes with that process's result."""

    def __init__(self, other: Process, timeout: Any) -> None:
        self.other = other
        self.issue(timeout)

    def attempt(self) -> Any:
        if self.other._scheduler is not self.process._scheduler:
            raise ModelError(f"{self.other.name} belongs to another simulation.")
        if self.other is self.process:
            raise ModelError("a process cannot wait until its own end.")
        return WAITING if self.other.alive else self.other.result

    def enlist(self) -> None:
        self.other._audience()[self] = None
        if self.process._scheduler.trace is not None:
            self.process._scheduler.note(self.process, "wait_until", self.other.name, None)

    def delist(self) -> None:
        if self.other._about.joiners:
            self.other._about.joiners.pop(self, None)

    def __repr__(self) -> str:
        return f"wait_until({self.other.name})"
