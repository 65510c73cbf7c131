"""A process written as a plain function, which runs on a greenlet and can wait at any depth.

Its requests are submitted just as a generator's are, so both styles give one history.

A new greenlet costs about ten times as much as a used one, so each serves one process after
another. Idle ones hold nothing of any simulation, and each thread has its own.

Switching greenlets is most of what such a process costs. So when one waits or ends, and the next
thing to occur is that another runs, it *relays*: it switches straight there, and not by way of the
*hub*, the greenlet that runs the scheduler. Anything else, or anything amiss, is left to the hub.
"""

from __future__ import annotations

import sys
import threading
from types import FrameType, GeneratorType
from typing import Any

from greenlet import getcurrent, greenlet

from procsim.diagnostics import advice, blame, bodies
from procsim.errors import Cancelled
from procsim.kernel import native
from procsim.kernel.constants import WAITING
from procsim.kernel.process import Process
from procsim.kernel.request import Request

_MOST_IDLE = 1024


class _EndedWithThread:
    """Ends a thread's idle greenlets with it. They refer to each other, and cannot be collected."""

    def __init__(self, idle: list[greenlet]) -> None:
        self._idle = idle

    def __del__(self) -> None:
        try:
            while self._idle and not sys.is_finalizing():
                self._idle[-1].parent = getcurrent()
                self._idle.pop().throw()
        except Exception:  # not `suppress`: at exit this module's names may be gone
            return


class _Pool(threading.local):
    def __init__(self) -> None:
        self.idle: list[greenlet] = []
        self._ended_with_thread = _EndedWithThread(self.idle)


_POOL = _Pool()
_switch: Any = greenlet.switch


def _serve() -> None:
    """Run process after process. An idle greenlet must keep none of them, nor itself."""
    target = getcurrent().parent
    while True:
        process = _switch(target)
        while True:
            process._work()
            heir = process._pass_on()
            if heir is None or heir._worker is not None:
                break
            heir._inherit(process)
            process = heir
        target = process._hub if heir is None else heir._worker
        process._retire()
        process = heir = None


def calling(args: tuple[Any, ...]) -> PlainProcess:
    """A process, yet to be prepared, that will call its function with these arguments."""
    process = PlainProcess.__new__(PlainProcess)
    process._args = args
    return process


class PlainProcess(Process):
    """Its `_body` is a function, to be called with `_args` on the greenlet `_worker`."""

    _args: tuple[Any, ...] | None  # None once the function has returned
    _worker: Any
    _hub: Any
    _context: Any  # the hub's context variables
    _idle_workers: list[greenlet]  # of its thread

    def _run(self) -> None:
        if self._args is None:
            Process._run(self)
        else:
            self._switch_to_worker()

    def _switch_to_worker(self) -> None:
        last: Any = self
        try:
            hub = getcurrent()
            if self._worker is None:
                self._hire(hub, _POOL.idle)
                _switch(self._worker, self)
            else:
                if hub is not self._hub:
                    self._report_to(hub)
                _switch(self._worker)
            last = self._scheduler.current  # of a relay, or None if that one has ended
            if last is not None and last._args is None:
                last._finish()
        except BaseException as error:
            last._end_in(error)

    def _hire(self, hub: Any, idle: list[greenlet]) -> None:
        if self._cancellations:
            raise Cancelled
        if idle:
            self._worker = native.pop(idle)
        else:
            self._worker = greenlet(_serve)
            self._worker.switch()
        self._report_to(hub)
        self._idle_workers = idle
        self._context = hub.gr_context
        self._scheduler.greenlets += 1

    def _report_to(self, hub: Any) -> None:
        if self._worker.parent is not hub:
            try:
                self._worker.parent = hub
            except ValueError:
                raise advice.wrong_thread() from None
        self._hub = hub

    def _work(self) -> None:
        """On the greenlet: call the function, and leave its outcome for `_finish`."""
        # Context variables, such as numpy's error state, must read as they would in a generator.
        self._worker.gr_context = self._context
        try:
            self._value = self._body(*self._args)  # type: ignore[misc]
        except BaseException as error:
            self._throw(error)
        self._args = self._context = None

    def _finish(self) -> None:
        """On the hub: end a process whose function has returned or raised."""
        self._dismiss()
        if self._error is not None:
            raise self._take_error()
        result = self._value
        if type(result) is GeneratorType:  # a lambda or a decorator stood before a generator
            self._body, self._value = result, None
            self._scheduler.give_turn(self)
            return
        if result is not None:
            bodies.refuse_coroutine(result)
        self._end(result)

    def _dismiss(self) -> None:
        if len(self._idle_workers) < _MOST_IDLE:
            self._idle_workers.append(self._worker)
        self._worker = self._hub = None
        self._scheduler.greenlets -= 1

    def _is_calling(self) -> bool:
        """Whether the code that is running is on this process's greenlet."""
        return self._worker is getcurrent()

    def _block(self, request: Request) -> Any:
        """Perform a request from this process's greenlet, and return its value."""
        value = self._submit(request) if self._disturbed else request.submit(self)
        if value is WAITING:
            # Only the hub makes greenlets, or each would begin deeper in the stack than the last.
            heir = self._relay(bool(self._idle_workers))
            if heir is None:
                _switch(self._hub)
            elif heir._worker is None:
                heir._hire(self._hub, self._idle_workers)
                _switch(heir._worker, heir)
            elif heir is not self:
                _switch(heir._worker)
            value = self._value
        else:
            self._scheduler.count_steps(1, self)
        if self._error is not None:
            raise self._take_error()
        return value

    def _can_relay(self, hub: Any, has_worker: bool) -> bool:
        if self._disturbed or self._args is None:
            return False
        return has_worker if self._worker is None else self._hub is hub

    def _relay(self, has_worker: bool) -> Any:
        """Take the scheduler's next step if it only resumes a plain function, and return that."""
        scheduler = self._scheduler
        if not scheduler.may_relay():
            return None
        notice = scheduler.upcoming()
        if notice is None or not notice._can_relay(self._hub, has_worker):
            return None
        heir = scheduler.current = scheduler.take(notice)
        return heir

    def _pass_on(self) -> Any:
        """End on the greenlet if that concerns no one else, and return the process to relay to."""
        alone = self._latest_holding is None and self._joiners is None and not self._disturbed
        if not alone or self._value is not None or len(self._idle_workers) >= _MOST_IDLE:
            return None
        self._end(None)
        return self._relay(True)

    def _inherit(self, other: PlainProcess) -> None:
        """Take over the greenlet of a process that has ended."""
        self._worker, self._hub, self._idle_workers = other._worker, other._hub, other._idle_workers
        self._context = self._hub.gr_context
        other._worker = other._hub = None

    def _retire(self) -> None:
        """On the greenlet, as it is about to go idle."""
        self._worker.gr_context = None
        if self._body is None:
            self._dismiss()

    def _frame(self) -> FrameType | None:
        if self._worker is None:
            return Process._frame(self)
        return blame.modellers_frame(self._worker.gr_frame)
