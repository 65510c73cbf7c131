# cython: language_level=3, annotation_typing=False
"""The scheduler: it runs what is enabled, and moves the clock when nothing is.

A teller finishes at 9:05. That is a *primary event*, taken from the future event list. It frees
the teller, which *enables* the next customer, who may in turn enable others. All of them run, first
enabled first, before the next primary event.
"""

from __future__ import annotations

import warnings
from collections import deque
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from procsim.errors import ModelError, SimulationWarning
from procsim.kernel import blame
from procsim.kernel.constants import CAPACITY, RUNNING
from procsim.kernel.heap import Entry, Heap
from procsim.stats.clock import Clock

if TYPE_CHECKING:
    from collections.abc import Callable

    from procsim.kernel.conditions import Conditions
    from procsim.kernel.process import Process
    from procsim.kernel.timebase import TimeBase

# After this many background events in a row, a waiter's hope of relief is taken to be vain.
_PATIENCE = 100_000


class Notice(Entry):
    """A future event, whose `key` is its time. Background notices alone keep no run going."""

    __slots__ = ("background",)

    def prepare(self, background: bool = False) -> None:
        """Make it ready to be scheduled. Not `__init__`, which would slow down every request."""
        self.index = -1
        self.priority = 0.0
        self.background = background

    def occur(self) -> None:
        """Make the event happen. The clock shows its time."""
        raise NotImplementedError


class Runnable:
    """Something that can be enabled."""

    __slots__ = ()

    def _proceed(self) -> None:
        raise NotImplementedError


class Settler:
    """Something with waiters, seen from the scheduler. `Guard` explains."""

    __slots__ = ("_unsettled",)

    _unsettled: bool

    def _eligible(self) -> Entry | None:
        raise NotImplementedError

    def _serve(self, entry: Any) -> None:
        raise NotImplementedError


class Scheduler(Clock):
    """The clock, the future event list and the queue of enabled processes."""

    def __init__(self, timebase: TimeBase, warmup: float, record: bool, step_limit: float) -> None:
        Clock.__init__(self, warmup)
        self.timebase = timebase
        self.gridded = timebase.resolution is not None
        self.events = Heap()
        self.ready: deque[Runnable] = deque()
        self.enable = self.ready.append
        self.live: list[Process] = []
        self.current: Process | None = None
        self.conditions: Conditions | None = None
        self.trace: list[tuple[Any, ...]] | None = [] if record else None
        self.after_step: list[Callable[[], None]] = []
        self.relief_expected: Callable[[], bool] = bool
        self.unsettled: list[Settler] = []
        self.fault: BaseException | None = None
        self.first_epoch = 0
        self.serial = 0
        self.steps = 0
        self.step_limit = step_limit
        self.greenlets = 0
        self.stopping = False
        self.testing = False
        self.closed = False
        self._settling = False
        self._background = 0
        self._background_run = 0
        self._warned: set[str] = set()

    def schedule(self, notice: Notice, time: float, rank: int) -> None:
        """Put a notice on the event list."""
        notice.key = self.timebase.snap(time) if self.gridded else time
        notice.rank = rank
        self.serial += 1
        notice.order = self.serial
        self.events.push(notice)
        if notice.background:
            self._background += 1

    def cancel(self, notice: Notice) -> None:
        """Take a notice off the event list, if it is there."""
        if notice.index >= 0:
            self.events.remove(notice)
            if notice.background:
                self._background -= 1

    def run(self, horizon: float, bounded: bool, single: bool) -> None:
        """Run up to `horizon`, or through a `single` primary event, unless stopped.

        Background events take place only while something else is to come, or in a `bounded` run.
        """
        heap, ready = self.events, self.ready
        events, next_ready = heap.entries, ready.popleft
        spent = single and bool(ready)
        while not self.stopping:
            if ready:
                runnable = next_ready()
                runnable._proceed()
            elif spent or not events:
                return
            else:
                notice = events[0]
                time = notice.key
                if time > horizon or (self._background and not self._may_go_on(notice, bounded)):
                    return
                if time > self.now:
                    self.now = time  # `advance`, in line
                    self.steps = 0
                    self.counting = time >= self.warmup
                heap.pop()
                if notice.rank == CAPACITY:
                    self._change_capacities(notice)
                else:
                    notice.occur()
                spent = single
                self.steps += 1
                if self.steps > self.step_limit:
                    raise self.no_progress()
            if self.after_step:
                self.review()

    def _may_go_on(self, notice: Notice, bounded: bool) -> bool:
        """With background notices about, decide whether `notice` is taken, and keep their count."""
        if len(self.events.entries) > self._background:
            self._background_run = 0
        elif not bounded:
            if not self.has_work():
                return False
            self._background_run += 1
        if notice.background:
            self._background -= 1
        return True

    def _change_capacities(self, notice: Notice) -> None:
        """All of an instant's capacity changes are one event, so nothing is granted between two."""
        notice.occur()
        events = self.events.entries
        while events and events[0].key == self.now and events[0].rank == CAPACITY:
            notice = events[0]
            self.cancel(notice)
            notice.occur()
        self.settle()

    def advance(self, time: float) -> None:
        """Move the clock forward."""
        self.now = time
        self.steps = 0
        self.counting = time >= self.warmup

    def review(self) -> None:
        """Do what follows every event and process step: test conditions, check invariants."""
        for hook in self.after_step:
            hook()

    def has_work(self) -> bool:
        """Whether anything is left to happen, besides shifts and breakdowns that no one awaits."""
        pending = len(self.events.entries)
        if self.ready or pending > self._background:
            return True
        return pending > 0 and self._background_run < _PATIENCE and self.relief_expected()

    def no_progress(self) -> ModelError:
        """The error for a model that loops while the clock stands still."""
        self.steps = 0
        return ModelError(
            f"{self.step_limit:,.0f} steps were taken with no time passing. A loop probably lacks "
            "a wait_for, or waits until something that is already true. If the model means it, "
            "raise Simulation(step_limit=...)."
        )

    def settle(self) -> None:
        """Serve every waiter that changes have made eligible, the most entitled first."""
        if self._settling:
            return
        self._settling = True
        try:
            while self.unsettled:
                self._serve_one()
        finally:
            self._settling = False

    def _serve_one(self) -> None:
        unsettled = self.unsettled
        best: Entry | None = None
        server: Settler | None = None
        index = len(unsettled)
        while index:
            index -= 1
            guard = unsettled[index]
            entry = None if self.closed else guard._eligible()
            if entry is None:
                guard._unsettled = False
                unsettled.pop(index)
            elif best is None or entry.precedes(best):
                best, server = entry, guard
        if server is not None:
            server._serve(best)

    def note(self, process: Process | None, action: str, subject: str | None, value: Any) -> None:
        """Add to the trace. Callers on a hot path test `trace` first, to spare the call."""
        if self.trace is not None and not self.closed:
            name, number = (None, None) if process is None else (process.name, process._serial)
            self.trace.append((self.now, name, action, subject, value, number))

    def warn(self, message: str) -> None:
        """Warn the modeller, once for each message."""
        if message not in self._warned:
            self._warned.add(message)
            warnings.warn(message, SimulationWarning, stacklevel=blame.stack_level())

    def refuse_if_closed(self) -> None:
        """Raise if the simulation is closed. Processes may do as they like while they unwind."""
        if self.closed and self.current is None:
            raise ModelError("this simulation is closed. Make a new one.")

    def close(self) -> None:
        """Unwind every process and drop every event, leaving the statistics as they are."""
        if self.closed:
            return
        self.closed = True
        self.counting = False
        failures = []
        outer, RUNNING.scheduler = RUNNING.scheduler, self
        try:
            while self.live:
                for process in sorted(self.live, key=lambda process: process._serial):
                    try:
                        process.cancel()
                    except Exception as error:
                        failures.append(error)
        finally:
            RUNNING.scheduler = outer
        while self.events.entries:
            self.cancel(self.events.entries[-1])
        self.ready.clear()
        if failures:
            raise failures[0]

    def __del__(self) -> None:
        # Left to the collector, a generator that yields in a `finally` block would complain.
        with suppress(Exception):
            self.close()
