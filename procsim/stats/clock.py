# cython: language_level=3, annotation_typing=False
"""The clock that statistics read."""

from __future__ import annotations


class Clock:
    """The simulated time, and whether what happens now counts: it does not during the warm-up."""

    __slots__ = ("counting", "now", "warmup")

    def __init__(self, warmup: float = 0.0) -> None:
        self.now = 0.0
        self.warmup = warmup
        self.counting = warmup <= 0.0
