"""What a report needs to know of those who are still present, without visiting them all each time.

A run that is advanced a minute at a time makes a report every minute, while its queue grows. So the
owner of a long queue keeps the census that it took for one report, and tells it who comes and goes
until the next. A census depends only on who is present, so looking at a run changes no digit.
"""

from __future__ import annotations

from heapq import heappop, heappush
from math import inf
from typing import TYPE_CHECKING

from procsim.stats.slicing import Count

if TYPE_CHECKING:
    from procsim.stats.clock import Clock

MANY = 1000  # up to this number, visiting them costs less than the rest of a report
_FINENESS = 2.0**128  # times are added in whole parts so fine, and no rounding builds up


class Census:
    """Those present: how many of each kind, since when, and who is past a `limit` of time."""

    def __init__(self, clock: Clock, limit: float) -> None:
        self.by_kind: dict[int, int] = {}
        self._clock, self._limit = clock, limit
        self._size = self._changes = self._sum_of_times = 0
        self._overdue = Count(clock.slicing)
        # One who leaves gets a second entry, which cancels the first as both fall due together.
        self._not_yet_due: list[tuple[float, float, float, int, int]] = []

    def change(self, step: int, kind: int, since: float, earlier: float) -> None:
        """Count one more or one fewer, who came at `since` with some `earlier` time to its name."""
        self._size += step
        self._changes += 1
        self._sum_of_times += step * _whole(since)
        self.by_kind[kind] = self.by_kind.get(kind, 0) + step
        if self._limit < inf:
            heappush(self._not_yet_due, (since - earlier, since, earlier, kind, step))

    def is_stale(self, to_visit: int) -> bool:
        """Whether keeping it up has by now cost more than so many visits for a new one would."""
        return self._changes > 3 * to_visit

    def staying(self) -> float:
        """The time that they have spent so far, in all."""
        return float((self._size * _whole(self._clock.now) - self._sum_of_times) / int(_FINENESS))

    def overdue(self) -> Count:
        """Those who are past the limit. None are during the warm-up."""
        clock = self._clock
        while self._not_yet_due and clock.now >= clock.warmup:
            _, since, earlier, kind, step = self._not_yet_due[0]
            if not earlier + (clock.now - since) > self._limit:
                break
            heappop(self._not_yet_due)
            self._overdue.add(step, kind, since)
        return self._overdue


def _whole(time: float) -> int:
    return int(time * _FINENESS)
