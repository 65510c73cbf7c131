# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""Asking for a resource's units, and giving them back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from procsim.errors import InputError, ModelError
from procsim.inputs.checks import Duration, as_count
from procsim.kernel import native, waitqueue
from procsim.kernel.epoch import EPOCH
from procsim.kernel.native import zero
from procsim.kernel.request import Request
from procsim.resources.grant import Grant
from procsim.resources.resource import Resource

if TYPE_CHECKING:
    from procsim.inputs.timebase import Time
    from procsim.kernel.process import Process

_ZERO: Any = 0
_ONE: Any = 1
_RESUME: Any = "resume"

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
    # Defaults are told by identity, the cheapest test. An equal value only takes the longer way.
    if (
        type(resource) is Resource
        and units is _ONE
        and timeout is None
        and preempt is False
        and on_preempt is _RESUME
        and waited is _ZERO
        and priority is _ZERO
    ):
        return _plain_grant(resource)
    return grant_for(resource, units, priority, timeout, preempt, on_preempt, waited)


def grant_for(
    target: Any, units: Any, priority: Any, timeout: Any, preempt: Any, on_preempt: Any, waited: Any
) -> Grant:
    """`capture`, in the form that compiled code can call quickly."""
    if type(target) is not Resource:
        raise not_a_resource("capture", target)
    request = _plain_grant(target)
    usual = units is _ONE and timeout is None and preempt is False and on_preempt is _RESUME
    if usual and waited is _ZERO and waitqueue.is_plain(priority):
        request._key = float(priority)
        return request
    request.fresh = 0  # in case the terms are refused
    request._state_terms(units, priority, preempt, on_preempt, waited)
    request.issue(timeout)
    return request


def _plain_grant(resource: Resource) -> Grant:
    request: Any = native.pop(resource._spare) if resource._spare else None
    if native.references(request) != native.ALONE:
        request = Grant.__new__(Grant)
        request.resource = resource
        request._special = False
        request._behind = request._newer = None  # quicker to read than the defaults
    elif request._special:
        request._drop_terms()
    request.units = 1
    request._key = 0.0
    request.fresh = EPOCH.number or EPOCH.raise_fault()  # `issue`, less a call
    return request  # type: ignore[no-any-return]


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
    if type(resource) is not Resource or units is not None:
        return _free(resource, units)
    target = resource
    request: FreeAll = target._spare_free
    target._spare_free = None
    if native.references(request) != native.ALONE:
        request = FreeAll()
        request.target = resource
    request.fresh = EPOCH.number or EPOCH.raise_fault()
    return request


def _free(target: Any, units: Any) -> Request:
    if type(target) is not Resource and (not isinstance(target, Grant) or target.fresh):
        raise not_a_resource("free", target)
    request = Free()
    request.target = target
    request.units = None if units is None else as_count(units, "units", 1)
    request.issue(None)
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


class Free(Request):
    """A request to give units back, which is always met at once."""

    target: Any  # a resource or a grant
    units: int | None

    def attempt(self) -> Any:
        scheduler = self.process._scheduler
        if not scheduler.closed:
            self._free_among(self._grants())
        return None

    def _grants(self) -> list[Grant]:
        """The process's grants that are meant, latest first."""
        target, process = self.target, self.process
        held: list[Any] = process._held
        if isinstance(target, Grant):
            target.resource._admit(process)
            if target.process is not process:
                raise ModelError(
                    f"that grant is {target.process.name}'s, and no one else can free it."
                )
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


class FreeAll(Free):
    """The usual request to free. Once it is met, its resource keeps it to be used again."""

    def submit(self, process: Process) -> Any:
        grant, resource = process._latest, self.target
        if grant is None or grant.resource is not resource or not self.fresh:
            return process._submit(self)
        if grant._earlier is not None and self._only_grant(process) is None:
            return process._submit(self)
        self.fresh = 0
        resource._spare_free = self
        resource._free_latest(grant)
        return None

    def attempt(self) -> Any:
        grant = self._only_grant(self.process)
        if grant is None or self.process._scheduler.closed:
            return Free.attempt(self)
        grant._release()
        return None

    def _only_grant(self, process: Process) -> Any:
        """The process's latest grant, if that is all it holds of the resource."""
        grant = process._latest
        if grant is None or grant.resource is not self.target:
            return None
        other = grant._earlier
        while other is not None:
            if other.resource is self.target:
                return None
            other = other._earlier
        return grant


native.without_init(Free)
native.without_init(FreeAll)
zero(FreeAll, units=None)
