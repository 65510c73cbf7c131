"""The scheduler: it runs what is enabled, and moves the clock when nothing is.

A teller finishes at 9:05. That is a *primary event*, taken from the future event list. It frees
the teller, which *enables* the next customer, who may in turn enable others. All of them run, first
enabled first, before the next primary event.
"""

from __future__ import annotations

import sys
import warnings
from itertools import count
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.diagnostics import blame
from procsim.errors import ModelError, SimulationWarning, foreign
from procsim.kernel import native
from procsim.kernel.constants import CAPACITY, RUNNING, UNTRACED
from procsim.kernel.epoch import EPOCH
from procsim.kernel.event_list import EventList
from procsim.recording.log import Log

if TYPE_CHECKING:
    from collections.abc import Callable

    from procsim.inputs.timebase import TimeBase
    from procsim.kernel.conditions import Conditions
    from procsim.kernel.event_list import Notice
    from procsim.kernel.heap import Entry
    from procsim.kernel.process import Process

# After this many background events in a row, a waiter's hope of relief is taken to be vain.
_PATIENCE = 100_000
_FOREVER = inf
_UNTRACED = UNTRACED
_NUMBERS = count()


class Settler:
    """Something with waiters, seen from the scheduler. `Guard` explains."""

    __slots__ = ("_unsettled",)

    _unsettled: bool

    def _eligible(self) -> Entry | None:
        raise NotImplementedError

    def _serve(self, entry: Any) -> None:
        raise NotImplementedError


class Scheduler(EventList):
    """The clock, the future event list and the queue of enabled processes."""

    __slots__ = (
        "__weakref__",
        "_background_run",
        "_events_left",
        "_looped_at",
        "_settling",
        "_warned",
        "after_step",
        "after_warmup",
        "cancellers",
        "closed",
        "conditions",
        "current",
        "fault",
        "first_epoch",
        "greenlets",
        "last_ready",
        "number",
        "ready",
        "relief_expected",
        "step_limit",
        "steps_left",
        "stopping",
        "testing",
        "trace",
        "unsettled",
        "wary",
        "youngest",
    )

    def __init__(self, timebase: TimeBase, warmup: float, record: bool, step_limit: float) -> None:
        EventList.__init__(self, timebase, warmup)
        self.number = next(_NUMBERS)
        self.ready: Notice | None = None  # the first that is enabled, linked to the `_next`
        self.last_ready: Notice | None = None
        self.youngest: Process | None = None  # of the living, each linked to the next `_older`
        self.current: Process | None = None
        self.cancellers: list[Process | None] = []
        self.conditions: Conditions | None = None
        self.trace = Log() if record else None
        self.after_step: list[Callable[[], None]] = []
        self.after_warmup: list[Callable[[], None]] = []
        self.relief_expected: Callable[[], bool] = bool
        self.unsettled: list[Settler] = []
        self.fault: BaseException | None = None
        self.first_epoch = self.greenlets = 0
        self.steps_left = self.step_limit = int(min(step_limit, 2**62))
        self.wary = False  # whether all requests go the long way
        self.stopping = self.testing = self.closed = self._settling = False
        self._background_run = 0
        self._events_left = self._looped_at = inf
        self._warned: set[str] = set()

    def enable(self, notice: Notice) -> None:
        """Have a process, or anything else, occur after all that is already enabled."""
        if self.ready is None:
            self.ready = notice
        else:
            self.last_ready._next = notice  # type: ignore[union-attr]
        self.last_ready = notice

    def enable_first(self, notice: Notice) -> None:
        """Have something occur before all that is already enabled."""
        if self.ready is None:
            self.last_ready = notice
        self.ready, notice._next = notice, self.ready

    def disable_after(self, ahead: Notice | None) -> None:
        """Take back the enabling of whatever is behind `ahead`, or with None of the first."""
        notice = self.ready if ahead is None else ahead._next
        assert notice is not None
        if ahead is None:
            self.ready = notice._next
        else:
            ahead._next = notice._next
        notice._next = None
        if notice is self.last_ready:
            self.last_ready = ahead

    def run(self, horizon: float, bounded: bool, single: bool) -> None:
        """Run up to `horizon`, or through a `single` primary event, unless stopped.

        Background events take place only while something else is to come, or in a `bounded` run.
        """
        self._events_left = (1 if self.ready is None else 0) if single else inf
        self.alert = -inf  # an event at or after this time needs `_may_take` to look at it
        while True:  # Python 3.11 does not specialize a function that only loops on a condition
            if self.stopping:
                break
            notice = self.ready
            if notice is not None:
                self.ready = notice._next
                if self.ready is not None:
                    notice._next = None
                notice._occur()
                self.steps_left -= 1
                if self.steps_left < 0:
                    self._break_loop(notice)
            else:
                notice = self.near
                if notice is None and (notice := self.first()) is None:
                    break
                time = notice._key
                if time >= self.alert and not self._may_take(notice, horizon, bounded):
                    break
                self.near, notice._next = notice._next, None
                self._room += 1
                notice._slot = 0
                if time > self.now:
                    self.now = time
                    self.steps_left = self.step_limit
                    notice._occur()
                else:
                    notice._occur()
                    self.steps_left -= 1
                    if self.steps_left < 0:
                        self._break_loop(getattr(notice, "process", notice))
            if self.after_step:
                self.review()
        if self.ready is None:
            self.last_ready = None

    def relay(self, hub: Any, has_worker: bool) -> Process | None:
        """A turn of `run`, taken on a process's greenlet, if all it does is to resume another.

        That process is returned. `plain.py` explains.
        """
        if self.stopping or self.after_step or self.cancellers or self.steps_left < 2:
            return None
        notice = self.ready
        if notice is not None:
            if not notice._can_relay(hub, has_worker):
                return None
            self.ready, notice._next = notice._next, None
            self.steps_left -= 1
        else:
            notice = self.first()
            if notice is None or not self.now < notice._key < self.alert:
                return None
            if not notice._can_relay(hub, has_worker):
                return None
            self.near, notice._next = notice._next, None
            self._room += 1
            notice._slot = 0
            self.now = notice._key
            self.steps_left = self.step_limit
        return notice._relayed()  # type: ignore[no-any-return]

    def _may_take(self, notice: Notice, horizon: float, bounded: bool) -> bool:
        """Whether the run goes on to the next notice."""
        if notice._key > horizon or not self._events_left:
            return False
        if self.pending() > self.backgrounds:
            self._background_run = 0
        elif not bounded:
            if not self.has_work():
                return False
            self._background_run += 1
        self._events_left -= 1
        if not self.counting:
            self.advance(notice._key)
        if notice._background:
            self.backgrounds -= 1
        if not self.backgrounds and self._events_left == _FOREVER:
            self.alert = horizon if self.counting else min(horizon, self.warmup)
        return True

    def advance(self, time: float) -> None:
        """Move the clock forward, past the end of the warm-up if need be."""
        if time > self.now:
            self.now = time
            self.steps_left = self.step_limit
        if not self.counting and time >= self.warmup:
            self.counting = True
            for hook in self.after_warmup:
                hook()

    def finish_capacity_changes(self) -> None:
        """Make all of an instant's changes of capacity, so that nothing is granted between two."""
        if self._settling:
            return
        self._settling = True
        try:
            while (notice := self.first()) and notice._key == self.now and notice._rank == CAPACITY:
                self.cancel(notice)
                notice._occur()
        finally:
            self._settling = False
        self.settle()

    def review(self) -> None:
        """Do what follows every event and process step: test conditions, check invariants."""
        for hook in self.after_step:
            hook()

    def has_work(self) -> bool:
        """Whether anything is left to happen, besides shifts and breakdowns that no one awaits."""
        pending = self.pending()
        if self.ready is not None or pending > self.backgrounds:
            return True
        return pending > 0 and self._background_run < _PATIENCE and self.relief_expected()

    def no_progress(self) -> ModelError:
        """The error for a model that loops while the clock stands still."""
        self.steps_left = self.step_limit
        return ModelError(
            f"{self.step_limit:,} steps were taken with no time passing. A loop probably lacks "
            "a wait_for, or waits until something that is already true. If the model means it, "
            "raise Simulation(step_limit=...)."
        )

    def _break_loop(self, suspect: Any) -> None:
        """Raise `no_progress` in the process that has just run, unless one has swallowed it."""
        if getattr(suspect, "_awaits", None) is None or self._looped_at == self.now:
            raise self.no_progress()
        self._looped_at = self.now
        suspect._fail(self.no_progress())

    def live(self) -> list[Process]:
        """The processes that have not ended, oldest first."""
        processes, process = [], self.youngest
        while process is not None:
            processes.append(process)
            process = process._older
        return processes[::-1]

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
                if index == len(unsettled) - 1:
                    native.pop(unsettled)
                else:
                    del unsettled[index]
            elif best is None or entry._precedes(best):
                best, server = entry, guard
        if server is not None:
            server._serve(best)

    def note(self, process: Process | None, action: str, subject: str | None, value: Any) -> None:
        """Add to the trace. Callers on a hot path test `trace` first, to spare the call."""
        if self.trace is not None and not self.closed:
            if process is None:
                self.trace.add(self.now, 0, action, subject, value)
            elif process._about.id != _UNTRACED:
                if not process._about.id:
                    process._own().id = self.trace.enrol(process._about.label, process._number)
                self.trace.add(self.now, process._about.id, action, subject, value)

    def rows(self) -> list[tuple[Any, ...]]:
        """The trace so far, which is empty unless the run is recorded."""
        return [] if self.trace is None else self.trace.rows()

    def abort(self, error: BaseException, process: Process | None) -> None:
        """End the run with an error, from a place where raising it would do no good."""
        if self.fault is None and not self.closed:
            blame.attribute(error, None if process is None else process.name, self.now)
            self.fault, self.stopping = error, True
            EPOCH.turn(faults=1)

    def warn(self, message: str) -> None:
        """Warn the modeller, once for each message."""
        if message not in self._warned:
            self._warned.add(message)
            warnings.warn(message, SimulationWarning, stacklevel=blame.stack_level())

    def is_left_over(self) -> bool:
        """Whether a simulation that was made later is running in its stead.

        One that a process has made for itself is not left over, and nor is the one around that.
        """
        other = RUNNING.scheduler
        if self.running or other is None or other.number <= self.number:
            return False
        return not isinstance(sys.exception(), GeneratorExit)  # the collector unwinds its process

    def vouch(self, name: str) -> None:
        if self.is_left_over():
            raise foreign(name)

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
        outer = EPOCH.put_in_charge(self)
        try:
            while self.youngest is not None:
                for process in self.live():
                    try:
                        process.cancel()
                    except Exception as error:
                        failures.append(error)
        finally:
            EPOCH.put_in_charge(outer)
        for notice in list(self.notices()):
            self.cancel(notice)
        while self.ready is not None:
            self.disable_after(None)
        if failures:
            raise failures[0]

    def __del__(self) -> None:
        # Left to the collector, a generator that yields in a `finally` block would complain.
        try:
            self.close()
        except Exception:  # not `suppress`: at exit this module's names may be gone
            return
