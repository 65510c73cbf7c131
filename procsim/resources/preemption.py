"""Taking units from those who hold them.

An emergency takes the doctor from a routine visit. The victim is *displaced*: it queues again ahead
of its equals, and its `wait_for` time stands still until it has its units back. Or, if it asked for
that, it loses the units and has `Preempted` raised in it.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from procsim.errors import Preempted

if TYPE_CHECKING:
    from procsim.kernel.process import Process
    from procsim.resources.grant import Grant


def choose(candidates: Iterable[Grant], shortfall: float) -> list[Grant]:
    """The holders to evict to gain `shortfall` units, or none if all of them are not enough."""
    latest_first = list(candidates)[::-1]
    return first_enough(sorted(latest_first, key=lambda grant: -grant._key), shortfall)


def first_enough(weakest_first: Iterable[Grant], shortfall: float) -> list[Grant]:
    """The same, of candidates who are in order. It reads no more of them than it needs."""
    chosen: list[Grant] = []
    for grant in weakest_first if shortfall > 0 else ():
        chosen.append(grant)
        shortfall -= grant.units
        if shortfall <= 0:
            break
    if shortfall > 0:
        return []
    # A large holder, taken last, can make some of the earlier ones needless.
    for grant in chosen[-2::-1]:
        if grant.units <= -shortfall:
            chosen.remove(grant)
            shortfall += grant.units
    return chosen


def victims(grant: Grant) -> list[Grant]:
    """Whom a grant would have to evict to get its units."""
    resource = grant.place
    shortfall = grant.units - resource._free_units()
    first = None
    holder: Any = resource._holders.last
    while holder is not None:
        if yields_to(holder, grant) and (first is None or holder._key > first._key):
            first = holder
        holder = holder._ahead
    if first is None or shortfall <= 0:
        return []
    if first.units >= shortfall:
        return [first]
    return choose([holder for holder in resource._holders if yields_to(holder, grant)], shortfall)


def yields_to(holder: Grant, grant: Grant) -> bool:
    """Whether a grant that preempts may evict a holder."""
    return holder._key > grant._key and holder.process is not grant.process


def evict(grants: list[Grant], by: Process | None, reason: str | None) -> None:
    """Take their units from the holders. `tell` follows, once the units have their new owner."""
    for grant in grants:
        _evict(grant, by, reason)


def tell(grants: list[Grant]) -> None:
    """Raise `Preempted` in the victims who asked for it."""
    for grant in grants:
        _tell_of_loss(grant)


def _evict(grant: Grant, by: Process | None, reason: str | None) -> None:
    """Lose its units: until they can be given back, or for good if it asked for that."""
    resource, process = grant.resource, grant.process
    scheduler = resource._scheduler
    if by is not None and (scheduler.log is not None or grant._on_preempt == "raise"):
        reason = by.name
    scheduler.note(process, "preempt", resource.name, reason)
    grant._holds = grant._ordinary = False
    resource._take_back(grant, grant.units, True)
    resource._unsettle()
    grant._count_preempted(1)
    grant._preempted_as_done = scheduler.now if _is_work_done(grant) else None
    if grant._on_preempt == "raise":
        error = grant._loss = Preempted(f"preempted from {resource.name} by {reason}.")
        error.by, error.resource = by, resource
        return
    grant._displaced = True
    grant._queue_again(by)
    process._stall(1, grant._on_preempt == "restart")


def _tell_of_loss(grant: Grant) -> None:
    if grant._loss is not None:
        process = grant.process
        process._disturb(grant._loss, process._is_waiting() and not _is_work_done(grant))


def _is_work_done(grant: Grant) -> bool:
    """Whether its process's activity ends this instant."""
    request = grant.process._awaited_request()
    return request is not None and request.remaining() == 0
