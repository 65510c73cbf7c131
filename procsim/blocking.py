# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""The verbs for processes written as plain functions.

Each has the name and the arguments of its namesake in `procsim`, waits until the request is met,
and returns what the generator would be resumed with. It can be called at any depth.

>>> from procsim.blocking import capture, wait_for
>>> sim = ps.Simulation(seed=1)
>>> teller = sim.resource("teller")
>>> def customer():
...     with capture(teller):
...         wait_for(5)
>>> _ = sim.arrivals(customer, at=[0, 1])
>>> sim.run()["teller.wait.max"]
4.0
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from greenlet import getcurrent

from procsim.errors import InputError
from procsim.kernel import misuse, until, waits
from procsim.kernel.constants import RUNNING
from procsim.kernel.epoch import EPOCH
from procsim.kernel.first_of import FirstOf
from procsim.kernel.plain import PlainProcess
from procsim.kernel.request import Request
from procsim.resources import capture as claims
from procsim.resources import joint, put_get

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from procsim.inputs.checks import Duration
    from procsim.inputs.timebase import Time
    from procsim.kernel.guard import Guard
    from procsim.kernel.process import Process
    from procsim.kernel.scheduler import Scheduler
    from procsim.resources.buffer import Buffer
    from procsim.resources.capture import OnPreempt
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource

__all__ = [
    "capture",
    "capture_all",
    "capture_any",
    "first_of",
    "free",
    "get",
    "perform",
    "put",
    "wait_for",
    "wait_until",
]

_ZERO: Any = 0
_wait_for = waits.wait_for


def perform(request: Request) -> Any:
    """Wait until a request made with one of `procsim`'s verbs is met, and return its value."""
    if not isinstance(request, Request):
        raise InputError(f"perform takes a request such as procsim.wait_for(1), not {request!r}.")
    return _perform(request)


def _perform(request: Request) -> Any:
    scheduler = EPOCH.in_charge
    process = _on_this_greenlet(scheduler)
    if process is None:
        scheduler = RUNNING.scheduler
        process = _on_this_greenlet(scheduler)
    if process is not None:
        return process._block(request)
    request.fresh = 0
    raise misuse.cannot_block(repr(request), scheduler)


def _on_this_greenlet(scheduler: Scheduler | None) -> Any:
    """The scheduler's running process, if that is what is calling."""
    if scheduler is None or scheduler.testing:
        return None
    current = scheduler.current  # read once: the scheduler may be running on another thread
    if type(current) is not PlainProcess:
        return None
    process = current
    return process if process._worker is getcurrent() else None


def wait_for(duration: Duration, *, priority: float = 0) -> None:
    """Let `duration` pass."""
    # Passing a default on by keyword would cost as much as the rest.
    _perform(_wait_for(duration) if priority is _ZERO else _wait_for(duration, priority=priority))


def wait_until(
    what: Callable[[], object] | Time | Process | until.Awaitable,
    *,
    on: Guard | Iterable[Guard] | None = None,
    timeout: Duration | None = None,
) -> Any:
    """Wait for a predicate, a threshold, a time, the end of a process, or a signal."""
    return _perform(until.wait_until(what, on=on, timeout=timeout))


def capture(
    resource: Resource,
    units: int = 1,
    *,
    priority: Time = 0,
    timeout: Duration | None = None,
    preempt: bool = False,
    on_preempt: OnPreempt = "resume",
    waited: Duration = 0,
) -> Grant:
    """Take units of a resource, queueing if need be."""
    grant: Grant = _perform(
        claims.grant_for(resource, units, priority, timeout, preempt, on_preempt, waited)
    )
    return grant


def free(resource: Resource | Grant, units: int | None = None) -> None:
    """Give back units: by default all that the process holds of a resource, or all of a grant."""
    _perform(claims.free(resource, units))


def capture_all(
    *resources: joint.Resources,
    priority: Time = 0,
    timeout: Duration | None = None,
    on_preempt: OnPreempt = "resume",
    waited: Duration = 0,
) -> Grant:
    """Take several resources at once, holding none while waiting."""
    terms: Any = {
        "priority": priority,
        "timeout": timeout,
        "on_preempt": on_preempt,
        "waited": waited,
    }
    grant: Grant = _perform(joint.capture_all(*resources, **terms))
    return grant


def capture_any(
    *resources: joint.Resources,
    priority: Time = 0,
    timeout: Duration | None = None,
    on_preempt: OnPreempt = "resume",
    waited: Duration = 0,
) -> Grant:
    """Take the first listed resource that is free, or else the first to come free."""
    terms: Any = {
        "priority": priority,
        "timeout": timeout,
        "on_preempt": on_preempt,
        "waited": waited,
    }
    grant: Grant = _perform(joint.capture_any(*resources, **terms))
    return grant


def put(
    target: Buffer,
    item: Any = ...,
    *,
    amount: float | None = None,
    timeout: Duration | None = None,
    priority: Time = 0,
) -> None:
    """Put an item in a store, or an amount in a tank, waiting for room if need be."""
    _perform(put_get.putting(target, item, amount, timeout, priority))


def get(
    source: Buffer,
    count: float | None = None,
    *,
    amount: float | None = None,
    match: Callable[[Any], object] | None = None,
    timeout: Duration | None = None,
    priority: Time = 0,
) -> Any:
    """Take an item from a store, a list of `count` items, or an amount from a tank."""
    return _perform(put_get.getting(source, count, amount, match, timeout, priority))


def first_of(*requests: Request) -> tuple[int, Any]:
    """Wait until one of several requests, made with `procsim`'s verbs, is met."""
    outcome: tuple[int, Any] = _perform(FirstOf(requests))
    return outcome
