# cython: language_level=3, annotation_typing=False, boundscheck=False
"""The future event list: notices of what is to happen, in order of time.

Most models have only a handful of notices pending, and for a handful a sorted list beats a heap.
So the soonest few stand in such a list, `near`, and the rest in a heap behind it.
"""

from __future__ import annotations

from itertools import chain
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.kernel.heap import Entry, Heap
from procsim.kernel.native import zero
from procsim.stats.clock import Clock

if TYPE_CHECKING:
    from collections.abc import Iterator

    from procsim.kernel.timebase import TimeBase

_FOREVER = inf
_MOST_NEAR = 8
_NEAR = -1  # the `slot` of a notice in `near`


class Notice(Entry):
    """A future event, whose `key` is its time. It is on the list while its `slot` is not 0.

    `background` notices, such as the next change of shift, do not by themselves keep a run going.
    """

    background: bool

    def outranks(self, other: Notice) -> bool:
        """Whether it goes before another notice for the same time that was scheduled earlier."""
        return self.rank < other.rank or (
            self.rank == other.rank and self.priority < other.priority
        )

    def occur(self) -> None:
        """Make the event happen. The clock shows its time."""
        raise NotImplementedError

    def describe(self) -> str:
        """What will happen, in a few words."""
        raise NotImplementedError


zero(Notice, background=False)


class EventList(Clock):
    """A clock with its notices. `near` has the next one last, and is empty only if `far` is."""

    __slots__ = ("_gridded", "_room", "alert", "backgrounds", "far", "near", "serial", "timebase")

    def __init__(self, timebase: TimeBase, warmup: float) -> None:
        Clock.__init__(self, warmup)
        self.timebase = timebase
        self.near: list[Any] = []
        self.far = Heap()
        self.serial = 0
        self.backgrounds = 0
        self.alert = inf
        self._gridded = timebase.resolution is not None
        # While `near` is shorter than this, a notice can go straight in.
        self._room = 0 if self._gridded else _MOST_NEAR

    def schedule(self, notice: Notice, time: float) -> None:
        """Put a notice on the list. One for the end of time is left off."""
        notice.key = time
        near = self.near
        place = len(near)
        if place >= self._room:
            if self._place_elsewhere(notice):
                return
            time, place = notice.key, len(near)
        while place:
            other = near[place - 1]
            if time < other.key or (time == other.key and notice.outranks(other)):
                break
            place -= 1
        else:
            if time == _FOREVER:
                return
        near.insert(place, notice)
        notice.slot = _NEAR

    def _place_elsewhere(self, notice: Notice) -> bool:
        """Deal with a notice that does not go in `near`, or else make room for it there."""
        if notice.key == _FOREVER:
            return True
        if self._gridded:
            notice.key = self.timebase.snap(notice.key)
        if notice.background:
            self.backgrounds += 1
            self.alert = -inf
        far, near = self.far, self.near
        full = len(near) == _MOST_NEAR
        if not full and not far.entries:
            return False
        self._room = 0
        # In `near` the order of scheduling is a matter of place. The heap needs it as a number.
        self.serial += 1
        rival = near[0] if full else far.entries[0]
        if notice.key > rival.key or (notice.key == rival.key and not notice.outranks(rival)):
            notice.order = self.serial
            far.push(notice)
            return True
        if full:
            rival.order = -self.serial
            far.push(near.pop(0))
        return False

    def expect_background(self) -> None:
        """Hear that background notices are to be scheduled."""
        self._room = 0

    def cancel(self, notice: Notice) -> None:
        """Take a notice off the list, if it is there."""
        if not notice.slot:
            return
        if notice.slot != _NEAR:
            self.far.remove(notice)
        else:
            self.near.remove(notice)
            notice.slot = 0
            self.refill()
        if notice.background:
            self.backgrounds -= 1

    def refill(self) -> None:
        """See that `near` holds the next notice."""
        if not self.near and self.far.entries:
            notice = self.far.entries[0]
            self.far.remove(notice)
            self.near.append(notice)
            notice.slot = _NEAR

    def pending(self) -> int:
        """How many notices there are."""
        return len(self.near) + len(self.far.entries)

    def notices(self) -> Iterator[Notice]:
        """The notices in order, at a cost only for those that are read."""
        return chain(reversed(self.near), self.far)
