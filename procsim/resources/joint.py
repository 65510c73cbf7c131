# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""Asking for several resources: all of them at once, or whichever comes first."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from procsim.errors import InputError, ModelError
from procsim.inputs.checks import Duration, as_count
from procsim.inputs.timebase import Time
from procsim.kernel.constants import WAITING
from procsim.kernel.place import Place
from procsim.kernel.request import Request
from procsim.resources.capture import OnPreempt, not_a_resource
from procsim.resources.grant import Grant, balk, new_grant
from procsim.resources.resource import Resource
from procsim.resources.selection import first_eligible

Resources = Resource | Iterable[Resource] | Mapping[Resource, int]


def capture_all(
    *resources: Resources,
    priority: Time = 0,
    timeout: Duration | None = None,
    on_preempt: OnPreempt = "resume",
    waited: Duration = 0,
) -> Request:
    """Take several resources at once, holding none while waiting. Resumes with one `Grant`.

    Name them one by one for a unit of each, or give `{resource: units}`.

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
    return CaptureAll(needs, priority, timeout, on_preempt, waited)


def capture_any(
    *resources: Resources,
    priority: Time = 0,
    timeout: Duration | None = None,
    on_preempt: OnPreempt = "resume",
    waited: Duration = 0,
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
    return CaptureAny(dict(_needs("capture_any", resources)), priority, timeout, on_preempt, waited)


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


class JointGrant(Grant):
    """The grants of one `capture_all`. Its `resource` is the first that was listed."""

    def __init__(self, grants: list[Grant]) -> None:
        first = grants[0]
        self.process, self.resource, self.units = first.process, first.resource, first.units
        self._waited = first._waited
        self._grants = grants

    def _parts(self) -> list[Grant]:
        return [part for grant in self._grants for part in grant._parts()]

    def __repr__(self) -> str:
        return _call("capture_all", self._grants)


def _call(verb: str, grants: list[Grant]) -> str:
    names = (f"{g.units} {g.resource.name}" if g.units > 1 else g.resource.name for g in grants)
    return f"{verb}({', '.join(names)})"


class Several(Request):
    """A request with a grant in each of several queues."""

    def __init__(
        self, needs: dict[Resource, int], priority: Any, timeout: Any, on_preempt: Any, waited: Any
    ) -> None:
        self.grants = [
            new_grant(resource, units, priority, False, on_preempt, waited)
            for resource, units in needs.items()
        ]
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

    def delist(self) -> None:
        self.leave_queues(True)

    def serve_by(self, grant: Grant) -> None:
        """Take the units that one of the grants has become eligible for."""
        raise NotImplementedError

    def options(self) -> list[list[Grant]]:
        """The ways in which it can be met: each is a list of queued grants, all of them needed."""
        raise NotImplementedError


class CaptureAll(Several):
    """A request for several resources together."""

    def attempt(self) -> Any:
        if len(self.fitting()) < len(self.grants):
            return WAITING
        for grant in self.grants:
            grant.go()
        return JointGrant(self.grants)

    def enlist(self) -> None:
        for grant in self.grants:
            grant.resource._refuse_beyond_schedule(grant.units)
        if full := [grant for grant in self.grants if grant._must_balk()]:
            raise balk(full)
        for grant in self.grants:
            grant._enlist_with(self, True)

    def serve_by(self, grant: Grant) -> None:
        for part in self.grants:
            part.go()
            part.resource._unsettle()
        self.succeed(JointGrant(self.grants))

    def options(self) -> list[list[Grant]]:
        return [self.grants]

    def __repr__(self) -> str:
        return _call("capture_all", self.grants)


class CaptureAny(Several):
    """A request for one of several resources. It waits in each queue that has room."""

    def attempt(self) -> Any:
        for grant in self.fitting():
            grant.go()
            return grant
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
            if chosen is grant or first_eligible(chosen.resource) is chosen:
                break
        chosen.go()
        self.leave_queues(False)
        self.succeed(chosen)

    def options(self) -> list[list[Grant]]:
        return [[grant] for grant in self.grants if grant.queued]

    def __repr__(self) -> str:
        return _call("capture_any", self.grants)
