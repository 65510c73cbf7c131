"""Whether a run should go on when only shifts and breakdowns are left to happen.

It should if a job waits for a machine that is being repaired, or for a shift that is yet to begin.
It should not if the only waiter is an idle server, or a party to a deadlock.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import product

from procsim.kernel.conditions import PredicateLine
from procsim.resources.grant import Grant
from procsim.resources.resource import Resource


def relief_expected(resources: Sequence[Resource]) -> bool:
    """Whether a shift, a failure or a repair can let some process go on."""
    return any(map(_will_serve, resources)) or any(map(_will_wake, resources))


def obtainable(resource: Resource, crews: tuple[Resource, ...] = ()) -> float:
    """The most units that will be free, if the modeller's processes keep all that they hold."""
    units = max(resource._capacity.prospects())
    for cycle in resource._capacity.breakdowns:
        crew = cycle.repairer
        if not cycle.failed or crew is None:
            continue
        if crew in crews or obtainable(crew, (*crews, resource)) < 1:  # it will never be repaired
            units = units - cycle.units if cycle.units < units else 0
    return units - sum(g.units for g in resource._holders if not g.process._background)


def _will_serve(resource: Resource) -> bool:
    most = obtainable(resource) if resource._queue.size else 0
    grant: Grant
    for grant in resource._queue:
        if grant.units > most:
            if not resource._overtake:
                break
        elif not grant.process._background and all(
            other.units <= obtainable(other.resource) for other in grant._partners()
        ):
            return True
    return False


def _will_wake(resource: Resource) -> bool:
    """Whether a predicate would hold under some capacity that is still to come."""
    conditions, capacity = resource._scheduler.conditions, resource._capacity
    if conditions is None or not (capacity.schedule or capacity.breakdowns):
        return False
    watching = [line for line in resource._watchers if isinstance(line, PredicateLine)]
    outages = {0.0, *(cycle.units for cycle in capacity.breakdowns if cycle.is_under_way())}
    for units, down in product(capacity.prospects(), outages):
        with capacity.supposing(units, down):
            for line in (*watching, *conditions.unguarded):
                with suppress(Exception):  # it is raised if that capacity really comes
                    if line.request.evaluate():
                        return True
    return False
