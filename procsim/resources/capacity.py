"""How many of a resource's units can work: shifts, a capacity set by hand, and breakdowns."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.inputs.checks import as_capacity, as_choice, is_timedelta
from procsim.inputs.schedule import Schedule
from procsim.kernel.constants import EVICTION
from procsim.kernel.event_list import Notice
from procsim.resources import preemption
from procsim.resources.breakdowns import Cycle, Stoppage
from procsim.resources.shifts import LateBreaks, Shifts
from procsim.stats.level import Level

if TYPE_CHECKING:
    from procsim.inputs.registry import Streams
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource


class Capacity(Notice):
    """A resource's units on duty and out of order, and the notice of the evictions they force.

    Evictions wait until the instant's activities have ended, so finished work is never preempted.
    """

    def __init__(self, resource: Resource, streams: Streams, capacity: Any, on_drop: str) -> None:
        self._rank = EVICTION
        self.resource = resource
        self.streams = streams
        self.on_drop = as_choice(on_drop, "on_drop", ("finish", "preempt", "delay"))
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
        self.units = self.planned = as_capacity(capacity, self._label)  # they differ by late breaks
        self.breaks: LateBreaks | None = None
        if on_drop == "delay":
            if self.schedule is None:
                raise InputError('on_drop="delay" needs a Schedule, to say how long a break lasts.')
            self.breaks = LateBreaks(self, self.schedule)
        self.down = 0.0
        self.due = 0.0  # units whose down time is to begin as soon as they are empty
        self.staffed = self.units  # on duty, with those that stay on to finish their work
        self.offered = self.units  # what `working` was when the resource was last told
        self.evicts = True
        self.cycles: list[Cycle] = []
        self._put_off: list[Grant] = []  # the holders that it has evicted
        self._newly_down = 0.0
        record = scheduler.log is not None
        self.duty = Level(scheduler, scheduler.now, self.units)
        self.changes = [(scheduler.now, self.units)]  # of `units`, in a recorded run
        self.outage = Level(scheduler, scheduler.now, 0, record)
        if self.schedule is not None:
            Shifts(self, self.schedule, exact)

    def set(self, units: Any) -> None:
        """Change the capacity from the modeller's code."""
        if not self.scheduler.closed:
            self.change(as_capacity(units, self._label))
            self.scheduler.settle()

    def change(self, units: float) -> None:
        """Change the capacity. Serving waiters is left to `settle`."""
        self.planned = units
        if self.breaks is not None:
            units = self.breaks.on_duty(units)
        if units != self.units:
            self.scheduler.note(None, "capacity", self.resource.name, units)
            self.record(units)
            self._apply()

    def record(self, units: float) -> None:
        """Have that many on duty."""
        if self.scheduler.log is not None and units != self.units:
            self.changes.append((self.scheduler.now, units))
        self.units = units

    def new_cycle(self, terms: Stoppage, name: str | None, mode: str) -> Cycle:
        """One more cycle of run time and down time, yet to be started."""
        if name is None:
            count = len(self.cycles)
            name = f"{self.resource.name}.{count + 1}" if count else self.resource.name
        return Cycle(self, name, mode, terms)

    def count_repair(self) -> None:
        """Take in the end of a down time. Work that it put off is finished, shift or no shift."""
        staffed = self.staffed
        room = _working(staffed, sum(cycle.units for cycle in self.cycles if cycle.failed))
        for grant in reversed(self.put_off()) if staffed > self.units else ():
            if self.resource._in_use + grant.units <= room:
                grant._regain([])
        self.staffed = staffed
        self.count_failures(0)

    def count_failures(self, newly_down: float) -> None:
        """Take in a failure of that many units, or with 0 any other change in a cycle."""
        self.down = sum(cycle.units for cycle in self.cycles if cycle.failed)
        self.due = sum(cycle.units for cycle in self.cycles if cycle.due)
        self._newly_down += newly_down
        self.outage.set(1 if self.down else 0)
        self._apply()

    def working(self) -> float:
        """The units that may be held. Of those that are due to stop, only the engaged count."""
        units = _working(self.units, self.down)
        return max(_working(units, self.due), min(units, self.engaged())) if self.due else units

    def has_empty(self, units: float) -> bool:
        """Whether that many can stop, and no work be put off."""
        return self.engaged() <= _working(_working(self.units, self.down), units)

    def put_off(self) -> list[Grant]:
        """The holders whom it has evicted, and who wait to have their units back."""
        self._put_off = [g for g in self._put_off if g._displaced and g.place is self.resource]
        return self._put_off

    def engaged(self) -> int:
        """The units in use, and those with work in them that was put off."""
        return self.resource._in_use + sum(grant.units for grant in self.put_off())

    def count_duty(self, in_use: int) -> bool:
        """A unit that finishes a job past its shift is on duty. Returns whether there is one."""
        awaiting_repair = self.down and self.on_drop != "preempt"
        staying = min(self.staffed, self.engaged()) if awaiting_repair else 0
        self.staffed = max(self.units, in_use, staying)
        self.duty.set(self.staffed)
        return self.staffed > self.units

    def _apply(self) -> None:
        self.offered = self.working()
        self.resource._set_working(self.offered)
        if self._excess() <= 0 or not self.evicts:
            self._newly_down = 0.0
        elif not self._scheduled:
            self.scheduler.events.schedule(self, self.scheduler.now)

    def _excess(self) -> float:
        """The units that holders must give up. Under "finish" only failures take any."""
        excess = self.resource._in_use - _working(self.units, self.down)
        return excess if self.on_drop == "preempt" else min(excess, self._newly_down, self.down)

    def _occur(self) -> None:
        victims = preemption.choose(self.resource._holders, self._excess())
        reason = "a breakdown" if self._newly_down else "a fall in capacity"
        staffed, earlier, self._newly_down = self.staffed, self.put_off(), 0.0
        preemption.evict(victims, None, reason)
        self.staffed, self._put_off = staffed, earlier + victims
        self._apply()
        preemption.tell(victims)
        self.scheduler.settle()

    def _describe(self) -> str:
        return f"{self.resource.name} preempts its holders"

    def prospects(self) -> frozenset[float]:
        """Every capacity that the resource has now or is scheduled to have."""
        ahead = self.schedule.values_from(self.scheduler.now) if self.schedule else ()
        return frozenset({self.planned, *ahead})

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
