# cython: boundscheck=False
"""The future event list: notices of what is to happen, in order of time.

Most models have only a handful of notices pending, and for a handful a sorted chain beats a heap.
So the soonest few stand in such a chain, `near`, and the rest in a heap behind it.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

from procsim.kernel.heap import Entry, Heap
from procsim.kernel.native import zero
from procsim.stats.clock import Clock

if TYPE_CHECKING:
    from collections.abc import Iterator

    from procsim.inputs.timebase import TimeBase

_FOREVER = inf
_MOST_NEAR = 8
_NEAR = -1  # the `_slot` of a notice in `near`


class Notice(Entry):
    """A future event, whose `_key` is its time. It is on the list while its `_slot` is not 0.

    `_background` notices, such as the next change of shift, do not by themselves keep a run going.
    """

    _background: bool
    _next: Notice | None

    def _outranks(self, other: Notice) -> bool:
        """Whether it goes before another notice for the same time that was scheduled earlier."""
        return self._rank < other._rank or (
            self._rank == other._rank and self._priority < other._priority
        )

    def _occur(self) -> None:
        """Make the event happen. The clock shows its time."""
        raise NotImplementedError

    def _can_relay(self, hub: Any, has_worker: bool) -> bool:
        """Whether all that occurs is that a plain function runs, and nothing can go wrong first."""
        return False

    def _relayed(self) -> Any:
        """Do all that `_occur` would before that function runs, and return its process."""
        raise NotImplementedError

    def _describe(self) -> str:
        """What will happen, in a few words."""
        raise NotImplementedError


zero(Notice, _background=False, _next=None)


class EventList(Clock):
    """A clock with its notices. All in `near` go before any in `far`."""

    __slots__ = (
        "_fence",
        "_gridded",
        "_room",
        "_wary",
        "alert",
        "backgrounds",
        "far",
        "near",
        "serial",
        "timebase",
    )

    def __init__(self, timebase: TimeBase, warmup: float) -> None:
        Clock.__init__(self, warmup)
        self.timebase = timebase
        self.near: Notice | None = None
        self.far = Heap()
        self.serial = 0
        self.backgrounds = 0
        self.alert = inf
        self._room = _MOST_NEAR
        self._wary = self._gridded = timebase.resolution is not None
        self._move_fence()

    def schedule(self, notice: Notice, time: float) -> None:
        """Put a notice on the list. One for the end of time is left off."""
        notice._key = time
        if time >= self._fence or not self._room:
            if self._place_elsewhere(notice):
                return
            time = notice._key
        ahead = self.near
        if ahead is None:
            self.near = notice
        elif time < (key := ahead._key) or (time == key and notice._outranks(ahead)):
            self.near, notice._next = notice, ahead
        else:
            while (behind := ahead._next) is not None:
                if time < (key := behind._key) or (time == key and notice._outranks(behind)):
                    notice._next = behind
                    break
                ahead = behind
            ahead._next = notice
        notice._slot = _NEAR
        self._room -= 1

    def _place_elsewhere(self, notice: Notice) -> bool:
        """Deal with a notice that does not go in `near`, or else make room for it there."""
        if notice._key == _FOREVER:
            return True
        if self._gridded:
            notice._key = self.timebase.snap(notice._key)
        if notice._background:
            self.backgrounds += 1
            self.alert = -_FOREVER
        if self.far.size and _follows(notice, self.far.top):
            self._put_far(notice, 1)
            return True
        if self._room:
            return False
        last = self.near
        assert last is not None
        while last._next is not None:
            last = last._next
        if _follows(notice, last):
            self._put_far(notice, -1)
            return True
        self._relink(last, None)
        self._put_far(last, -1)
        return False

    def _put_far(self, notice: Notice, side: int) -> None:
        """In `near` the order of scheduling is a matter of place. The heap needs it as a number."""
        self.serial += 1
        notice._order = side * self.serial
        self.far.push(notice)
        self._move_fence()

    def _move_fence(self) -> None:
        """A notice that is due before the fence can go straight into `near`, if there is room."""
        if self._wary:
            self._fence = -_FOREVER
        else:
            self._fence = self.far.top._key if self.far.size else _FOREVER

    def expect_background(self) -> None:
        """Hear that background notices are to be scheduled."""
        self._wary = True
        self._move_fence()

    def cancel(self, notice: Notice) -> None:
        """Take a notice off the list, if it is there."""
        if not notice._slot:
            return
        if notice._slot == _NEAR:
            self._relink(notice, None)
        else:
            self.far.remove(notice)
            self._move_fence()
        if notice._background:
            self.backgrounds -= 1

    def replace(self, notice: Notice, heir: Notice) -> None:
        """Give a notice's place on the list to another of its rank and priority."""
        heir._key, heir._order, heir._slot = notice._key, notice._order, notice._slot
        if notice._slot == _NEAR:
            self._relink(notice, heir)
        elif notice._slot:
            self.far.replace(notice, heir)

    def _relink(self, notice: Notice, heir: Notice | None) -> None:
        """Take a notice out of `near`, and put its heir there if it has one."""
        if heir is None:
            heir = notice._next
            self._room += 1
        else:
            heir._next = notice._next
        notice._next, notice._slot = None, 0
        ahead = self.near
        if ahead is notice:
            self.near = heir
            return
        while ahead is not None and ahead._next is not notice:
            ahead = ahead._next
        assert ahead is not None
        ahead._next = heir

    def first(self) -> Notice | None:
        """The next notice, which from then on is in `near`."""
        if self.near is None and self.far.size:
            notice = self.near = self.far.top
            self.far.remove(notice)
            self._move_fence()
            notice._slot = _NEAR
            self._room -= 1
        return self.near

    def pending(self) -> int:
        """How many notices there are."""
        return _MOST_NEAR - self._room + self.far.size

    def notices(self) -> Iterator[Notice]:
        """The notices in order, at a cost only for those that are read."""
        notice = self.near
        while notice is not None:
            yield notice
            notice = notice._next
        yield from self.far


def _follows(notice: Notice, other: Notice) -> bool:
    """Whether a new notice goes after one that is already on the list."""
    return notice._key > other._key or (notice._key == other._key and not notice._outranks(other))
