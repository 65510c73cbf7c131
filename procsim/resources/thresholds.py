"""Conditions on one value, kept in order so that a change wakes only the waiters it concerns."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from procsim.diagnostics.and_or import refuse_choice_of
from procsim.errors import InputError
from procsim.inputs.checks import Duration, as_number
from procsim.kernel.conditions import Condition, Line
from procsim.kernel.constants import WAITING
from procsim.kernel.heap import Heap
from procsim.kernel.request import Request
from procsim.kernel.waitqueue import is_plain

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
        if not gauge._scheduler.testing:
            refuse_choice_of(self)
        elif trend and (self.limit - gauge._measure()) * trend > 0:
            warn_of_flow(gauge)
        return self.holds()

    def _awaited(self, timeout: Duration | None) -> Request:
        return _Crossing(self, timeout)

    def __repr__(self) -> str:
        limit = f"{self.limit:.12g}" if isinstance(self.limit, float) else repr(self.limit)
        return f"{self.gauge.name}.{self.test}({limit})"


class _Crossing(Condition):
    def __init__(self, threshold: Threshold, timeout: Duration | None) -> None:
        self.threshold = threshold
        self._index = threshold.gauge._thresholds
        self.issue(timeout)

    def attempt(self) -> Any:
        self._index._gauge._admit(self.process)
        return None if self._index.holds(self.threshold.test, self.threshold.limit) else WAITING

    def find_line(self) -> Line:
        return self._index.line_for(self.threshold.test, self.threshold.limit)

    def condition(self) -> str:
        return repr(self.threshold)


class _ThresholdLine(Line):
    """Those who wait for one threshold. While it is armed it stands in its direction's heap."""

    def __init__(self, index: Thresholds, test: str, limit: Any) -> None:
        Line.__init__(self)
        self.test, self.limit = test, limit
        self._index = index
        direction = _DIRECTIONS[test]
        self._heap = index.heaps.get(direction)
        self._key = direction * limit if direction else 0.0
        self._rank = test in ("below", "above")  # at one limit, these come true last

    def holds(self) -> bool:
        return self._index.holds(self.test, self.limit)

    def rearm(self) -> None:
        if self._heap is not None and not self._slot:
            self._heap.push(self)
        self._index._gauge._watchers_changed()

    def disarm(self) -> None:
        if self._heap is not None and self._slot:
            self._heap.remove(self)

    def dissolve(self) -> None:
        self.disarm()
        self._index.drop(self)


class Thresholds:
    """The thresholds that processes wait for on one gauge."""

    def __init__(self, gauge: Gauge) -> None:
        self._gauge = gauge
        self.heaps = {1: Heap(), -1: Heap()}
        self.passed: dict[float, None] = {}  # limits of `equals` crossed between grid points
        self._lines: dict[str, dict[Any, _ThresholdLine]] = {test: {} for test in _TESTS}
        self._count = 0

    def holds(self, test: str, limit: Any) -> bool:
        """Whether a threshold is true now."""
        value = self._gauge._measure()
        if value == limit and self._gauge._trend() * _DIRECTIONS[test] > 0:
            return True
        if self.passed and test == "equals" and limit in self.passed:
            return True
        return bool(_TESTS[test](value, limit))

    def line_for(self, test: str, limit: Any) -> Line:
        """The line of those who wait for a threshold."""
        lines = self._lines[test]
        line = lines.get(limit)
        if line is None:
            line = lines[limit] = _ThresholdLine(self, test, limit)
            self._gauge._watchers[self] = None
            self._count += 1
            line.rearm()
        return line

    def drop(self, line: _ThresholdLine) -> None:
        """Forget a line that has emptied."""
        del self._lines[line.test][line.limit]
        if line.test == "equals":
            self.passed.pop(line.limit, None)
        self._count -= 1
        if not self._count:
            del self._gauge._watchers[self]
        self._gauge._watchers_changed()

    def pass_over(self, low: float, high: float) -> None:
        """Take every awaited value in a range as met, until its waiters have gone."""
        self.passed.update({limit: None for limit in self._lines["equals"] if low <= limit <= high})

    def candidates(self) -> Iterable[Line]:
        found = []
        for heap in self.heaps.values():
            while heap.size:
                line = heap.top
                if not line.holds():
                    break
                line.disarm()
                found.append(line)
        equals = self._lines["equals"]
        if equals:
            values = {self._gauge._measure(): None, **self.passed}
            found += [equals[value] for value in values if value in equals]
        if found:
            self._gauge._watchers_changed()
        return [line for line in found if not line.enabled]

    def limits(self, direction: int) -> list[float]:
        """Limits that a value moving in that direction may meet next."""
        heap = self.heaps[direction]
        nearest = [heap.top.limit] if heap.size else []
        return [*nearest, *self._lines["equals"]]

    def missed(self) -> bool:
        """Whether a threshold holds and its waiters have not been enabled."""
        for lines in self._lines.values():
            for line in lines.values():
                if not line.enabled and line.holds():
                    return True
        return False
