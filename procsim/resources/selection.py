"""Who goes next, when that is not simply the head of the queue.

The rule: a waiter holds up those behind it only on a resource that itself lacks the units for it.
So a patient who waits for a nurse and a room does not keep a free nurse from the next in line,
unless she has asked to *reserve*.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource

_NEVER = -inf
_ANY = inf


def blocker(grant: Grant) -> Grant | None:
    """The first waiter who holds up a grant, or would if it joined the queue."""
    resource = grant.place
    if _has_room_for_all(resource, grant.units) or (resource._overtake and not resource._reserved):
        return None
    spare = resource._free_units()
    passes_equals = resource._discipline == "lifo" and not grant.queued
    other: Any = resource._queue.first()
    walk = None
    while other is not None and other._key <= grant._key:
        if grant.queued and not other._precedes(grant):
            break
        if passes_equals and other._key == grant._key and not other._displaced:
            break
        if other._reserves:
            spare -= other.units
            if grant.units > spare:
                return other  # type: ignore[no-any-return]
        elif other.units > spare and not resource._overtake:
            return other  # type: ignore[no-any-return]
        walk = walk or resource._queue.walk()
        if other._reserves:
            walk.reconsider()
        other = walk.step(0.0 if resource._overtake else _ANY)
    return None


def first_eligible(resource: Resource) -> Grant | None:
    """The first waiter who can be served now, by free units or by preempting."""
    spare = resource._free_units()
    is_open = spare >= 1
    grant: Any = resource._queue.first()
    walk = None
    weakest = resource._weakest_priority() if resource._preempting else _NEVER
    while grant is not None and (is_open or grant._key < weakest):
        speaks_for_cohort = True
        if grant.units <= spare:
            if is_open:
                if grant._joint is None or grant._joint.can_go_by(grant):
                    return grant  # type: ignore[no-any-return]
                speaks_for_cohort = not grant._joint.may_be_passed(grant)
        else:
            if grant._key < weakest and grant._preempts:
                if grant._victims():
                    return grant  # type: ignore[no-any-return]
                speaks_for_cohort = grant.process._latest_holding is None  # it spares its own
            is_open = is_open and resource._overtake
        if grant._reserves and is_open and not _has_room_for_all(resource, 1):
            spare -= grant.units
            is_open, speaks_for_cohort = spare >= 1, False
        if not is_open and grant._key >= weakest:
            break
        walk = walk or resource._queue.walk()  # the first seldom leaves the matter open
        if not speaks_for_cohort:
            walk.reconsider()
        grant = walk.step((spare if resource._overtake else _ANY) if is_open else 0.0)
    return None


def _has_room_for_all(resource: Resource, units: int) -> bool:
    """Whether any waiter, or a newcomer for so many units, would fit beside all that is kept."""
    return resource._free_units() - resource._reserved >= max(resource._largest_request, units)


def faults(resource: Resource, overtime: bool) -> list[str]:
    """The invariants of a resource that do not hold."""
    holders, queued = resource._holdings(), list(resource._queue)
    invariants = {
        "the units in use are those held": resource._in_use == sum(g.units for g in holders),
        "holders are alive, and know what they hold": all(
            g.process.alive and not g.queued and g in g.process._holdings() for g in holders
        ),
        "the queue's length is its number of waiters": resource._queue.size == len(queued),
        "those in the queue are waiting for it": all(
            g.process.alive and g.queued and (g._displaced or _waits_on(g)) for g in queued
        ),
        # To read a rank would be to run the modeller's code when the run itself does not.
        "no unit is idle with an eligible waiter": (
            resource._ranking is not None or first_eligible(resource) is None
        ),
        "use exceeds capacity only after a fall": overtime or resource._in_use <= resource.capacity,
    }
    return [invariant for invariant, holds in invariants.items() if not holds]


def _waits_on(grant: Grant) -> bool:
    request = grant.process._awaited_request()
    return request is not None and (grant._joint or grant) in request.leaves()
