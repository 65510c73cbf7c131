"""Numbers that pile up during a run, packed until they are read.

As Python objects they would take several times the memory, and keep the collector busy.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from procsim.stats import native

_WIDEST = 4
_MOST_ROWS = 2**19  # of a block, which by then is large enough to get huge pages


class Ledger:
    """Rows of one to four floats, in blocks that are never moved."""

    def __init__(self, width: int) -> None:
        self.size = 0
        self._width = width
        self._full: list[Any] = []
        self._begin(16)

    def _begin(self, rows: int) -> None:
        self._used, self._room = 0, rows * self._width
        self._block = np.empty(self._room + _WIDEST)
        self._cells = native.doubles(self._block.data)

    def add(self, first: float, second: float, third: float, fourth: float) -> None:
        """Add a row. Numbers beyond its width are dropped."""
        if self._used == self._room:
            self._full.append(self._block[: self._used])
            self._begin(min(2 * self._room // self._width, _MOST_ROWS))
        place = self._used
        self._cells[place] = first
        self._cells[place + 1] = second
        self._cells[place + 2] = third
        self._cells[place + 3] = fourth
        self._used += self._width
        self.size += 1

    def columns(self) -> Any:
        """A copy of the numbers, as an array for each column."""
        return np.concatenate([*self._full, self._block[: self._used]]).reshape(-1, self._width).T

    def clear(self) -> None:
        """Forget the rows so far. They still count in `size`."""
        self._full, self._used = [], 0
