# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""`wait_until`, which picks the kind of delay from what it is given."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from datetime import date, time, timedelta
from types import FunctionType
from typing import Any, Protocol, runtime_checkable

import numpy as np

from procsim.errors import InputError
from procsim.inputs.checks import Duration, as_number
from procsim.inputs.streams import Stream
from procsim.inputs.timebase import Time
from procsim.inputs.values import is_number
from procsim.kernel.conditions import Predicate
from procsim.kernel.guard import Guard
from procsim.kernel.process import Process
from procsim.kernel.request import Request
from procsim.kernel.waits import Appointment, Join

_NO_PREDICATE = inspect.CO_GENERATOR | inspect.CO_COROUTINE


@runtime_checkable
class Awaitable(Protocol):
    """Something that makes its own request for `wait_until`: a signal or a threshold."""

    def _awaited(self, timeout: Duration | None) -> Request: ...


def wait_until(
    what: Callable[[], object] | Time | Process | Awaitable,
    *,
    on: Guard | Iterable[Guard] | None = None,
    timeout: Duration | None = None,
) -> Request:
    """A delay: wait until a predicate holds, a time comes, a process ends or a signal fires.

    `what` may also be a threshold such as `tank.below(2400)`. The process resumes with the other
    process's result or the signal's value. A predicate is tested after every step, or, with `on`,
    only when those states, resources, stores or tanks change.

    >>> sim = ps.Simulation(seed=1)
    >>> orders = []
    >>> def cook():
    ...     yield ps.wait_until(lambda: len(orders) > 0)
    ...     print("cooking", orders[0], "at", sim.now)
    >>> _ = sim.start(cook), sim.schedule(orders.append, "soup", at=5)
    >>> report = sim.run()
    cooking soup at 5.0
    """
    if on is None and ((type(what) is float and what == what) or type(what) is int):
        return Appointment(what, timeout)
    if callable(what):
        return Predicate(as_predicate(what, "wait_until"), _as_guards(on), timeout)
    if on is not None and not isinstance(what, bool | np.bool_):
        raise InputError(f"on= goes with a predicate, not with {what!r}. Leave it out.")
    if isinstance(what, Process):
        return Join(what, timeout)
    if hasattr(what, "_awaited"):
        return what._awaited(timeout)
    if isinstance(what, date | timedelta | np.datetime64 | np.timedelta64):
        return Appointment(what, timeout)
    if is_number(what):
        as_number(what, "the time of wait_until")
        return Appointment(what, timeout)
    raise InputError(_advice(what))


def as_predicate(test: Callable[[], object], verb: str) -> Callable[[], object]:
    """A function that can serve as a predicate."""
    if type(test) is FunctionType and not test.__code__.co_flags & _NO_PREDICATE:
        return test
    if isinstance(test, Stream):
        raise InputError(f"{verb} was given the stream {test!r}. Call it to get a time.")
    if inspect.isgeneratorfunction(test) or inspect.iscoroutinefunction(test):
        raise InputError(
            f"{verb} was given a process's function, not a predicate. Start it, and wait until the "
            'process: "sim.start(job)".'
        )
    return test


def _as_guards(on: Any) -> list[Guard] | None:
    if on is None:
        return None
    if isinstance(on, Guard):
        return [on]
    several = isinstance(on, Iterable) and not isinstance(on, str)
    guards = list(on) if several else [on]
    if not guards or not all(isinstance(guard, Guard) for guard in guards):
        raise InputError(f"on= takes a state, resource, store or tank, or several, not {on!r}.")
    return guards


def _advice(what: object) -> str:
    if isinstance(what, bool | np.bool_):
        return (
            f"wait_until was given {what}, the result of a test, which can never change. "
            'Give it the test: "wait_until(lambda: x > 3)".'
        )
    if isinstance(what, Request):
        what.fresh = 0
        return f'wait_until was given a request. Write "yield {what!r}" alone.'
    if isinstance(what, time):
        return (
            f"wait_until was given the time of day {what}, and needs its date too. For today's, "
            f'write "wait_until(datetime.combine(sim.date, time({what.hour}, {what.minute})))", '
            "and add timedelta(days=1) for tomorrow's. sim.date needs Simulation(unit=, start=)."
        )
    if inspect.isgenerator(what):
        return 'wait_until was given a generator. Write "wait_until(sim.start(...))".'
    return (
        f"wait_until takes a predicate, a time, a process, a signal or a threshold, not {what!r}. "
        'For example: "wait_until(lambda: x > 3)" or "wait_until(tank.below(2400))".'
    )
