"""A machine that runs for a while, fails, is repaired, and runs again."""

from __future__ import annotations

from collections.abc import Generator, Iterable
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.inputs.checks import as_choice, is_timedelta
from procsim.kernel.conditions import Audience, conditions_of
from procsim.kernel.constants import CAPACITY
from procsim.kernel.event_list import Notice
from procsim.kernel.process import Process
from procsim.kernel.request import Request
from procsim.kernel.roster import Origin
from procsim.kernel.waits import wait_for
from procsim.resources.grant import new_grant

if TYPE_CHECKING:
    from procsim.resources.capacity import Capacity
    from procsim.resources.resource import Resource


class Breakdowns(Notice):
    """One cycle of run time and down time, and the notice of its next failure."""

    def __init__(
        self,
        capacity: Capacity,
        name: str,
        up: Any,
        down: Any,
        units: float,
        repairer: Resource | None,
        clock: str,
    ) -> None:
        self._rank, self._background = CAPACITY, True
        self.units = units
        self.repairer = repairer
        self.failed = False
        self.repair: Process | None = None
        self._capacity = capacity
        self._scheduler = capacity.scheduler
        self._name = name
        self._by_use = as_choice(clock, "clock", ("calendar", "busy")) == "busy"
        if isinstance(up, int | float) and up == 0:
            raise InputError("up=0 leaves no time to work in. For a closed resource set capacity.")
        self._up, self._up_trace = capacity.streams.drawer(f"{name}.up", up)
        self._down, _ = capacity.streams.drawer(f"{name}.down", down)
        self._failures = 0
        self._left = inf
        if self._by_use:
            conditions_of(self._scheduler)
            capacity.resource._watch(self)
        self._run()

    def _run(self) -> None:
        """Begin a spell of run time. When a list of them has run out, the last never ends."""
        if self._up_trace is None or not self._up_trace.exhausted:
            up = self._up()
            self._left = self._scheduler.timebase.duration(up, f"{self._name}'s up time")
            self._exact = is_timedelta(up)
            self.come_true()

    def come_true(self) -> Iterable[Audience]:
        """Start or stop the run-time clock, as a watcher of the resource's use."""
        scheduler = self._scheduler
        wearing = not self._by_use or self._capacity.resource._in_use > 0
        if wearing and not self._scheduled:
            due = scheduler.now + self._left
            due = scheduler.timebase.mend(due, scheduler.now) if self._exact else due
            scheduler.events.schedule(self, due)
        elif not wearing and self._scheduled:
            self._left = self._key - scheduler.now
            scheduler.events.remove(self)
        return ()

    def _describe(self) -> str:
        return f"{self._capacity.resource.name} breaks down"

    def is_under_way(self) -> bool:
        """Whether a failure is in progress or on the event list."""
        return self.failed or self._scheduled

    def _occur(self) -> None:
        scheduler = self._scheduler
        self.failed = True
        self._left = inf
        self._failures += 1
        scheduler.note(None, "down", self._capacity.resource.name, None)
        self._capacity.count_failures(self.units)
        repair = self.repair = Process.__new__(Process)
        repair._prepare(scheduler, self._mend(), Origin(f"{self._name}.repair"), self._failures, 0)
        repair._background = True
        scheduler.enable(repair)
        scheduler.finish_rank(CAPACITY)

    def _mend(self) -> Generator[Request, Any, None]:
        if self.repairer is not None:
            grant = new_grant(self.repairer, 1, 0, False, "resume", 0)
            grant.issue(None)
            yield grant
        down = self._down()
        duration = self._scheduler.timebase.duration(down, f"{self._name}'s down time")
        # First among the instant's activities, so that whoever comes then finds it working.
        work = wait_for(down if is_timedelta(down) else duration, priority=-inf)
        work._background = True
        yield work
        self.failed = False
        self._scheduler.note(None, "up", self._capacity.resource.name, None)
        self._capacity.count_failures(0)
        self._scheduler.settle()
        self._run()
