"""Ranks, which are read when a unit is to be granted.

A machine comes free, and three jobs wait. The modeller's `rank(job, machine)` is read for each, and
the lowest goes. With a pool it is read for each pair of a waiter and a free member.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.kernel.event_list import Notice
from procsim.resources.follower import Follower

if TYPE_CHECKING:
    from procsim.resources.grant import Grant
    from procsim.resources.pools.claim import Claim
    from procsim.resources.resource import Resource


class Ranking(Follower):
    """Says who goes next at one place. It follows those that its waiters need as well."""

    def __init__(self, place: Resource, rank: Callable[[Any, Resource], Any]) -> None:
        self._place = place
        self._rank = rank
        self._led: set[Resource] = set()
        place._simple = False

    def lead(self, partners: list[Resource]) -> None:
        """Look again whenever one of these changes. See `CaptureAll`."""
        for partner in partners:
            if partner not in self._led:
                self._led.add(partner)
                partner._add_follower(self)

    def follow(self, grant: Grant | None) -> None:
        if self._place._may_pass:
            self._place._unsettle()

    def first(self) -> Claim | None:
        """The waiter who is to be served now, if any."""
        for claim in self._fitting(None):
            if claim._joint is None or claim._joint.can_go_by(claim):
                return claim
        return None

    def allows(self, claim: Claim) -> bool:
        """Whether a claim could have free units. A newcomer must also be the best of all."""
        if not claim.queued:
            claim._ranks, claim._able = {}, []
        for other in self._fitting(None if claim.queued else claim):
            if other is claim:
                return claim.units <= claim._room()
            if not claim.queued and (other._joint is None or other._joint.can_go_by(other)):
                claim._able, claim._ranks = [], dict.fromkeys(self._place._members())
                break
        return False

    def suits(self, claim: Claim, member: Resource) -> bool:
        """Whether a member, which may be busy, can serve a claim."""
        if member not in claim._ranks:
            self._read(claim, [member])
        return claim._ranks.get(member) is not None

    def _fitting(self, newcomer: Claim | None) -> Iterator[Claim]:
        """Those who could have their units, best first.

        One who needs more than are free keeps those for itself, unless others may overtake.
        """
        place = self._place
        kept: set[Resource] = set()
        free = place._vacant()
        if not free and not place._preempting:
            return
        for _, equals in groupby(self._line(newcomer), _standing):
            for claim in self._by_rank(list(equals), free):
                if kept:
                    claim._able = [member for member in claim._able if member not in kept]
                if claim.units <= claim._room() or (claim._preempts and claim._victims()):
                    yield claim
                elif not place._overtake:
                    kept.update(claim._able)

    def _line(self, newcomer: Claim | None) -> Iterable[Claim]:
        """The queue, with a newcomer where it would stand."""
        queue = self._place._queue
        if newcomer is None:
            return queue
        line = [newcomer, *queue] if self._place._discipline == "lifo" else [*queue, newcomer]
        return sorted(line, key=_standing)

    def _by_rank(self, equals: list[Claim], free: list[Resource]) -> list[Claim]:
        """Those whom a free member can serve, by the lowest rank of each. Then preemptors."""
        ranked, others = [], []
        for claim in equals:
            claim._ranks = {}
            best = self._read(claim, free)
            claim._able = [member for member in free if claim._ranks.get(member) is not None]
            if claim._able:
                ranked.append((best, claim))
            elif claim._preempts:
                others.append(claim)
        try:
            ranked = sorted(ranked, key=itemgetter(0))
        except TypeError:
            ranked = sorted(self._comparable(ranked), key=itemgetter(0))
        return [pair[1] for pair in ranked] + others

    def _read(self, claim: Claim, members: list[Resource]) -> Any:
        """Note a claim's rank for each of some members, and return the lowest."""
        if claim._failed:
            return None
        if claim._displaced and claim.place is not claim._pool:  # it has been chosen once already
            claim._ranks = dict.fromkeys(members, 0)
            return 0
        scheduler, item, best = self._place._scheduler, claim.item, None
        outer, scheduler.in_predicate = scheduler.in_predicate, True
        try:
            for member in members:
                rank = claim._ranks[member] = self._rank(item, member)
                if rank is None:
                    claim._refusers = claim._refusers or set()
                    claim._refusers.add(member)
                    continue
                if claim._refusers:
                    claim._refusers.discard(member)
                if not _is_ordered(rank) or not (best is None or _can_compare(rank, best)):
                    raise self._unordered(claim, rank, best if _is_ordered(rank) else None)
                if best is None or rank < best:
                    best = rank
        except Exception as error:
            self._fail(claim, error)
        finally:
            scheduler.in_predicate = outer
        return best

    def _comparable(self, ranked: list[tuple[Any, Claim]]) -> list[tuple[Any, Claim]]:
        """Those whose ranks can be compared with all before them. The others fail."""
        sound: list[tuple[Any, Claim]] = []
        for rank, claim in ranked:
            clashes = [other for other, _ in sound if not _can_compare(rank, other)]
            if clashes:
                self._fail(claim, self._unordered(claim, rank, clashes[0]))
            else:
                sound.append((rank, claim))
        return sound

    def _unordered(self, claim: Claim, rank: Any, other: Any) -> InputError:
        return InputError(
            f"the rank of {claim.item!r} at {self._place.name} is {rank!r}, which cannot be "
            f"compared{'' if other is None else f' with {other!r}'}. Return a number or a tuple of "
            "numbers, or None if the member cannot serve the item."
        )

    def _fail(self, claim: Claim, error: Exception) -> None:
        """The error belongs to the process whose item it was, not to the one that is running."""
        claim._failed, claim._ranks, claim._able = True, {}, []
        if not claim.queued:
            raise error
        self._place._scheduler.enable(_Failure(claim, error))


class _Failure(Notice):
    """The news that a waiter's rank could not be read."""

    def __init__(self, claim: Claim, error: Exception) -> None:
        self._claim, self._error = claim, error

    def _occur(self) -> None:
        process = self._claim.process
        if self._claim._displaced:
            self._claim._release()
        if process.alive:
            process._disturb(self._error, process._is_waiting())  # type: ignore[arg-type]
        process._scheduler.settle()


def _standing(claim: Claim) -> tuple[float, bool]:
    return claim._key, not claim._displaced


def _is_ordered(rank: Any) -> bool:
    """Whether ranks like this one have an order. NaN has none, and nor have sets or arrays."""
    if type(rank) is float or type(rank) is int:
        return rank == rank
    if isinstance(rank, tuple | list):
        return all(map(_is_ordered, rank))
    is_collection = hasattr(rank, "__len__") and not isinstance(rank, str | bytes)
    return not is_collection and _can_compare(rank, rank) and bool(rank == rank)


def _can_compare(rank: Any, other: Any) -> bool:
    try:
        bool(rank < other)
    except TypeError:
        return False
    return True
