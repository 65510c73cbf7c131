"""Waiting until something is true.

A truck waits until the scale is clear. After each step its predicate is tested, and when it holds
the truck is enabled. Others may be enabled ahead of it and spoil the condition, so it is tested
once more as the truck's turn comes: a process never resumes on a condition that is false.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Protocol

from procsim.diagnostics import blame
from procsim.errors import ModelError
from procsim.kernel import bodies
from procsim.kernel.constants import WAITING
from procsim.kernel.event_list import Notice
from procsim.kernel.heap import Entry
from procsim.kernel.native import zero
from procsim.kernel.request import Request, Waiter
from procsim.kernel.scheduler import Scheduler

if TYPE_CHECKING:
    from procsim.kernel.guard import Guard

_PLAIN_ANSWERS = {bool, int, list, type(None)}


class Watcher(Protocol):
    """Something that wants to know when a guard has changed."""

    def candidates(self) -> Iterable[Line]:
        """The lines, not yet enabled, whose condition now holds."""


class Line(Entry):
    """The waiters for one condition, in the `_order` in which they began to wait."""

    def __init__(self) -> None:
        self.first: Any = None  # each is linked to the one `_behind`
        self._last: Any = None
        self.enabled = False

    def add(self, waiter: Condition) -> None:
        """Let a waiter join. One that was suspended has its old place back."""
        ahead, behind = self._last, None
        while ahead is not None and ahead._order > waiter._order:
            ahead, behind = ahead._ahead, ahead
        self._link(ahead, waiter)
        self._link(waiter, behind)

    def remove(self, waiter: Condition) -> None:
        """Take out a waiter, from anywhere in the line."""
        self._link(waiter._ahead, waiter._behind)
        waiter._ahead = waiter._behind = None

    def _link(self, ahead: Waiter | None, behind: Waiter | None) -> None:
        if ahead is None:
            self.first = behind
        else:
            ahead._behind = behind
        if behind is None:
            self._last = ahead
        else:
            behind._ahead = ahead

    def holds(self) -> bool:
        """Whether the condition is true now."""
        raise NotImplementedError

    def rearm(self) -> None:
        """Go back to watching: the condition was spoilt before the line's turn came."""

    def dissolve(self) -> None:
        """Stop watching: the last waiter has left."""


class Condition(Waiter):
    """A request that is met when its line's condition holds."""

    line: Line | None

    def find_line(self) -> Line:
        """The line to wait in, watching and ready."""
        raise NotImplementedError

    def enlist(self) -> None:
        scheduler = self.process._scheduler
        if scheduler.trace is not None:
            scheduler.note(self.process, "wait_until", None, self.condition())
        self._order = scheduler.serial = scheduler.serial + 1
        if not self.process._about.suspended:
            self._join()

    def _join(self) -> Line:
        conditions_of(self.process._scheduler)
        line = self.line = self.find_line()
        line.add(self)
        return line

    def delist(self) -> None:
        line, self.line = self.line, None
        if line is not None:
            line.remove(self)
            if line.first is None:
                line.dissolve()

    def adjust(self, restart: bool) -> None:
        # A suspended process cannot resume while the condition holds, so it does not watch.
        if self.process._about.suspended:
            self.delist()
        elif self.line is None:
            line = self._join()
            if not line.enabled:
                conditions_of(self.process._scheduler).enable([line])

    def condition(self) -> str:
        """The condition, in a few words."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"wait_until({self.condition()})"


zero(Condition, line=None)


class Predicate(Condition):
    """A wait until a function returns something true."""

    def __init__(self, test: Callable[[], object], on: list[Guard] | None, timeout: Any) -> None:
        self.test = test
        self.on = on
        self.issue(timeout)

    def attempt(self) -> Any:
        for guard in self.on or ():
            guard._admit(self.process)
        return None if self.evaluate() else WAITING

    def evaluate(self) -> bool:
        """Call the modeller's function, as part of the process that waits on it."""
        scheduler = self.process._scheduler
        outer, scheduler.current = scheduler.current, self.process
        scheduler.testing = True
        try:
            answer = self.test()
            if type(answer) not in _PLAIN_ANSWERS:
                _check_answer(answer)
            return bool(answer)
        finally:
            scheduler.testing = False
            scheduler.current = outer

    def find_line(self) -> Line:
        return PredicateLine(self)

    def condition(self) -> str:
        return bodies.label_of(self.test).replace("lambda", "lambda: ...")


def _check_answer(answer: object) -> None:
    if isinstance(answer, Request):
        answer.fresh = 0
    elif not callable(answer) and not hasattr(answer, "__next__"):
        return
    raise ModelError(f"the predicate returned {answer!r}, which is always true. Return a test.")


class PredicateLine(Line):
    """A predicate's line of one. It watches the guards in `on`, or else everything."""

    def __init__(self, request: Predicate) -> None:
        Line.__init__(self)
        self.request = request
        conditions = conditions_of(request.process._scheduler)
        conditions.predicates[self] = None
        if request.on is None:
            conditions.unguarded[self] = None
        for guard in request.on or ():
            guard._watchers[self] = None
            guard._watchers_changed()

    def holds(self) -> bool:
        try:
            return self.request.evaluate()
        except Exception as error:
            self.request.process._fail(error)
            return False

    def candidates(self) -> Iterable[Line]:
        return [self] if self.first is not None and not self.enabled and self.holds() else ()

    def dissolve(self) -> None:
        conditions = conditions_of(self.request.process._scheduler)
        del conditions.predicates[self]
        conditions.unguarded.pop(self, None)
        for guard in self.request.on or ():
            guard._watchers.pop(self, None)
            guard._watchers_changed()


class Conditions:
    """All the conditions that one simulation's processes wait on."""

    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler = scheduler
        self.predicates: dict[PredicateLine, None] = {}
        self.unguarded: dict[PredicateLine, None] = {}
        self.touched: dict[Guard, None] = {}
        self._held_over: set[PredicateLine] = set()
        self._looking = False

    def look(self) -> None:
        """Review between runs, in case the modeller has changed something meanwhile."""
        self._looking = True
        try:
            self.review()
        finally:
            self._looking = False

    def review(self) -> None:
        """Enable the waiters whose conditions have come true."""
        if not self.unguarded and not self.touched:
            return
        watchers: dict[Any, None] = self.unguarded.copy()
        if self._held_over:
            if self._looking:
                watchers = {line: None for line in watchers if line not in self._held_over}
            else:  # something has happened since the pause
                self._held_over.clear()
        for guard in self.touched:
            watchers.update(guard._watchers)
        self.touched.clear()
        lines: list[Line] = []
        for watcher in watchers:
            lines.extend(watcher.candidates())
        self.enable(lines)

    def enable(self, lines: list[Line]) -> None:
        """Give lines their turn, after all that is already enabled."""
        if lines:
            self.scheduler.enable(_Round(self.scheduler, lines))

    def pause(self) -> None:
        """Keep a pause from waking a predicate that only the moving of the clock made true."""
        self._held_over = {line for line in list(self.unguarded) if line.candidates()}

    def check(self) -> None:
        """Raise if a predicate is true and its `on=` did not notice."""
        for line in list(self.predicates):
            if line.request.on is not None and line.candidates():
                process = line.request.process
                names = ", ".join(guard.name for guard in line.request.on)
                error = ModelError(
                    f"its predicate came true, but on= missed it: {names} did not change. "
                    "List all that the predicate reads in on=, or leave on= out."
                )
                blame.point_at(error, process)
                raise error


def conditions_of(scheduler: Scheduler) -> Conditions:
    """A scheduler's conditions, made on first use so that other models pay nothing."""
    if scheduler.conditions is None:
        scheduler.conditions = Conditions(scheduler)
        scheduler.after_step.insert(0, scheduler.conditions.review)
    return scheduler.conditions


class _Round(Notice):
    """Lines that came true together. Their waiters resume in the order they began to wait."""

    def __init__(self, scheduler: Scheduler, lines: list[Line]) -> None:
        self._scheduler = scheduler
        self._turns: list[tuple[int, Line]] = []
        for line in lines:
            self._queue(line)

    def _queue(self, line: Line) -> None:
        request = line.first
        line.enabled = request is not None
        if request is not None:
            heapq.heappush(self._turns, (request._order, line))

    def _occur(self) -> None:
        while self._turns:
            turn, line = heapq.heappop(self._turns)
            request = line.first
            if request is None or request._order != turn:
                self._queue(line)
            elif line.holds():
                self._release(request, line)
                return
            else:
                line.enabled = False
                line.rearm()

    def _release(self, request: Condition, line: Line) -> None:
        scheduler = self._scheduler
        ahead = None if scheduler.ready is None else scheduler.last_ready
        request.succeed(None)
        scheduler.disable_after(ahead)  # it must run now, while its condition is known to hold
        self._queue(line)
        if self._turns:
            scheduler.enable_first(self)
        request.process._occur()
