"""Waiting until something is true.

A truck waits until the scale is clear. After each step its predicate is tested, and when it holds
the truck is enabled. Others may be enabled ahead of it and spoil the condition, so it is tested
once more as the truck's turn comes: a process never resumes on a condition that is false.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from typing import TYPE_CHECKING, Any, Protocol

from procsim.diagnostics import advice, bodies, timing
from procsim.kernel.constants import WAITING
from procsim.kernel.event_list import Notice
from procsim.kernel.heap import Entry
from procsim.kernel.place import Place, Waiter
from procsim.kernel.request import Request, words_for
from procsim.kernel.waitqueue import WaitQueue

if TYPE_CHECKING:
    from procsim.kernel.process import Process
    from procsim.kernel.scheduler import Scheduler

_USUAL_ANSWERS = {bool, int, list, type(None)}


class Watcher(Protocol):
    """Something that wants to know when a place has changed."""

    def come_true(self) -> Iterable[Audience]:
        """The audiences, not yet enabled, whose condition now holds."""


class Audience(Entry):
    """Those who watch for one condition, which is tested once for them all."""

    enabled: bool

    def first(self) -> Condition | None:
        """The one who has waited longest."""
        raise NotImplementedError

    def remove(self, waiter: Condition) -> None:
        """Let one go. With the last, the audience ceases to watch."""

    def holds(self) -> bool:
        """Whether the condition is true now."""
        raise NotImplementedError

    def disable(self) -> None:
        """Go back to watching: the condition was spoilt before its turn came."""
        self.enabled = False


class Condition(Waiter):
    """A waiter that is served not by `settle`, but when the turn of its audience comes."""

    audience: Audience | None  # None while its process is suspended, and could not resume

    def join_audience(self) -> Audience:
        """Begin to watch."""
        raise NotImplementedError

    def text(self) -> str:
        """The condition, in a few words."""
        raise NotImplementedError

    def attempt(self) -> Any:
        self.place._admit(self.process)
        return self.go() if self.can_go() else WAITING

    def announce(self) -> None:
        self.process._scheduler.note(self.process, "wait_until", None, self.text())

    def enlist(self) -> None:
        Waiter.enlist(self)
        if not self.process._suspended:
            conditions_of(self.process._scheduler)
            self.audience = self.join_audience()

    def abandon(self) -> None:
        self.leave()  # it held up no one

    def leave(self) -> None:
        self._leave_audience()
        Waiter.leave(self)

    def _leave_audience(self) -> None:
        audience, self.audience = self.audience, None
        if audience is not None:
            audience.remove(self)

    def adjust(self, restart: bool) -> None:
        if self.process._suspended:
            self._leave_audience()
        elif self.audience is None:
            conditions = conditions_of(self.process._scheduler)
            self.audience = self.join_audience()
            if not self.audience.enabled:
                conditions.enable([self.audience])

    def __repr__(self) -> str:
        return f"wait_until({self.text()})"


class Predicate(Condition):
    """A wait until a function returns something true. It watches `on`, or else everything."""

    test: Callable[[], object]
    on: list[Place] | None

    def attempt(self) -> Any:
        conditions = conditions_of(self.process._scheduler)
        self.aim(conditions, conditions.predicates)
        for place in self.on or ():
            place._admit(self.process)
        return Condition.attempt(self)

    def can_go(self) -> bool:
        """Call the modeller's function, as part of the process that waits on it."""
        scheduler = self.process._scheduler
        outer, scheduler.current = scheduler.current, self.process
        scheduler.in_predicate, scheduler.clock_was_read = True, False
        try:
            answer = self.test()
            if type(answer) not in _USUAL_ANSWERS and (
                isinstance(answer, Request) or callable(answer) or hasattr(answer, "__next__")
            ):
                raise advice.always_true(words_for(answer))
            if scheduler.clock_was_read:
                conditions_of(scheduler).timed[self] = None
            return bool(answer)
        finally:
            scheduler.in_predicate = False
            scheduler.current = outer

    def join_audience(self) -> Audience:
        audience = AudienceOfOne.__new__(AudienceOfOne)
        audience.predicate = self
        for place in self.on or [self.place]:
            place._watch(audience)
        return audience

    def text(self) -> str:
        return bodies.label_of(self.test).replace("lambda", "lambda: ...")


class AudienceOfOne(Audience):
    """A predicate's. No two predicates can be known to be the same."""

    predicate: Any  # None once it has left

    def first(self) -> Any:
        return self.predicate

    def remove(self, waiter: Condition) -> None:
        for place in self.predicate.on or [waiter.place]:
            place._unwatch(self)
        self.predicate = None

    def holds(self) -> bool:
        predicate = self.predicate
        try:
            return bool(predicate.can_go())
        except Exception as error:
            predicate.process._fail(error)
            return False

    def come_true(self) -> Iterable[Audience]:
        return [self] if self.predicate is not None and not self.enabled and self.holds() else ()


class Conditions(Place):
    """Where one simulation's predicates wait. Those with no `on` watch this, at every step."""

    def __init__(self, scheduler: Scheduler) -> None:
        Place.__init__(self, scheduler, "conditions")
        self.predicates = WaitQueue(scheduler, self.name)
        self.timed: dict[Predicate, None] = {}  # those that read the clock when last tested
        self._to_try: dict[object, bool] = {}  # by code: it is harmless, and not yet warned of
        self._touched: dict[Place, None] = {}
        self._true_by_pause: set[Watcher] = set()

    def touch(self, place: Place) -> None:
        """Have the conditions that watch a place tested after the current step."""
        self._touched[place] = None

    def review(self) -> None:
        """After a step, enable the waiters whose conditions have come true."""
        if self._watchers or self._touched:
            self._true_by_pause.clear()
            self.look()
        if self.timed and self._scheduler.first_enabled is None:
            self._look_ahead()

    def _look_ahead(self) -> None:
        """Warn of a predicate that the clock alone will make true, with no event to notice it."""
        timed, self.timed = self.timed, {}
        for predicate in timed:
            test, holds = predicate.test, predicate.can_go
            code = getattr(test, "__code__", None)
            if code not in self._to_try:
                self._to_try[code] = timing.only_looks(test)
            if predicate.queued and self._to_try[code]:
                self.timed[predicate] = None
                if timing.look_between_events(self._scheduler, holds, test, timing.WAKES_LATE):
                    self._to_try[code] = False

    def look(self) -> None:
        """The same between runs, in case the modeller has changed something meanwhile."""
        watchers = self._watchers.copy()
        for watcher in self._true_by_pause:
            watchers.pop(watcher, None)
        for place in self._touched:
            watchers.update(place._watchers)
        self._touched.clear()
        audiences: list[Audience] = []
        for watcher in watchers:
            audiences.extend(watcher.come_true())
        self.enable(audiences)

    def enable(self, audiences: list[Audience]) -> None:
        """Give audiences their turn, after all that is already enabled."""
        if audiences:
            turns = Round.__new__(Round)
            turns._prepare(self._scheduler, audiences)
            self._scheduler.enable(turns)

    def pause(self) -> None:
        """Keep a pause from waking a predicate that only the moving of the clock made true."""
        self._true_by_pause = {watcher for watcher in list(self._watchers) if watcher.come_true()}

    def check(self) -> None:
        """Raise if a predicate is true and its `on=` did not notice."""
        for predicate in list(self.predicates):
            if predicate.on and predicate.audience and predicate.audience.come_true():
                error = advice.missed_by_on([place.name for place in predicate.on])
                raise predicate.process._blame(error)


def conditions_of(scheduler: Scheduler) -> Conditions:
    """A scheduler's conditions, made on first use so that other models pay nothing."""
    if scheduler.conditions is None:
        scheduler.conditions = Conditions(scheduler)
        scheduler.after_step.insert(0, scheduler.conditions.review)
    conditions: Conditions = scheduler.conditions
    return conditions


class Round(Notice):
    """Audiences that came true together. Their waiters resume in the order they began to wait."""

    def _prepare(self, scheduler: Scheduler, audiences: list[Audience]) -> None:
        self._scheduler = scheduler
        self._turns: list[tuple[int, Audience]] = []
        for audience in audiences:
            self._line_up(audience)

    def _line_up(self, audience: Audience) -> None:
        waiter = audience.first()
        audience.enabled = waiter is not None
        if waiter is not None:
            heappush(self._turns, (waiter._order, audience))

    def _occur(self) -> Process | None:
        """Resume the next waiter, at once, while its condition is known to hold."""
        while self._turns:
            turn, audience = heappop(self._turns)
            waiter = audience.first()
            if waiter is None or waiter._order != turn:
                self._line_up(audience)
            elif not audience.holds():
                audience.disable()
            else:
                waiter.conclude(waiter.go())
                self._scheduler.settle()
                self._line_up(audience)
                if self._turns:
                    self._scheduler.enable_first(self)
                return waiter.process
        return None
