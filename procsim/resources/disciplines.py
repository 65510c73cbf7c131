"""Queues that are not first come, first served."""

from __future__ import annotations

from typing import TYPE_CHECKING

from procsim.inputs.continuous import Uniform
from procsim.kernel.waitqueue import WaitQueue

if TYPE_CHECKING:
    from procsim.inputs.registry import Streams
    from procsim.kernel.place import Place, Waiter


def queue_for(
    discipline: str, place: Place, streams: Streams, keep: bool, target: float | None
) -> WaitQueue:
    """A queue in which those of one priority go "fifo", "lifo" or "random"."""
    if discipline == "random":
        return RandomQueue(place, streams, keep, target)
    queue = LastFirstQueue if discipline == "lifo" else WaitQueue
    return queue(place._scheduler, place.name, keep, target)


class LastFirstQueue(WaitQueue):
    """A queue in which the latest to join goes ahead of its equals."""

    def add(self, waiter: Waiter) -> None:
        self.cut_in(waiter, 0, -self._scheduler.next_turn())


class RandomQueue(WaitQueue):
    """A queue in which each waiter of a priority is as likely as any other to be next.

    A newcomer changes places with one of its equals, or with itself, so they always stand in a
    uniformly random order. A random ticket drawn on joining would not do: those with bad tickets
    would be passed over again and again.
    """

    def __init__(self, place: Place, streams: Streams, keep: bool, target: float | None) -> None:
        super().__init__(place._scheduler, place.name, keep, target)
        self._uniform = streams.make(f"{place.name}.order", Uniform(0, 1))
        self._equals: dict[float, list[Waiter]] = {}
        self._places: dict[Waiter, int] = {}

    def add(self, waiter: Waiter) -> None:
        order = self._scheduler.next_turn()
        equals = self._equals.setdefault(waiter._key, [])
        self._places[waiter] = len(equals)
        equals.append(waiter)
        other = equals[min(int(self._uniform() * len(equals)), len(equals) - 1)]
        if other is not waiter:
            theirs = other._order
            self.amend(other, order)
            order = theirs
        self.cut_in(waiter, 0, order)

    def remove(self, waiter: Waiter) -> None:
        WaitQueue.remove(self, waiter)
        place = self._places.pop(waiter, None)
        if place is not None:
            equals = self._equals[waiter._key]
            last = equals.pop()
            if last is not waiter:
                equals[place] = last
                self._places[last] = place
            elif not equals:
                del self._equals[waiter._key]
