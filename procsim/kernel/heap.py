# cython: language_level=3, annotation_typing=False
"""A binary heap from which any entry can be removed. The event list is one of these."""

from __future__ import annotations

import heapq
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from collections.abc import Iterator


class Entry:
    """Something that takes its turn: by `key`, then `rank`, then `priority`, then `order`.

    `index` is its place in a heap, or -1 when it is in none.
    """

    __slots__ = ("index", "key", "order", "priority", "rank")

    index: int
    key: float
    order: int
    priority: float
    rank: int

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


class Heap:
    """Entries in order of their turn, with O(log n) `push` and `remove`.

    Each entry knows its index, so a cancelled one leaves at once and none pile up.
    """

    __slots__ = ("entries",)

    def __init__(self) -> None:
        self.entries: list[Any] = []

    def push(self, entry: Entry) -> None:
        """Add an entry."""
        self.entries.append(entry)
        self._rise(entry, len(self.entries) - 1)

    def remove(self, entry: Entry) -> None:
        """Take out an entry that is in the heap."""
        entries = self.entries
        hole = entry.index
        entry.index = -1
        last = entries.pop()
        if last is entry:
            return
        # The last entry belongs near the bottom, so sinking the hole first saves comparisons.
        size = len(entries)
        below = 2 * hole + 1
        while below < size:
            child = entries[below]
            if below + 1 < size:
                sibling = entries[below + 1]
                if sibling.key <= child.key and (
                    sibling.key < child.key or sibling.precedes(child)
                ):
                    child = sibling
                    below += 1
            entries[hole] = child
            child.index = hole
            hole = below
            below = 2 * hole + 1
        self._rise(last, hole)

    def _rise(self, entry: Entry, hole: int) -> None:
        entries = self.entries
        key = entry.key
        while hole:
            above = (hole - 1) >> 1
            parent = entries[above]
            # Comparing keys in line spares the interpreter a call unless they tie.
            if parent.key <= key and (parent.key < key or parent.precedes(entry)):
                break
            entries[hole] = parent
            parent.index = hole
            hole = above
        entries[hole] = entry
        entry.index = hole

    def __iter__(self) -> Iterator[Any]:
        """The entries in order, at a cost only for those that are read."""
        entries = self.entries
        frontier = [(entries[0].turn(), 0)] if entries else []
        while frontier:
            index = heapq.heappop(frontier)[1]
            yield entries[index]
            for child in range(2 * index + 1, min(2 * index + 3, len(entries))):
                heapq.heappush(frontier, (entries[child].turn(), child))
