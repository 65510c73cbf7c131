# cython: boundscheck=False, wraparound=False
"""A heap from which any entry can be removed."""

from __future__ import annotations

import heapq
import inspect
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from procsim.errors import cannot_copy
from procsim.stats import native

if TYPE_CHECKING:
    from collections.abc import Iterator

_LARGE = 1000  # beyond this, what is needed next is fetched from memory ahead of time


def _zero_fields(cls: type) -> None:
    """Do for an interpreted class what C does for a compiled one."""
    for name, kind in inspect.get_annotations(cls).items():
        if not hasattr(cls, name):
            setattr(cls, name, {"float": 0.0, "int": 0, "bool": False}.get(kind))


_ON_SUBCLASS: Any = classmethod(_zero_fields)  # Cython cannot compile a `def` of that name


class Entry:
    """Something that takes its turn: by `_key`, then `_rank`, then `_priority`, then `_order`.

    The annotated fields of an entry of any class start as 0, False or None, with no constructor.
    """

    _key: float
    _rank: int
    _priority: float
    _order: int
    _ticket: int  # by which a heap finds it, or 0 when it is in none

    __init_subclass__ = _ON_SUBCLASS

    def _precedes(self, other: Entry) -> bool:
        """Whether this entry's turn comes before the other's."""
        if self._key != other._key:
            return self._key < other._key
        if self._rank != other._rank:
            return self._rank < other._rank
        if self._priority != other._priority:
            return self._priority < other._priority
        return self._order < other._order

    def __reduce__(self) -> NoReturn:
        raise cannot_copy(self)

    def _prefetch(self) -> None:
        """Hear that its turn is next."""

    def _turn(self) -> tuple[float, int, float, int]:
        """A sort key that agrees with `_precedes`."""
        return self._key, self._rank, self._priority, self._order


_zero_fields(Entry)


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
        self._arrays: list[Any] = []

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
        entry._ticket = ticket + 1
        self.size += 1
        if not self._rise(entry._key, ticket, place):
            self.top = entry

    def _grow(self) -> None:
        # Room in numpy's arrays takes no memory until it is used, and large ones get huge pages.
        self._room = 2 * self._room + 16
        arrays = [np.empty(self._room, kind) for kind in (np.double, np.intc, np.intc)]
        for array, old in zip(arrays, self._arrays, strict=False):
            array[: len(old)] = old
        self._arrays = [array.data for array in arrays]
        self._keys = native.doubles(self._arrays[0])
        self._tickets = native.integers(self._arrays[1])
        self._places = native.integers(self._arrays[2])  # by ticket

    def remove(self, entry: Entry) -> None:
        """Take out an entry that is in the heap."""
        tickets, freed = self._tickets, entry._ticket - 1
        hole = 0 if entry is self.top else self._places[freed]
        entry._ticket = 0
        size = self.size = self.size - 1
        if hole < size:
            # The last entry belongs near the bottom, so sinking the hole first saves comparisons.
            self._rise(self._keys[size], tickets[size], self._sink(hole))
        tickets[size] = freed
        self._entries[freed] = None
        self.top = self._entries[tickets[0]]
        if size > _LARGE:  # the next to go after the top are among its children
            for child in range(1, 5):
                native.prefetch(self._entries, tickets[child])
            self.top._prefetch()

    def replace(self, entry: Entry, heir: Entry) -> None:
        """Give an entry's place to another, whose turn is the same."""
        heir._ticket, entry._ticket = entry._ticket, 0
        self._entries[heir._ticket - 1] = heir
        self.top = self._entries[self._tickets[0]]

    def _sink(self, hole: int) -> int:
        """Move a hole to the bottom, and return its place there.

        The way is found from the keys alone, so the tickets on it can be fetched all at once.
        """
        keys, tickets, places = self._keys, self._tickets, self._places
        leaf = hole
        while (eldest := 4 * leaf + 1) < self.size:
            if eldest > _LARGE:
                native.prefetch_sixteen(keys, 4 * eldest + 1)
            leaf = self._least(eldest, min(eldest + 4, self.size))
        place, key, ticket = leaf, keys[leaf], tickets[leaf]
        while place > hole:
            place = places[ticket] = (place - 1) >> 2
            keys[place], key = key, keys[place]
            tickets[place], ticket = ticket, tickets[place]
        return leaf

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
