"""Quantiles in bounded memory: exact for the first thousand values, and then to within 1%.

Numbers that share their sign, their exponent and the first seven bits of their fraction differ by
less than 0.8%, and go in one *bucket*. A bucket keeps a count and its latest value, which stands
for them all. So values that are far apart, such as whole numbers up to 128, lose nothing.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import nan
from typing import Any

import numpy as np

from procsim.stats import native

_MOST_LISTED = 1024


class Sketch:
    """A list of values, and once that is full a hash table of buckets, each a value and a count."""

    def __init__(self) -> None:
        self.zeros = 0
        self._mask = 0  # of the hash table, and 0 while there is only the list
        self._size = self._room = 0

    def _allot(self, cells: int) -> Any:
        """Take new memory, and return the old."""
        old = self._memory if self._room else None
        self._memory: Any = np.zeros(cells)
        self._cells = native.doubles(self._memory.data)
        return old

    def add(self, value: float) -> None:
        """Take in a value."""
        self.zeros += value == 0.0
        if self._size == self._room:
            self._grow()
        if self._mask:
            self._add_to_bucket(value, 1.0)
        else:
            self._cells[self._size] = value
            self._size += 1

    def _add_to_bucket(self, value: float, count: float) -> None:
        bucket = native.bucket(value)
        slot = bucket & self._mask  # neighbours stay together, and so in the processor's cache
        while self._cells[2 * slot + 1] and native.bucket(self._cells[2 * slot]) != bucket:
            slot = (slot + 40503) & self._mask  # a long odd stride, to leave a run of them
        self._size += not self._cells[2 * slot + 1]
        self._cells[2 * slot] = value
        self._cells[2 * slot + 1] += count

    def _grow(self) -> None:
        if self._room < _MOST_LISTED:
            old = self._allot(8 * self._room or 16)
            self._room = len(self._memory)
            if old is not None:
                self._memory[: self._size] = old
            return
        values, counts = self.contents()
        self._room, self._size = 2 * self._room, 0
        self._mask = 2 * self._room - 1
        self._allot(4 * self._room)
        counts = [1.0] * len(values) if counts is None else counts.tolist()
        for value, count in zip(values.tolist(), counts, strict=True):
            self._add_to_bucket(value, count)

    def is_long(self) -> bool:
        """Whether it has turned to buckets."""
        return self._mask > 0

    def copy(self) -> Sketch:
        """Another with the same contents."""
        other = Sketch()
        other._allot(len(self._memory))
        other._memory[:] = self._memory
        other.zeros, other._mask, other._size, other._room = (
            self.zeros,
            self._mask,
            self._size,
            self._room,
        )
        return other

    def contents(self) -> tuple[Any, Any]:
        """The values in rising order, and their counts, or None while each stands for itself."""
        if not self._mask:
            values = self._memory[: self._size].copy() if self._size else np.empty(0)
            values.sort()
            return values, None
        used = self._memory[1::2].nonzero()[0]
        used = 2 * used[self._memory[2 * used].argsort()]
        return self._memory[used], self._memory[used + 1]


def quantiles(values: Any, counts: Any, shares: Iterable[float]) -> list[float]:
    """Of rising values that each stand for so many, interpolated just as numpy does."""
    if not len(values):
        return [nan for _ in shares]
    ends = None if counts is None else counts.cumsum()
    last: float = (len(values) if ends is None else ends.item(-1)) - 1
    found = []
    for share in shares:
        rank: float = share * last
        low, high = int(rank), int(min(rank + 1, last))
        part = rank - low
        if ends is not None:
            low, high = ends.searchsorted((low, high), "right").tolist()
        a, b = values.item(low), values.item(high)
        found.append(a + (b - a) * part if part < 0.5 else b - (b - a) * (1 - part))
    return found
