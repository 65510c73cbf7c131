"""Shifts: a capacity that keeps to a timetable, and breaks that wait for the work to end."""

from __future__ import annotations

from itertools import islice
from math import inf
from typing import TYPE_CHECKING

from procsim.kernel.constants import CAPACITY
from procsim.kernel.event_list import Notice
from procsim.resources.follower import Follower

if TYPE_CHECKING:
    from procsim.inputs.schedule import Schedule
    from procsim.resources.capacity import Capacity
    from procsim.resources.grant import Grant


class Shifts(Notice):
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
            self._time, self._units = change
            scheduler = self._capacity.scheduler
            time = scheduler.timebase.mend(self._time, scheduler.now) if self._exact else self._time
            scheduler.events.schedule(self, time)

    def _occur(self) -> None:
        if self._capacity.breaks is not None:
            self._capacity.breaks.put_off(self._units, self._time)
        self._capacity.change(self._units)
        self._plan()
        self._capacity.scheduler.finish_rank(CAPACITY)


class LateBreaks(Follower):
    """Breaks under `on_drop="delay"`, which begin when the work ends and last in full.

    Unit number n is on duty when the timetable says n or more, and it is not away on a late break.
    """

    def __init__(self, capacity: Capacity, schedule: Schedule) -> None:
        self._capacity, self._schedule = capacity, schedule
        self._owed: dict[int, tuple[float, float]] = {}  # when each was to begin and to end
        self._at_work: list[Grant] = []  # when the last break was due
        self.away: set[int] = set()

    def on_duty(self, planned: float) -> float:
        """How many of the units in the timetable are there."""
        return planned - sum(number <= planned for number in self.away)

    def put_off(self, planned: float, step: float) -> None:
        """At the timetable's step, note a break for each unit that is to stop and is at work."""
        capacity, now = self._capacity, self._capacity.scheduler.now
        late = capacity.engaged() - self.on_duty(planned)
        late -= sum(number > capacity.planned for number in self._owed)
        number = int(min(planned, 2**53))
        while late > 0 and (number := number + 1) <= capacity.planned:
            if number not in self.away:
                late -= 1
                steps = islice(self._schedule.changes(step), len(self._schedule.steps))
                back = next((time for time, units in steps if units >= number), inf)
                begin, end = self._owed.get(number, (now, now))  # an earlier break is still owed
                self._owed[number] = now, back + (end - begin)
        if self._owed and planned < capacity.planned:
            self._at_work = capacity.resource._holdings() + capacity.put_off()

    def freed(self, grant: Grant, units: int) -> None:
        scheduler, resource = self._capacity.scheduler, self._capacity.resource
        if self._owed and grant not in self._at_work:
            still = [*resource._holdings(), *self._capacity.put_off()]
            if not set(still).isdisjoint(self._at_work):
                return  # that unit has had its break
        for number in list(islice(self._owed, units)):
            begin, end = self._owed.pop(number)
            if end < inf:
                self.away.add(number)
                notice = _Return(self._capacity, self, number)
                scheduler.events.schedule(notice, end + (scheduler.now - begin))
                self._capacity.change(self._capacity.planned)


class _Return(Notice):
    """The notice of the end of a late break."""

    def __init__(self, capacity: Capacity, breaks: LateBreaks, number: int) -> None:
        self._rank, self._background = CAPACITY, True
        self._capacity, self._breaks, self._number = capacity, breaks, number

    def _describe(self) -> str:
        return f"{self._capacity.resource.name} ends a late break"

    def _occur(self) -> None:
        self._breaks.away.remove(self._number)
        self._capacity.change(self._capacity.planned)
        self._capacity.scheduler.finish_rank(CAPACITY)
