"""How many are somewhere, such as in a queue, and the most there have been for any time."""

from __future__ import annotations

from math import nan
from typing import TYPE_CHECKING, Any

from procsim.stats.series import Series

if TYPE_CHECKING:
    from procsim.stats.clock import Clock


class Headcount:
    """A count, `size`. In a recorded run it keeps a `series` too."""

    def __init__(self, clock: Clock, record: bool) -> None:
        self.size = 0
        self.series: Any = Series(clock) if record else None
        self._clock = clock
        self._peak = -1  # of the earlier counts
        self._since = max(clock.now, clock.warmup)

    def change(self, step: int) -> None:
        """Count some more, or some fewer."""
        if self._clock.now > self._since:
            self._since = self._clock.now
            if self.size > self._peak:
                self._peak = self.size
        self.size += step
        if self.series is not None:
            self.series.add(self.size)

    def peak(self) -> float:
        """The greatest count that has lasted a while since the warm-up."""
        peak = self.reached() if self._clock.now > self._since else self._peak
        return peak if peak >= 0 else nan

    def reached(self) -> int:
        """The same, or the present count if that is greater, though it has yet to last."""
        return max(self._peak, self.size)
