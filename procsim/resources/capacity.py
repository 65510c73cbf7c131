"""How many of a resource's units can work: shifts, a capacity set by hand, and breakdowns."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.inputs.checks import as_capacity, as_choice, is_timedelta
from procsim.inputs.schedule import Schedule
from procsim.kernel.constants import CAPACITY, EVICTION
from procsim.kernel.event_list import Notice
from procsim.resources import preemption
from procsim.resources.breakdowns import Breakdowns
from procsim.stats.level import Level

if TYPE_CHECKING:
    from procsim.inputs.registry import Streams
    from procsim.resources.resource import Resource


class Capacity(Notice):
    """A resource's units on duty and out of order, and the notice of the evictions they force.

    Evictions wait until the instant's activities have ended, so finished work is never preempted.
    """

    def __init__(self, resource: Resource, streams: Streams, capacity: Any, on_drop: str) -> None:
        self._rank = EVICTION
        self.resource = resource
        self.streams = streams
        self.on_drop = as_choice(on_drop, "on_drop", ("finish", "preempt"))
        scheduler = self.scheduler = resource._scheduler
        self.schedule: Schedule | None = None
        self._label = f"the capacity of {resource.name!r}"
        exact = False
        if isinstance(capacity, Schedule):
            exact = is_timedelta(capacity.period)
            self.schedule = capacity._on(scheduler.timebase)
            for _, units in self.schedule.steps:
                as_capacity(units, self._label)
            capacity = self.schedule.at(scheduler.now)
        elif isinstance(capacity, dict):
            raise InputError(f"{self._label} is a dict. Write Schedule({capacity!r}, period=...).")
        self.units = as_capacity(capacity, self._label)
        self.down = 0.0
        self.breakdowns: list[Breakdowns] = []
        self._newly_down = 0.0
        record = scheduler.log is not None
        self.duty = Level(scheduler, scheduler.now, self.units)
        self.changes = [(scheduler.now, self.units)]  # of `units`, in a recorded run
        self.outage = Level(scheduler, scheduler.now, 0, record)
        if self.schedule is not None:
            _Shifts(self, self.schedule, exact)

    def set(self, units: Any) -> None:
        """Change the capacity from the modeller's code."""
        if not self.scheduler.closed:
            self.change(as_capacity(units, self._label))
            self.scheduler.settle()

    def change(self, units: float) -> None:
        """Change the capacity. Serving waiters is left to `settle`."""
        if units != self.units:
            self.units = units
            self.scheduler.note(None, "capacity", self.resource.name, units)
            if self.scheduler.log is not None:
                self.changes.append((self.scheduler.now, units))
            self._apply()

    def add_breakdowns(
        self, up: Any, down: Any, units: float, repairer: Resource | None, clock: str, name: Any
    ) -> None:
        """Start one more cycle of failures."""
        if name is None:
            count = len(self.breakdowns)
            name = f"{self.resource.name}.{count + 1}" if count else self.resource.name
        self.breakdowns.append(Breakdowns(self, name, up, down, units, repairer, clock))

    def count_failures(self, newly_down: float) -> None:
        """Take in a failure of that many units, or with 0 a repair."""
        self.down = sum(cycle.units for cycle in self.breakdowns if cycle.failed)
        self._newly_down += newly_down
        self.outage.set(1 if self.down else 0)
        self._apply()

    def count_duty(self, in_use: int) -> bool:
        """A unit that finishes a job past its shift is on duty. Returns whether there is one."""
        self.duty.set(max(self.units, in_use))
        return in_use > self.units

    def _apply(self) -> None:
        self.resource._set_working(_working(self.units, self.down))
        if self._excess() <= 0:
            self._newly_down = 0.0
        elif not self._scheduled:
            self.scheduler.events.schedule(self, self.scheduler.now)

    def _excess(self) -> float:
        """The units that holders must give up. Under "finish" only failures take any."""
        excess = self.resource._in_use - self.resource._working
        return excess if self.on_drop == "preempt" else min(excess, self._newly_down, self.down)

    def _occur(self) -> None:
        victims = preemption.choose(self.resource._holders, self._excess())
        reason = "a breakdown" if self._newly_down else "a fall in capacity"
        self._newly_down = 0.0
        preemption.evict(victims, None, reason)
        preemption.tell(victims)
        self.scheduler.settle()

    def _describe(self) -> str:
        return f"{self.resource.name} preempts its holders"

    def prospects(self) -> frozenset[float]:
        """Every capacity that the resource has now or is scheduled to have."""
        ahead = self.schedule.values_from(self.scheduler.now) if self.schedule else ()
        return frozenset({self.units, *ahead})

    @contextmanager
    def supposing(self, units: float, down: float) -> Iterator[None]:
        """Let predicates see another capacity, with no repair holding it. Nothing is recorded."""
        resource = self.resource
        repairs = sum(grant.units for grant in resource._holders if grant.process._background)
        actual = self.units, self.down
        self.units, self.down = units, down
        counts = resource._pretend(_working(units, down), resource._in_use - repairs)
        try:
            yield
        finally:
            self.units, self.down = actual
            resource._pretend(*counts)


def _working(units: float, down: float) -> float:
    return 0.0 if down == inf else max(0.0, units - down)


class _Shifts(Notice):
    """The notice of a schedule's next step."""

    def __init__(self, capacity: Capacity, schedule: Schedule, exact: bool) -> None:
        self._rank, self._background = CAPACITY, True
        self._exact = exact  # its period is a timedelta
        self._capacity = capacity
        self._changes = schedule.changes(capacity.scheduler.now)
        self._plan()

    def _describe(self) -> str:
        return f"{self._capacity.resource.name} has capacity {self._units}"

    def _plan(self) -> None:
        change = next(self._changes, None)
        if change is not None:
            time, self._units = change
            scheduler = self._capacity.scheduler
            time = scheduler.timebase.mend(time, scheduler.now) if self._exact else time
            scheduler.events.schedule(self, time)

    def _occur(self) -> None:
        self._capacity.change(self._units)
        self._plan()
        self._capacity.scheduler.finish_rank(CAPACITY)
