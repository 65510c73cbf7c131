"""Taking units from those who hold them.

An emergency takes the doctor from a routine visit. The victim is *displaced*: it queues again ahead
of its equals, and its `wait_for` time stands still until it has its units back. Or, if it asked for
that, it loses the units and has `Preempted` raised in it.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from procsim.kernel.process import Process
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource

_FOREVER = inf


def weakest_priority(resource: Resource) -> float:
    """The highest priority number among the holders, or minus infinity if there are none."""
    weakest = -_FOREVER
    holder: Any = resource._holders.last
    while holder is not None:
        weakest, holder = max(weakest, holder._key), holder._ahead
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
    shortfall = grant.units - resource._free_units()
    first = None
    holder: Any = resource._holders.last
    while holder is not None:
        if _yields_to(holder, grant) and (first is None or holder._key > first._key):
            first = holder
        holder = holder._ahead
    if first is None or shortfall <= 0:
        return []
    if first.units >= shortfall:
        return [first]
    return choose([holder for holder in resource._holders if _yields_to(holder, grant)], shortfall)


def _yields_to(holder: Grant, grant: Grant) -> bool:
    return holder._key > grant._key and holder.process is not grant.process


def evict(grants: list[Grant], by: Process | None, reason: str | None) -> None:
    """Take their units from the holders. `tell` follows, once the units have their new owner."""
    for grant in grants:
        grant._evict(by, reason)


def tell(grants: list[Grant]) -> None:
    """Raise `Preempted` in the victims who asked for it."""
    for grant in grants:
        grant._tell_of_loss()
