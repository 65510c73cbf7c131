"""A count over time, kept for a recorded run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.stats.ledger import Ledger

if TYPE_CHECKING:
    from procsim.stats.clock import Clock


class Series:
    """Points of a time and a count, which begins at 0."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._points = Ledger(2)
        self.add(0)

    def add(self, count: int) -> None:
        """Add a point at the present time."""
        self._points.add(self._clock.now, count, 0.0, 0.0)

    def array(self) -> Any:
        """The points so far, as an array with a row for each."""
        return self._points.columns().T
