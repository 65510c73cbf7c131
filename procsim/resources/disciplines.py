"""Queues that are not first come, first served."""

from __future__ import annotations

from typing import TYPE_CHECKING

from procsim.inputs.continuous import Uniform
from procsim.kernel.waitqueue import WaitQueue

if TYPE_CHECKING:
    from procsim.inputs.registry import Streams
    from procsim.kernel.request import Waiter
    from procsim.kernel.scheduler import Scheduler


class LastFirstQueue(WaitQueue):
    """A queue in which the latest to join goes ahead of its equals."""

    def add(self, waiter: Waiter) -> None:
        self._scheduler.serial += 1
        waiter._order = -self._scheduler.serial
        self.cut_in(waiter)


class RandomQueue(WaitQueue):
    """A queue in which each waiter of a priority is as likely as any other to be next.

    A newcomer changes places with one of its equals, or with itself, so they always stand in a
    uniformly random order. A random ticket drawn on joining would not do: those with bad tickets
    would be passed over again and again.
    """

    def __init__(self, scheduler: Scheduler, streams: Streams, name: str) -> None:
        super().__init__(scheduler)
        self._uniform = streams.make(name, Uniform(0, 1))
        self._equals: dict[float, list[Waiter]] = {}
        self._places: dict[Waiter, int] = {}

    def add(self, waiter: Waiter) -> None:
        waiter._order = self._scheduler.serial = self._scheduler.serial + 1
        equals = self._equals.setdefault(waiter._key, [])
        self._places[waiter] = len(equals)
        equals.append(waiter)
        other = equals[min(int(self._uniform() * len(equals)), len(equals) - 1)]
        if other is not waiter:
            self._others.remove(other)
            waiter._order, other._order = other._order, waiter._order
            self._others.push(other)
        self.cut_in(waiter)

    def remove(self, waiter: Waiter) -> None:
        super().remove(waiter)
        place = self._places.pop(waiter, None)
        if place is not None:
            equals = self._equals[waiter._key]
            last = equals.pop()
            if last is not waiter:
                equals[place] = last
                self._places[last] = place
            elif not equals:
                del self._equals[waiter._key]
