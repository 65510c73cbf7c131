"""One call of `run`: when it ends, how fast it goes, and what an error or Ctrl-C does to it."""

from __future__ import annotations

import contextvars
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from procsim.diagnostics import advice, blame, console, timing
from procsim.errors import InputError
from procsim.kernel.process import Process
from procsim.kernel.request import Steps
from procsim.kernel.roster import Origin
from procsim.kernel.runs import RUNS
from procsim.kernel.scheduler import Scheduler
from procsim.kernel.until import as_predicate

_LONGEST_SLEEP = 0.05  # seconds: the longest that a paced run is deaf to `stop` and Ctrl-C
_BAR_STEPS = 200
PATIENCE_SECONDS = 2.0


class Run:
    """Drives a scheduler towards a goal: a time, a predicate, a process, or the end of all work."""

    def __init__(self, scheduler: Scheduler, until: Any = None) -> None:
        self.scheduler = scheduler
        self.horizon = math.inf
        self.goal: Callable[[], object] | None = None
        self.stopped = False
        self.when_long: Callable[[], object] = bool  # called if it has no end, and takes a while
        self._threshold: Any = None
        self._interrupted = False
        self._may_look: bool | None = None  # at whether the clock alone will meet the goal
        if isinstance(until, Process):
            if until._scheduler is not scheduler:
                raise advice.foreign_process(until.name)
            self.goal = lambda: not until.alive
        elif callable(until):
            self.goal = as_predicate(until, "until=")
        elif isinstance(until, bool | np.bool_):
            raise InputError(
                f'until= was given {until}, the result of a test. Write "until=lambda: x > 3".'
            )
        elif hasattr(until, "holds"):
            self._threshold, self.goal = until, until.holds
        elif until is not None:
            self.horizon = scheduler.timebase.future(until, "until", scheduler.now)

    def go(self, *, single: bool = False, pace: Any = None, progress: bool = False) -> None:
        """Run. An error leaves with the process and the time on it."""
        scheduler = self.scheduler
        with ExitStack() as stack:
            if progress:
                stack.enter_context(console.optional())
            stack.enter_context(self._in_charge())
            stack.enter_context(self._deferring_ctrl_c())
            if self.goal is not None:
                scheduler.after_step.append(self._test_goal)
                stack.callback(scheduler.after_step.remove, self._test_goal)
            show = stack.enter_context(self._bar()) if progress else None
            if self._threshold is not None:
                stack.callback(self._watch(self._threshold).cancel)
            if scheduler.conditions is not None:
                scheduler.conditions.look()
            if self.goal is not None:
                self._test_goal()
            if pace is not None:
                self._go_paced(scheduler.timebase.duration(pace, "pace"), show)
            elif show is not None:
                self._go_in_stages(show)
            elif self.horizon == math.inf and self.goal is None and not single:
                self._go_to_the_end()
            else:
                # One step is what is already enabled, or else the next event and all it enables.
                events = int(scheduler.first_enabled is None) if single else math.inf
                scheduler.run(self.horizon, self.horizon < math.inf, events)
            self.stopped = scheduler.stopping
            if not self.stopped and self.horizon < math.inf:
                scheduler.advance(self.horizon)
            if scheduler.conditions is not None:
                scheduler.conditions.pause()
        if self._interrupted:
            raise KeyboardInterrupt

    def _test_goal(self) -> None:
        assert self.goal is not None
        scheduler = self.scheduler
        scheduler.in_predicate, scheduler.clock_was_read = True, False
        try:
            if self.goal():
                scheduler.stopping = True
            elif scheduler.clock_was_read and scheduler.first_enabled is None:
                self._look_ahead(self.goal)
        finally:
            scheduler.in_predicate = False

    def _look_ahead(self, goal: Callable[[], object]) -> None:
        if self._may_look is None:
            self._may_look = timing.only_looks(goal)
        if self._may_look:
            self._may_look = not timing.look_between_events(
                self.scheduler, goal, goal, timing.STOPS_LATE
            )

    def _watch(self, threshold: Any) -> Process:
        """An unseen process that waits for a threshold, so that a tank schedules the crossing."""

        def wait() -> Steps:
            yield threshold._awaited(None)

        watcher = Process.__new__(Process)
        watcher._prepare(self.scheduler, wait(), Origin("until"), 0, 0)
        watcher._keep_out_of_trace()
        self.scheduler.give_turn(watcher)
        self.goal = lambda: not watcher.alive
        return watcher

    def _next_time(self) -> float | None:
        """When the next event of this run is due, if there is one."""
        scheduler = self.scheduler
        if scheduler.stopping or not (self.horizon < math.inf or scheduler.has_work()):
            return None
        if scheduler.first_enabled is not None:
            return scheduler.now
        first = scheduler.events.first()
        return first._key if first is not None and first._key <= self.horizon else None

    def _go_to_the_end(self) -> None:
        """Run until nothing is left. If that takes long, look once at whether it ever will be."""
        scheduler, events = self.scheduler, 1000
        due = (now := time.monotonic()) + PATIENCE_SECONDS
        while now < due and self._next_time() is not None:
            scheduler.run(math.inf, False, events)
            begun, now = now, time.monotonic()
            events *= 2 if now - begun < 0.1 else 1
        if self._next_time() is not None:
            self.when_long()
            scheduler.run(math.inf, False, math.inf)

    def _go_in_stages(self, show: Callable[[], None]) -> None:
        scheduler = self.scheduler
        begun, bounded = scheduler.now, self.horizon < math.inf
        while (due := self._next_time()) is not None:
            span = (self.horizon if bounded else due) - begun
            scheduler.run(min(due + span / _BAR_STEPS, self.horizon), bounded, math.inf)
            show()

    def _go_paced(self, pace: float, show: Callable[[], None] | None) -> None:
        if not 0 < pace < math.inf:
            raise InputError(f"pace is simulated time per second, and must be above 0, not {pace}.")
        scheduler = self.scheduler
        origin = time.monotonic() - scheduler.now / pace

        def sleep_until(due: float) -> None:
            while not scheduler.stopping and (early := origin + due / pace - time.monotonic()) > 0:
                time.sleep(min(early, _LONGEST_SLEEP))

        while (due := self._next_time()) is not None:
            sleep_until(due)
            scheduler.run(due, self.horizon < math.inf, math.inf)
            if show is not None:
                show()
        if self.horizon < math.inf:
            sleep_until(self.horizon)

    @contextmanager
    def _bar(self) -> Iterator[Callable[[], None]]:
        from tqdm.auto import tqdm

        scheduler = self.scheduler
        bounded = self.horizon < math.inf
        layout = (
            "{l_bar}{bar}| t={n:.6g} [{elapsed}<{remaining}]"
            if bounded
            else "t={n:.6g} [{elapsed}]"
        )
        with tqdm(
            total=self.horizon if bounded else None, initial=scheduler.now, bar_format=layout
        ) as bar:

            def show() -> None:
                bar.update(scheduler.now - bar.n)

            yield show
            bar.n = scheduler.now

    @contextmanager
    def _in_charge(self) -> Iterator[None]:
        scheduler = self.scheduler
        outer = RUNS.begin(scheduler)
        scheduler.stopping = False
        contextvars.copy_context()  # gives a thread that has none a context for greenlets to share
        try:
            yield
            if scheduler in RUNS.faults:
                raise RUNS.faults[scheduler]
        except BaseException as error:
            cause = blame.root_cause(error, RUNS.faults.get(scheduler))
            blame.attribute(cause, None, scheduler.now)
            if cause is error:
                raise
            raise cause from None
        finally:
            RUNS.end(outer)

    @contextmanager
    def _deferring_ctrl_c(self) -> Iterator[None]:
        """Let Ctrl-C stop the run between steps, so it can go on. A second one breaks in."""
        main = threading.current_thread() is threading.main_thread()
        if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return

        def on_ctrl_c(*_: object) -> None:
            if self._interrupted:
                raise KeyboardInterrupt
            self._interrupted = self.scheduler.stopping = True

        signal.signal(signal.SIGINT, on_ctrl_c)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
