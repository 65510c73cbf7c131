"""An accumulating conveyor: parts ride to the far end, and close up there until they are taken off.

Only the times of getting on are kept, and only the first part's arrival is ever on the event list.
So a long belt costs no more than a short one.
"""

from __future__ import annotations

from collections import OrderedDict
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError, ModelError
from procsim.inputs.checks import Duration
from procsim.kernel.constants import CAPACITY, WAITING
from procsim.kernel.event_list import Notice
from procsim.kernel.request import Request
from procsim.resources.follower import Follower
from procsim.resources.grant import Grant, grants_of
from procsim.resources.resource import Resource

if TYPE_CHECKING:
    from procsim.inputs.registry import Streams
    from procsim.kernel.process import Process
    from procsim.kernel.scheduler import Scheduler
    from procsim.resources.breakdowns import Cycle, Stoppage


def ride(conveyor: Conveyor, *, timeout: Duration | None = None) -> Request:
    """Wait to be at the far end of a conveyor, on which the process has captured a place.

    >>> sim = ps.Simulation(seed=1)
    >>> belt = sim.conveyor("belt", 3, transit=3, gap=1)
    >>> def part():
    ...     with (yield ps.capture(belt)):
    ...         yield ps.ride(belt)
    ...     print(sim.now)
    >>> _ = sim.arrivals(part, at=[0, 0])
    >>> report = sim.run()
    3.0
    4.0
    """
    if not isinstance(conveyor, Conveyor):
        raise InputError(
            f'ride takes what sim.conveyor("name", ...) returned, not {conveyor!r}. '
            "For a journey on anything else, write wait_for."
        )
    return Ride(conveyor, timeout)


class Conveyor(Resource):
    """Places on a belt, as returned by `Simulation.conveyor`: `capture`, `ride` and then `free`.

    Its `holders` are in order from the far end. A breakdown stops the belt, with all that is on it.
    """

    __slots__ = ("_belt",)

    def __init__(
        self,
        scheduler: Scheduler,
        streams: Streams,
        name: str,
        transit: Any,
        gap: Any,
        *terms: Any,
    ) -> None:
        times = [
            scheduler.timebase.duration(transit, "transit"),
            scheduler.timebase.duration(gap, "gap"),
        ]
        if inf in times:
            raise InputError(f"the transit and the gap of {name!r} must be finite.")
        Resource.__init__(self, scheduler, streams, name, *terms)
        self._capacity.evicts, self._make_grant = False, _new_place
        self._belt = _Belt(self, *times)
        self._add_follower(self._belt)

    @property
    def transit(self) -> float:
        """The time from end to end, for a part that is not held up."""
        return self._belt.transit

    @property
    def gap(self) -> float:
        """The least time between two parts."""
        return self._belt.gap

    def _set_working(self, units: float) -> None:
        self._belt.run(not self.down)
        Resource._set_working(self, units if self._belt.is_open else min(units, self._in_use))

    def _new_cycles(self, terms: Stoppage, name: str | None) -> list[Cycle]:
        if terms.units < inf:
            raise InputError(
                f"{self.name} is a conveyor, which stops as a whole. Leave out units=."
            )
        if terms.clock == "working":
            raise InputError(
                f'{self.name} is a conveyor, whose parts do no wait_for. Write clock="busy".'
            )
        return Resource._new_cycles(self, terms, name)

    def _first_to_free(self, grants: list[Grant]) -> list[Grant]:
        return sorted(grants, key=lambda grant: grant.since)


class _Place(Grant):
    """A part's place on the belt."""

    def can_go(self) -> bool:
        if self.units > 1 or self._preempts:
            raise ModelError(
                f"{self.resource.name} is a conveyor, where a part takes one place and keeps it. "
                f"Leave out {'preempt=' if self._preempts else 'the units'}."
            )
        return Grant.can_go(self)


def _new_place(conveyor: Resource) -> Grant:
    return _Place.__new__(_Place)


class _Belt(Follower):
    """Where the parts are. Its times are the belt's own, which stand still while it is down."""

    def __init__(self, conveyor: Conveyor, transit: float, gap: float) -> None:
        self.transit, self.gap = transit, gap
        self.is_open = True  # the last to get on has cleared the entrance
        self.rides: dict[Grant, list[Ride]] = {}
        self._conveyor, self._scheduler = conveyor, conveyor._scheduler
        self._got_on: OrderedDict[Grant, float] = OrderedDict()
        self._opens_at = self._end_clear_at = -inf
        self._lost = 0.0  # how far its time is behind the clock's
        self._stopped_at: float | None = None
        self._opening = _Opening(self, conveyor.name)

    def first(self) -> Grant:
        """The part that is nearest to the far end."""
        return next(iter(self._got_on))

    def has_arrived(self, grant: Grant) -> bool:
        """Whether a part is at the far end."""
        return grant is self.first() and self._arrival() <= self._time()

    def _arrival(self) -> float:
        return max(self._got_on[self.first()] + self.transit, self._end_clear_at)

    def _time(self) -> float:
        now = self._scheduler.now if self._stopped_at is None else self._stopped_at
        return now - self._lost

    def follow(self, grant: Grant | None) -> None:
        if grant is None:
            return
        if grant._holds:
            self._got_on[grant] = self._time()
            self._opens_at, self.is_open = self._time() + self.gap, not self.gap
        else:
            if grant is self.first():
                self._end_clear_at = self._time() + self.gap
            del self._got_on[grant]
            for each in self.rides.pop(grant, ()):
                self._scheduler.enable(_Stranded(each))
        self.plan()
        self._conveyor._set_working(self._conveyor._capacity.offered)

    def run(self, running: bool) -> None:
        """Start or stop."""
        if running != (self._stopped_at is None):
            now = self._scheduler.now
            self._lost += 0 if self._stopped_at is None else now - self._stopped_at
            self._stopped_at = None if running else now
            self.plan()

    def plan(self) -> None:
        """Have on the event list the opening of the entrance, and the end of the first ride."""
        if not self.is_open:
            self._schedule(self._opening, self._opens_at)
        for each in self.rides.get(self.first(), ()) if self._got_on else ():
            self._schedule(each, self._arrival())

    def _schedule(self, notice: Notice, time: float) -> None:
        events, now = self._scheduler.events, self._scheduler.now
        if self._stopped_at is not None and time + self._lost > self._stopped_at:
            events.remove(notice)
        elif not notice._scheduled:
            events.schedule(notice, max(time + self._lost, now))

    def open(self) -> None:
        """Let the next part on."""
        self.is_open = True
        self._conveyor._set_working(self._conveyor._capacity.offered)
        self._scheduler.finish_rank(CAPACITY)


class _Opening(Notice):
    """The notice that the last part to get on has cleared the entrance."""

    def __init__(self, belt: _Belt, name: str) -> None:
        self._rank, self._background = CAPACITY, True
        self._belt, self._name = belt, name

    def _occur(self) -> None:
        self._belt.open()

    def _describe(self) -> str:
        return f"the entrance of {self._name} is clear"


class Ride(Request):
    """A wait until the process's part is at the far end. With several, it is the first of them."""

    def __init__(self, conveyor: Conveyor, timeout: Any) -> None:
        self.conveyor, self._belt = conveyor, conveyor._belt
        self.issue(timeout)

    def attempt(self) -> Any:
        conveyor = self.conveyor
        conveyor._admit(self.process)
        places = [grant for grant in grants_of(self.process) if grant.resource is conveyor]
        if not places:
            raise ModelError(
                f'{self!r} needs a place on it. Write "capture({conveyor.name})" first, and '
                f'"free({conveyor.name})" to get off.'
            )
        self._grant = min(places, key=lambda grant: grant.since)
        return None if self._belt.has_arrived(self._grant) else WAITING

    def enlist(self) -> None:
        self.process._scheduler.note(self.process, "ride", self.conveyor.name, None)
        self._belt.rides.setdefault(self._grant, []).append(self)
        self._belt.plan()

    def delist(self) -> None:
        self.process._scheduler.events.remove(self)
        if self in (rides := self._belt.rides.get(self._grant, [])):
            rides.remove(self)
            if not rides:
                del self._belt.rides[self._grant]

    def _occur(self) -> None:
        self.process._scheduler.note(self.process, "reach", self.conveyor.name, None)
        self.succeed(None)

    def awaited(self) -> Process | None:
        """Who must get off, or finish a repair, before it can end."""
        first = self._belt.first()
        if first is not self._grant:
            return first.process
        return next(
            (cycle.repair for cycle in self.conveyor._capacity.cycles if cycle.failed), None
        )

    def _describe(self) -> str:
        return f"{self.process.name} is at the end of {self.conveyor.name}"

    def __repr__(self) -> str:
        return f"ride({self.conveyor.name})"


class _Stranded(Notice):
    """The news that a rider's part has been taken off by another process."""

    def __init__(self, ride: Ride) -> None:
        self._ride = ride
        ride.delist()

    def _occur(self) -> None:
        process, request = self._ride.process, self._ride.process._awaited_request()
        if request is not None and self._ride in request.leaves():
            process._fail(
                ModelError(f"{self._ride!r} cannot end: the part was taken off the belt.")
            )
