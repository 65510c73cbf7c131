"""The rules by which items go together, which a batch and a grouped `get` share.

Lots wait for an oven, and those of one recipe are a *group*. It is *ready* when it has two lots, or
its oldest has waited ten minutes, and *full* with the three that fit. A full group goes at once.
One that is only ready waits for the *last call* of that instant, in case another lot is to come.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from math import inf
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from procsim.errors import InputError
from procsim.inputs.checks import as_capacity, is_timedelta
from procsim.kernel.constants import TIMEOUT
from procsim.kernel.event_list import Notice
from procsim.resources.ranked import Ranked

if TYPE_CHECKING:
    from procsim.kernel.scheduler import Scheduler

M = TypeVar("M")


class Group(Generic[M]):
    """The members that are alike, both by age and by whose turn it is to go."""

    __slots__ = ("by_age", "by_turn", "key")

    def __init__(self, key: Hashable) -> None:
        self.key = key
        self.by_age: Ranked[M] = Ranked()
        self.by_turn: Ranked[M] = Ranked()

    def age(self) -> tuple[float, int]:
        """When its oldest came, and a number that tells apart those who came at one time."""
        return self.by_age.lowest()  # type: ignore[no-any-return]

    def __len__(self) -> int:
        return len(self.by_age)


class Groups(dict[Hashable, Group[M]]):
    """The groups that have members, by key."""

    def add(self, member: M, key: Hashable, age: tuple[float, int], turn: Any) -> Group[M]:
        """Put a member in the group with that key, and return the group."""
        group = self.get(key)
        if group is None:
            group = self[key] = Group(key)
        group.by_age.put(member, age)
        group.by_turn.put(member, turn)
        return group

    def remove(self, member: M, group: Group[M]) -> None:
        """Take a member out of its group."""
        group.by_age.put(member, None)
        group.by_turn.put(member, None)
        if not group:
            del self[group.key]


class Terms:
    """What the modeller has said of the groups, checked. `what` is the caller's word for `size`."""

    __slots__ = ("_by", "_in_microseconds", "_scheduler", "most", "size", "within")

    def __init__(
        self, scheduler: Scheduler, what: str, size: Any, most: Any, by: Any, within: Any
    ) -> None:
        self._scheduler = scheduler
        self.size = as_capacity(size, what, 1)
        self.most = self.size if most is None else as_capacity(most, "most", 1)
        self.within = inf if within is None else scheduler.timebase.duration(within, "within")
        self._in_microseconds = is_timedelta(within)
        self._by: Callable[[Any], Hashable] | None = by
        if self.most < self.size:
            raise InputError(
                f"most is {most}, and {what} is {size}. {what} is the fewest that go without "
                "waiting for more, so most cannot be less."
            )
        if self.size == self.within == inf:
            raise InputError(
                f"{what} is infinite, so no group would ever be ready. Say how long the oldest "
                "item waits, with within=."
            )
        if by is not None and not callable(by):
            raise InputError(f'by takes a function, as in "lambda lot: lot.recipe", not {by!r}.')

    def key_of(self, item: Any) -> Hashable:
        """What an item has in common with the rest of its group."""
        if self._by is None:
            return None
        key = self._by(item)
        try:
            hash(key)
        except TypeError:
            raise InputError(
                f"by gave {key!r} for {item!r}, which cannot be a key of a dict. Return a "
                "number, a string or a tuple of them."
            ) from None
        if _has_nan(key):
            raise InputError(
                f"by gave {key!r} for {item!r}, and a missing value equals nothing, so no other "
                "item could join it. Look for an empty cell, or return None for it."
            )
        return key

    def due(self, group: Group[Any]) -> float:
        """When a group's oldest will have waited long enough."""
        since, timebase = group.age()[0], self._scheduler.timebase
        time = since + self.within
        return timebase.snap(timebase.mend(time, since) if self._in_microseconds else time)

    def is_ready(self, group: Group[Any]) -> bool:
        """Whether a group may go."""
        count = len(group)
        return count >= self.size or (count > 0 and self.due(group) <= self._scheduler.now)

    def is_full(self, group: Group[Any]) -> bool:
        """Whether a group has as many as can go together."""
        return len(group) >= self.most


def _has_nan(key: Any) -> bool:
    if isinstance(key, tuple | frozenset):
        return any(map(_has_nan, key))
    try:
        return bool(key != key)
    except TypeError:  # pandas' NA
        return True


class LastCall(Notice):
    """The notice at which one group that is not full may go: just ahead of an instant's timeouts.

    The next such group has a call of its own, so that whatever the first sets off can join it.
    """

    def __init__(self, scheduler: Scheduler, name: str, unsettle: Callable[[], object]) -> None:
        self._rank, self._priority = TIMEOUT, -1.0
        self.is_now = False
        self._scheduler, self._name, self._unsettle = scheduler, name, unsettle

    def set_for(self, time: float) -> None:
        """Be due at that time, which may be never."""
        if not (self._scheduled and self._key == time):
            self._scheduler.events.remove(self)
            self._scheduler.events.schedule(self, time)

    def bring_forward(self, time: float) -> None:
        """Be due no later than that."""
        if not self._scheduled or time < self._key:
            self.set_for(time)

    def call_off(self) -> None:
        """Be over, or not occur."""
        self.is_now = False
        self._scheduler.events.remove(self)

    def _occur(self) -> None:
        self.is_now = True
        try:
            self._unsettle()
            self._scheduler.settle()
        finally:
            self.is_now = False

    def _describe(self) -> str:
        return f"{self._name} lets a group go that is not full"
