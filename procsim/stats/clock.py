"""The clock that statistics read."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from procsim.stats.figures import Weighted, ratio
from procsim.stats.slicing import Slicing

_EXACT = 2.0**53  # a float holds every whole number below this


class Clock:
    """The simulated time, and whether what happens now counts: it does not during the warm-up."""

    def __init__(self, warmup: float = 0.0, slicing: Slicing | None = None) -> None:
        self.now = 0.0
        self.slicing = slicing or Slicing()
        self.warmup = warmup
        self.counting = warmup <= 0.0
        self.after_warmup: list[Callable[[], None]] = []
        self.running: list[object] = []  # the run in progress, in a list that streams can share

    def end_warmup(self) -> None:
        """Begin to count."""
        self.counting = True
        for hook in self.after_warmup:
            hook()

    def vouch(self, name: str) -> None:
        """Hear that a part is used outside its simulation's run, and raise if that is a slip."""

    def current_kind(self) -> int:
        """The number of the running process's kind."""
        return 0

    def average(self, area: float, born: float) -> Weighted:
        """An area as a time average since the warm-up, or since `born` if that is later."""
        return ratio(max(area, 0.0), self.now - max(born, self.warmup))


def is_plain(value: Any) -> bool:
    """Whether a value is a number that a float holds with nothing lost, and so needs no checks."""
    if type(value) is not float and type(value) is not int:
        return False
    try:
        number = float(value)
    except OverflowError:
        return False
    return -_EXACT < number < _EXACT
