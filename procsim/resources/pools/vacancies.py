"""A pool's free members, and the rule that chooses among them."""

from __future__ import annotations

from bisect import bisect_left, insort
from random import Random
from typing import TYPE_CHECKING, Any

from procsim.inputs.checks import as_choice
from procsim.inputs.continuous import Uniform

if TYPE_CHECKING:
    from procsim.inputs.registry import Streams
    from procsim.resources.resource import Resource

RULES = ("first", "longest_idle", "cyclic", "random")


class Vacancies:
    """The members that have a unit free, in a sorted list.

    It runs backwards, so that the usual choices are made at its end, where nothing has to move.
    """

    def __init__(self, name: str, streams: Streams, members: list[Resource], rule: str) -> None:
        self._rule = as_choice(rule, "choose", RULES)
        self._by_idleness = rule == "longest_idle"
        self._numbers = {member: -number for number, member in enumerate(members)}
        self._free: list[tuple[float, int, Resource]] = []
        self._entries: dict[Resource, tuple[float, int, Resource]] = {}
        self._uniform = streams.make(f"{name}.choice", Uniform(0, 1)) if rule == "random" else None
        self._luck: Any = None  # drawn once for each grant, however often the choice is weighed
        self._latest = 1  # the number of the member that was last chosen

    def __len__(self) -> int:
        return len(self._free)

    def update(self, member: Resource) -> None:
        """Take in a change in a member."""
        entry = self._entries.pop(member, None)
        if entry is not None:
            del self._free[bisect_left(self._free, entry)]
        if member._free_units() >= 1:
            since = member.idle_since if self._by_idleness else 0.0
            entry = self._entries[member] = -since, self._numbers[member], member
            insort(self._free, entry)

    def all(self) -> list[Resource]:
        """Every free member."""
        return [entry[2] for entry in reversed(self._free)]

    def in_turn(self, most: int) -> list[Resource]:
        """So many free members, or all there are, from the one that is to be chosen."""
        free, start = self._free, 0
        count = min(most, len(free))
        if self._rule == "cyclic":
            start = bisect_left(free, (0.0, self._latest))
        elif self._uniform is not None and count:
            if self._luck is None:
                self._luck = self._uniform()
            if count > 1:
                return [entry[2] for entry in Random(self._luck).sample(free, count)]
            start = min(int(self._luck * len(free)), len(free))
        return [free[start - step][2] for step in range(1, count + 1)]

    def move_on(self, member: Resource) -> None:
        """Hear that a member was chosen."""
        self._latest, self._luck = self._numbers[member], None
