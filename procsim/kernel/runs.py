"""Which scheduler is at work. The verbs take no simulation, so they look here.

A request that is dropped without being yielded shows only in its finalizer, which cannot raise. So
the error is kept as the run's *fault*, and is raised when the run stops or makes another request.
"""

from __future__ import annotations

import sys
import threading
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from procsim.diagnostics import advice, blame

if TYPE_CHECKING:
    from procsim.kernel.process import Process
    from procsim.kernel.scheduler import Scheduler


class _OnThisThread(threading.local):
    scheduler: Scheduler | None = None


class Runs:
    """The runs of all simulations, on all threads."""

    def __init__(self) -> None:
        self._thread = _OnThisThread()
        self.latest: Scheduler | None = None  # the last to be put to work, on any thread
        self.count = 1  # moves on whenever a run begins or ends
        self._count_at_first_run: WeakKeyDictionary[Scheduler, int] = WeakKeyDictionary()
        self.faults: dict[Scheduler, BaseException] = {}

    def at_work(self) -> Scheduler | None:
        """The innermost scheduler at work on this thread."""
        return self._thread.scheduler

    def put_to_work(self, scheduler: Scheduler | None) -> Scheduler | None:
        """Make a scheduler this thread's, and return the one that was."""
        outer, self._thread.scheduler = self.at_work(), scheduler
        self.latest = scheduler
        return outer

    def begin(self, scheduler: Scheduler) -> Scheduler | None:
        """Hear that a run begins. Returns what to pass to `end`."""
        self.count += 1
        self._count_at_first_run.setdefault(scheduler, self.count)
        return self.put_to_work(scheduler)

    def end(self, outer: Scheduler | None) -> None:
        """Hear that this thread's run has ended, and forget its fault."""
        self.count += 1
        self.faults.pop(self.put_to_work(outer), None)  # type: ignore[arg-type]

    def stamp(self) -> int:
        """A mark for a new request, which tells later in which run it was made."""
        # A loop that forgets to yield never returns to the scheduler, so it is stopped here.
        if self.faults and (scheduler := self.at_work()) in self.faults:
            raise self.faults[scheduler]
        return self.count

    def abort(self, scheduler: Scheduler, error: BaseException, process: Process | None) -> None:
        """End a run with an error, from a place where raising it would do no good."""
        if scheduler not in self.faults and not scheduler.closed:
            blame.attribute(error, None if process is None else process.name, scheduler.now)
            self.faults[scheduler], scheduler.stopping = error, True

    def dropped(self, request: str, stamp: int) -> None:
        """Hear of a request that was never yielded. The debris of other runs is let be."""
        scheduler: Any = self.at_work()
        if sys.is_finalizing():
            return
        if scheduler is None:
            if stamp == self.count:
                advice.warn_of_no_effect(request)
        elif stamp >= self._count_at_first_run.get(scheduler, 0):
            process = scheduler.current
            if process is None:
                self.abort(
                    scheduler, advice.never_yielded(request, None, None, scheduler.now), None
                )
            elif not process._cancellations:
                error = advice.never_yielded(request, process.name, process._body, scheduler.now)
                self.abort(scheduler, error, process)

    def has_left_behind(self, scheduler: Scheduler) -> bool:
        """Whether a simulation that was made later is running in a scheduler's stead.

        One that a process has made for itself is not left behind, and nor is the one around that.
        """
        other = self.at_work()
        if scheduler.running or other is None or other.serial_number <= scheduler.serial_number:
            return False
        return not isinstance(sys.exception(), GeneratorExit)  # the collector unwinds its process


RUNS = Runs()
