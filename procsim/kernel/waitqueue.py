# cython: language_level=3, annotation_typing=False
"""A waiting line, in order of priority and then of joining."""

from __future__ import annotations

import heapq
from typing import TYPE_CHECKING, Any

from procsim.kernel.heap import Entry, Heap

if TYPE_CHECKING:
    from collections.abc import Iterator


class Waiter(Entry):
    """A place in a waiting line. Its `key` is the priority that the process asked with."""

    __slots__ = ("_ahead", "_behind")

    _ahead: Waiter | None
    _behind: Waiter | None


class WaitQueue:
    """Waiters in order of their turn.

    Those who join in that order, as all do under plain FIFO, form a linked list and cost O(1).
    Those who cut in go to a heap.
    """

    __slots__ = ("_head", "_others", "_tail", "size")

    def __init__(self) -> None:
        self.size = 0
        self._head: Waiter | None = None
        self._tail: Waiter | None = None
        self._others = Heap()

    def first(self) -> Any:
        """The waiter whose turn it is, or None."""
        others = self._others.entries
        if others:
            other = others[0]
            if self._head is None or other.precedes(self._head):
                return other
        return self._head

    def add(self, waiter: Waiter) -> None:
        """Let a waiter join."""
        self.size += 1
        tail = self._tail
        if tail is None:
            self._head = waiter
        elif tail.precedes(waiter):
            tail._behind = waiter
        else:
            self._others.push(waiter)
            return
        waiter.index = -1
        waiter._ahead = tail
        waiter._behind = None
        self._tail = waiter

    def remove(self, waiter: Waiter) -> None:
        """Take out a waiter, from anywhere in the line."""
        self.size -= 1
        if waiter.index >= 0:
            self._others.remove(waiter)
            return
        ahead, behind = waiter._ahead, waiter._behind
        if ahead is None:
            self._head = behind
        else:
            ahead._behind = behind
        if behind is None:
            self._tail = ahead
        else:
            behind._ahead = ahead
        waiter._ahead = waiter._behind = None

    def _linked(self) -> Iterator[Any]:
        waiter = self._head
        while waiter is not None:
            yield waiter
            waiter = waiter._behind

    def __iter__(self) -> Iterator[Any]:
        """The waiters in order, at a cost only for those that are read."""
        if not self._others.entries:
            return self._linked()
        return iter(heapq.merge(self._linked(), self._others, key=Entry.turn))
