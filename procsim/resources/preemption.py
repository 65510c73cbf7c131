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
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource


def weakest_priority(resource: Resource) -> float | None:
    """The highest priority number among the holders."""
    return max((grant.key for grant in resource._holders), default=None)


def choose(candidates: Iterable[Grant], shortfall: float) -> list[Grant]:
    """The holders to evict to gain `shortfall` units, or none if all of them are not enough."""
    chosen: list[Grant] = []
    latest_first = list(candidates)[::-1]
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


def victims(grant: Grant) -> list[Grant]:
    """Whom a grant would have to evict to get its units."""
    resource = grant.resource
    weaker = (g for g in resource._holders if g.key > grant.key and g.process is not grant.process)
    return choose(weaker, grant.units - (resource._usable - resource._in_use))


def evict(grants: list[Grant], by: Process | None, reason: str = "") -> None:
    """Take their units from the holders. `tell` follows, once the units have their new owner."""
    for grant in grants:
        resource, process = grant.resource, grant.process
        scheduler = resource._scheduler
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
            grant.rank, grant.order = -1, -scheduler.serial
            resource._join(grant)
            process._stall(1, grant._on_preempt == "restart")


def tell(grants: list[Grant]) -> None:
    """Raise `Preempted` in the victims who asked for it."""
    for grant in grants:
        process = grant.process
        if grant._loss is not None:
            process._disturb(grant._loss, process._awaits is not None and not _finishing(process))


def _finishing(process: Process) -> bool:
    """Whether a process's activity ends this instant, so that its work is done."""
    request = process._awaits
    return request is not None and request.remaining() == 0
