# cython: language_level=3, annotation_typing=False, boundscheck=False, wraparound=False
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
        entries = self.entries
        hole = len(entries)
        entries.append(entry)
        key = entry.key
        while hole:
            above = (hole - 1) >> 1
            parent = entries[above]
            # Here and in `pop`, comparing keys in line spares the interpreter a call.
            if parent.key < key or (parent.key == key and parent.precedes(entry)):
                break
            entries[hole] = parent
            parent.index = hole
            hole = above
        entries[hole] = entry
        entry.index = hole

    def pop(self) -> None:
        """Take out the first entry."""
        entries = self.entries
        first = entries[0]
        last = entries.pop()
        size = len(entries)
        if size:
            key = last.key
            hole, below = 0, 1
            while below < size:
                child = entries[below]
                least = child.key
                if below + 1 < size:
                    sibling = entries[below + 1]
                    other = sibling.key
                    if other < least or (other == least and sibling.precedes(child)):
                        child, least = sibling, other
                        below += 1
                if key < least or (key == least and last.precedes(child)):
                    break
                entries[hole] = child
                child.index = hole
                hole = below
                below = 2 * hole + 1
            entries[hole] = last
            last.index = hole
        first.index = -1

    def remove(self, entry: Entry) -> None:
        """Take out any entry, by lifting it to the top and popping it."""
        entries = self.entries
        hole = entry.index
        while hole:
            above = (hole - 1) >> 1
            parent = entries[hole] = entries[above]
            parent.index = hole
            hole = above
        entries[0] = entry
        self.pop()

    def __iter__(self) -> Iterator[Any]:
        """The entries in order, at a cost only for those that are read."""
        entries = self.entries
        frontier = [(entries[0].turn(), 0)] if entries else []
        while frontier:
            index = heapq.heappop(frontier)[1]
            yield entries[index]
            for child in range(2 * index + 1, min(2 * index + 3, len(entries))):
                heapq.heappush(frontier, (entries[child].turn(), child))
