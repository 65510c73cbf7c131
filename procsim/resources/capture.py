# cython: language_level=3, annotation_typing=False
"""Asking for a resource's units, and giving them back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from procsim.errors import InputError, ModelError, QueueFull
from procsim.kernel.constants import WAITING
from procsim.kernel.epoch import EPOCH
from procsim.kernel.request import Request
from procsim.kernel.values import Duration, as_choice, as_count, as_duration
from procsim.resources import preemption
from procsim.resources.resource import Grant, Resource

if TYPE_CHECKING:
    from collections.abc import Sequence

    from procsim.kernel.timebase import Time

OnPreempt: TypeAlias = Literal["resume", "restart", "raise"]


def capture(
    resource: Resource,
    units: int = 1,
    *,
    priority: Time = 0,
    timeout: Duration | None = None,
    preempt: bool = False,
    on_preempt: OnPreempt = "resume",
    waited: Duration = 0,
) -> Request:
    """Take units of a resource, queueing if need be. Resumes with a `Grant`.

    A lower `priority` goes first. After `timeout` the process leaves the queue and `TimedOut` is
    raised in it. `preempt` evicts holders with a higher priority number, and `on_preempt` says what
    becomes of this process if it is evicted in turn. `waited` is time already spent waiting.

    >>> sim = ps.Simulation(seed=1)
    >>> teller = sim.resource("teller")
    >>> def customer():
    ...     with (yield ps.capture(teller)):
    ...         yield ps.wait_for(5)
    >>> _ = sim.arrivals(customer, at=[0, 1])
    >>> sim.run()["teller.wait.max"]
    4.0
    """
    if type(resource) is not Resource:
        raise not_a_resource("capture", resource)
    if type(units) is not int or units < 1:
        units = as_count(units, "units", 1)
    request = Capture()
    request.resource = resource
    request.units = units
    request.grant = None
    request.state_terms(priority, timeout, on_preempt, waited)
    if preempt:
        request.preempt = request.intricate = True
    return request


def free(resource: Resource | Grant, units: int | None = None) -> Request:
    """Give back units: by default all that the process holds of a resource, or all of a `Grant`.

    They pass to the next in the queue before the caller goes on.

    >>> sim = ps.Simulation(seed=1)
    >>> berth = sim.resource("berth", capacity=3)
    >>> def ship():
    ...     yield ps.capture(berth, 3)
    ...     yield ps.free(berth, 1)
    ...     print(berth.in_use)
    >>> _ = sim.start(ship)
    >>> report = sim.run()
    2
    """
    if type(resource) is not Resource and not isinstance(resource, Grant):
        raise not_a_resource("free", resource)
    if units is not None:
        units = as_count(units, "units", 1)
    request = Free()
    request.target = resource
    request.units = units
    request.fresh = EPOCH.number or EPOCH.raise_fault()  # it never waits, so this is all of `issue`
    return request


def not_a_resource(verb: str, given: object) -> InputError:
    """The error for a verb given something else."""
    if isinstance(given, Request):
        given.fresh = 0
        advice = f'That is a request. Its grant comes from "grant = yield {given!r}".'
    elif isinstance(given, list | tuple | dict):
        advice = "For several, there are capture_all and capture_any."
    elif hasattr(given, "_getters"):
        advice = "Stores and tanks take put and get."
    else:
        advice = 'Pass what sim.resource("name") returned.'
    return InputError(f"{verb} takes a resource, not {given!r}. {advice}")


class Claim(Request):
    """What all requests for units share: their terms, and how they queue."""

    __slots__ = ("intricate", "on_preempt", "preempt", "since", "terms", "waited")

    def state_terms(self, priority: Any, timeout: Any, on_preempt: Any, waited: Any) -> None:
        """Check the terms and issue the request."""
        if on_preempt != "resume":
            as_choice(on_preempt, "on_preempt", ("resume", "restart", "raise"))
        self.on_preempt: str = on_preempt
        self.preempt = self.intricate = False
        self.waited = 0.0
        plain = type(priority) is int or (type(priority) is float and priority == priority)
        # Dates and timedeltas have a meaning only once the simulation is known.
        self.terms: tuple[Any, Any] | None = None
        if not plain or type(waited) is not int or waited:
            self.terms = priority, as_duration(waited, "waited")
        self.issue(timeout)
        if plain:
            self.priority = priority

    def begin(self) -> None:
        """Fix the terms in the clock's numbers."""
        scheduler = self.process._scheduler
        self.since: float = scheduler.now
        if self.terms is not None:
            self.priority = scheduler.timebase.number(self.terms[0], "priority")
            self.waited = scheduler.timebase.duration(self.terms[1], "waited")

    def new_grant(self, resource: Resource, units: int) -> Grant:
        """A grant on these terms, neither queued nor held as yet."""
        grant = Grant.__new__(Grant)
        grant.process = self.process
        grant.resource = resource
        grant.units = units
        grant.key = self.priority
        grant.rank = 0
        grant.priority = 0.0
        scheduler = resource._scheduler
        scheduler.serial += 1
        grant.order = -scheduler.serial if resource._lifo else scheduler.serial
        grant._claim = self
        grant._holds = grant._queued = grant._displaced = False
        grant._loss = None
        return grant

    def hand(self, grant: Grant) -> None:
        """Give the process a grant's units."""
        resource = grant.resource
        if grant._queued:
            resource._leave(grant)
        resource._hand(grant, resource._scheduler.now - self.since + self.waited)

    def queue(self, resource: Resource, units: int) -> Grant:
        """Join a resource's queue."""
        grant = self.new_grant(resource, units)
        resource._join(grant)
        if resource._scheduler.trace is not None:
            resource._scheduler.note(self.process, "queue", resource.name, units)
        return grant

    def unqueue(self, grant: Grant, reneging: bool) -> None:
        """Leave a queue unserved."""
        resource = grant.resource
        scheduler = resource._scheduler
        if grant._queued and not scheduler.closed:
            resource._leave(grant)
            if resource._queue.size:
                resource._unsettle()
            if reneging and scheduler.counting:
                resource._reneged += 1
            if scheduler.trace is not None:
                scheduler.note(self.process, "leave", resource.name, None)

    def is_refused(self, resource: Resource) -> bool:
        """Whether the queue is full. A repair cannot balk."""
        return resource._queue.size >= resource._limit and not self.process._background

    def balk(self, resources: Sequence[Resource]) -> QueueFull:
        """Count a balk at each of the resources, and return the error to raise."""
        for resource in resources:
            resource._scheduler.note(self.process, "balk", resource.name, None)
            if resource._scheduler.counting:
                resource._balked += 1
        return QueueFull(f"the queue for {' and '.join([r.name for r in resources])} is full.")

    def serve(self, grant: Grant) -> None:
        """Take the units that a queued grant has become eligible for."""
        raise NotImplementedError

    def partners(self, grant: Grant) -> Sequence[Grant]:
        """The other grants that must be served together with this one."""
        return ()

    def options(self) -> list[list[Grant]]:
        """The ways in which it can be met: each is a list of queued grants, all of them needed."""
        raise NotImplementedError


def refuse_beyond_schedule(resource: Resource, units: int) -> None:
    """Raise if a resource on shifts never has that many units. Others may yet be given more."""
    schedule = resource._capacity.schedule
    if schedule is not None and units > resource._capacity.units and units > schedule.peak:
        raise ModelError(
            f"{units} units of {resource.name} were asked for, and its schedule never has more "
            f"than {schedule.peak}."
        )


class Capture(Claim):
    """A request for units of one resource."""

    __slots__ = ("grant", "resource", "units")

    grant: Grant | None
    resource: Resource
    units: int

    def submit(self) -> Any:
        """`attempt` and `wait` in one, for a single unit on plain terms."""
        resource = self.resource
        scheduler = resource._scheduler
        if (
            self.terms is not None
            or self.preempt
            or self.units > 1
            or scheduler is not self.process._scheduler
        ):
            return Request.submit(self)
        self.since = scheduler.now
        if resource._in_use < resource._usable:
            if resource._queue.size:
                return Request.submit(self)
            grant = self.new_grant(resource, 1)
            resource._hand(grant, 0.0)
            return grant
        if self.timeout is not None or resource._queue.size >= resource._limit:
            self.wait()
        else:
            self.grant = self.queue(resource, 1)
        return WAITING

    def attempt(self) -> Any:
        resource = self.resource
        if resource._scheduler is not self.process._scheduler:
            resource._admit(self.process)
        self.begin()
        if resource._fits(self.units, self.priority):
            grant = self.new_grant(resource, self.units)
            resource._hand(grant, self.waited)
            return grant
        if self.preempt:
            victims = preemption.victims(resource, self.process, self.units, self.priority)
            if victims:
                grant = self.new_grant(resource, self.units)
                self._seize(grant, victims)
                resource._scheduler.settle()
                return grant
        return WAITING

    def _seize(self, grant: Grant, victims: list[Grant]) -> None:
        preemption.evict(victims, self.process)
        self.hand(grant)
        preemption.tell(victims)

    def enlist(self) -> None:
        resource = self.resource
        if self.units > 1:
            refuse_beyond_schedule(resource, self.units)
        if resource._queue.size >= resource._limit and self.is_refused(resource):
            raise self.balk([resource])
        self.grant = self.queue(resource, self.units)

    def delist(self) -> None:
        if self.grant is not None:
            self.unqueue(self.grant, True)
            self.grant = None

    def serve(self, grant: Grant) -> None:
        self.grant = None
        if self.preempt:
            self._seize(grant, preemption.victims_for(grant))
        else:
            resource = self.resource
            resource._leave(grant)
            resource._hand(grant, resource._scheduler.now - self.since + self.waited)
        if self.parent is not None or self.index >= 0:
            self.succeed(grant)
        else:  # with no timeout and no rivals there is nothing to withdraw
            process = self.process
            process._waiting = False
            process._value = grant
            process._scheduler.enable(process)

    def options(self) -> list[list[Grant]]:
        return [] if self.grant is None else [[self.grant]]

    def __repr__(self) -> str:
        return f"capture({self.resource.name}{f', {self.units}' if self.units > 1 else ''})"


class Free(Request):
    """A request to give units back, which is always met at once."""

    __slots__ = ("target", "units")

    target: Resource | Grant
    units: int | None

    def submit(self) -> Any:
        process = self.process
        if process._held and self.units is None and not process._scheduler.closed:
            grant: Any = process._held[-1]
            whole = grant is self.target or (
                grant.resource is self.target and len(process._held) == 1
            )
            if whole and grant._holds:
                grant.resource._free_last(grant)
                return None
        return self.attempt()

    def attempt(self) -> Any:
        scheduler = self.process._scheduler
        if not scheduler.closed:
            self._free_among(self._grants())
            scheduler.settle()
        return None

    def _grants(self) -> list[Grant]:
        """The process's grants that are meant, latest first."""
        target, process = self.target, self.process
        held: list[Any] = process._held
        if isinstance(target, Grant):
            target.resource._admit(process)
            if target.process is not process:
                raise ModelError(f"{target!r} can be freed only by {target.process.name}.")
            return target._parts()
        target._admit(process)
        return [grant for grant in reversed(held) if grant.resource is target]

    def _free_among(self, grants: list[Grant]) -> None:
        total = sum([grant.units for grant in grants])
        left = total if self.units is None else self.units
        if not grants or left > total:
            raise ModelError(
                f"{self!r} frees what is not held: the process holds {total or 'none'} of it. "
                'Capture it first, and free it once; a "with" block frees by itself.'
            )
        if self.units is not None and len({grant.resource for grant in grants}) > 1:
            raise ModelError("a grant of several resources is freed whole. Or name one resource.")
        for grant in grants:
            units = min(left, grant.units)
            if units:
                grant._shrink(units)
                left -= units

    def __repr__(self) -> str:
        target = self.target
        name = "grant" if isinstance(target, Grant) else target.name
        return f"free({name}{'' if self.units is None else f', {self.units}'})"
