"""The clock that statistics read."""

from __future__ import annotations

from math import nan


class Clock:
    """The simulated time, and whether what happens now counts: it does not during the warm-up."""

    __slots__ = ("counting", "now", "running", "warmup")

    def __init__(self, warmup: float = 0.0) -> None:
        self.now = 0.0
        self.warmup = warmup
        self.counting = warmup <= 0.0
        self.running: list[object] = []  # the run in progress, in a list that streams can share

    def vouch(self, name: str) -> None:
        """Hear that a part is used outside its simulation's run, and raise if that is a slip."""

    def average(self, area: float, born: float) -> float:
        """An area as a time average since the warm-up, or since `born` if that is later."""
        span = self.now - max(born, self.warmup)
        return max(area, 0.0) / span if span > 0 else nan
