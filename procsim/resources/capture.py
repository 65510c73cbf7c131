# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""Asking for a resource's units, and giving them back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from procsim.errors import InputError, ModelError
from procsim.inputs.checks import Duration, as_count
from procsim.kernel import native
from procsim.kernel.request import Request
from procsim.kernel.runs import RUNS
from procsim.resources.grant import Grant, grants_of, new_grant
from procsim.resources.resource import Resource

if TYPE_CHECKING:
    from procsim.inputs.timebase import Time
    from procsim.kernel.process import Process

OnPreempt: TypeAlias = Literal["resume", "restart", "raise"]

# Defaults are told by identity, the cheapest test. An equal value only takes the longer way.
_ZERO: Any = 0
_ONE: Any = 1
_RESUME: Any = "resume"


def capture(
    resource: Resource,
    units: int = 1,
    *,
    priority: Time = 0,
    timeout: Duration | None = None,
    preempt: bool = False,
    on_preempt: OnPreempt = "resume",
    waited: Duration = 0,
    item: Any = None,
) -> Request:
    """Take units of a resource or pool, queueing if need be. Resumes with a `Grant`.

    A lower `priority` goes first. After `timeout` the process leaves the queue and `TimedOut` is
    raised in it. `preempt` evicts holders with a higher priority number, and `on_preempt` says what
    becomes of this process if it is evicted in turn. `waited` is time already spent waiting. `item`
    is what a `rank` is told of, by default the process. It becomes the resource's `last`.

    >>> sim = ps.Simulation(seed=1)
    >>> teller = sim.resource("teller")
    >>> def customer():
    ...     with (yield ps.capture(teller)):
    ...         yield ps.wait_for(5)
    >>> _ = sim.arrivals(customer, at=[0, 1])
    >>> sim.run()["teller.wait.max"]
    4.0
    """
    return new_capture(resource, units, priority, timeout, preempt, on_preempt, waited, item)


def new_capture(
    target: Any,
    units: Any,
    priority: Any,
    timeout: Any,
    preempt: Any,
    on_preempt: Any,
    waited: Any,
    item: Any,
) -> Grant:
    """`capture`, in the form that compiled code can call quickly."""
    if type(target) is not Resource and not isinstance(target, Resource):
        raise not_a_resource("capture", target)
    resource = target
    no_terms = units is _ONE and preempt is False and waited is _ZERO
    if no_terms and on_preempt is _RESUME and priority is _ZERO and timeout is None:
        grant: Grant = native.spare(resource._spare_grants)
        if grant is not None and grant._ordinary and grant.timeout is None:  # short cut: same terms
            grant.units, grant._key, grant.unused = 1, 0.0, native.stamp(RUNS)
            if grant._item is not item:
                grant._item = item
            return grant
    grant = new_grant(resource, units, priority, preempt, on_preempt, waited)
    grant._item = item
    grant.issue(timeout)
    grant._ordinary = no_terms and on_preempt is _RESUME
    return grant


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
    if type(resource) is Resource and units is None:  # short cut: a spare has these terms already
        target = resource
        request: Free = native.spare(target._spare_frees)
        if request is not None:
            request.unused = native.stamp(RUNS)
            return request
    elif not isinstance(resource, Resource) and (
        not isinstance(resource, Grant) or resource.unused
    ):
        raise not_a_resource("free", resource)
    request = Free.__new__(Free)
    request.target = resource
    request.units = None if units is None else as_count(units, "units", 1)
    request.issue(None)
    return request


def not_a_resource(verb: str, given: object) -> InputError:
    """The error for a verb given something else."""
    if isinstance(given, Request):
        advice = f'That is a request. Its grant comes from "grant = yield {given.discard()}".'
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

    def submit(self, process: Process) -> Any:
        grant = self._only_grant(process) if self.unused and self.units is None else None
        if grant is None:
            return process._submit(self)
        self.unused = 0
        if grant is not self.target:
            native.keep(grant.resource._spare_frees, self)
        grant._free_now()
        return None

    def _only_grant(self, process: Process) -> Any:
        """The process's latest grant, if that is the target, or all that it holds of the target."""
        if type(process._latest_holding) is not Grant:
            return None
        grant = process._latest_holding
        if grant.place is not self.target or not grant._holds:
            return grant if grant is self.target and grant._holds else None
        other = grant
        while other._earlier is not None:
            other = other._earlier
            if other.resource is self.target:
                return None
        return grant

    def attempt(self) -> Any:
        scheduler = self.process._scheduler
        if not scheduler.closed:
            self._free_among(self._grants())
        return None

    def _grants(self) -> list[Grant]:
        """The process's grants that are meant."""
        target, process = self.target, self.process
        if isinstance(target, Grant):
            target.resource._admit(process)
            if target.process is not process:
                raise ModelError(
                    f"that grant is {target.process.name}'s, and no one else can free it. "
                    'To hand it over, write "grant.pass_to(process)".'
                )
            return target._parts()
        target._admit(process)
        grants = [grant for grant in grants_of(process) if grant._is_of(target)]
        return target._first_to_free(grants)  # type: ignore[no-any-return]

    def _free_among(self, grants: list[Grant]) -> None:
        total = sum([grant.units for grant in grants])
        left = total if self.units is None else self.units
        if not grants or left > total:
            raise ModelError(
                f"{self!r} frees what is not held: the process holds {total or 'none'} of it. "
                'Capture it first, and free it once; a "with" block frees by itself.'
            )
        of_several = isinstance(self.target, Grant) and len({g._source() for g in grants}) > 1
        if self.units is not None and of_several:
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
