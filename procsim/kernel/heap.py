# cython: language_level=3, annotation_typing=False, boundscheck=False, wraparound=False
"""A binary heap from which any entry can be removed."""

from __future__ import annotations

import heapq
from typing import TYPE_CHECKING, Any

from procsim.kernel.native import zero

if TYPE_CHECKING:
    from collections.abc import Iterator


class Entry:
    """Something that takes its turn: by `key`, then `rank`, then `priority`, then `order`.

    `slot` is its place in a heap, counted from 1, or 0 when it is in none.
    """

    key: float
    order: int
    priority: float
    rank: int
    slot: int

    def precedes(self, other: Entry) -> bool:
        """Whether this entry's turn comes before the other's."""
        if self.key != other.key:
            return self.key < other.key
        if self.rank != other.rank:
            return self.rank < other.rank
        if self.priority != other.priority:
            return self.priority < other.priority
        return self.order < other.order

    def turn(self) -> tuple[float, int, float, int]:
        """A sort key that agrees with `precedes`."""
        return self.key, self.rank, self.priority, self.order


zero(Entry, key=0.0, order=0, priority=0.0, rank=0, slot=0)


class Heap:
    """Entries in order of their turn, with O(log n) `push` and `remove`.

    Each entry knows its slot, so a cancelled one leaves at once and none pile up.
    """

    def __init__(self) -> None:
        self.entries: list[Any] = []

    def push(self, entry: Entry) -> None:
        """Add an entry."""
        self.entries.append(entry)
        self._rise(entry, len(self.entries))

    def remove(self, entry: Entry) -> None:
        """Take out an entry that is in the heap."""
        entries = self.entries
        hole = entry.slot
        entry.slot = 0
        last = entries.pop()
        if last is entry:
            return
        # The last entry belongs near the bottom, so sinking the hole first saves comparisons.
        size = len(entries)
        below = 2 * hole
        while below <= size:
            child = entries[below - 1]
            if below < size:
                sibling = entries[below]
                if sibling.precedes(child):
                    child = sibling
                    below += 1
            entries[hole - 1] = child
            child.slot = hole
            hole = below
            below = 2 * hole
        self._rise(last, hole)

    def _rise(self, entry: Entry, hole: int) -> None:
        entries = self.entries
        while hole > 1:
            parent = entries[(hole >> 1) - 1]
            if parent.precedes(entry):
                break
            entries[hole - 1] = parent
            parent.slot = hole
            hole >>= 1
        entries[hole - 1] = entry
        entry.slot = hole

    def __iter__(self) -> Iterator[Any]:
        """The entries in order, at a cost only for those that are read."""
        entries = self.entries
        frontier = [(entries[0].turn(), 0)] if entries else []
        while frontier:
            index = heapq.heappop(frontier)[1]
            yield entries[index]
            for child in range(2 * index + 1, min(2 * index + 3, len(entries))):
                heapq.heappush(frontier, (entries[child].turn(), child))
