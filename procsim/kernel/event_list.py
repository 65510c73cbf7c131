"""The future event list: notices of what is to happen, in order of time.

A teller begins a service of five minutes at 9:00, and a notice for 9:05 goes on the list.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

from procsim.kernel.heap import Entry, Heap

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from procsim.kernel.process import Process

_FOREVER = inf
_LONGEST_CHAIN = 8


class Notice(Entry):
    """Something that is to occur. On the event list, its `_key` is its time."""

    _scheduled: bool  # whether it is on the event list
    _background: bool  # like the next change of shift, it does not by itself keep a run going
    _next: Notice | None  # on the event list, or among those that are enabled

    def _occur(self) -> Process | None:
        """Make the event happen, and return the process that is to run at once, if any."""
        raise NotImplementedError

    def _describe(self) -> str:
        """What will happen, in a few words."""
        raise NotImplementedError

    def _can_relay(self, hub: Any, has_worker: bool) -> bool:
        """Whether `_occur` is sure to return a plain function's process. See `plain.py`."""
        return False


class EventList:
    """Notices by time, rank and priority, and then in the order of their scheduling.

    Most models have only a handful pending, and for a handful a sorted chain beats a heap. So the
    soonest few stand in a chain, and all the rest in a heap behind it.
    """

    def __init__(self, snap: Callable[[float], float] | None) -> None:
        self.size = 0
        self.backgrounds = 0
        self._snap = snap  # moves a time onto the clock's grid, if it has one
        self._chain: Notice | None = None
        self._heap = Heap()
        self._ever_scheduled = 0

    def keep_to(self, snap: Callable[[float], float]) -> None:
        """From now on, move each time onto a grid."""
        self._snap = snap

    def first(self) -> Notice | None:
        """The next notice."""
        return self._heap.top if self._chain is None else self._chain

    def schedule(self, notice: Notice, time: float) -> None:
        """Put a notice on the list. One for the end of time is left off."""
        notice._key = time
        if time != _FOREVER:
            if self._snap is not None:
                notice._key = self._snap(time)
            notice._order = self._ever_scheduled = self._ever_scheduled + 1
            notice._scheduled = True
            self.size += 1
            self.backgrounds += notice._background
            if self._heap.size and _follows(notice, self._heap.top):
                self._heap.push(notice)
            else:
                self._add_to_chain(notice)

    def _add_to_chain(self, notice: Notice) -> None:
        if self._chain is None or not _follows(notice, self._chain):
            notice._next = self._chain
            self._chain = notice
        else:
            ahead = self._chain
            while ahead._next is not None and _follows(notice, ahead._next):
                ahead = ahead._next
            notice._next = ahead._next
            ahead._next = notice
        if self.size - self._heap.size > _LONGEST_CHAIN:
            self._shorten_chain(notice)

    def _shorten_chain(self, last: Notice) -> None:
        """Move the end of the chain, which is at or behind `last`, to the heap."""
        while last._next is not None:
            last = last._next
        self._bypass(last, None)
        self._heap.push(last)

    def remove(self, notice: Notice) -> None:
        """Take a notice off the list, if it is there."""
        if notice._scheduled:
            notice._scheduled = False
            self.size -= 1
            self.backgrounds -= notice._background
            if notice._ticket:
                self._heap.remove(notice)
            else:
                self._bypass(notice, notice._next)

    def replace(self, notice: Notice, heir: Notice) -> None:
        """Give a notice's place, if it has one, to another of its rank and priority."""
        heir._key, heir._order = notice._key, notice._order
        heir._scheduled, notice._scheduled = notice._scheduled, False
        if notice._ticket:
            self._heap.replace(notice, heir)
        elif heir._scheduled:
            heir._next = notice._next
            self._bypass(notice, heir)

    def _bypass(self, notice: Notice, behind: Notice | None) -> None:
        """Take a notice out of the chain, by linking the one ahead of it to another."""
        notice._next = None
        if self._chain is notice:
            self._chain = behind
            return
        ahead: Any = self._chain
        while ahead._next is not notice:
            ahead = ahead._next
        ahead._next = behind

    def __iter__(self) -> Iterator[Notice]:
        """The notices in order, at a cost only for those that are read."""
        notice = self._chain
        while notice is not None:
            yield notice
            notice = notice._next
        yield from self._heap


def _follows(notice: Notice, other: Entry) -> bool:
    # `_precedes` is in another module, so C cannot inline it. It is needed only for a tie.
    return notice._key > other._key or (notice._key == other._key and other._precedes(notice))
