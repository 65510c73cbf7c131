"""Taking simultaneous events of equal rank in another order than that of their scheduling."""

from __future__ import annotations

from collections.abc import Callable
from itertools import takewhile

from procsim.kernel.constants import CAPACITY
from procsim.kernel.event_list import Notice
from procsim.kernel.scheduler import Scheduler


class Shuffler(Notice):
    """Before each primary event that has equals, draws which of them goes first.

    A uniform of 0 picks the one scheduled first. `log` has each tie's time, events and choice.
    """

    def __init__(self, scheduler: Scheduler, uniform: Callable[[], float]) -> None:
        self.log: list[tuple[float, list[str], int]] = []
        self._scheduler = scheduler
        self.uniform = uniform
        scheduler.after_step.append(self._shuffle)
        scheduler.enable(self)

    def _occur(self) -> None:
        """An empty step, after which the very first event is drawn like any other."""

    def _shuffle(self) -> None:
        scheduler = self._scheduler
        first = scheduler.events.first()
        if scheduler.first_enabled is not None or first is None or first._rank == CAPACITY:
            return
        turn = first._turn()[:3]
        in_order = scheduler.events
        tied: list[Notice] = list(takewhile(lambda notice: notice._turn()[:3] == turn, in_order))
        if len(tied) < 2:
            return
        choice = min(int(self.uniform() * len(tied)), len(tied) - 1)
        if scheduler.log is not None:
            self.log.append((turn[0], [notice._describe() for notice in tied], choice))
        if choice:
            for notice in tied:
                scheduler.events.remove(notice)
            for notice in (tied.pop(choice), *tied):
                scheduler.events.schedule(notice, turn[0])
