# cython: language_level=3, annotation_typing=False, boundscheck=False, wraparound=False
"""A heap from which any entry can be removed."""

from __future__ import annotations

import heapq
from typing import TYPE_CHECKING, Any

from procsim.kernel import native
from procsim.kernel.native import zero

if TYPE_CHECKING:
    from collections.abc import Iterator


class Entry:
    """Something that takes its turn: by `_key`, then `_rank`, then `_priority`, then `_order`.

    `_slot` is its place in a heap, counted from 1, or 0 when it is in none.
    """

    _key: float
    _order: int
    _priority: float
    _rank: int
    _slot: int

    def _precedes(self, other: Entry) -> bool:
        """Whether this entry's turn comes before the other's."""
        if self._key != other._key:
            return self._key < other._key
        if self._rank != other._rank:
            return self._rank < other._rank
        if self._priority != other._priority:
            return self._priority < other._priority
        return self._order < other._order

    def _turn(self) -> tuple[float, int, float, int]:
        """A sort key that agrees with `_precedes`."""
        return self._key, self._rank, self._priority, self._order


zero(Entry, _key=0.0, _order=0, _priority=0.0, _rank=0, _slot=0)


class Heap:
    """Entries in order of their turn, with O(log n) `push` and `remove`.

    Each entry knows its slot, so a cancelled one leaves at once and none pile up. A large heap's
    time goes in waiting for memory, so a node has four children, whose keys lie side by side.
    """

    def __init__(self) -> None:
        self.entries: list[Any] = []
        self._room = 0
        self._buffer = bytearray()

    def push(self, entry: Entry) -> None:
        """Add an entry."""
        size = len(self.entries)
        if size == self._room:
            self._room = 2 * size + 8
            self._buffer = self._buffer.ljust(8 * self._room)
            self._keys = native.doubles(self._buffer)
        self.entries.append(entry)
        self._rise(entry, size)

    def remove(self, entry: Entry) -> None:
        """Take out an entry that is in the heap."""
        entries, keys = self.entries, self._keys
        hole = entry._slot - 1
        entry._slot = 0
        last = entries.pop()
        if last is entry:
            return
        # The last entry belongs near the bottom. The way down is found from the keys alone, so that
        # the entries on it can then be fetched from memory all at once.
        size, leaf = len(entries), hole
        while (eldest := 4 * leaf + 1) < size:
            leaf = self._least(eldest, min(eldest + 4, size))
        key, place = last._key, leaf
        while place > hole and (
            key < keys[place] or (key == keys[place] and self._tie(last, place))
        ):
            place = (place - 1) >> 2
        while place > hole:
            entry, above = entries[place], keys[place]
            entries[place], keys[place], last._slot = last, key, place + 1
            last, key = entry, above
            place = (place - 1) >> 2
        self._rise(last, hole)

    def _least(self, start: int, stop: int) -> int:
        """Which of some siblings goes first."""
        keys = self._keys
        best, least = start, keys[start]
        for place in range(start + 1, stop):
            key = keys[place]
            if key == least and self._tie(self.entries[place], best):
                best = place
            best = place if key < least else best
            least = min(key, least)
        return best

    def _tie(self, entry: Entry, place: int) -> bool:
        return entry._precedes(self.entries[place])

    def _rise(self, entry: Entry, hole: int) -> None:
        entries, keys, key = self.entries, self._keys, entry._key
        while hole:
            above = (hole - 1) >> 2
            if keys[above] < key:
                break
            parent = entries[above]
            if parent._precedes(entry):
                break
            entries[hole], keys[hole] = parent, keys[above]
            parent._slot = hole + 1
            hole = above
        entries[hole], keys[hole] = entry, key
        entry._slot = hole + 1

    def __iter__(self) -> Iterator[Any]:
        """The entries in order, at a cost only for those that are read."""
        entries = self.entries
        frontier = [(entries[0]._turn(), 0)] if entries else []
        while frontier:
            index = heapq.heappop(frontier)[1]
            yield entries[index]
            for child in range(4 * index + 1, min(4 * index + 5, len(entries))):
                heapq.heappush(frontier, (entries[child]._turn(), child))
