"""A stamp for new requests, which tells later whether a dropped one was the running model's slip.

Looking up this thread's scheduler for every request would say the same, at a tenth of the cost of a
whole customer.
"""

from __future__ import annotations

from typing import Any

from procsim.kernel.constants import RUNNING


class Epoch:
    """A count that moves on whenever a run begins or ends.

    While some run has a dropped request to report, `number` is 0, which sends whoever makes a
    request to `raise_fault`: a loop that forgets to yield never returns to the scheduler.
    """

    __slots__ = ("_faults", "in_charge", "latest", "number")

    def __init__(self) -> None:
        self.number = self.latest = 1
        self._faults = 0
        self.in_charge: Any = None

    def put_in_charge(self, scheduler: Any) -> Any:
        """Make a scheduler this thread's, and return the one that was.

        `in_charge` is the latest on any thread: a guess that is quicker to read.
        """
        outer = RUNNING.scheduler
        RUNNING.scheduler = self.in_charge = scheduler
        return outer

    def turn(self, faults: int = 0) -> int:
        """Move on, with that many unreported faults more or fewer. Returns the new epoch."""
        self._faults += faults
        self.latest += 1
        self.number = 0 if self._faults else self.latest
        return self.latest

    def raise_fault(self) -> int:
        """Raise this thread's unreported fault, or if it is another thread's return the epoch."""
        scheduler = RUNNING.scheduler
        if scheduler is not None and scheduler.fault is not None:
            raise scheduler.fault
        return self.latest


EPOCH = Epoch()
