"""A waiting line, in order of priority and then of joining."""

from __future__ import annotations

import heapq
from typing import TYPE_CHECKING, Any

from procsim.inputs.checks import EXACT
from procsim.kernel.heap import Entry, Heap
from procsim.stats.peak import Peak

if TYPE_CHECKING:
    from collections.abc import Iterator

    from procsim.kernel.request import Waiter
    from procsim.kernel.scheduler import Scheduler

_EXACT = float(EXACT)


def is_plain(value: Any) -> bool:
    """Whether a value, such as a priority, is a number that a float holds with nothing lost."""
    if type(value) is not int and type(value) is not float:
        return False
    try:
        key = float(value)
    except OverflowError:
        return False
    return -_EXACT < key < _EXACT


class WaitQueue:
    """Waiters in order of their turn, and the statistics of their number.

    Those who join at the back, as all do under plain FIFO, form a linked list and cost O(1). Those
    who cut in go to a heap. The area under the length is the sum of the times that waiters stay.
    """

    def __init__(self, scheduler: Scheduler) -> None:
        self.size = 0
        self.peak = Peak(scheduler)
        self.stayed = 0.0  # by those who have left since the warm-up
        self._scheduler = scheduler
        self._head: Waiter | None = None
        self._tail: Waiter | None = None
        self._others = Heap()

    def first(self) -> Any:
        """The waiter whose turn it is, or None."""
        if self._others.size:
            other = self._others.top
            if self._head is None or other._precedes(self._head):
                return other
        return self._head

    def add(self, waiter: Waiter) -> None:
        """Let a waiter join, behind its equals."""
        scheduler = self._scheduler
        waiter._order = scheduler.serial = scheduler.serial + 1
        tail = self._tail
        if tail is None:
            self._head = waiter
        elif tail._key <= waiter._key:
            tail._behind = waiter
            waiter._ahead = tail
        else:
            self.cut_in(waiter)
            return
        self._tail = waiter
        waiter._queued = True
        waiter.since = scheduler.now
        if self.size >= self.peak.value:
            self.peak.leave(self.size)
        self.size += 1

    def cut_in(self, waiter: Waiter) -> None:
        """Let a waiter join at the place that its `rank` and `order` give it."""
        self._others.push(waiter)
        waiter._queued = True
        waiter.since = self._scheduler.now
        self.peak.leave(self.size)
        self.size += 1

    def remove(self, waiter: Waiter) -> None:
        """Take out a waiter, from anywhere in the line."""
        if self.size > self.peak.value:
            self.peak.leave(self.size)
        self.size -= 1
        scheduler = self._scheduler
        if scheduler.counting:
            self.stayed += scheduler.now - waiter.since
        waiter._queued = False
        behind = waiter._behind
        if waiter is self._head:
            self._head = behind
            if behind is None:
                self._tail = None
            else:
                behind._ahead = waiter._behind = None
        elif waiter._slot:
            self._others.remove(waiter)
        else:
            ahead = waiter._ahead
            assert ahead is not None
            ahead._behind = behind
            waiter._ahead = waiter._behind = None
            if behind is None:
                self._tail = ahead
            else:
                behind._ahead = ahead

    def _linked(self) -> Iterator[Any]:
        waiter = self._head
        while waiter is not None:
            yield waiter
            waiter = waiter._behind

    def __iter__(self) -> Iterator[Any]:
        """The waiters in order, at a cost only for those that are read."""
        if not self._others.size:
            return self._linked()
        return iter(heapq.merge(self._linked(), self._others, key=Entry._turn))

    def staying(self, until: float) -> float:
        """The time that those now in line will have stayed by then, in all."""
        waiters = *self._linked(), *self._others.unordered()
        return sum([until - waiter.since for waiter in waiters])
