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

from procsim.kernel import bodies, misuse, native
from procsim.kernel.constants import WAITING
from procsim.kernel.native import zero
from procsim.kernel.process import Cancelled, Process
from procsim.kernel.request import Request

_MOST_IDLE = 1024


class _Pool(threading.local):
    def __init__(self) -> None:
        self.idle: list[greenlet] = []


_POOL = _Pool()
_switch: Any = greenlet.switch


def _serve() -> None:
    """Run process after process. An idle greenlet must keep none of them, nor itself."""
    caller = getcurrent().parent
    while True:
        process = _switch(caller)
        process._work()
        caller, process = process._caller, None


def calling(args: tuple[Any, ...]) -> PlainProcess:
    """A process, yet to be prepared, that will call its function with these arguments."""
    process = PlainProcess()
    process._args = args
    return process


class PlainProcess(Process):
    """Its `_body` is a function, to be called with `_args` on the greenlet `_worker`."""

    _args: tuple[Any, ...] | None  # None once the function has returned
    _worker: Any
    _caller: Any  # the greenlet to go back to
    _context: Any
    _idle: list[greenlet]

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
            caller = getcurrent()
            if self._worker is None:
                self._hire(caller)
                _switch(self._worker, self)
            else:
                if caller is not self._caller:
                    self._report_to(caller)
                _switch(self._worker)
            if self._args is None:
                self._finish()
        except BaseException as error:
            self._end_in(error)
        scheduler.current = None

    def _hire(self, caller: Any) -> None:
        if self._cancelling:
            raise Cancelled
        idle = self._idle = _POOL.idle
        if idle:
            self._worker = idle.pop()
        else:
            self._worker = greenlet(_serve)
            self._worker.switch()
        self._report_to(caller)
        self._context = caller.gr_context
        self._scheduler.greenlets += 1

    def _report_to(self, caller: Any) -> None:
        if self._worker.parent is not caller:
            try:
                self._worker.parent = caller
            except ValueError:
                raise misuse.wrong_thread() from None
        self._caller = caller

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
        if len(self._idle) < _MOST_IDLE:
            self._idle.append(self._worker)
        self._worker = self._caller = None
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
            _switch(self._caller)
            value = self._value
        else:
            self._count(1)
        if self._disturbed and self._error is not None:
            raise self._take_error()
        return value


native.without_init(PlainProcess)
zero(PlainProcess, _worker=None, _caller=None)
