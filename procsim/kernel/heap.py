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

    `_slot` is its ticket in a heap, counted from 1, or 0 when it is in none.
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
    """Entries in order of their turn, with O(log n) `push` and `remove`. `top` is the first.

    An entry's ticket leads to its place, so a cancelled one leaves at once and none pile up.
    A large heap's time goes in waiting for memory. So a node has four children, and only keys and
    tickets move, in arrays of their own. The entries are read only to settle a tie.
    """

    def __init__(self) -> None:
        self.size = 0
        self.top: Any = None
        self._entries: list[Any] = []  # by ticket
        self._room = 0
        self._buffers = [bytearray(), bytearray(), bytearray()]

    def push(self, entry: Entry) -> None:
        """Add an entry."""
        place = self.size
        if place < len(self._entries):
            ticket = self._tickets[place]  # those not in use lie beyond the end
            self._entries[ticket] = entry
        else:
            if place == self._room:
                self._grow()
            ticket = place
            self._entries.append(entry)
        entry._slot = ticket + 1
        self.size += 1
        if not self._rise(entry._key, ticket, place):
            self.top = entry

    def _grow(self) -> None:
        self._room += self._room // 8 + 16
        sizes = 8 * self._room, 4 * self._room, 4 * self._room
        self._buffers = list(map(bytearray.ljust, self._buffers, sizes))
        self._keys = native.doubles(self._buffers[0])
        self._tickets = native.integers(self._buffers[1])
        self._places = native.integers(self._buffers[2])  # by ticket

    def remove(self, entry: Entry) -> None:
        """Take out an entry that is in the heap."""
        keys, tickets, places = self._keys, self._tickets, self._places
        freed = entry._slot - 1
        hole = places[freed]
        entry._slot = 0
        size = self.size = self.size - 1
        if hole < size:
            # The last entry belongs near the bottom, so sinking the hole first saves comparisons.
            while (eldest := 4 * hole + 1) < size:
                child = self._least(eldest, min(eldest + 4, size))
                keys[hole], ticket = keys[child], tickets[child]
                tickets[hole], places[ticket] = ticket, hole
                hole = child
            self._rise(keys[size], tickets[size], hole)
        tickets[size] = freed
        self._entries[freed] = None
        self.top = self._entries[tickets[0]]

    def replace(self, entry: Entry, heir: Entry) -> None:
        """Give an entry's place to another whose turn is the same."""
        heir._slot, entry._slot = entry._slot, 0
        self._entries[heir._slot - 1] = heir
        self.top = self._entries[self._tickets[0]]

    def _least(self, start: int, stop: int) -> int:
        """Which of some siblings goes first."""
        keys = self._keys
        best, least = start, keys[start]
        for place in range(start + 1, stop):
            key = keys[place]
            if key == least and self._wins_tie(self._tickets[place], best):
                best = place
            best = place if key < least else best
            least = min(key, least)
        return best

    def _wins_tie(self, ticket: int, place: int) -> bool:
        entry = self._entries[ticket]
        return entry._precedes(self._entries[self._tickets[place]])  # type: ignore[no-any-return]

    def _rise(self, key: float, ticket: int, hole: int) -> int:
        """Fill a hole, or the place above it where the entry belongs. Returns that place."""
        keys, tickets, places = self._keys, self._tickets, self._places
        while hole:
            above = (hole - 1) >> 2
            if keys[above] < key or (keys[above] == key and not self._wins_tie(ticket, above)):
                break
            keys[hole], tickets[hole] = keys[above], tickets[above]
            places[tickets[hole]] = hole
            hole = above
        keys[hole], tickets[hole], places[ticket] = key, ticket, hole
        return hole

    def unordered(self) -> list[Any]:
        """The entries, in no particular order."""
        return [self._entries[self._tickets[place]] for place in range(self.size)]

    def __iter__(self) -> Iterator[Any]:
        """The entries in order, at a cost only for those that are read."""
        frontier = [(self.top._turn(), 0, self.top)] if self.size else []
        while frontier:
            _, place, entry = heapq.heappop(frontier)
            yield entry
            for child in range(4 * place + 1, min(4 * place + 5, self.size)):
                entry = self._entries[self._tickets[child]]
                heapq.heappush(frontier, (entry._turn(), child, entry))
