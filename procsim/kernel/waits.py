# cython: language_level=3, annotation_typing=False
"""Waiting for time to pass, and for a process to end."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.errors import ModelError
from procsim.kernel import native
from procsim.kernel.constants import WAITING
from procsim.kernel.epoch import EPOCH
from procsim.kernel.request import Request
from procsim.kernel.values import Duration, as_duration, as_number
from procsim.stats.text import moment

if TYPE_CHECKING:
    from procsim.kernel.process import Process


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
    if type(duration) is not float or not duration >= 0.0:
        plain = type(duration) is int and duration >= 0
        duration = float(duration) if plain else as_duration(duration, "the duration of wait_for")  # type: ignore[arg-type]
    request = Activity()
    request.duration = duration
    request.parent = None
    if type(priority) is not int or priority:
        request.priority = as_number(priority, "priority")
    request.fresh = EPOCH.number or EPOCH.raise_fault()  # all that `issue` would do, less a call
    return request


class Activity(Request):
    """A wait of known length. Its time stands still while the process is suspended or preempted."""

    duration: Any
    left: float

    def submit(self, process: Process) -> Any:
        scheduler = process._scheduler
        if not self.fresh or type(self.duration) is not float or scheduler.trace is not None:
            return process._submit(self)
        self.fresh = 0
        self.process = process
        left = self.left = self.duration
        scheduler.schedule(self, scheduler.now + left)
        process._request = self
        process._value = WAITING
        return WAITING

    def attempt(self) -> Any:
        if type(self.duration) is not float:
            timebase = self.process._scheduler.timebase
            self.duration = timebase.duration(self.duration, "the duration of wait_for")
        self.left = self.duration
        return WAITING

    def enlist(self) -> None:
        self.process._scheduler.note(self.process, "wait_for", None, self.duration)
        self.adjust(False)

    def delist(self) -> None:
        self.process._scheduler.cancel(self)

    def occur(self) -> None:
        if self.parent is not None:
            self.succeed(None)
            return
        # Nothing else is enabled yet, and there is nothing to withdraw from.
        process = self.process
        process._value = None
        process._proceed()

    def adjust(self, restart: bool) -> None:
        scheduler = self.process._scheduler
        if not self.process._stalls:
            if not self.slot:
                scheduler.schedule(self, scheduler.now + self.left)
        elif not self.slot or self.key > scheduler.now:  # work that ends this instant is done
            if self.slot:
                self.left = self.key - scheduler.now
                scheduler.cancel(self)
            if restart:
                self.left = self.duration

    def describe(self) -> str:
        return f"{self.process.name} ends wait_for({self.duration:.4g})"

    def remaining(self) -> float | None:
        return self.key - self.process._scheduler.now if self.slot else self.left

    def __repr__(self) -> str:
        duration = self.duration
        return f"wait_for({moment(duration) if type(duration) is float else repr(duration)})"


native.without_init(Activity)


class Appointment(Request):
    """A wait until a given time, which neither suspension nor preemption moves."""

    def __init__(self, time: Any, timeout: Any) -> None:
        self.time = time
        self.issue(timeout)

    def enlist(self) -> None:
        scheduler = self.process._scheduler
        time = scheduler.timebase.future(self.time, "the time of wait_until", scheduler.now)
        scheduler.note(self.process, "wait_until", None, time)
        scheduler.schedule(self, time)

    def delist(self) -> None:
        self.process._scheduler.cancel(self)

    def occur(self) -> None:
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
        if self.other._joiners is None:
            self.other._joiners = {}
        self.other._joiners[self] = None
        self.process._scheduler.note(self.process, "wait_until", self.other.name, None)

    def delist(self) -> None:
        if self.other._joiners:
            self.other._joiners.pop(self, None)

    def __repr__(self) -> str:
        return f"wait_until({self.other.name})"
