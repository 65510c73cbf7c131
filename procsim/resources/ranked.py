"""Things in order of rank, of which any can be moved or taken out."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Any, Generic, TypeVar

T = TypeVar("T")

_SERIAL_NUMBERS = count()  # so that the things themselves are never compared


class Ranked(Generic[T]):
    """Lowest rank first, at O(log n) for a change. Unlike in a `Heap`, a rank can be a tuple.

    An entry that is out of date stays in the heap until it comes to the top, or such are the most.
    """

    __slots__ = ("_entries", "_heap")

    def __init__(self) -> None:
        self._entries: dict[T, tuple[Any, int, T]] = {}
        self._heap: list[tuple[Any, int, T]] = []

    def put(self, thing: T, rank: Any) -> None:
        """Add a thing or move it. A rank of None takes it out, if it is there."""
        entries = self._entries
        if rank is None:
            entries.pop(thing, None)
        elif thing not in entries or entries[thing][0] != rank:
            entry = entries[thing] = rank, next(_SERIAL_NUMBERS), thing
            heappush(self._heap, entry)
        if len(self._heap) > 2 * len(entries) + 8:
            self._heap = [entry for entry in self._heap if entries.get(entry[2]) is entry]
            heapify(self._heap)

    def _top(self) -> tuple[Any, int, T]:
        heap = self._heap
        while self._entries.get(heap[0][2]) is not heap[0]:
            heappop(heap)
        return heap[0]

    def first(self) -> T:
        """The thing of the lowest rank. There must be one."""
        return self._top()[2]

    def lowest(self) -> Any:
        """Its rank."""
        return self._top()[0]

    def firsts(self, most: float) -> list[T]:
        """Up to so many, in order."""
        found = []
        for _ in range(int(min(most, len(self._entries)))):
            found.append(self._top())
            heappop(self._heap)
        for entry in found:
            heappush(self._heap, entry)
        return [entry[2] for entry in found]

    def in_order(self) -> Iterator[T]:
        """All of them, at a cost only for those that are read. None may move meanwhile."""
        frontier = [(self._top(), 0)] if self._entries else []
        while frontier:
            entry, place = heappop(frontier)
            if self._entries.get(entry[2]) is entry:
                yield entry[2]
            for child in range(2 * place + 1, min(2 * place + 3, len(self._heap))):
                heappush(frontier, (self._heap[child], child))

    def rank_of(self, thing: T) -> Any:
        """The rank that a thing was given."""
        return self._entries[thing][0]

    def __len__(self) -> int:
        return len(self._entries)

    def __contains__(self, thing: T) -> bool:
        return thing in self._entries

    def __iter__(self) -> Iterator[T]:
        """In no particular order."""
        return iter(self._entries)
