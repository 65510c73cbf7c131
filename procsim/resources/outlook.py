"""Whether a run should go on when only shifts and breakdowns are left to happen.

It should if a job waits for a machine that is being repaired, or for a shift that is yet to begin.
It should not if the only waiter is an idle server, or a party to a deadlock.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import combinations, groupby, islice

from procsim.kernel.conditions import Predicate
from procsim.resources.breakdowns import Cycle
from procsim.resources.conveyor import Conveyor
from procsim.resources.grant import Grant
from procsim.resources.resource import Resource

# How many changes of shift are searched for a moment at which several schedules all suit.
_LOOKAHEAD = 5000

Staffing = dict[Resource, float]


def relief_expected(resources: Sequence[Resource]) -> bool:
    """Whether a shift, a failure or a repair can let some process go on."""
    pools_first = reversed(resources)  # each was made after its members, which may be thousands
    return any(_will_serve(r) or _will_move(r) for r in pools_first) or _will_wake(resources)


def _staffings(resources: Sequence[Resource]) -> Iterator[Staffing]:
    """Each distinct set of capacities that the resources will have together, from now on."""
    resources = list(dict.fromkeys(resources))
    staffing = {resource: resource._capacity.planned for resource in resources}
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
    for cycle in resource._capacity.cycles:
        if not _will_be_repaired(cycle, crews):
            units = units - cycle.units if cycle.units < units else 0
    kept = [holder for holder in resource._holders if not holder.process._background]
    if grant is not None and grant._preempts:
        kept = [g for g in kept if g._key <= grant._key or g.process is grant.process]
    held = sum(holder.units for holder in kept)
    if held and any(
        cycle.due and held > units - cycle.units for cycle in resource._capacity.cycles
    ):
        return 0  # what is left is kept for maintenance that never begins
    return units - held


def _will_be_repaired(cycle: Cycle, crews: tuple[Resource, ...] = ()) -> bool:
    if not cycle.failed or cycle.repairer is None:
        return True
    fitters = [each for each in cycle.repairer._members() if each not in crews]
    return any(_obtainable(f, _most(f), None, (*crews, cycle.resource)) >= 1 for f in fitters)


def _fit(grants: Sequence[Grant], units_of: Callable[[Resource], float]) -> bool:
    """Whether the resources that can serve some grants have enough for them all."""
    lacking = float(sum(grant.units for grant in grants))
    counted: set[Resource] = set()
    for grant in reversed(grants):
        for member in grant._suppliers():
            if member not in counted:
                counted.add(member)
                lacking -= max(0, _obtainable(member, units_of(member), grant))
                if lacking <= 0:
                    return True
    return False


def _most(resource: Resource) -> float:
    return max(resource._capacity.prospects())


def _will_serve(resource: Resource) -> bool:
    is_open = True
    grant: Grant
    for grant in resource._queue:
        if not is_open and not grant._preempts:
            continue
        if not _fit([grant], _most):
            is_open = is_open and (resource._overtake or resource._ranking is not None)
            if not is_open and not resource._may_pass:
                break
        elif not grant.process._background and _will_coincide([grant, *grant._partners()]):
            return True
        elif grant._reserves:
            is_open = False
    return False


def _will_move(resource: Resource) -> bool:
    """Whether it is a conveyor that has stopped, with a ride that will end when it goes on."""
    if not isinstance(resource, Conveyor) or not resource._belt.rides or not resource.down:
        return False
    is_ridden = resource._belt.first() in resource._belt.rides
    return is_ridden and all(map(_will_be_repaired, resource._capacity.cycles))


def _will_coincide(grants: list[Grant]) -> bool:
    if len(grants) == 1 and 1 in (grants[0].units, len(grants[0]._suppliers())):
        return True
    members = [member for grant in grants for member in grant._suppliers()]
    # Where pools overlap, every set of the grants must have enough among its members.
    sizes = range(1, len(grants) + 1) if len(set(members)) < len(members) else [1]
    sets = [each for size in sizes for each in combinations(grants, size)]
    return any(
        all(_fit(each, staffing.__getitem__) for each in sets) for staffing in _staffings(members)
    )


def _will_wake(resources: Sequence[Resource]) -> bool:
    """Whether a predicate would hold under some shifts to come, with at most one failure."""
    conditions = resources[0]._scheduler.conditions if resources else None
    if conditions is None or not conditions.predicates.size:
        return False
    outages: list[Staffing] = [{}]
    for resource in resources:
        cycles = resource._capacity.cycles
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
