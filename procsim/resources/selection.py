"""Who goes next, when that is not simply the head of the queue.

The rule: a waiter holds up those behind it only on a resource that itself lacks the units for it.
So a patient who waits for a nurse and a room does not keep a free nurse from the next in line,
unless she has asked to *reserve*.
"""

from __future__ import annotations

from itertools import islice
from math import inf
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource

_NEVER = -inf


def blocker(grant: Grant) -> Grant | None:
    """The first waiter who holds up a grant, or would if it joined the queue."""
    resource = grant.place
    spare = resource._free_units()
    if not resource._reserving and (resource._overtake or spare >= resource._largest_request):
        return None
    passes_equals = resource._discipline == "lifo" and not grant.queued
    for other in resource._queue:
        if other is grant or other._key > grant._key:
            break
        if passes_equals and other._key == grant._key and not other._displaced:
            break
        if other._reserves:
            spare -= other.units
            if grant.units > spare:
                return other  # type: ignore[no-any-return]
        elif other.units > spare and not resource._overtake:
            return other  # type: ignore[no-any-return]
    return None


def first_eligible(resource: Resource) -> Grant | None:
    """The first waiter who can be served now, by free units or by preempting."""
    spare = resource._free_units()
    is_open = spare >= 1
    grant: Grant | None = resource._queue.first()
    rest = None
    weakest = resource._weakest_priority() if resource._preempting else _NEVER
    while grant is not None and (is_open or grant._key < weakest):
        if grant.units <= spare:
            if is_open and (grant._joint is None or grant._joint.can_go_by(grant)):
                return grant
        elif grant._key < weakest and grant._preempts and grant._victims():
            return grant
        elif not resource._overtake:
            is_open = False
        if grant._reserves:
            spare -= grant.units
            is_open = is_open and spare >= 1
        if rest is None:  # the first seldom leaves the matter open, and walking a queue is slow
            rest = islice(resource._queue, 1, None)
        grant = next(rest, None)
    return None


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
