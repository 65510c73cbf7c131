"""The greatest value that a count has had for any length of time."""

from __future__ import annotations

from math import nan
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from procsim.stats.clock import Clock


class Peak:
    """Only changes to or from a count above `value` matter, so its owner need report no others."""

    def __init__(self, clock: Clock) -> None:
        self.value = -1
        self._clock = clock
        self._since = max(clock.now, clock.warmup)

    def leave(self, count: int) -> None:
        """Hear that the count is about to change from `count`."""
        if self._clock.now > self._since:
            self._since = self._clock.now
            if count > self.value:
                self.value = count

    def figure(self, count: int) -> float:
        """The peak since the warm-up, given the count now."""
        value = max(self.value, count) if self._clock.now > self._since else self.value
        return value if value >= 0 else nan
