# cython: language_level=3, annotation_typing=False
"""A process written as a plain function, which runs on a greenlet and can wait at any depth.

Its requests are submitted just as a generator's are, so both styles give one history.

A new greenlet costs about ten times as much as a used one, so each serves one process after
another. Idle ones hold nothing of any simulation, and each thread has its own.
"""

from __future__ import annotations

import threading
from types import GeneratorType
from typing import Any

from greenlet import getcurrent, greenlet

from procsim.kernel import bodies, misuse
from procsim.kernel.constants import WAITING
from procsim.kernel.process import Cancelled, Process
from procsim.kernel.request import Request

_MOST_IDLE = 1024


class _Pool(threading.local):
    def __init__(self) -> None:
        self.idle: list[greenlet] = []


_POOL = _Pool()


def _serve() -> None:
    """Run process after process. None is given a name here, or an idle greenlet would keep it."""
    while True:
        getcurrent().parent.switch()._work()  # type: ignore[union-attr]


class PlainProcess(Process):
    """Its `_body` is a function, to be called with `_args` on the greenlet `_worker`."""

    def __init__(self, args: tuple[Any, ...]) -> None:
        self._args: tuple[Any, ...] | None = args
        self._worker: Any = None
        self._context: Any = None

    def _occur(self) -> None:
        if self._args is None:
            Process._occur(self)
            return
        if self._value is WAITING:  # its nap is over
            self._value = None
        if self._disturbed and not self._may_proceed():
            return
        scheduler = self._scheduler
        scheduler.current = self
        try:
            worker = self._hire() if self._worker is None else self._worker
            try:
                worker.parent = getcurrent()
            except ValueError:
                raise misuse.wrong_thread() from None
            worker.switch(self)
            if self._args is None:
                self._finish()
        except BaseException as error:
            self._end_in(error)
        scheduler.current = None

    def _hire(self) -> Any:
        if self._cancelling:
            raise Cancelled
        idle = _POOL.idle
        if idle:
            self._worker = idle.pop()
        else:
            self._worker = greenlet(_serve)
            self._worker.switch()
        self._context = getcurrent().gr_context
        self._scheduler.greenlets += 1
        return self._worker

    def _work(self) -> None:
        """On the greenlet: call the function, and leave its outcome for `_finish`."""
        # Context variables, such as numpy's error state, must read as they would in a generator.
        self._worker.gr_context = self._context
        try:
            self._value = self._body(*self._args)  # type: ignore[misc]
        except BaseException as error:
            self._error = error
        self._args = self._context = self._worker.gr_context = None

    def _finish(self) -> None:
        idle = _POOL.idle
        if len(idle) < _MOST_IDLE:
            idle.append(self._worker)
        self._worker = None
        self._scheduler.greenlets -= 1
        if self._error is not None:
            raise self._take_error()
        result = self._value
        if type(result) is GeneratorType:  # a lambda or a decorator stood before a generator
            self._body, self._value = result, None
            Process._occur(self)
            return
        if result is not None and not isinstance(result, Request):
            bodies.check_result(result)
        self._end(result)

    def _block(self, request: Request) -> Any:
        """Perform a request from this process's greenlet, and return its value."""
        value = self._submit(request) if self._disturbed else request.submit(self)
        if value is WAITING:
            self._worker.parent.switch()
            value = self._value
        else:
            self._count(1)
        if self._disturbed and self._error is not None:
            raise self._take_error()
        return value
