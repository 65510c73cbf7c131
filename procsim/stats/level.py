"""Statistics of a value that holds for a while, such as the length of a queue."""

from __future__ import annotations

from math import inf, nan
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from procsim.stats.clock import Clock


class Level:
    """A step function of time, integrated exactly from the end of the warm-up.

    Reading a statistic changes nothing, so looking at a run cannot alter its last digits.
    """

    def __init__(self, clock: Clock, value: float, record: bool = False) -> None:
        self.value = value
        self.series: list[tuple[float, float]] | None = [(clock.now, value)] if record else None
        self._clock = clock
        self._since = max(clock.now, clock.warmup)
        self._area = 0.0
        self._min = inf
        self._max = -inf

    def set(self, value: float) -> None:
        """Take a new value from now on."""
        now = self._clock.now
        if now > self._since:
            old = self.value
            self._area += old * (now - self._since)
            self._since = now
            if old > self._max:
                self._max = old
            if old < self._min:
                self._min = old
        self.value = value
        if self.series is not None:
            self.series.append((now, float(value)))

    def area(self) -> float:
        """The integral up to now."""
        lasted = self._clock.now - self._since
        return self._area + self.value * lasted if lasted > 0 else self._area

    def figures(self, born: float = 0.0) -> dict[str, float]:
        """The mean since the warm-up or `born`, and the extremes of values that lasted a while."""
        span = self._clock.now - max(born, self._clock.warmup)
        if span <= 0:
            return {"mean": nan, "min": nan, "max": nan}
        low, high = self._min, self._max
        if self._clock.now > self._since:
            low, high = min(low, self.value), max(high, self.value)
        return {"mean": self.area() / span, "min": float(low), "max": float(high)}
