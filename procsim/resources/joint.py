# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""Asking for several resources: all of them at once, or whichever comes first."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from procsim.errors import InputError, ModelError
from procsim.inputs.checks import Duration, as_count
from procsim.inputs.timebase import Time
from procsim.kernel.constants import WAITING
from procsim.kernel.place import Place
from procsim.kernel.request import Request
from procsim.resources.capture import OnPreempt, not_a_resource
from procsim.resources.grant import Grant, balk, new_grant
from procsim.resources.pools.claim import JointGrant, call_of
from procsim.resources.pools.sharing import share_out
from procsim.resources.resource import Resource

Resources = Resource | Iterable[Resource] | Mapping[Resource, int]


def capture_all(
    *resources: Resources,
    priority: Time = 0,
    timeout: Duration | None = None,
    on_preempt: OnPreempt = "resume",
    waited: Duration = 0,
    item: Any = None,
    reserve: bool = False,
) -> Request:
    """Take several resources at once, holding none while waiting. Resumes with one `Grant`.

    Name them one by one for a unit of each, or give `{resource: units}`. `grant[crew]` is then the
    member of a pool. Pools that overlap give different units.

    Busy resources are seldom all free at once, whatever the priority. With `reserve`, each unit
    that it needs is kept for it as it comes free, from all who are behind it in the queue.

    >>> sim = ps.Simulation(seed=1)
    >>> nurse, room = sim.resource("nurse", capacity=2), sim.resource("room")
    >>> def patient():
    ...     with (yield ps.capture_all(nurse, room)):
    ...         yield ps.wait_for(10)
    >>> _ = sim.arrivals(patient, at=[0, 0])
    >>> sim.run()["nurse.utilization"]
    0.5
    """
    needs: dict[Resource, int] = {}
    for resource, units in _needs("capture_all", resources):
        needs[resource] = needs.get(resource, 0) + units
    for resource in needs if reserve else ():
        if resource._discipline != "fifo" or resource._ranking is not None:
            raise InputError(
                f"reserve=True needs queues that keep one order, or two requests could each keep "
                f"what the other lacks. {resource.name} has a rank or another discipline."
            )
    request = CaptureAll(needs, priority, timeout, on_preempt, waited, item)
    request.reserves = bool(reserve)
    return request


def capture_any(
    *resources: Resources,
    priority: Time = 0,
    timeout: Duration | None = None,
    on_preempt: OnPreempt = "resume",
    waited: Duration = 0,
    item: Any = None,
) -> Request:
    """Take the first listed resource that is free, or else the first to come free.

    Resumes with a `Grant`, whose `resource` says which.

    >>> sim = ps.Simulation(seed=1)
    >>> able, baker = sim.resource("able"), sim.resource("baker")
    >>> def car():
    ...     with (yield ps.capture_any(able, baker)) as grant:
    ...         print(grant.resource.name)
    ...         yield ps.wait_for(3)
    >>> _ = sim.arrivals(car, at=[0, 1])
    >>> report = sim.run()
    able
    baker
    """
    return CaptureAny(
        dict(_needs("capture_any", resources)), priority, timeout, on_preempt, waited, item
    )


def _needs(verb: str, arguments: tuple[Any, ...]) -> list[tuple[Resource, int]]:
    pairs: list[tuple[Any, Any]] = []
    for argument in arguments:
        if isinstance(argument, Resource):
            pairs.append((argument, 1))
        elif isinstance(argument, Mapping):
            pairs += [(key, as_count(units, "units", 1)) for key, units in argument.items()]
        elif isinstance(argument, Iterable) and not isinstance(argument, str | Place):
            pairs += [(resource, 1) for resource in argument]
        else:
            raise not_a_resource(verb, argument)
    if not pairs:
        raise InputError(f"{verb} needs at least one resource.")
    for resource, _ in pairs:
        if not isinstance(resource, Resource):
            raise not_a_resource(verb, resource)
    return pairs


class Several(Request):
    """A request with a grant in each of several queues."""

    def __init__(
        self,
        needs: dict[Resource, int],
        priority: Any,
        timeout: Any,
        on_preempt: Any,
        waited: Any,
        item: Any,
    ) -> None:
        self.grants = [
            new_grant(resource, units, priority, False, on_preempt, waited)
            for resource, units in needs.items()
        ]
        for grant in self.grants:
            grant._item = item
        self.issue(timeout)

    def time_waited(self) -> float:
        return self.grants[0].waited_before + Request.time_waited(self)

    def fitting(self) -> list[Grant]:
        """The grants that could have their units now."""
        for grant in self.grants:
            grant.process = self.process
            grant.resource._admit(self.process)
        return [grant for grant in self.grants if grant.can_go()]

    def leave_queues(self, reneging: bool) -> None:
        for grant in self.grants:
            if grant.queued and not grant._displaced:
                grant._give_up(reneging)

    def _lose_to(self, rival: Request) -> None:
        for grant in self.grants:
            grant._lose_to(rival)

    def delist(self) -> None:
        self.leave_queues(True)

    def survives(self) -> bool:
        """Whether it can still be met, now that it has been pushed out of one queue."""
        return False

    def can_go_by(self, grant: Grant) -> bool:
        """Whether it can be met, given that one of its grants could have its units."""
        return True

    def may_be_passed(self, grant: Grant) -> bool:
        """Whether, when it cannot go by a grant, one on its terms who is behind that grant may."""
        return False

    def terms(self) -> Hashable:
        """All that it asks for."""
        return tuple([(grant.place, grant.units) for grant in self.grants])

    def serve_by(self, grant: Grant) -> None:
        """Take the units that one of the grants has become eligible for."""
        raise NotImplementedError

    def options(self) -> list[list[Grant]]:
        """The ways in which it can be met: each is a list of queued grants, all of them needed."""
        raise NotImplementedError


class CaptureAll(Several):
    """A request for several resources together.

    If some of them have a rank, the first of those *leads*: it alone says whose turn has come.
    """

    lead: Grant | None
    reserves: bool

    def attempt(self) -> Any:
        if len(self.fitting()) < len(self.grants) or not share_out(self.grants):
            return WAITING
        return JointGrant([grant.go() for grant in self.grants])

    def enlist(self) -> None:
        for grant in self.grants:
            grant.resource._refuse_beyond_schedule(grant.units)
        if full := [grant for grant in self.grants if grant._must_balk()]:
            raise balk(full)
        for grant in self.grants:
            grant._reserves = self.reserves
            grant._enlist_with(self, True)
            if self.lead is None and grant.resource._ranking is not None:
                self.lead = grant
                grant.resource._ranking.lead([other.resource for other in grant._partners()])

    def can_go_by(self, grant: Grant) -> bool:
        if self.lead is not None and grant is not self.lead:
            return False
        for other in self.grants:
            if other is not grant and not other.can_go():
                return False
        return share_out(self.grants)

    def may_be_passed(self, grant: Grant) -> bool:
        """It may if no units are lacking, and it is held up in a queue that has another order."""
        if self.lead is not None:
            return False
        for other in self.grants:
            if other.units > other.resource._free_units():
                return False
        for other in self.grants:
            order = other.resource._discipline
            if (order == "random" or order != grant.resource._discipline) and not other.can_go():
                return True
        return False

    def serve_by(self, grant: Grant) -> None:
        parts = []
        for part in self.grants:
            parts.append(part.go())
            part.place._unsettle()
        self.succeed(JointGrant(parts))

    def options(self) -> list[list[Grant]]:
        return [self.grants]

    def __repr__(self) -> str:
        return call_of("capture_all", self.grants)


class CaptureAny(Several):
    """A request for one of several resources. It waits in each queue that has room."""

    def attempt(self) -> Any:
        for grant in self.fitting():
            return grant.go()
        return WAITING

    def enlist(self) -> None:
        possible, refusals = [], []
        for grant in self.grants:
            try:
                grant.resource._refuse_beyond_schedule(grant.units)
                possible.append(grant)
            except ModelError as refusal:
                refusals.append(refusal)
        if not possible:
            raise refusals[0]
        roomy = [grant for grant in possible if not grant._must_balk()]
        if not roomy:
            raise balk(possible)
        for grant in roomy:
            grant._enlist_with(self, False)

    def serve_by(self, grant: Grant) -> None:
        # Of resources that come free together, the first listed is taken.
        for chosen in self.grants:
            if chosen is grant or chosen.resource._next_to_serve() is chosen:
                break
        value = chosen.go()
        self.leave_queues(False)
        self.succeed(value)

    def survives(self) -> bool:
        return bool(self.options())

    def options(self) -> list[list[Grant]]:
        return [[grant] for grant in self.grants if grant.queued]

    def __repr__(self) -> str:
        return call_of("capture_any", self.grants)
