# cython: language_level=3, annotation_typing=False
"""Counts over time, kept for a recorded run."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from procsim.stats.clock import Clock


class Series:
    """Points of a time and one value, or of a time and two.

    Until they are read they lie in one flat list: a tuple for each would keep the collector busy.
    """

    def __init__(self, clock: Clock, values: int) -> None:
        self._clock = clock
        self._width = 1 + values
        self._cells: list[Any] = []
        self._points: list[Any] = []

    def add(self, value: Any) -> None:
        """Add a point at the present time."""
        self._cells.append(self._clock.stamp())
        self._cells.append(value)

    def add_pair(self, first: Any, second: Any) -> None:
        """Add a point of two values."""
        self.add(first)
        self._cells.append(second)

    def points(self) -> list[Any]:
        """The points so far, as tuples."""
        self._points += zip(*[iter(self._cells)] * self._width, strict=True)
        self._cells.clear()
        return self._points
