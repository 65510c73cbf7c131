"""Conditions on one value, kept in order so that a change wakes only the waiters it concerns."""

from __future__ import annotations

import operator
from collections import OrderedDict
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from procsim.diagnostics.and_or import refuse_choice_of
from procsim.errors import InputError
from procsim.inputs.checks import Duration, as_number
from procsim.kernel.conditions import Audience, Condition
from procsim.kernel.heap import Heap
from procsim.kernel.request import Request
from procsim.kernel.waitqueue import WaitQueue
from procsim.stats.clock import is_plain

if TYPE_CHECKING:
    from procsim.resources.gauge import Gauge

_TESTS = {
    "below": operator.lt,
    "at_most": operator.le,
    "equals": operator.eq,
    "at_least": operator.ge,
    "above": operator.gt,
}
# The direction in which the value must move to make each true.
_DIRECTIONS = {"below": -1, "at_most": -1, "equals": 0, "at_least": 1, "above": 1}


def warn_of_flow(gauge: Gauge) -> None:
    """Warn that a predicate depends on a value that moves between events."""
    gauge._scheduler.warn(
        f"a predicate reads the level of {gauge.name} while it flows. Predicates are tested only "
        "at events, so the moment of crossing is missed. Wait until the threshold itself: "
        f'"wait_until({gauge.name}.below(x))".'
    )


@attrs.frozen(repr=False)
class Threshold:
    """A condition such as `tank.below(2400)`, for `wait_until`. It is true while it holds."""

    gauge: Gauge
    test: str
    limit: Any

    @classmethod
    def on(cls, gauge: Gauge, test: str, limit: Any) -> Threshold:
        """A threshold, if `limit` can be compared with the gauge's value."""
        if not gauge._is_numeric():
            if test != "equals":
                raise InputError(f"{gauge.name} holds labels, which have no order. Use equals.")
        elif is_plain(limit):
            limit = float(limit)
        elif isinstance(limit, bool | np.bool_):
            limit = bool(limit)
        else:
            limit = as_number(limit, f"the limit of {test}")
        return cls(gauge, test, limit)

    def holds(self) -> bool:
        """Whether it is true now. A tank that is flowing through the limit has crossed it."""
        return self.gauge._thresholds.holds(self.test, self.limit)

    def __bool__(self) -> bool:
        gauge = self.gauge
        trend = gauge._trend()
        if not gauge._scheduler.in_predicate:
            refuse_choice_of(self)
        elif trend and (self.limit - gauge._measure()) * trend > 0:
            warn_of_flow(gauge)
        return self.holds()

    def _awaited(self, timeout: Duration | None) -> Request:
        return self.gauge._thresholds.wait(self, timeout)

    def __repr__(self) -> str:
        limit = f"{self.limit:.12g}" if isinstance(self.limit, float) else repr(self.limit)
        return f"{self.gauge.name}.{self.test}({limit})"


class ThresholdWait(Condition):
    """A wait until a threshold holds."""

    threshold: Threshold
    test: str
    limit: Any
    _thresholds: Thresholds

    def can_go(self) -> bool:
        return self._thresholds.holds(self.test, self.limit)

    def join_audience(self) -> Audience:
        audience = self._thresholds.audience_of(self.test, self.limit)
        audience.add(self)
        return audience

    def text(self) -> str:
        return repr(self.threshold)


class ThresholdAudience(Audience):
    """Those who watch for one threshold. Until it holds, it stands in its direction's heap."""

    def _prepare(self, thresholds: Thresholds, test: str, limit: Any) -> None:
        self.test, self.limit = test, limit
        self._thresholds = thresholds
        self._waiters: OrderedDict[Condition, None] = OrderedDict()
        direction = _DIRECTIONS[test]
        self._heap = thresholds.heaps.get(direction)
        self._key = direction * limit if direction else 0.0
        self._rank = test in ("below", "above")  # at one limit, these come true last

    def add(self, waiter: Condition) -> None:
        """Let a waiter join. One that was suspended has its old place back."""
        last = next(reversed(self._waiters)) if self._waiters else waiter
        self._waiters[waiter] = None
        if last._order > waiter._order:
            self._waiters = OrderedDict.fromkeys(sorted(self._waiters, key=Condition._turn))

    def first(self) -> Condition | None:
        return next(iter(self._waiters), None)

    def remove(self, waiter: Condition) -> None:
        del self._waiters[waiter]
        if not self._waiters:
            self.disarm()
            self._thresholds.drop(self)

    def holds(self) -> bool:
        return self._thresholds.holds(self.test, self.limit)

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
        self.heaps = {1: Heap(), -1: Heap()}
        self._passed: dict[float, None] = {}  # limits of `equals` crossed between grid points
        self._audiences: dict[str, dict[Any, ThresholdAudience]] = {test: {} for test in _TESTS}
        self._count = 0

    def wait(self, threshold: Threshold, timeout: Duration | None) -> Request:
        """The request to wait until a threshold holds."""
        request = ThresholdWait.__new__(ThresholdWait)
        request.aim(self.gauge, self.queue)
        request.threshold, request.test, request.limit = threshold, threshold.test, threshold.limit
        request._thresholds = self
        request.issue(timeout)
        return request

    def holds(self, test: str, limit: Any) -> bool:
        """Whether a threshold is true now."""
        value = self.gauge._measure()
        if value == limit and self.gauge._trend() * _DIRECTIONS[test] > 0:
            return True
        if self._passed and test == "equals" and limit in self._passed:
            return True
        return bool(_TESTS[test](value, limit))

    def audience_of(self, test: str, limit: Any) -> ThresholdAudience:
        """Those who watch for a threshold."""
        audiences = self._audiences[test]
        audience = audiences.get(limit)
        if audience is None:
            audience = audiences[limit] = ThresholdAudience.__new__(ThresholdAudience)
            audience._prepare(self, test, limit)
            audience.disable()
            self._count += 1
            self.gauge._watch(self)
        return audience

    def drop(self, audience: ThresholdAudience) -> None:
        """Forget an audience that has emptied."""
        del self._audiences[audience.test][audience.limit]
        if audience.test == "equals":
            self._passed.pop(audience.limit, None)
        self._count -= 1
        if self._count:
            self.gauge._watchers_changed()
        else:
            self.gauge._unwatch(self)

    def pass_over(self, low: float, high: float) -> None:
        """Take every awaited value in a range as met, until its waiters have gone."""
        equals = self._audiences["equals"]
        self._passed.update({limit: None for limit in equals if low <= limit <= high})

    def come_true(self) -> Iterable[Audience]:
        found = []
        for heap in self.heaps.values():
            while heap.size:
                audience = heap.top
                if not audience.holds():
                    break
                audience.disarm()
                found.append(audience)
        equals = self._audiences["equals"]
        if equals:
            values = {self.gauge._measure(): None, **self._passed}
            found += [equals[value] for value in values if value in equals]
        if found:
            self.gauge._watchers_changed()
        return [audience for audience in found if not audience.enabled]

    def limits(self, direction: int) -> list[float]:
        """Limits that a value moving in that direction may meet next."""
        heap = self.heaps[direction]
        nearest = [heap.top.limit] if heap.size else []
        return [*nearest, *self._audiences["equals"]]

    def missed(self) -> bool:
        """Whether a threshold holds and its waiters have not been enabled."""
        for audiences in self._audiences.values():
            for audience in audiences.values():
                if not audience.enabled and audience.holds():
                    return True
        return False
