"""Whether a run should go on when only shifts and breakdowns are left to happen.

It should if a job waits for a machine that is being repaired, or for a shift that is yet to begin.
It should not if the only waiter is an idle server, or a party to a deadlock.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import groupby, islice

from procsim.kernel.conditions import Predicate
from procsim.resources.grant import Grant
from procsim.resources.resource import Resource

# How many changes of shift are searched for a moment at which several schedules all suit.
_LOOKAHEAD = 5000

Staffing = dict[Resource, float]


def relief_expected(resources: Sequence[Resource]) -> bool:
    """Whether a shift, a failure or a repair can let some process go on."""
    return any(map(_will_serve, resources)) or _will_wake(resources)


def _staffings(resources: Sequence[Resource]) -> Iterator[Staffing]:
    """Each distinct set of capacities that the resources will have together, from now on."""
    staffing = {resource: resource._capacity.units for resource in resources}
    timetables = [_timetable(i, resource) for i, resource in enumerate(resources)]
    seen = {tuple(staffing.values())}
    yield staffing
    for _, changes in groupby(islice(heapq.merge(*timetables), _LOOKAHEAD), lambda step: step[0]):
        staffing = staffing | {resources[i]: units for _, i, units in changes}
        if (key := tuple(staffing.values())) not in seen:
            seen.add(key)
            yield staffing


def _timetable(index: int, resource: Resource) -> Iterator[tuple[float, int, float]]:
    if (schedule := resource._capacity.schedule) is not None:
        yield from ((t, index, units) for t, units in schedule.changes(resource._scheduler.now))


def _obtainable(
    resource: Resource, units: float, grant: Grant | None, crews: tuple[Resource, ...] = ()
) -> float:
    """How many of `units` a grant can have, if the modeller's processes keep all that they may."""
    for cycle in resource._capacity.breakdowns:
        crew = cycle.repairer
        if not cycle.failed or crew is None:
            continue
        if crew in crews or _obtainable(crew, _most(crew), None, (*crews, resource)) < 1:
            units = units - cycle.units if cycle.units < units else 0  # it is never repaired
    kept = [holder for holder in resource._holders if not holder.process._background]
    if grant is not None and grant._preempts:
        kept = [g for g in kept if g._key <= grant._key or g.process is grant.process]
    return units - sum(holder.units for holder in kept)


def _most(resource: Resource) -> float:
    return max(resource._capacity.prospects())


def _will_serve(resource: Resource) -> bool:
    is_open = True
    grant: Grant
    for grant in resource._queue:
        if not is_open and not grant._preempts:
            continue
        if grant.units > _obtainable(resource, _most(resource), grant):
            is_open = is_open and resource._overtake
            if not is_open and not resource._may_pass:
                break
        elif not grant.process._background and _will_coincide([grant, *grant._partners()]):
            return True
    return False


def _will_coincide(grants: list[Grant]) -> bool:
    return len(grants) == 1 or any(
        all(g.units <= _obtainable(g.resource, staffing[g.resource], g) for g in grants)
        for staffing in _staffings([grant.resource for grant in grants])
    )


def _will_wake(resources: Sequence[Resource]) -> bool:
    """Whether a predicate would hold under some shifts to come, with at most one failure."""
    conditions = resources[0]._scheduler.conditions if resources else None
    if conditions is None or not conditions.predicates.size:
        return False
    outages: list[Staffing] = [{}]
    for resource in resources:
        cycles = resource._capacity.breakdowns
        outages += [{resource: cycle.units} for cycle in cycles if cycle.is_under_way()]
    predicates = [each for each in conditions.predicates if _may_concern(each)]
    for staffing in _staffings(resources) if predicates else ():
        for outage in outages:
            with ExitStack() as stack:
                for resource, units in staffing.items():
                    stack.enter_context(
                        resource._capacity.supposing(units, outage.get(resource, 0))
                    )
                if any(map(_would_hold, predicates)):
                    return True
    return False


def _may_concern(predicate: Predicate) -> bool:
    on = predicate.on
    watches = on is None or any(isinstance(place, Resource) for place in on)
    return watches and not predicate.process.suspended


def _would_hold(predicate: Predicate) -> bool:
    with suppress(Exception):  # it is raised if that capacity really comes
        return predicate.can_go()
    return False
