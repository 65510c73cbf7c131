"""Taking units from those who hold them.

An emergency takes the doctor from a routine visit. The victim is *displaced*: it queues again ahead
of its equals, and its `wait_for` time stands still until it has its units back. Or, if it asked for
that, it loses the units and has `Preempted` raised in it.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from procsim.errors import Preempted

if TYPE_CHECKING:
    from procsim.kernel.process import Process
    from procsim.resources.resource import Grant, Resource


def by_age(holders: Iterable[Grant]) -> list[Grant]:
    """Holders in the order they got their units."""
    return sorted(holders, key=lambda grant: grant._granted)


def weakest_priority(resource: Resource) -> float | None:
    """The highest priority number among the holders."""
    return max((grant.key for grant in resource._holders), default=None)


def choose(candidates: Iterable[Grant], shortfall: float) -> list[Grant]:
    """The holders to evict to gain `shortfall` units, or none if all of them are not enough."""
    chosen: list[Grant] = []
    latest_first = by_age(candidates)[::-1]
    for grant in sorted(latest_first, key=lambda grant: -grant.key):
        if shortfall <= 0:
            break
        chosen.append(grant)
        shortfall -= grant.units
    if shortfall > 0:
        return []
    # A large holder, taken last, can make some of the earlier ones needless.
    for grant in chosen[-2::-1]:
        if grant.units <= -shortfall:
            chosen.remove(grant)
            shortfall += grant.units
    return chosen


def victims(resource: Resource, process: Process, units: int, priority: float) -> list[Grant]:
    """Whom a process would have to evict to get its units."""
    weaker = (g for g in resource._holders if g.key > priority and g.process is not process)
    return choose(weaker, units - (resource._usable - resource._in_use))


def victims_for(grant: Grant) -> list[Grant]:
    """Whom a waiter would have to evict."""
    return victims(grant.resource, grant.process, grant.units, grant.key)


def evict(grants: list[Grant], by: Process | None, reason: str = "") -> None:
    """Take their units from the holders. `tell` follows, once the units have their new owner."""
    for grant in grants:
        resource, process = grant.resource, grant.process
        scheduler = resource._scheduler
        scheduler.note(process, "preempt", resource.name, reason if by is None else by.name)
        grant._holds = False
        resource._take_back(grant, grant.units)
        resource._unsettle()
        if scheduler.counting:
            resource._preempted += 1
        if _finishing(process):
            resource._capacity.spare(grant)
        if grant._claim.on_preempt == "raise":
            cause = reason if by is None else by.name
            error = grant._loss = Preempted(f"preempted from {resource.name} by {cause}.")
            error.by, error.resource = by, resource
        else:
            grant._displaced = True
            grant.rank = -1
            resource._join(grant)
            process._stall(1, grant._claim.on_preempt == "restart")


def tell(grants: list[Grant]) -> None:
    """Raise `Preempted` in the victims who asked for it."""
    for grant in grants:
        process = grant.process
        if grant._loss is not None:
            process._disturb(grant._loss, process._waiting and not _finishing(process))


def _finishing(process: Process) -> bool:
    """Whether a process's activity ends this instant, so that its work is done."""
    request = process._request
    return request is not None and request.remaining() == 0
