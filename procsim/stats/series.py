"""Counts over time, kept for a recorded run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.stats.ledger import Ledger

if TYPE_CHECKING:
    from procsim.stats.clock import Clock


class Series:
    """Points of a time and one count, or of a time and two."""

    def __init__(self, clock: Clock, counts: int) -> None:
        self._clock = clock
        self._unread = Ledger(1 + counts)
        self._points: list[Any] = []

    def add(self, first: int, second: int) -> None:
        """Add a point at the present time. A series of one count drops the second."""
        self._unread.add(self._clock.now, first, second, 0.0)

    def points(self) -> list[Any]:
        """The points so far, as tuples."""
        columns = self._unread.columns()
        self._points += zip(columns[0].tolist(), *columns[1:].astype(int).tolist(), strict=True)
        self._unread.clear()
        return self._points
