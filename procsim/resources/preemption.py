"""Taking units from those who hold them.

An emergency takes the doctor from a routine visit. The victim is *displaced*: it queues again ahead
of its equals, and its `wait_for` time stands still until it has its units back. Or, if it asked for
that, it loses the units and has `Preempted` raised in it.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from typing import TYPE_CHECKING

from procsim.errors import Preempted
from procsim.kernel.constants import WAITING

if TYPE_CHECKING:
    from procsim.kernel.process import Process
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource

_FOREVER = inf


def weakest_priority(resource: Resource) -> float:
    """The highest priority number among the holders, or minus infinity if there are none."""
    weakest, holder = -_FOREVER, resource._newest
    while holder is not None:
        weakest, holder = max(weakest, holder._key), holder._older
    return weakest


def choose(candidates: Iterable[Grant], shortfall: float) -> list[Grant]:
    """The holders to evict to gain `shortfall` units, or none if all of them are not enough."""
    chosen: list[Grant] = []
    latest_first = list(candidates)[::-1]
    for grant in sorted(latest_first, key=lambda grant: -grant._key):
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


def victims(grant: Grant) -> list[Grant]:
    """Whom a grant would have to evict to get its units."""
    resource = grant.resource
    shortfall = grant.units - (resource._usable - resource._in_use)
    first, holder = None, resource._newest
    while holder is not None:
        if _yields_to(holder, grant) and (first is None or holder._key > first._key):
            first = holder
        holder = holder._older
    if first is None or shortfall <= 0:
        return []
    if first.units >= shortfall:
        return [first]
    return choose([holder for holder in resource._holders if _yields_to(holder, grant)], shortfall)


def _yields_to(holder: Grant, grant: Grant) -> bool:
    return holder._key > grant._key and holder.process is not grant.process


def evict(grants: list[Grant], by: Process | None, reason: str = "") -> None:
    """Take their units from the holders. `tell` follows, once the units have their new owner."""
    for grant in grants:
        resource, process = grant.resource, grant.process
        scheduler = resource._scheduler
        if scheduler.trace is not None:
            scheduler.note(process, "preempt", resource.name, reason if by is None else by.name)
        resource._attentive = True
        resource._take_back(grant, grant.units, True)
        resource._unsettle()
        if scheduler.counting:
            resource._preempted += 1
        grant._spared = scheduler.now if _finishing(process) else None
        if grant._on_preempt == "raise":
            cause = reason if by is None else by.name
            error = grant._loss = Preempted(f"preempted from {resource.name} by {cause}.")
            error.by, error.resource = by, resource
        else:
            grant._displaced = grant._special = True
            # Ahead of its equals. The last evicted had held the longest, so it is first again.
            scheduler.serial += 1
            grant._rank, grant._order = -1, -scheduler.serial
            resource._join(grant)
            process._stall(1, grant._on_preempt == "restart")


def tell(grants: list[Grant]) -> None:
    """Raise `Preempted` in the victims who asked for it."""
    for grant in grants:
        process = grant.process
        if grant._loss is not None:
            process._disturb(grant._loss, process._value is WAITING and not _finishing(process))


def _finishing(process: Process) -> bool:
    """Whether a process's activity ends this instant, so that its work is done."""
    return process._value is WAITING and process._its_request().remaining() == 0
