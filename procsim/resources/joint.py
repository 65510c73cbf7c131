"""Asking for several resources: all of them at once, or whichever comes first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from procsim.errors import InputError, ModelError
from procsim.kernel.constants import WAITING
from procsim.kernel.request import Request
from procsim.kernel.timebase import Time
from procsim.kernel.values import Duration, as_count
from procsim.resources.capture import Claim, OnPreempt, not_a_resource, refuse_beyond_schedule
from procsim.resources.resource import Grant, Resource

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
    needs: Counter[Resource] = Counter()
    for resource, units in _needs("capture_all", resources):
        needs[resource] += units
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


def _needs(verb: str, arguments: Iterable[Any]) -> list[tuple[Resource, int]]:
    pairs: list[tuple[Any, Any]] = []
    for argument in arguments:
        if isinstance(argument, Mapping):
            pairs += argument.items()
        elif isinstance(argument, Iterable) and not isinstance(argument, str):
            pairs += [(resource, 1) for resource in argument]
        else:
            pairs.append((argument, 1))
    if not pairs:
        raise InputError(f"{verb} needs at least one resource.")
    for resource, _ in pairs:
        if not isinstance(resource, Resource):
            raise not_a_resource(verb, resource)
    return [(resource, as_count(units, "units", 1)) for resource, units in pairs]


class JointGrant(Grant):
    """The grants of one `capture_all`. Its `resource` is the first that was listed."""

    def __init__(self, claim: Claim, grants: list[Grant]) -> None:
        self.process, self.resource, self.units = claim.process, grants[0].resource, grants[0].units
        self._holds = False  # its parts do
        self._grants = grants

    def _parts(self) -> list[Grant]:
        return [part for grant in self._grants for part in grant._parts()]

    def __repr__(self) -> str:
        parts = " and ".join(f"{grant.units} {grant.resource.name}" for grant in self._grants)
        return f"<Grant of {parts} to {self.process.name}>"


class _Several(Claim):
    """A claim that stands in several queues."""

    verb: str

    def __init__(
        self, needs: dict[Resource, int], priority: Any, timeout: Any, on_preempt: Any, waited: Any
    ) -> None:
        self.needs = needs
        self.grants: list[Grant] = []
        self.state_terms(priority, timeout, on_preempt, waited)

    def fitting(self) -> list[Resource]:
        """The resources that a newcomer could have now."""
        for resource in self.needs:
            resource._admit(self.process)
        self.begin()
        return [r for r, units in self.needs.items() if r._fits(units, self.priority)]

    def leave_queues(self, reneging: bool) -> None:
        grants, self.grants = self.grants, []
        for grant in grants:
            self.unqueue(grant, reneging)

    def delist(self) -> None:
        self.leave_queues(True)

    def __repr__(self) -> str:
        names = (r.name if units == 1 else f"{units} {r.name}" for r, units in self.needs.items())
        return f"{self.verb}({', '.join(names)})"


class CaptureAll(_Several):
    """A request for several resources together."""

    verb = "capture_all"

    def attempt(self) -> Any:
        self.intricate = True
        if len(self.fitting()) < len(self.needs):
            return WAITING
        return self._take(
            [self.new_grant(resource, units) for resource, units in self.needs.items()]
        )

    def _take(self, grants: list[Grant]) -> Grant:
        for grant in grants:
            self.hand(grant)
        return JointGrant(self, grants)

    def enlist(self) -> None:
        for resource, units in self.needs.items():
            refuse_beyond_schedule(resource, units)
        if full := [resource for resource in self.needs if self.is_refused(resource)]:
            raise self.balk(full)
        self.grants = [self.queue(resource, units) for resource, units in self.needs.items()]

    def partners(self, grant: Grant) -> Sequence[Grant]:
        return () if grant._displaced else [other for other in self.grants if other is not grant]

    def serve(self, grant: Grant) -> None:
        grants, self.grants = self.grants, []
        for part in grants:
            part.resource._unsettle()
        self.succeed(self._take(grants))

    def options(self) -> list[list[Grant]]:
        return [self.grants]


class CaptureAny(_Several):
    """A request for one of several resources. It waits in each queue that has room."""

    verb = "capture_any"

    def attempt(self) -> Any:
        for resource in self.fitting():
            grant = self.new_grant(resource, self.needs[resource])
            self.hand(grant)
            return grant
        return WAITING

    def enlist(self) -> None:
        possible, refusals = [], []
        for resource, units in self.needs.items():
            try:
                refuse_beyond_schedule(resource, units)
                possible.append(resource)
            except ModelError as refusal:
                refusals.append(refusal)
        if not possible:
            raise refusals[0]
        roomy = [resource for resource in possible if not self.is_refused(resource)]
        if not roomy:
            raise self.balk(possible)
        self.grants = [self.queue(resource, self.needs[resource]) for resource in roomy]

    def serve(self, grant: Grant) -> None:
        self.hand(grant)
        self.leave_queues(False)
        self.succeed(grant)

    def options(self) -> list[list[Grant]]:
        return [[grant] for grant in self.grants]
