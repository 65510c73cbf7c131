"""Statistics of a level that moves at a steady rate between empty and full."""

from __future__ import annotations

from itertools import pairwise
from math import floor, inf, log10, nan, ulp
from typing import Any

from procsim.stats.clock import Clock
from procsim.stats.figures import Figures, ratio
from procsim.stats.spans import Spans

_DIGITS = 11
_ULPS = 8
_ALL_DIGITS = 10.0**_DIGITS  # below this scale a whole number keeps all its digits
_FOREVER = inf


def tidy(value: float, scale: float) -> float:
    """The short decimal that `value` misses only by rounding, if there is one, or else `value`.

    `scale` is the size of the numbers it was computed from. So 0.1 + 0.2 is 0.3, and meets a
    threshold of 0.3, while a third stays as it is.
    """
    if not 0 < scale < _FOREVER:
        return value
    if scale < _ALL_DIGITS and not value % 1.0:  # rounding to decimals is slow
        return value + 0.0
    brief = round(value, _DIGITS - floor(log10(scale))) + 0.0  # never -0.0
    return brief if abs(brief - value) <= _ULPS * ulp(scale) else value


class Ramp:
    """A piecewise linear function of time, held within `[0, ceiling]` and integrated exactly.

    It had `value` at the time `since`, and has moved at `rate` from there.
    """

    def __init__(
        self, clock: Clock, value: float, rate: float, ceiling: float, record: bool
    ) -> None:
        self.value = value
        self.rate = rate
        self.since = clock.now
        self.series = [(clock.now, value)] if record else None
        self._clock = clock
        self._ceiling = self._top = ceiling
        self._start = max(clock.now, clock.warmup)
        self._past = 0.0, inf, -inf  # area, least and greatest value, up to `since`
        self._spans = Spans(clock.slicing) if clock.slicing.length else None

    def at(self, time: float) -> float:
        """The value at a time no earlier than `since`."""
        if not self.rate or time == self.since:
            return self.value
        value = self.value + self.rate * (time - self.since)
        return min(max(tidy(value, self.value + abs(self.rate) * time), 0.0), self._top)

    def reaches(self, value: float) -> float:
        """The time at which it comes to a value that lies ahead."""
        scale = max(value, self.value) / abs(self.rate)
        return self.since + tidy((value - self.value) / self.rate, scale)

    def set(self, value: float, rate: float) -> None:
        """Go on from `value` at `rate`."""
        now = self._clock.now
        self._past = self._so_far()
        if self._spans is not None:
            for begin, end, first, last, label in self._stretches():
                self._spans.add(begin, end, first, last, label)
        if self.series is not None:
            self.series += [*self._corners(), (now, value)]
        self.value, self.rate, self.since = value, rate, now
        self._top = max(self._ceiling, value)  # what is handed back may overfill it for a while

    def points(self) -> list[tuple[float, float]]:
        """Of a recorded run, the corners of its graph up to now."""
        return (self.series or []) + self._corners()

    def _corners(self) -> list[tuple[float, float]]:
        """The points that lead from the last `set` to now."""
        now = self._clock.now
        return [(time, self.at(time)) for time in sorted({self._stop(), now}) if time > self.since]

    def _stop(self) -> float:
        """When the value stopped at a bound, or else now."""
        if not self.rate:
            return self._clock.now
        room = (self._top if self.rate > 0 else 0.0) - self.value
        return min(self.since + room / self.rate, self._clock.now)

    def _so_far(self) -> tuple[float, float, float]:
        begin, end = max(self.since, self._start), self._clock.now
        if end <= begin:
            return self._past
        area, low, high = self._past
        stop = max(self._stop(), begin)
        first, last = self.at(begin), self.at(end)
        area += (first + last) / 2 * (stop - begin) + last * (end - stop)
        return area, min(low, first, last), max(high, first, last)

    def _stretches(self) -> list[tuple[Any, ...]]:
        """The straight pieces that count since the last `set`, as `Spans` takes them."""
        begin, end = max(self.since, self._start), self._clock.now
        times = sorted({begin, max(self._stop(), begin), end}) if end > begin else []
        return [(a, b, self.at(a), self.at(b), ...) for a, b in pairwise(times)]

    def figures(self) -> Figures:
        """The mean and the extremes since the warm-up."""
        span = self._clock.now - self._start
        area, low, high = self._so_far() if span > 0 else (0.0, nan, nan)
        return {"mean": ratio(area, span), "min": low, "max": high}

    def by_period(self) -> dict[int, Figures]:
        """The same for each period."""
        if self._spans is None:
            return {}
        spans = self._spans.followed_by(self._stretches())
        return {
            each: spans[each].figures() for each in self._clock.slicing.periods(self._clock.now)
        }
