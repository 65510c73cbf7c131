"""Waiting until something is true.

A truck waits until the scale is clear. After each step its predicate is tested, and when it holds
the truck is enabled. Others may be enabled ahead of it and spoil the condition, so it is tested
once more as the truck's turn comes: a process never resumes on a condition that is false.
"""

from __future__ import annotations

from collections.abc import Callable
from heapq import heappop, heappush
from typing import TYPE_CHECKING, Any, Protocol

from procsim.diagnostics import advice, bodies, timing
from procsim.kernel import native
from procsim.kernel.constants import WAITING
from procsim.kernel.event_list import Notice
from procsim.kernel.heap import Entry
from procsim.kernel.place import Place, Waiter
from procsim.kernel.request import Request, words_for
from procsim.kernel.waitqueue import WaitQueue

if TYPE_CHECKING:
    from procsim.kernel.process import Process
    from procsim.kernel.scheduler import Scheduler

_USUAL_ANSWERS = {int, list, type(None)}


class Watcher(Protocol):
    """Something that wants to know when a place has changed."""

    def look(self, conditions: Conditions) -> None:
        """Look after such a step, and have the conditions `enable` any audience that can go."""


class Audience(Entry):
    """Those who watch for one condition, which is tested once for them all."""

    enabled: bool
    turn: int  # of its first waiter, when it was lined up in a round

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
            conditions = conditions_of(self.process._scheduler)
            self.audience = self.join_audience()
            if self.parent is None:  # nothing has run since its attempt
                conditions.just_tested = self.audience

    def go(self) -> Any:
        if self.queued:  # no report tells of these waits, so they are not counted
            self.leave()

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
                conditions.enable(self.audience)
                conditions.start_round()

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
            is_usual = type(answer) is bool or type(answer) in _USUAL_ANSWERS
            if not is_usual and (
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
        audience.places = self.on or conditions_of(self.process._scheduler).everything
        for place in audience.places:
            place._watch(audience)
        return audience

    def text(self) -> str:
        return bodies.label_of(self.test).replace("lambda", "lambda: ...")


class AudienceOfOne(Audience):
    """A predicate's. No two predicates can be known to be the same."""

    predicate: Any  # None once it has left
    places: list[Place]  # that it watches

    def first(self) -> Any:
        return self.predicate

    def remove(self, waiter: Condition) -> None:
        for place in self.places:
            place._unwatch(self)
        self.predicate = None

    def holds(self) -> bool:
        predicate = self.predicate
        try:
            return bool(predicate.can_go())
        except Exception as error:
            predicate.process._fail(error)
            return False

    def has_come_true(self) -> bool:
        """Whether it holds, and is yet to be enabled."""
        return self.predicate is not None and not self.enabled and self.holds()

    def look(self, conditions: Conditions) -> None:
        if self is not conditions.just_tested and self.has_come_true():
            conditions.enable(self)


class Conditions(Place):
    """Where one simulation's predicates wait. Those with no `on` watch this, at every step."""

    def __init__(self, scheduler: Scheduler) -> None:
        Place.__init__(self, scheduler, "conditions")
        self.predicates = WaitQueue(scheduler, self.name)
        self.timed: dict[Predicate, None] = {}  # those that read the clock when last tested
        self._to_try: dict[object, bool] = {}  # by code: it is harmless, and not yet warned of
        self._true_by_pause: set[object] = set()
        self._to_look: list[Any] = []  # a copy of the watchers, who may leave as they look
        self._round: Round | None = None  # that is being lined up
        self.spare_rounds: list[Round] = []
        self.everything: list[Place] = [self]
        self.just_tested: Audience | None = None  # and nothing has run since

    def review(self) -> None:
        """After a step, enable the waiters whose conditions have come true."""
        is_last = self._scheduler.first_enabled is None  # so a new round would come next
        if self._watchers or self._scheduler.touched:
            if self._true_by_pause:
                self._true_by_pause.clear()
            self.look()
        self.just_tested = None
        if is_last and type(self._scheduler.first_enabled) is Round:
            turns: Round = self._scheduler.first_enabled
            self.just_tested = turns._next_up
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
        watchers, touched = self._to_look, self._scheduler.touched
        for watcher in self._watchers:
            if not self._true_by_pause or watcher not in self._true_by_pause:
                watchers.append(watcher)
        for place in touched:
            place._touched = False
            for watcher in place._watchers:
                watchers.append(watcher)
        _empty(touched)
        try:
            for watcher in watchers:
                if type(watcher) is AudienceOfOne:  # which compiled code can then call directly
                    audience = watcher
                    audience.look(self)
                else:
                    watcher.look(self)
        finally:
            _empty(watchers)
            self.start_round()

    def enable(self, audience: Audience) -> None:
        """Line up an audience for the next round."""
        if self._round is None:
            self._round = native.pop(self.spare_rounds) if self.spare_rounds else Round(self)
        self._round.line_up(audience)

    def start_round(self) -> None:
        """Give those who are lined up their turn, after all that is already enabled."""
        if self._round is not None:
            self._scheduler.enable(self._round)
            self._round = None

    def pause(self) -> None:
        """Keep a pause from waking a predicate that only the moving of the clock made true."""
        waiting: list[Any] = list(self._watchers)
        self._true_by_pause = {audience for audience in waiting if audience.has_come_true()}
        self.just_tested = None

    def check(self) -> None:
        """Raise if a predicate is true and its `on=` did not notice."""
        for predicate in list(self.predicates):
            if predicate.on and predicate.audience and predicate.audience.has_come_true():
                error = advice.missed_by_on([place.name for place in predicate.on])
                raise predicate.process._blame(error)


def _empty(items: list[Any]) -> None:
    while items:  # `clear` would give back the memory, which the next step would ask for again
        native.pop(items)


def conditions_of(scheduler: Scheduler) -> Conditions:
    """A scheduler's conditions, made on first use so that other models pay nothing."""
    if scheduler.conditions is None:
        scheduler.conditions = Conditions(scheduler)
        scheduler.after_step.insert(0, scheduler.conditions.review)
    conditions: Conditions = scheduler.conditions
    return conditions


class Round(Notice):
    """Audiences that came true together. Their waiters resume in the order they began to wait."""

    def __init__(self, conditions: Conditions) -> None:
        self._conditions = conditions
        self._next_up: Audience | None = None  # most rounds have no other
        self._others: list[tuple[int, Audience]] = []  # a heap

    def line_up(self, audience: Audience) -> None:
        """Give an audience the turn of its first waiter, if it has one."""
        waiter = audience.first()
        audience.enabled = waiter is not None
        if waiter is None:
            return
        audience.turn = waiter._order
        if self._next_up is None and not self._others:
            self._next_up = audience
            return
        if self._next_up is not None:
            heappush(self._others, (self._next_up.turn, self._next_up))
            self._next_up = None
        heappush(self._others, (audience.turn, audience))

    def _occur(self) -> Process | None:
        """Resume the next waiter, at once, while its condition is known to hold."""
        scheduler, process = self._conditions._scheduler, None
        just_tested, self._conditions.just_tested = self._conditions.just_tested, None
        while process is None and (self._next_up is not None or self._others):
            audience = heappop(self._others)[1] if self._next_up is None else self._next_up
            waiter, self._next_up = audience.first(), None
            if waiter is None or waiter._order != audience.turn:
                self.line_up(audience)
            elif audience is not just_tested and not audience.holds():
                audience.disable()
            else:
                waiter.conclude(waiter.go())
                scheduler.settle()
                self.line_up(audience)
                process = waiter.process
        if self._next_up is None and not self._others:
            self._conditions.spare_rounds.append(self)
        else:
            scheduler.enable_first(self)
        return process
