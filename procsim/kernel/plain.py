# cython: language_level=3, annotation_typing=False
"""A process written as a plain function, which runs on a greenlet and can wait at any depth.

Its requests are submitted just as a generator's are, so both styles give one history.

A new greenlet costs about ten times as much as a used one, so each serves one process after
another. Idle ones hold nothing of any simulation, and each thread has its own.
"""

from __future__ import annotations

import threading
from types import GeneratorType
from typing import TYPE_CHECKING, Any

from greenlet import getcurrent, greenlet

from procsim.kernel import bodies, misuse
from procsim.kernel.constants import WAITING
from procsim.kernel.process import Cancelled, Process

if TYPE_CHECKING:
    from collections.abc import Callable

    from procsim.kernel.request import Request

_MOST_IDLE = 1024


class _Pool(threading.local):
    def __init__(self) -> None:
        self.idle: list[greenlet] = []


_POOL = _Pool()


def _serve() -> None:
    """Run job after job. The outcome of each, `(result, error)`, goes to whoever resumed it."""
    outcome: list[Any] = [None]
    while True:
        # Passed without a name, so that an idle greenlet keeps neither job nor outcome alive.
        outcome.append(_call(*getcurrent().parent.switch(outcome.pop())))  # type: ignore[union-attr]


def _call(function: Callable[..., Any], args: tuple[Any, ...]) -> tuple[Any, BaseException | None]:
    try:
        return function(*args), None
    except BaseException as error:
        return None, error


class PlainProcess(Process):
    """Its `_body` is a function, to be called with `_args` on the greenlet `_worker`."""

    def __init__(self, args: tuple[Any, ...]) -> None:
        self._args: tuple[Any, ...] | None = args
        self._worker: Any = None

    def _proceed(self) -> None:
        if self._args is None:
            Process._proceed(self)
            return
        if self._disturbed and not self._may_proceed():
            return
        scheduler = self._scheduler
        scheduler.current = self
        try:
            outcome = self._begin() if self._worker is None else self._resume()
            if outcome is not WAITING:
                self._finish(outcome[0], outcome[1])
        except BaseException as error:
            self._end_in(error)
        scheduler.current = None

    def _begin(self) -> Any:
        if self._cancelling:
            raise Cancelled
        idle = _POOL.idle
        if idle:
            worker = idle.pop()
        else:
            worker = greenlet(_serve)
            worker.switch()
        here = worker.parent = getcurrent()
        # Context variables, such as numpy's error state, must read as they would in a generator.
        worker.gr_context = here.gr_context
        self._worker = worker
        self._scheduler.greenlets += 1
        return worker.switch(self._body, self._args)

    def _resume(self) -> Any:
        try:
            self._worker.parent = getcurrent()
        except ValueError:
            raise misuse.wrong_thread() from None
        return self._worker.switch()

    def _finish(self, result: Any, error: BaseException | None) -> None:
        worker, self._worker = self._worker, None
        self._scheduler.greenlets -= 1
        idle = _POOL.idle
        if len(idle) < _MOST_IDLE:
            worker.gr_context = None
            idle.append(worker)
        self._args = None
        if error is not None:
            raise error
        if type(result) is GeneratorType:  # a lambda or a decorator stood before a generator
            self._body, self._value = result, None
            Process._proceed(self)
            return
        if result is not None:
            bodies.check_result(result)
        self._end(result)

    def _block(self, request: Request) -> Any:
        """Perform a request from this process's greenlet, and return its value."""
        value = self._submit(request) if self._disturbed else request.submit(self)
        if value is not WAITING:
            self._scheduler.count_step()
            return value
        self._worker.parent.switch(WAITING)
        if self._disturbed and self._error is not None:
            raise self._take_error()
        return self._value
