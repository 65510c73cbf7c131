# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""`wait_until`, which picks the kind of delay from what it is given."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable
from datetime import date, time, timedelta
from types import FunctionType
from typing import Any, Protocol, runtime_checkable

import numpy as np

from procsim.diagnostics import advice, and_or
from procsim.errors import InputError, StallWarning
from procsim.inputs.checks import Duration, as_number
from procsim.inputs.timebase import Time
from procsim.inputs.values import is_number
from procsim.kernel import native
from procsim.kernel.conditions import Predicate
from procsim.kernel.place import Place
from procsim.kernel.process import Process
from procsim.kernel.request import Request
from procsim.kernel.runs import RUNS
from procsim.kernel.waits import Appointment, Join, TimeOfDay

_SUSPECTS = and_or.SUSPECTS
_NO_PREDICATE = inspect.CO_GENERATOR | inspect.CO_COROUTINE


@runtime_checkable
class Awaitable(Protocol):
    """Something that makes its own request for `wait_until`: a signal or a threshold."""

    def _awaited(self, timeout: Duration | None) -> Request: ...


def wait_until(
    what: Callable[[], object] | Time | time | Process | Awaitable,
    *,
    on: Place | Iterable[Place] | None = None,
    timeout: Duration | None = None,
) -> Request:
    """A delay: wait until a predicate holds, a time comes, a process ends or a signal fires.

    `what` may also be a threshold such as `tank.below(2400)`, or a time of day, for the next
    time that the clock shows it. The process resumes with the other process's result or the
    signal's value. A predicate is tested after every step, or, with `on`, only when those
    states, resources, stores or tanks change.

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
    if _SUSPECTS and (callable(what) or isinstance(what, Process | Place)):
        _mind_choice(what)
    if callable(what):
        return _predicate(as_predicate(what, "wait_until"), _as_places(on), timeout)
    if on is not None and not isinstance(what, bool | np.bool_):
        raise InputError(f"on= goes with a predicate, not with {what!r}. Leave it out.")
    if isinstance(what, Process):
        return Join(what, timeout)
    if hasattr(what, "_awaited"):
        return what._awaited(timeout)
    if isinstance(what, date | timedelta | np.datetime64 | np.timedelta64):
        return Appointment(what, timeout)
    if isinstance(what, time):
        return TimeOfDay(what, timeout)
    if is_number(what):
        as_number(what, "the time of wait_until")
        return Appointment(what, timeout)
    if isinstance(what, Request):
        raise advice.until_a_request(what.discard())
    raise advice.cannot_wait_until(what, isinstance(what, bool | np.bool_))


def _predicate(test: Callable[[], object], on: list[Place] | None, timeout: Any) -> Request:
    predicate = Predicate.__new__(Predicate)
    predicate.test, predicate.on = test, on
    predicate.issue(timeout)
    return predicate


def _mind_choice(what: object) -> None:
    scheduler = RUNS.at_work()
    if scheduler is not None and (complaint := and_or.complaint_about(what)):
        scheduler.warn(complaint, StallWarning)


def as_predicate(test: Callable[[], object], verb: str) -> Callable[[], object]:
    """A function that can serve as a predicate."""
    if type(test) is not FunctionType or native.flags_of(test) & _NO_PREDICATE:
        advice.refuse_as_predicate(test, verb)
    return test


def _as_places(on: Any) -> list[Place] | None:
    if on is None:
        return None
    if isinstance(on, Place):
        return [on]
    several = isinstance(on, Iterable) and not isinstance(on, str)
    places = list(on) if several else [on]
    if not places or not all(isinstance(place, Place) for place in places):
        raise InputError(f"on= takes a state, resource, store or tank, or several, not {on!r}.")
    return places
