"""The order in which a store gives out its items.

A container holds pairs of an item and the time that it came in. It iterates in the order of giving
out. `append` adds a pair, `popleft` takes the next, `take` takes the one at a place, and
`appendleft` makes one next again.

For `stock.py`, two of them also tell each pair's *turn*, by which pairs compare: `append` and
`appendleft` return it, and `turns` lists all, oldest first. `keep_only` sweeps out the others.
"""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from procsim.errors import InputError
from procsim.inputs.continuous import Uniform
from procsim.inputs.registry import Streams
from procsim.resources.items import Items, ReorderedItems


def items_for(
    streams: Streams, name: str, discipline: str, key: Callable[[Any], Any] | None
) -> Items:
    """The empty contents of a store with that `discipline` and `key`."""
    if key is None and discipline == "fifo":
        return Items()
    return ReorderedItems(_container_for(streams, name, discipline, key))


def _container_for(
    streams: Streams, name: str, discipline: str, key: Callable[[Any], Any] | None
) -> Any:
    if key is None:
        lifo = discipline == "lifo"
        return _Stack() if lifo else Shuffled(streams.make(f"{name}.order", Uniform(0, 1)))
    if not callable(key):
        raise InputError(f'key takes a function, as in "lambda job: job.due", not {key!r}.')
    if discipline == "random":
        raise InputError('items with equal keys go "fifo" or "lifo", not "random".')
    return Sorted(key, -1 if discipline == "lifo" else 1)


def with_turns(items: Items) -> Sorted | Shuffled:
    """A container with the same items in the same order, which tells their turns."""
    pairs = items.container()
    if isinstance(pairs, Sorted | Shuffled):
        return pairs
    lifo = isinstance(pairs, _Stack)
    container = Sorted(lambda item: 0, -1 if lifo else 1)
    for pair in reversed(pairs) if lifo else pairs:
        container.append(pair)
    return container


class _Stack(deque[Any]):
    def append(self, item: Any) -> None:
        self.appendleft(item)

    def take(self, place: int) -> Any:
        pair = self[place]
        del self[place]
        return pair


class Shuffled(list[Any]):
    """Kept in uniformly random order, with the next item last.

    Items that a `match` passed over would be next more often than their share, so after a deletion
    the list is shuffled again before it is used.
    """

    def __init__(self, uniform: Callable[[], float]) -> None:
        super().__init__()
        self._uniform = uniform
        self._settled = 0  # how many, from the far end, no search has passed over
        self._picked_over = False

    def _mix_in(self, index: int) -> None:
        place = min(int(self._uniform() * (index + 1)), index)
        self[place], self[index] = self[index], self[place]

    def _shuffle(self) -> None:
        if self._picked_over:
            self._picked_over = False
            for index in range(self._settled, len(self)):
                self._mix_in(index)

    def append(self, item: Any) -> None:
        self._shuffle()
        super().append(item)
        self._mix_in(len(self) - 1)

    def appendleft(self, item: Any) -> None:
        self._shuffle()
        super().append(item)

    def popleft(self) -> Any:
        self._shuffle()
        return self.pop()

    def __iter__(self) -> Iterator[Any]:
        self._shuffle()
        return reversed(self)

    def take(self, place: int) -> Any:
        index = len(self) - 1 - place
        self._settled = min(self._settled, index) if self._picked_over else index
        self._picked_over = True
        return self.pop(index)

    def draw(self) -> float:
        """A random number, from which to make a turn. It has none of its own to tell."""
        self._shuffle()
        return self._uniform()

    def turns(self) -> list[tuple[Any, Any]]:
        return [(pair, None) for pair in sorted(self, key=lambda pair: pair[1])]

    def keep_only(self, test: Callable[[Any], bool]) -> None:
        self[:] = [pair for pair in self if test(pair)][::-1]


class Sorted:
    """Lowest key first. Items themselves are never compared."""

    def __init__(self, key: Callable[[Any], Any], step: int) -> None:
        self._key = key
        self._step = step
        self._count = 0
        self._heap: list[tuple[Any, int, int, Any]] = []

    def _push(self, pair: Any, rank: int, step: int) -> Any:
        item = pair[0]
        key = self._key(item)
        try:
            if key != key or (self._heap and (key < self._heap[0][0]) is None):
                raise TypeError
        except TypeError:
            raise InputError(f"the key of {item!r} is {key!r}, which cannot be ordered.") from None
        self._count += 1
        heapq.heappush(self._heap, entry := (key, rank, step * self._count, pair))
        return entry

    def append(self, item: Any) -> Any:
        return self._push(item, 1, self._step)

    def appendleft(self, item: Any) -> Any:
        return self._push(item, 0, -1)

    def popleft(self) -> Any:
        return heapq.heappop(self._heap)[3]

    def __iter__(self) -> Iterator[Any]:
        self._heap.sort()  # a sorted list is a heap too
        return (entry[3] for entry in self._heap)

    def take(self, place: int) -> Any:
        self._heap.sort()
        return self._heap.pop(place)[3]

    def __len__(self) -> int:
        return len(self._heap)

    def turns(self) -> list[tuple[Any, Any]]:
        return [(entry[3], entry) for entry in sorted(self._heap, key=lambda entry: abs(entry[2]))]

    def keep_only(self, test: Callable[[Any], bool]) -> None:
        self._heap = [entry for entry in self._heap if test(entry[3])]
        heapq.heapify(self._heap)
