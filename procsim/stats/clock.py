# cython: language_level=3, annotation_typing=False
"""The clock that statistics read."""

from __future__ import annotations

from math import nan


class Clock:
    """The simulated time, and whether what happens now counts: it does not during the warm-up."""

    __slots__ = ("_stamp", "_stamped", "counting", "now", "warmup")

    def __init__(self, warmup: float = 0.0) -> None:
        self.now = 0.0
        self.warmup = warmup
        self._stamp = self._stamped = 0.0
        self.counting = warmup <= 0.0

    def stamp(self) -> float:
        """`now`, as one object that all the records of an instant can share."""
        if self._stamped != self.now:
            self._stamped = self.now
            self._stamp = self.now
        return self._stamp

    def average(self, area: float, born: float) -> float:
        """An area as a time average since the warm-up, or since `born` if that is later."""
        span = self.now - max(born, self.warmup)
        return max(area, 0.0) / span if span > 0 else nan
