# cython: boundscheck=False, wraparound=False
"""The scheduler: it runs what is enabled, and moves the clock when nothing is.

A teller finishes at 9:05. That is a *primary event*, taken from the future event list. It frees
the teller, which *enables* the next customer, who may in turn enable others. All of them run, first
enabled first, before the next primary event.
"""

from __future__ import annotations

import weakref
from itertools import count
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.diagnostics import advice, timing
from procsim.diagnostics.warner import Warner
from procsim.kernel import native
from procsim.kernel.event_list import EventList
from procsim.kernel.roster import Roster
from procsim.kernel.runs import RUNS
from procsim.recording.log import Log
from procsim.stats.clock import Clock, is_plain

if TYPE_CHECKING:
    from collections.abc import Callable

    from procsim.inputs.timebase import TimeBase
    from procsim.kernel.event_list import Notice
    from procsim.kernel.process import Process
    from procsim.kernel.request import Request
    from procsim.stats.slicing import Slicing

# After this many background events in a row, a waiter's hope of relief is taken to be vain.
_PATIENCE = 100_000
_SERIAL_NUMBERS = count()


class HasWaiters:
    """A `Place`, as the scheduler sees it."""

    __slots__ = ()

    def _offer(self) -> Request | None:
        """Someone who can be served now. With no one, the place is settled."""
        raise NotImplementedError


class Scheduler(Clock):
    """The clock, the future event list and the queue of what is enabled."""

    def __init__(
        self, timebase: TimeBase, warmup: float, slicing: Slicing, record: bool, step_limit: float
    ) -> None:
        Clock.__init__(self, warmup, slicing)
        self.timebase = timebase
        self.events = EventList(None)
        if timebase.resolution is not None:
            self.events.keep_to(timing.RoundingWatch(weakref.proxy(self), self.events.keep_to))
        self.living = Roster()
        self.log = Log() if record else None
        self.warn = Warner()
        self.serial_number = next(_SERIAL_NUMBERS)
        self.current: Process | None = None
        self.cancellers: list[Process | None] = []  # those who are inside a call of `cancel`
        self.conditions: Any = None  # made by the first process to wait for one
        self.touched: list[Any] = []  # the watched places that have changed in this step
        self.after_step: list[Callable[[], None]] = []
        self.relief_expected: Callable[[], bool] = bool  # whether background events can help
        self.allows_short_cuts = True
        self.in_predicate = self.clock_was_read = self.stopping = self.closed = False
        self.greenlets = 0
        self.first_enabled: Notice | None = None
        self._last_enabled: Notice | None = None
        self._unsettled: list[HasWaiters] = []
        self._settling = False
        self._turns_given = self._backgrounds_in_a_row = 0
        self._steps_left = self._step_limit = int(min(step_limit, 2**62))
        self._loop_broken_at = inf

    def run(self, horizon: float, bounded: bool, most_events: float) -> None:
        """Run up to `horizon`, or through so many primary events, unless stopped.

        Background events take place only while something else is to come, or in a `bounded` run.
        """
        self._horizon, self._bounded, self._events_left = horizon, bounded, most_events
        while True:  # Python 3.11 does not specialize a function that only loops on a condition
            notice = self.upcoming()
            if notice is None:
                break
            process = self.take(notice)
            if process is not None:
                self.give_turn(process)
            if self._steps_left < 0:
                self._break_loop(process)
            if self.after_step:
                for hook in self.after_step:
                    hook()

    def upcoming(self) -> Notice | None:
        """What is to occur next in this run, if anything."""
        if self.stopping:
            return None
        if self.first_enabled is not None:
            return self.first_enabled
        notice = self.events.first()
        if notice is None or notice._key > self._horizon or not self._events_left:
            return None
        if self.events.size > self.events.backgrounds or self._bounded or self.has_work():
            return notice
        return None

    def take(self, notice: Notice) -> Process | None:
        """Have the upcoming notice occur, and return the process that is then to run."""
        self._steps_left -= 1
        if notice is self.first_enabled:
            self.first_enabled = notice._next
            if notice._next is None:
                self._last_enabled = None
            else:
                notice._next = None
        else:
            if self.events.size > self.events.backgrounds:
                self._backgrounds_in_a_row = 0
            elif not self._bounded:
                self._backgrounds_in_a_row += 1
            self._events_left -= 1
            self.advance(notice._key)
            self.events.remove(notice)
        return notice._occur()

    def give_turn(self, process: Process) -> None:
        """Run the modeller's code until it waits, unless the process has ended or is suspended."""
        if process._suspended:
            process._miss_turn()
        elif process._body is not None:
            self.current = process
            process._run()
            self.current = None

    def advance(self, time: float) -> None:
        """Move the clock forward, past the end of the warm-up if need be."""
        if time > self.now:
            if time > self.slicing.last_time:
                raise self.slicing.too_long()
            self.now = time
            self._steps_left = self._step_limit
        if not self.counting and time >= self.warmup:
            self.end_warmup()

    def enable(self, notice: Notice) -> None:
        """Have a process, or anything else, occur after all that is already enabled."""
        if self._last_enabled is None:
            self.first_enabled = notice
        else:
            self._last_enabled._next = notice
        self._last_enabled = notice

    def enable_first(self, notice: Notice) -> None:
        """Have something occur before all that is already enabled."""
        if self._last_enabled is None:
            self._last_enabled = notice
        self.first_enabled, notice._next = notice, self.first_enabled

    def has_work(self) -> bool:
        """Whether anything is left to happen, besides shifts and breakdowns that no one awaits."""
        if self.first_enabled is not None or self.events.size > self.events.backgrounds:
            return True
        hopeful = self.events.size > 0 and self._backgrounds_in_a_row < _PATIENCE
        return hopeful and self.relief_expected()

    def at(self, time: Any, what: str) -> float:
        """The clock's reading at a time that the modeller gives, which is not to be past."""
        if is_plain(time) and time >= self.now and self.timebase.resolution is None:
            return float(time)
        return self.timebase.future(time, what, self.now)

    def after(self, duration: Any, what: str) -> float:
        """The clock's reading at the end of a duration that the modeller gives."""
        if is_plain(duration) and float(duration) >= 0.0:
            return self.now + float(duration)
        return self.timebase.after(self.now, duration, what)

    def next_turn(self) -> int:
        """A number for one who joins a queue. It rises, so that those of any two queues compare."""
        self._turns_given += 1
        return self._turns_given

    def unsettle(self, place: HasWaiters) -> None:
        """Hear that a place may now be able to serve someone."""
        self._unsettled.append(place)

    def settle(self) -> None:
        """Now that a change is complete, serve all whom it lets go, the most entitled first."""
        if self._unsettled and not self._settling:
            self._settling = True
            try:
                while (waiter := self._most_entitled()) is not None:
                    waiter.serve()
            finally:
                self._settling = False

    def _most_entitled(self) -> Request | None:
        """The first in turn of those who can be served. A place that has no one is settled."""
        best, places = None, self._unsettled
        for index in range(len(places) - 1, -1, -1):
            place = places[index]
            waiter = place._offer()
            if waiter is None:
                places[index] = places[len(places) - 1]
                native.pop(places)
            elif best is None or waiter._goes_before(best):
                best = waiter
        return best

    def finish_rank(self, rank: int) -> None:
        """Have all of this instant's notices of a rank occur, with no one served between two."""
        if self._settling:
            return
        self._settling = True
        try:
            while (due := self.events.first()) and due._key == self.now and due._rank == rank:
                self.events.remove(due)
                due._occur()
        finally:
            self._settling = False
        self.settle()

    def count_steps(self, steps: int, process: Process) -> None:
        """Count requests that were met at once, and stop a process that makes them for ever."""
        self._steps_left -= steps
        if self._steps_left < 0:
            self._steps_left = self._step_limit
            process._throw(advice.no_progress(self._step_limit))

    def _break_loop(self, suspect: Process | None) -> None:
        """Raise an error in the process that has just run, unless one has already swallowed it."""
        self._steps_left = self._step_limit
        if suspect is None or not suspect._is_waiting() or self._loop_broken_at == self.now:
            raise advice.no_progress(self._step_limit)
        self._loop_broken_at = self.now
        suspect._fail(advice.no_progress(self._step_limit))

    def may_relay(self) -> bool:
        """Whether `run` has nothing to do between this step and the next. See `plain.py`."""
        return not self.after_step and not self.cancellers and self._steps_left > 1

    def note(self, process: Process | None, action: str, subject: str | None, value: Any) -> None:
        """Add to the trace of a recorded run."""
        if self.log is not None and not self.closed:
            who = 0 if process is None else process._enrol(self.log)
            if who >= 0:
                self.log.add(self.now, who, action, subject, value)

    def current_kind(self) -> int:
        return 0 if self.current is None else self.current._kind

    def vouch(self, name: str) -> None:
        if RUNS.has_left_behind(self):
            raise advice.foreign(name)

    def close(self) -> None:
        """Unwind every process and drop every event, leaving the statistics as they are."""
        if self.closed:
            return
        self.closed, self.counting = True, False
        failures = []
        while processes := self.living.oldest_first():
            for process in processes:
                try:
                    process.cancel()
                except Exception as error:
                    failures.append(error)
        for notice in list(self.events):
            self.events.remove(notice)
        while (enabled := self.first_enabled) is not None:
            self.first_enabled, enabled._next = enabled._next, None
        self._last_enabled = None
        if failures:
            raise failures[0]

    def __del__(self) -> None:
        # Left to the collector, a generator that yields in a `finally` block would complain.
        try:
            self.close()
        except Exception:  # not `suppress`: at exit this module's names may be gone
            return
