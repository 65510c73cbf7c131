"""A claim: a grant at a pool, or at a resource that has a rank.

A patient asks for any nurse. Her claim stands in the pool's queue, which is its `place`. When it is
served it is given a member, which becomes its `resource`, and from then on it holds that member as
any grant would. A claim to several units becomes one for each of them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.resources import preemption
from procsim.resources.grant import Grant

if TYPE_CHECKING:
    from collections.abc import Iterator

    from procsim.kernel.process import Process
    from procsim.resources.resource import Resource


class Claim(Grant):
    """A grant for which it is yet to be decided who serves it."""

    _pool: Any  # that it was asked of, if it was asked of one
    _chosen: list[Resource] | None  # a member for each unit, if others have chosen for it
    _is_extra: bool  # a further unit of a member that one request has already, and no new use of it
    _lost: Resource | None  # the member from which it was last evicted

    # What a `Ranking` has read.
    _ranks: dict[Resource, Any]  # just now
    _able: list[Resource]  # the free members that can serve it, just now
    _refusers: set[Resource] | None  # those whose rank was None, when last they were asked
    _failed: bool

    def can_go(self) -> bool:
        ranking = self.place._ranking
        return Grant.can_go(self) if ranking is None else ranking.allows(self)

    def _must_balk(self) -> bool:
        ranking = self.place._ranking  # its coming may let a waiter go, and so make room
        return Grant._must_balk(self) and (ranking is None or ranking.first() is None)

    def abandon(self) -> None:
        if self.place._ranking is not None and self.units == 1:
            self.leave()  # it held up no one, so there is no cause to read the ranks
        else:
            Grant.abandon(self)

    def _room(self) -> float:
        """The free units that it could have."""
        if self.place._ranking is None:
            return self.place.available  # type: ignore[no-any-return]
        return sum([member._free_units() for member in self._able])

    def _options(self, most: int) -> list[Resource]:
        """So many of the pool's free units, or all there are, from the one that it would take."""
        vacancies = self._pool._vacancies
        if self._pool._ranking is None:
            members = vacancies.in_turn(most)
        elif len(self._able) < 2:
            members = self._able
        else:
            able = set(self._able)
            members = [member for member in vacancies.in_turn(len(vacancies)) if member in able]
            members.sort(key=self._ranks.__getitem__)
        units: list[Resource] = []
        for member in members:
            units += [member] * int(min(member._free_units(), most - len(units)))
        return units

    def _victims(self) -> list[Grant]:
        ranking = self.place._ranking
        if self.place is not self._pool:
            victims = Grant._victims(self)
            return (
                victims if not victims or ranking is None or ranking.suits(self, self.place) else []
            )
        return preemption.first_enough(self._evictable(), self.units - self._room())

    def _evictable(self) -> Iterator[Grant]:
        """The holders of its pool's members whom it may evict, weakest first."""
        for holder in self._pool._by_weakness().in_order():
            if holder._key <= self._key:
                break
            if self._may_evict(holder):
                yield holder

    def _may_evict(self, holder: Grant) -> bool:
        ranking = self.place._ranking
        return (
            preemption.yields_to(holder, self)
            and holder.resource._free_units() >= 0  # or it is due to stop once that work is done
            and (ranking is None or ranking.suits(self, holder.resource))
        )

    def _suppliers(self) -> list[Resource]:
        refusers = (self.place._ranking is not None and self._refusers) or ()
        members: list[Resource] = self.place._members()
        return [member for member in members if member not in refusers] if refusers else members

    def _choose(self, victims: list[Grant]) -> list[Resource]:
        """A member for each unit, with those of its victims if there are too few free."""
        chosen = self._options(self.units)
        for victim in victims:
            chosen += [victim.resource] * min(victim.units, self.units - len(chosen))
        return chosen

    def _announce_members(self, members: list[Resource]) -> None:
        pool = self._pool
        pool._vacancies.move_on(members[-1])
        if pool._scheduler.log is not None:
            names = " and ".join([member.name for member in dict.fromkeys(members)])
            pool._scheduler.note(self.process, "assign", pool.name, names)

    def _go_in_place_of(self, victims: list[Grant]) -> Any:
        if self._pool is not None:
            self._chosen = self._choose(victims)
        return Grant._go_in_place_of(self, victims)

    def take(self) -> Any:
        if self.place._ranking is not None and self.queue.size:
            self.place._unsettle()
        if self._pool is None:
            return Grant.take(self)
        members, self._chosen = self._chosen or self._options(self.units), None
        self._announce_members(members)
        if self.units > 1:
            parts = [Grant.take(self._part_for(member)) for member in members]
            firsts = {part.resource: part for part in reversed(parts)}
            for part in parts:
                part._is_extra = part is not firsts[part.resource]
            return JointGrant(parts, self)
        self.resource = members[0]
        return Grant.take(self)

    def _part_for(self, member: Resource) -> Claim:
        part: Claim = Claim.__new__(Claim)
        part.aim(self.place, self.queue)
        part._pool = self._pool
        part._set_terms(1, self._key, self._preempts, self._on_preempt, 0)
        part.process, part.resource = self.process, member
        part._item, part._kind, part._waited = self._item, self._kind, self._waited
        return part

    def _queue_again(self, by: Process | None) -> None:
        """Work stays in a member that has broken down. Any other may be taken up by another."""
        if self._pool is not None:
            stays = by is None and self.resource._capacity.down
            self._priority = 0 if stays else 1  # a member first takes up the work that is in it
            if stays:
                self.aim(self.resource, self.resource._queue)
            else:
                self._pool._scheduler.note(self.process, "requeue", self._pool.name, self.units)
        Grant._queue_again(self, by)

    def _count_preempted(self, change: int) -> None:
        if change > 0:
            self._lost = self.resource
        self._lost._count_preempted(change)  # type: ignore[union-attr]
        if self._pool is not None:
            self._pool._count_preempted(change)

    def _regain(self, victims: list[Grant]) -> None:
        if self.place is self._pool:
            members = self._choose(victims)
            self._announce_members(members)
            self.resource = members[0]
        Grant._regain(self, victims)
        if self._pool is not None:
            self.aim(self._pool, self._pool._queue)

    def _source(self) -> Resource:
        return self.resource if self._pool is None else self._pool


def new_claim(place: Resource) -> Claim:
    """A claim that is yet to be aimed, and given its terms."""
    claim: Claim = Claim.__new__(Claim)
    if place._vacancies is not None:
        claim._pool = place
    return claim


class JointGrant(Grant):
    """The grants of one request for several resources or members. Its `resource` is the first."""

    def __init__(self, grants: list[Grant], whole: Grant | None = None) -> None:
        first = grants[0]
        self.process, self.resource, self.units = (
            first.process,
            first.resource,
            (whole or first).units,
        )
        self._waited, self._item = first._waited, first._item
        self._grants, self._whole = grants, whole

    def _all_parts(self) -> list[Grant]:
        return [part for grant in self._grants for part in grant._all_parts()]

    def _source(self) -> Resource:
        first: Grant = self._grants[0]
        return first._source()

    def __repr__(self) -> str:
        return call_of("capture_all", self._grants) if self._whole is None else repr(self._whole)


def call_of(verb: str, grants: list[Grant]) -> str:
    """A request for several resources, in words."""
    names = [f"{g.units} " * (g.units > 1) + g._source().name for g in grants]
    return f"{verb}({', '.join(names)})"
