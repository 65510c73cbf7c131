"""Conditions on one value, kept in order so that a change wakes only the waiters it concerns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from procsim.diagnostics.and_or import refuse_choice_of
from procsim.errors import InputError
from procsim.inputs.checks import Duration, as_number
from procsim.kernel.conditions import Audience, Condition, Conditions
from procsim.kernel.heap import Heap
from procsim.kernel.request import Request
from procsim.kernel.waitqueue import WaitQueue
from procsim.stats.clock import is_plain

if TYPE_CHECKING:
    from procsim.resources.gauge import Gauge

# For each test: the direction in which the value must move to make it true, and if it is strict.
_TESTS = {
    "below": (-1, True),
    "at_most": (-1, False),
    "equals": (0, False),
    "at_least": (1, False),
    "above": (1, True),
}


def warn_of_flow(gauge: Gauge) -> None:
    """Warn that a predicate depends on a value that moves between events."""
    gauge._scheduler.warn(
        f"a predicate reads the level of {gauge.name} while it flows. Predicates are tested only "
        "at events, so the moment of crossing is missed. Wait until the threshold itself: "
        f'"wait_until({gauge.name}.below(x))".'
    )


class Threshold:
    """A condition such as `tank.below(2400)`, for `wait_until`. It is true while it holds."""

    __slots__ = ("_direction", "_is_strict", "gauge", "limit", "test")

    def __init__(self, gauge: Gauge, test: str, limit: Any) -> None:
        self._prepare(gauge, test, limit)

    def _prepare(self, gauge: Gauge, test: str, limit: Any) -> None:
        self.gauge, self.test, self.limit = gauge, test, limit
        self._direction, self._is_strict = _TESTS[test]

    @classmethod
    def on(cls, gauge: Gauge, test: str, limit: Any) -> Threshold:
        """A threshold, if `limit` can be compared with the gauge's value."""
        return new_threshold(gauge, test, limit)

    def holds(self) -> bool:
        """Whether it is true now. A tank that is flowing through the limit has crossed it."""
        value = self.gauge._measure()
        if value == self.limit:
            return not self._is_strict or self.gauge._trend() * self._direction > 0
        if not self._direction:
            return self.limit in self.gauge._thresholds.passed
        return bool(value > self.limit if self._direction > 0 else value < self.limit)

    def __bool__(self) -> bool:
        gauge = self.gauge
        trend = gauge._trend()
        if not gauge._scheduler.in_predicate:
            refuse_choice_of(self)
        elif trend and (self.limit - gauge._measure()) * trend > 0:
            warn_of_flow(gauge)
        return self.holds()

    def _awaited(self, timeout: Duration | None) -> Request:
        request = ThresholdWait.__new__(ThresholdWait)
        request.aim(self.gauge, self.gauge._thresholds.queue)
        request.threshold = self
        request.issue(timeout)
        return request

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Threshold) and self._terms() == other._terms()

    def __hash__(self) -> int:
        return hash(self._terms())

    def _terms(self) -> tuple[Gauge, str, Any]:
        return self.gauge, self.test, self.limit

    def __repr__(self) -> str:
        limit = f"{self.limit:.12g}" if isinstance(self.limit, float) else repr(self.limit)
        return f"{self.gauge.name}.{self.test}({limit})"


def new_threshold(gauge: Gauge, test: str, limit: Any) -> Threshold:
    """`Threshold.on`, in the form that compiled code can call quickly."""
    if not gauge._is_numeric():
        if test != "equals":
            raise InputError(f"{gauge.name} holds labels, which have no order. Use equals.")
    elif is_plain(limit):
        limit = float(limit)
    elif isinstance(limit, bool | np.bool_):
        limit = bool(limit)
    else:
        limit = as_number(limit, f"the limit of {test}")
    threshold = Threshold.__new__(Threshold)
    threshold._prepare(gauge, test, limit)
    return threshold


class ThresholdWait(Condition):
    """A wait until a threshold holds."""

    threshold: Threshold
    _previous: ThresholdWait | None  # its neighbours in its audience
    _following: ThresholdWait | None

    def can_go(self) -> bool:
        return self.threshold.holds()

    def join_audience(self) -> Audience:
        audience = self.threshold.gauge._thresholds.audience_of(self.threshold)
        audience.add(self)
        return audience

    def text(self) -> str:
        return repr(self.threshold)


class ThresholdAudience(Audience):
    """Those who watch for one threshold. Until it holds, it stands in its direction's heap."""

    _first: ThresholdWait | None
    _last: ThresholdWait | None

    def _prepare(self, threshold: Threshold) -> None:
        self.threshold = threshold
        self._thresholds = thresholds = threshold.gauge._thresholds
        self._heap = thresholds.heap_for(threshold._direction)
        self._key = threshold._direction * float(threshold.limit) if threshold._direction else 0.0
        self._rank = threshold._is_strict  # at one limit, these come true last

    def add(self, waiter: ThresholdWait) -> None:
        """Let a waiter join. One that was suspended has its old place back."""
        previous, following = self._last, None
        while previous is not None and previous._order > waiter._order:
            previous, following = previous._previous, previous
        self._link(previous, waiter)
        self._link(waiter, following)

    def _link(self, previous: ThresholdWait | None, following: ThresholdWait | None) -> None:
        if previous is None:
            self._first = following
        else:
            previous._following = following
        if following is None:
            self._last = previous
        else:
            following._previous = previous

    def first(self) -> Condition | None:
        return self._first

    def remove(self, waiter: Any) -> None:
        leaver: ThresholdWait = waiter
        self._link(leaver._previous, leaver._following)
        leaver._previous = leaver._following = None
        if self._first is None:
            self.disarm()
            self._thresholds.drop(self)

    def holds(self) -> bool:
        return self.threshold.holds()

    def disable(self) -> None:
        self.enabled = False
        if self._heap is not None and not self._ticket:
            self._heap.push(self)
        self._thresholds.gauge._watchers_changed()

    def disarm(self) -> None:
        """Leave the heap."""
        if self._heap is not None and self._ticket:
            self._heap.remove(self)


class Thresholds:
    """The thresholds that processes wait for on one gauge."""

    def __init__(self, gauge: Gauge) -> None:
        self.gauge = gauge
        self.queue = WaitQueue(gauge._scheduler, gauge.name)
        self._rising, self._falling = Heap(), Heap()
        self.passed: dict[float, None] = {}  # limits of `equals` crossed between grid points
        self._audiences: dict[str, dict[Any, ThresholdAudience]] = {test: {} for test in _TESTS}
        self._count = 0

    def audience_of(self, threshold: Threshold) -> ThresholdAudience:
        """Those who watch for a threshold."""
        audiences = self._audiences[threshold.test]
        audience = audiences.get(threshold.limit)
        if audience is None:
            audience = audiences[threshold.limit] = ThresholdAudience.__new__(ThresholdAudience)
            audience._prepare(threshold)
            audience.disable()
            self._count += 1
            self.gauge._watch(self)
        return audience

    def drop(self, audience: ThresholdAudience) -> None:
        """Forget an audience that has emptied."""
        threshold, audiences = audience.threshold, self._audiences[audience.threshold.test]
        del audiences[threshold.limit]
        if not threshold._direction:
            self.passed.pop(threshold.limit, None)
        self._count -= 1
        if self._count:
            self.gauge._watchers_changed()
        else:
            self.gauge._unwatch(self)

    def pass_over(self, low: float, high: float) -> None:
        """Take every awaited value in a range as met, until its waiters have gone."""
        equals = self._audiences["equals"]
        self.passed.update({limit: None for limit in equals if low <= limit <= high})

    def look(self, conditions: Conditions) -> None:
        found = self._take_from(self._rising, conditions) | self._take_from(
            self._falling, conditions
        )
        equals = self._audiences["equals"]
        if equals:
            for value in (self.gauge._measure(), *self.passed):
                audience = equals.get(value)
                if audience is not None:
                    found = True
                    if not audience.enabled:
                        conditions.enable(audience)
        if found:
            self.gauge._watchers_changed()

    def _take_from(self, heap: Heap, conditions: Conditions) -> bool:
        """Enable the audiences of a heap whose thresholds hold, and say if there were any."""
        size = heap.size
        while heap.size:
            audience = heap.top
            if not audience.holds():
                break
            audience.disarm()
            if not audience.enabled:
                conditions.enable(audience)
        return heap.size < size

    def heap_for(self, direction: int) -> Any:
        """That of the thresholds which a move in that direction makes true. `equals` has none."""
        return None if not direction else self._rising if direction > 0 else self._falling

    def limits(self, direction: int) -> list[float]:
        """Limits that a value moving in that direction may meet next."""
        heap = self.heap_for(direction)
        nearest = [heap.top.threshold.limit] if heap.size else []
        return [*nearest, *self._audiences["equals"]]

    def missed(self) -> bool:
        """Whether a threshold holds and its waiters have not been enabled."""
        for audiences in self._audiences.values():
            for audience in audiences.values():
                if not audience.enabled and audience.holds():
                    return True
        return False
