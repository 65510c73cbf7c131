"""A pool: one queue in front of several resources, any of which will do.

Ann and Bob are nurses, each with their own shifts. A patient asks the pool for a nurse, and is
given one of them. The pool has no units of its own: its figures are the sums of its members'.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.diagnostics import advice
from procsim.errors import InputError, ModelError
from procsim.resources import selection
from procsim.resources.capacity import Capacity
from procsim.resources.follower import Follower
from procsim.resources.pools.claim import new_claim
from procsim.resources.pools.vacancies import Vacancies
from procsim.resources.ranked import Ranked
from procsim.resources.resource import Resource
from procsim.stats.level import Level

if TYPE_CHECKING:
    from procsim.inputs.registry import Streams
    from procsim.kernel.scheduler import Scheduler
    from procsim.resources.breakdowns import Cycle, Stoppage
    from procsim.resources.grant import Grant

# Stands for infinity in a running sum, from which it must be possible to take it away again.
_VAST = 2**53


class Pool(Resource):
    """Resources that share a queue, as returned by `Simulation.pool`. It goes wherever one does.

    Its use and its capacity are those of its `members`, however they were captured. Its
    `breakdowns` gives each member a cycle of its own.

    >>> sim = ps.Simulation(seed=1)
    >>> hops = sim.pool("hops", [sim.resource("able"), sim.resource("baker")])
    >>> def car():
    ...     with (yield ps.capture(hops)) as grant:
    ...         print(sim.now, grant.resource.name)
    ...         yield ps.wait_for(3)
    >>> _ = sim.arrivals(car, at=[0, 1, 2])
    >>> report = sim.run()
    0.0 able
    1.0 baker
    3.0 able
    """

    __slots__ = ("_busy_units", "_free", "_held", "_overlapping", "_seats", "_weakest")

    def __init__(
        self,
        scheduler: Scheduler,
        streams: Streams,
        name: str,
        members: list[Resource],
        choose: str,
        *terms: Any,
    ) -> None:
        Resource.__init__(self, scheduler, streams, name, 0, *terms)
        self._capacity = _Totals(self, streams, 0, "finish")
        self._vacancies = Vacancies(name, streams, members, choose)
        self._make_grant, self._simple, self._shared = new_claim, False, True
        self._free: Any = 0
        self._held: dict[Grant, int] = {}
        self._weakest: Ranked[Grant] | None = None  # the same grants, once anyone preempts
        self._busy_units = Level(scheduler, scheduler.now, 0)
        self._overlapping: dict[Resource, bool] = {}
        self._seats = {member: _Seat(self, member) for member in members}
        for member, seat in self._seats.items():
            member._shared = True
            member._add_follower(seat)

    @property
    def members(self) -> list[Resource]:
        """Its resources, in the order given."""
        return list(self._seats)

    def _members(self) -> list[Resource]:
        return list(self._seats)

    def _vacant(self) -> list[Resource]:
        vacancies: Vacancies = self._vacancies
        return vacancies.all()

    def _holdings(self) -> list[Grant]:
        return list(self._held)

    def _weakest_priority(self) -> float:
        return self._by_weakness().first()._key if self._held else -inf

    def _by_weakness(self) -> Ranked[Grant]:
        """Its holders, from the highest priority number, and of equals the latest first."""
        if self._weakest is None:
            self._weakest = Ranked()
            for grant in self._held:
                self._weakest.put(grant, self._weakness(grant))
        return self._weakest

    def _weakness(self, grant: Grant) -> tuple[float, int]:
        return -grant._key, -self._scheduler.next_turn()

    def _overlaps(self, other: Resource) -> bool:
        """Whether a resource or pool has units in common with it."""
        if other not in self._overlapping:
            self._overlapping[other] = not self._seats.keys().isdisjoint(other._members())
        return self._overlapping[other]

    def _new_cycles(self, terms: Stoppage, name: str | None) -> list[Cycle]:
        """A name is that of the mode. The streams are each member's own."""
        return [
            member._capacity.new_cycle(terms, name and f"{member.name}.{name}", name or "down")
            for member in self._seats
        ]

    def _count_holding(self, grant: Grant) -> None:
        units = grant.units if grant._holds else 0
        change = units - self._held.get(grant, 0)
        if self._weakest is not None and units in (0, change):
            self._weakest.put(grant, self._weakness(grant) if units else None)
        if units:
            self._held[grant] = units
        else:
            self._held.pop(grant, None)
            self._idle_since = self._scheduler.now
        self._in_use += change
        self._use.change(change, grant._kind)
        self._busy_units.set(self._in_use)

    def _count_free(self, change: Any, holding: Grant | None) -> None:
        self._free += change
        self._working = self._in_use + _endless(self._free)
        if change > 0 and self._queue.size:
            self._unsettle()
        self._attend(holding)

    def _busy_time(self) -> float:
        return self._busy_units.area()

    def _faults(self) -> list[str]:
        members = self._members()
        vacant = {member for member in members if member.available}
        invariants = {
            "its use is its members'": self._in_use == sum([m._in_use for m in members]),
            "its free units are its members'": (
                self.available == sum([m.available for m in members])
                and set(self._vacant()) == vacant
            ),
        }
        return selection.faults(self, True) + [text for text in invariants if not invariants[text]]


class _Seat(Follower):
    """A member's part in one pool, as last counted."""

    def __init__(self, pool: Pool, member: Resource) -> None:
        self._pool, self._member = pool, member
        self._free: Any = 0
        self._counts = 0, 0, 0  # its capacity, the units on duty, and those that are down
        self._overtime = False

    def follow(self, grant: Grant | None) -> None:
        pool, member = self._pool, self._member
        if grant is not None:
            pool._count_holding(grant)
        if grant is None or self._overtime:
            self._count_capacity()
        vacancies: Vacancies = pool._vacancies
        vacancies.update(member)
        before, self._free = self._free, _finite(max(member._free_units(), 0.0))
        pool._count_free(self._free - before, grant)

    def _count_capacity(self) -> None:
        capacity = self._member._capacity
        counts = _finite(capacity.units), _finite(capacity.staffed), int(capacity.down > 0)
        self._overtime = capacity.staffed > capacity.units
        if counts != self._counts:
            totals: Any = self._pool._capacity
            totals.add([new - old for new, old in zip(counts, self._counts, strict=True)])
            self._counts = counts

    def freed(self, grant: Grant, units: int) -> None:
        self._pool.last = self._member.last


class _Totals(Capacity):
    """A pool's capacity, which is only ever the sum of its members'."""

    _sums = (0, 0, 0)

    def set(self, units: Any) -> None:
        raise ModelError(
            f"{self.resource.name} is a pool, whose capacity is that of its members. Set theirs, "
            f'as in "{self.resource.name}.members[0].capacity = 0".'
        )

    def add(self, changes: list[int]) -> None:
        """Take in a change in a member's counts."""
        self._sums = tuple([a + b for a, b in zip(self._sums, changes, strict=True)])  # type: ignore[assignment]
        units, duty, self.down = map(_endless, self._sums)
        self.record(units)
        self.duty.set(duty)
        self.outage.set(1 if self.down else 0)

    @contextmanager
    def supposing(self, units: float, down: float) -> Iterator[None]:
        """Show the sums of what its members are showing."""
        pool, members = self.resource, self.resource._members()
        actual = self.units, self.down
        self.units = sum([member.capacity for member in members])
        self.down = sum([member.down for member in members])
        in_use = sum([member.in_use for member in members])
        counts = pool._pretend(in_use + sum([member.available for member in members]), in_use)
        try:
            yield
        finally:
            self.units, self.down = actual
            pool._pretend(*counts)


def _finite(units: float) -> int:
    return _VAST if units == inf else int(units)


def _endless(total: int) -> float:
    return inf if total >= _VAST else total


def members_among(given: Any, name: str, scheduler: Scheduler) -> list[Resource]:
    """The resources in a modeller's list, in which a pool stands for its members."""
    if isinstance(given, Resource | str | dict | set | frozenset) or not hasattr(given, "__iter__"):
        raise InputError(
            f"the members of {name!r} are a list of resources, or how many to make, not {given!r}. "
            "Shifts go on the members, or on a resource if its units need not be told apart."
        )
    listed: dict[Resource, None] = {}
    for each in given:
        if not isinstance(each, Resource):
            raise InputError(
                f'a member of {name!r} is {each!r}. Pass what sim.resource("name") returned.'
            )
        if each._scheduler is not scheduler:
            raise advice.foreign(each.name)
        if type(each) not in (Resource, Pool):
            raise InputError(
                f"{each.name} cannot be in a pool. For one of several, use capture_any."
            )
        if each in listed:
            raise InputError(f"{each.name} is named twice among the members of {name!r}.")
        listed[each] = None
    if not listed:
        raise InputError(f"the pool {name!r} has no members, so it could serve no one.")
    return list(dict.fromkeys([member for each in listed for member in each._members()]))
