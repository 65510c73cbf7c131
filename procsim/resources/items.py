"""What a store holds: its items in the order of giving out, each with the time that it came in."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from procsim.stats import native

NEXT = -1


class Items:
    """First in, first out, in a ring. `entered` is the time of the item that was last taken."""

    def __init__(self) -> None:
        self.size = self._head = 0
        self.entered = 0.0
        self._allot(8)

    def _allot(self, room: int) -> None:
        self._ring: list[Any] = [None] * room
        self._memory = memoryview(bytearray(8 * room)).cast("d")
        self._times = native.doubles(self._memory)
        self._mask = room - 1

    def _grow(self) -> None:
        ring, memory = self._ring, self._memory
        self._allot(2 * self.size)
        self._ring[:] = ring + ring  # so that wherever the head is, the rest follow it
        self._memory[: self.size] = self._memory[self.size :] = memory
        for index in range(self.size):
            self._ring[(self._head + self.size + index) & self._mask] = None

    def add(self, item: Any, time: float) -> None:
        """Take in an item."""
        if self.size > self._mask:
            self._grow()
        index = (self._head + self.size) & self._mask
        self._ring[index], self._times[index] = item, time
        self.size += 1

    def put_back(self, item: Any, time: float) -> None:
        """Take in an item that is to be the next out."""
        if self.size > self._mask:
            self._grow()
        self._head = (self._head - 1) & self._mask
        self._ring[self._head], self._times[self._head] = item, time
        self.size += 1

    def take(self, place: int) -> Any:
        """Give out the NEXT item, or one that a search has found with so many ahead of it."""
        index = (self._head + max(place, 0)) & self._mask
        item, self.entered = self._ring[index], self._times[index]
        while index != self._head:
            ahead = (index - 1) & self._mask
            self._ring[index], self._times[index] = self._ring[ahead], self._times[ahead]
            index = ahead
        self._ring[index] = None
        self._head = (index + 1) & self._mask
        self.size -= 1
        return item

    def __iter__(self) -> Iterator[Any]:
        for place in range(self.size):
            yield self._ring[(self._head + place) & self._mask]

    def container(self) -> Any:
        """Pairs of an item and its time, next out first."""
        indexes = [(self._head + place) & self._mask for place in range(self.size)]
        return [(self._ring[index], self._memory[index]) for index in indexes]


class ReorderedItems(Items):
    """In the order of one of the containers in `item_order.py`."""

    def __init__(self, container: Any) -> None:
        self.size = len(container)
        self._container = container

    def add(self, item: Any, time: float) -> None:
        self._container.append((item, time))
        self.size += 1

    def put_back(self, item: Any, time: float) -> None:
        self._container.appendleft((item, time))
        self.size += 1

    def take(self, place: int) -> Any:
        item, self.entered = self._container.popleft() if place < 0 else self._container.take(place)
        self.size -= 1
        return item

    def __iter__(self) -> Iterator[Any]:
        return (item for item, _ in self._container)

    def container(self) -> Any:
        return self._container
