"""Statistics of a value that holds for a while, such as the length of a queue."""

from __future__ import annotations

from math import inf, nan
from typing import TYPE_CHECKING

from procsim.errors import ModelError
from procsim.stats.figures import Figures, ratio
from procsim.stats.spans import Span, Spans

if TYPE_CHECKING:
    from procsim.stats.clock import Clock

MOST_LEVELS = 10_000


class Level:
    """A step function of time, integrated exactly from the end of the warm-up, or from `born`.

    Reading a statistic changes nothing, so looking at a run cannot alter its last digits.
    """

    def __init__(
        self, clock: Clock, born: float, value: float, record: bool = False, levels: bool = False
    ) -> None:
        self.value = value
        self.series: list[tuple[float, float]] | None = [(clock.now, value)] if record else None
        self._clock = clock
        self._start = self._since = max(born, clock.warmup)
        self._area = 0.0
        self._min = inf
        self._max = -inf
        self._levels: set[float] | None = set() if levels else None  # those that have lasted
        self._spans = Spans(clock.slicing) if levels or clock.slicing.length else None

    def set(self, value: float) -> None:
        """Take a new value from now on."""
        now = self._clock.now
        if now > self._since:
            old = self.value
            if self._spans is not None:
                self._split()
            self._area += old * (now - self._since)
            self._since = now
            if old > self._max:
                self._max = old
            if old < self._min:
                self._min = old
        self.value = value
        if self.series is not None:
            self.series.append((now, float(value)))

    def _split(self) -> None:
        assert self._spans is not None
        if self._levels is not None:
            self._levels.add(self.value)
            if len(self._levels) > MOST_LEVELS:
                raise ModelError(
                    f"a value has had more than {MOST_LEVELS:,} levels. levels=True is for one "
                    "that repeats, such as a count. Round it, or leave levels=True out."
                )
        self._spans.add(self._since, self._clock.now, self.value, self.value, self._label())

    def _label(self) -> object:
        return ... if self._levels is None else _brief(self.value)

    def area(self) -> float:
        """The integral up to now."""
        lasted = self._clock.now - self._since
        return self._area + self.value * lasted if lasted > 0 else self._area

    def spans(self) -> dict[int | None, Span]:
        """Its span in each period, if there are periods or it keeps `levels`."""
        assert self._spans is not None
        return self._spans.followed_by(
            [(self._since, self._clock.now, self.value, self.value, self._label())]
        )

    def figures(self) -> Figures:
        """The mean, the extremes of values that lasted a while, and any shares."""
        low, high = self._min, self._max
        if self._clock.now > self._since:
            low, high = min(low, self.value), max(high, self.value)
        if low > high:
            low = high = nan
        mean = ratio(self.area(), self._clock.now - self._start)
        shares = {} if self._levels is None else _shares(self.spans()[None])
        return {"mean": mean, "min": float(low), "max": float(high), **shares}

    def by_period(self) -> dict[int, Figures]:
        """The same for each period."""
        periods = self._clock.slicing.periods(self._clock.now)
        spans = self.spans() if periods else {}
        return {each: spans[each].figures() | _shares(spans[each]) for each in periods}


def _shares(span: Span) -> Figures:
    return span.shares(sorted(span.time_at))  # type: ignore[type-var]


def _brief(value: float) -> float:
    """So that 10.0 is the level 10, and 0.1 + 0.2 the level 0.3."""
    return int(value) if not value % 1.0 else float(f"{value:.12g}")
