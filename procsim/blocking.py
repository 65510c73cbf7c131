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

from procsim.diagnostics import advice
from procsim.errors import InputError
from procsim.kernel import until, waits
from procsim.kernel.first_of import FirstOf
from procsim.kernel.plain import PlainProcess
from procsim.kernel.request import Request
from procsim.kernel.runs import RUNS
from procsim.resources import buffer, joint
from procsim.resources import capture as capturing
from procsim.resources import conveyor as conveyors
from procsim.resources.batches import batch as batching

if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterable
    from datetime import time

    from procsim.inputs.checks import Duration
    from procsim.inputs.timebase import Time
    from procsim.kernel.place import Place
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
    "join",
    "perform",
    "put",
    "ride",
    "wait_for",
    "wait_until",
]


def perform(request: Request) -> Any:
    """Wait until a request made with one of `procsim`'s verbs is met, and return its value."""
    if not isinstance(request, Request):
        raise InputError(f"perform takes a request such as procsim.wait_for(1), not {request!r}.")
    return _perform(request)


def _perform(request: Request) -> Any:
    # With one thread the latest is the right one, and it is quicker to read than the thread's.
    process = _caller_in(RUNS.latest)
    if process is None:
        process = _caller_in(RUNS.at_work())
    if process is not None:
        return process._block(request)
    scheduler = RUNS.at_work()
    if scheduler is None:
        raise advice.cannot_block(request.discard(), False, False)
    raise advice.cannot_block(
        request.discard(), scheduler.current is not None, scheduler.in_predicate
    )


def _caller_in(scheduler: Scheduler | None) -> Any:
    """A scheduler's running process, if that is the plain function that is calling."""
    if scheduler is None or scheduler.in_predicate:
        return None
    current = scheduler.current  # read once, since it may be running on another thread
    if type(current) is not PlainProcess:
        return None
    process = current
    return process if process._is_calling() else None


def wait_for(duration: Duration, *, priority: float = 0, mode: str | None = None) -> None:
    """Let `duration` pass."""
    _perform(waits.new_activity(duration, priority, mode))


def wait_until(
    what: Callable[[], object] | Time | time | Process | until.Awaitable,
    *,
    on: Place | Iterable[Place] | None = None,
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
    item: Any = None,
) -> Grant:
    """Take units of a resource or pool, queueing if need be."""
    grant: Grant = _perform(
        capturing.new_capture(resource, units, priority, timeout, preempt, on_preempt, waited, item)
    )
    return grant


def free(resource: Resource | Grant, units: int | None = None) -> None:
    """Give back units: by default all that the process holds of a resource, or all of a grant."""
    _perform(capturing.free(resource, units))


def capture_all(
    *resources: joint.Resources,
    priority: Time = 0,
    timeout: Duration | None = None,
    on_preempt: OnPreempt = "resume",
    waited: Duration = 0,
    item: Any = None,
    reserve: bool = False,
) -> Grant:
    """Take several resources at once, holding none while waiting."""
    terms: Any = {
        "priority": priority,
        "timeout": timeout,
        "on_preempt": on_preempt,
        "waited": waited,
        "item": item,
    }
    grant: Grant = _perform(joint.capture_all(*resources, reserve=reserve, **terms))
    return grant


def capture_any(
    *resources: joint.Resources,
    priority: Time = 0,
    timeout: Duration | None = None,
    on_preempt: OnPreempt = "resume",
    waited: Duration = 0,
    item: Any = None,
) -> Grant:
    """Take the first listed resource that is free, or else the first to come free."""
    terms: Any = {
        "priority": priority,
        "timeout": timeout,
        "on_preempt": on_preempt,
        "waited": waited,
        "item": item,
    }
    grant: Grant = _perform(joint.capture_any(*resources, **terms))
    return grant


def ride(conveyor: conveyors.Conveyor, *, timeout: Duration | None = None) -> None:
    """Wait to be at the far end of a conveyor, on which the process has captured a place."""
    _perform(conveyors.ride(conveyor, timeout=timeout))


def join(
    batch: batching.Batch, item: Any = None, *, priority: Time = 0, timeout: Duration | None = None
) -> Any:
    """Be served as part of a batch, and return what its routine did."""
    return _perform(batching.join(batch, item, priority=priority, timeout=timeout))


def put(
    target: Buffer,
    item: Any = ...,
    *,
    amount: float | None = None,
    timeout: Duration | None = None,
    priority: Time = 0,
) -> None:
    """Put an item in a store, or an amount in a tank, waiting for room if need be."""
    _perform(buffer.new_transfer(target, True, item, amount, None, timeout, priority))


def get(
    source: Buffer,
    count: float | None = None,
    *,
    amount: float | None = None,
    match: Callable[[Any], object] | None = None,
    most: float | None = None,
    by: Callable[[Any], Hashable] | None = None,
    within: Duration | None = None,
    timeout: Duration | None = None,
    priority: Time = 0,
) -> Any:
    """Take an item from a store, a list of `count` items or a group, or an amount from a tank."""
    if most is None and by is None and within is None:
        return _perform(buffer.new_transfer(source, False, count, amount, match, timeout, priority))
    terms: Any = {"most": most, "by": by, "within": within, "timeout": timeout}
    return _perform(
        buffer.get(source, count, amount=amount, match=match, priority=priority, **terms)
    )


def first_of(*requests: Request) -> tuple[int, Any]:
    """Wait until one of several requests, made with `procsim`'s verbs, is met."""
    outcome: tuple[int, Any] = _perform(FirstOf(requests))
    return outcome
