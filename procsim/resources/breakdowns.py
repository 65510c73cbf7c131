"""A machine that runs for a while, stops, is repaired or serviced, and runs again."""

from __future__ import annotations

from collections.abc import Generator
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

from procsim.errors import InputError
from procsim.inputs.checks import as_choice, as_number, is_timedelta
from procsim.kernel.conditions import Conditions, conditions_of
from procsim.kernel.constants import CAPACITY
from procsim.kernel.event_list import Notice
from procsim.kernel.process import Process
from procsim.kernel.request import Request
from procsim.kernel.roster import Origin
from procsim.kernel.waits import wait_for
from procsim.resources.follower import Follower
from procsim.resources.grant import new_grant
from procsim.resources.modes import activity_of

if TYPE_CHECKING:
    from procsim.resources.capacity import Capacity
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource


class Breakdowns:
    """A cycle of run time and down time, as returned by `Resource.breakdowns`.

    That of a pool stands for the cycles of all its members.

    >>> sim = ps.Simulation(seed=1)
    >>> wear = sim.resource("lathe").breakdowns(up=8, down=2)
    >>> _ = sim.schedule(wear.renew, at=5)
    >>> sim.run(until=12)["lathe.down"], sim.run(until=14)["lathe.down"] > 0
    (0.0, True)
    """

    __slots__ = ("_cycles",)

    def __init__(self, cycles: list[Cycle]) -> None:
        self._cycles = {cycle.resource: cycle for cycle in cycles}

    def renew(self, member: Resource | None = None) -> None:
        """Start the run time afresh: of one member of a pool, or else of all.

        One that is down just now starts afresh when it is repaired, as it would anyway.
        """
        if member is not None and member not in self._cycles:
            raise InputError(f"{self!r} has no cycle of {member!r}.")
        cycles = list(self._cycles.values()) if member is None else [self._cycles[member]]
        cycles[0].resource._vouch()
        for cycle in cycles:
            cycle.renew()
        cycles[0].resource._scheduler.settle()

    def __repr__(self) -> str:
        first, *others = self._cycles
        return f"<Breakdowns of {first.name}{f' and {len(others)} more' if others else ''}>"


class Stoppage(NamedTuple):
    """The terms of a cycle, as the modeller gave them."""

    up: Any
    down: Any
    units: float
    repairer: Resource | None
    clock: str
    preempts: bool
    renews: list[Breakdowns]


def as_cycles(given: Any) -> list[Breakdowns]:
    """One result of `breakdowns`, or several, as a list."""
    cycles = list(given) if isinstance(given, list | tuple) else [given]
    if not all(isinstance(cycle, Breakdowns) for cycle in cycles):
        raise InputError(f"renews takes what an earlier breakdowns(...) returned, not {given!r}.")
    return cycles


class Cycle(Notice):
    """One resource's cycle, and the notice of its next stop.

    When its run time is over it is `due`, which keeps waiters from its units, and then `failed`.
    """

    def __init__(self, capacity: Capacity, name: str, mode: str, terms: Stoppage) -> None:
        self._rank, self._background = CAPACITY, True
        self.resource, self.mode = capacity.resource, mode
        self.units, self.repairer = terms.units, terms.repairer
        self.due = self.failed = False
        self.repair: Process | None = None
        self._capacity, self._scheduler = capacity, capacity.scheduler
        self._name, self._terms = name, terms
        self._clock = as_choice(terms.clock, "clock", ("calendar", "busy", "working", "uses"))
        if isinstance(terms.up, int | float) and terms.up == 0:
            raise InputError("up=0 leaves no time to work in. For a closed resource set capacity.")
        if any(self.resource not in other._cycles for other in terms.renews):
            raise InputError(f"renews takes cycles of {self.resource.name} itself.")
        self._up, self._up_trace = capacity.streams.drawer(f"{name}.up", terms.up)
        self._down, _ = capacity.streams.drawer(f"{name}.down", terms.down)
        self._failures = 0
        self._left = inf  # of the run time
        self._at_work: set[Grant] = set()

    def start(self) -> None:
        """Begin the first run time."""
        self._run()
        self._capacity.cycles.append(self)
        if self._clock in ("busy", "working"):
            conditions_of(self._scheduler)
            self.resource._watch(self)
        if self._clock in ("working", "uses") or not self._terms.preempts:
            self.resource._add_follower(_Meter(self))

    def _run(self) -> None:
        """Begin a spell of run time. When a list of them has run out, the last never ends."""
        if self._up_trace is None or not self._up_trace.exhausted:
            up = self._up()
            if self._clock == "uses":
                self._left = as_number(up, what := f"the uses between {self._name}'s stops")
                if self._left <= 0:
                    raise InputError(f"{what} must be more than 0, not {up}.")
            else:
                self._left = self._scheduler.timebase.duration(up, f"{self._name}'s up time")
                self._exact = is_timedelta(up)
                self._wind()

    def renew(self) -> None:
        """Begin the run time again. Serving waiters is left to `settle`."""
        if not self.failed and not self._scheduler.closed:
            self._scheduler.events.remove(self)
            self._left = inf
            if self.due:
                self.due = False
                self._capacity.count_failures(0)
            self._run()

    def look(self, conditions: Conditions) -> None:
        """Hear, as a watcher, that the resource's use has changed."""
        self._wind()

    def _wind(self) -> None:
        """Start or stop the run-time clock."""
        scheduler = self._scheduler
        in_use = self._at_work if self._clock == "working" else self.resource._in_use
        wearing = self._clock == "calendar" or in_use
        if wearing and not self._scheduled and not self.due:
            end = scheduler.now + self._left
            end = scheduler.timebase.mend(end, scheduler.now) if self._exact else end
            scheduler.events.schedule(self, end)
        elif not wearing and self._scheduled and not self.due:
            self._left = self._key - scheduler.now
            scheduler.events.remove(self)

    def count_work(self, grant: Grant) -> None:
        """Note whether a holder is in a `wait_for`, if the clock goes by that."""
        if self._clock == "working":
            grant.process._observe()
            if grant._holds and activity_of(grant.process) is not None:
                self._at_work.add(grant)
            else:
                self._at_work.discard(grant)
            self.resource._tell_watchers()
            if not self._scheduler.running:  # no step will follow, after which to look
                self._wind()

    def count_use(self) -> None:
        """Note that a grant was freed, if the clock goes by that."""
        if self._clock == "uses":
            self._left -= 1
            if self._left <= 0:
                self._fall_due()

    def _fall_due(self) -> None:
        self.due, self._left = True, inf
        self._capacity.count_failures(0)

    def press(self) -> None:
        """While it is due: keep each unit that empties, and begin when there are enough."""
        if self._capacity.working() != self._capacity.offered:
            self._capacity.count_failures(0)
        # Not at once: a unit is also empty for a moment while one holder preempts another.
        if not self._scheduled and self._may_begin():
            self._scheduler.events.schedule(self, self._scheduler.now)

    def _may_begin(self) -> bool:
        return self._terms.preempts or self._capacity.has_empty(self.units)

    def _describe(self) -> str:
        if self._terms.preempts:
            return f"{self.resource.name} breaks down"
        return f"{self.resource.name} is due to stop"

    def is_under_way(self) -> bool:
        """Whether a stop is in progress, due or on the event list."""
        return self.failed or self.due or self._scheduled

    def _occur(self) -> None:
        if self._may_begin():
            self._begin()
        else:
            self._fall_due()
        self._scheduler.finish_rank(CAPACITY)

    def _begin(self) -> None:
        scheduler = self._scheduler
        self.due, self.failed, self._left = False, True, inf
        self._failures += 1
        scheduler.note(None, "down", self.resource.name, None)
        self._capacity.count_failures(self.units)
        repair = self.repair = Process.__new__(Process)
        repair._prepare(scheduler, self._mend(), Origin(f"{self._name}.repair"), self._failures, 0)
        repair._background = True
        scheduler.enable(repair)

    def _mend(self) -> Generator[Request, Any, None]:
        if self.repairer is not None:
            grant = new_grant(self.repairer, 1, 0, False, "resume", 0)
            grant._insists, grant._item = True, self.resource
            grant.issue(None)
            yield grant
        down = self._down()
        duration = self._scheduler.timebase.duration(down, f"{self._name}'s down time")
        # First among the instant's activities, so that whoever comes then finds it working.
        work = wait_for(down if is_timedelta(down) else duration, priority=-inf)
        work._background = True
        yield work
        self.failed = False
        self._scheduler.note(None, "up", self.resource.name, None)
        for other in self._terms.renews:
            other._cycles[self.resource].renew()
        self._capacity.count_repair()
        self._scheduler.settle()
        self._run()


class _Meter(Follower):
    """Tells a cycle what the resource is doing."""

    def __init__(self, cycle: Cycle) -> None:
        self._cycle = cycle

    def follow(self, grant: Grant | None) -> None:
        if grant is not None:
            self._cycle.count_work(grant)
        if self._cycle.due:
            self._cycle.press()

    def freed(self, grant: Grant, units: int) -> None:
        if not grant.units and not getattr(grant, "_is_extra", False):
            self._cycle.count_use()
        if self._cycle.due:
            self._cycle.press()

    def holder_changed(self, grant: Grant) -> None:
        self._cycle.count_work(grant)
