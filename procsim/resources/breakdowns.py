"""A machine that runs for a while, fails, is repaired, and runs again.

Under the busy clock it is use that wears: four busy machines, which fail one at a time, come to
their next failure four times as fast as one, and it strikes one of the four.
"""

from __future__ import annotations

from collections.abc import Generator, Iterable
from math import ceil, inf
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.inputs.distributions import Distribution
from procsim.kernel.conditions import Conditions, Line
from procsim.kernel.constants import CAPACITY
from procsim.kernel.event_list import Notice
from procsim.kernel.process import Process
from procsim.kernel.request import Request
from procsim.kernel.values import as_choice
from procsim.kernel.waits import wait_for
from procsim.resources.capture import capture

if TYPE_CHECKING:
    from procsim.resources.capacity import Capacity
    from procsim.resources.grant import Grant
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
        capacity.scheduler.expect_background()
        self.units = units
        self.repairer = repairer
        # The repairs in progress, each with the holders that its failure has yet to evict.
        self.repairs: dict[Process, list[Grant]] = {}
        self._capacity = capacity
        self._scheduler = capacity.scheduler
        self._name = name
        self._by_use = as_choice(clock, "clock", ("calendar", "busy")) == "busy"
        if isinstance(up, int | float) and up == 0:
            raise InputError("up=0 leaves no time to work in. For a closed resource set capacity.")
        self._terms = [x for x in (up, down, units) if isinstance(x, Distribution | int | float)]
        if any(map(self._repeats, capacity.breakdowns)):
            self._scheduler.warn(
                f'{capacity.resource.name} has these breakdowns already. With clock="busy" one '
                "call covers all the units in use, so each further call makes them all fail more "
                "often. Call it once."
            )
        self._up, self._up_trace = capacity.streams.drawer(f"{name}.up", up)
        self._down, _ = capacity.streams.drawer(f"{name}.down", down)
        self._failures = 0
        self._left: float | None = None  # the run time to the next failure, once it is drawn
        self._pace = 0  # the run time that passes in a unit of time
        self._due = inf  # the time of the notice, before any rounding to a grid
        if self._by_use:
            Conditions.of(self._scheduler)
            capacity.resource._watchers[self] = None
            capacity.resource._watchers_changed()
        self.candidates()

    def _repeats(self, other: Breakdowns) -> bool:
        """Whether the two look like a call for each unit, which suits only the calendar."""
        alike = len(self._terms) == 3 and self._terms == other._terms
        return alike and self._by_use and other._by_use and self.units < self._capacity.units

    @property
    def lost(self) -> float:
        """The units that are out of order."""
        return self.units * len(self.repairs) if self.repairs else 0.0

    def _wear(self) -> int:
        """How fast run time passes: by use, once for each group of `units` that is at work."""
        if not self._by_use:
            return 0 if self.repairs else 1
        resource = self._capacity.resource
        busy = resource._in_use
        for struck in filter(None, self.repairs.values()):
            busy -= sum(grant.units for grant in resource._holders if grant in struck)
        return max(1, ceil(busy / self.units)) if busy else 0

    def _draw(self) -> float:
        """A spell of run time. When a list of them has run out, the last never ends."""
        if self._up_trace is not None and self._up_trace.exhausted:
            return inf
        return self._scheduler.timebase.duration(self._up(), f"{self._name}'s up time")

    def candidates(self) -> Iterable[Line]:
        """Keep the next failure in step with the wear, as a watcher of the resource's use."""
        scheduler, pace = self._scheduler, self._wear()
        if self._left is None:
            if self.repairs and not pace:
                return ()
            self._left = self._draw()
        if pace != self._pace:
            if self._slot:
                self._left = max(0.0, self._due - scheduler.now) * self._pace
                scheduler.cancel(self)
            self._pace = pace
            if pace and self._left < inf:
                self._due = scheduler.now + self._left / pace
                scheduler.schedule(self, self._due)
        return ()

    def _describe(self) -> str:
        return f"{self._capacity.resource.name} breaks down"

    def is_under_way(self) -> bool:
        """Whether a failure is in progress or on the event list."""
        return bool(self.repairs) or self._slot != 0

    def _occur(self) -> None:
        scheduler = self._scheduler
        self._left, self._pace = None, 0
        self._failures += 1
        scheduler.note(None, "down", self._capacity.resource.name, None)
        repair = Process()
        self.repairs[repair] = self._capacity.strike(self.units) if self._by_use else []
        self._capacity.count_failures(self.units)
        repair._prepare(scheduler, self._mend(repair), f"{self._name}.repair", self._failures)
        repair._background = True
        scheduler.enable(repair)
        scheduler.finish_capacity_changes()

    def _mend(self, repair: Process) -> Generator[Request, Any, None]:
        if self.repairer is not None:
            yield capture(self.repairer)
        duration = self._scheduler.timebase.duration(self._down(), f"{self._name}'s down time")
        # First among the instant's activities, so that whoever comes then finds it working.
        work = wait_for(duration, priority=-inf)
        work._background = True
        yield work
        del self.repairs[repair]
        self._scheduler.note(None, "up", self._capacity.resource.name, None)
        self._capacity.count_failures(0)
        self._scheduler.settle()
        self.candidates()
