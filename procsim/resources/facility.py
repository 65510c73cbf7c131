"""What a resource and a batch have in common: one queue, whose figures the modeller can read."""

from __future__ import annotations

from typing import TYPE_CHECKING

from procsim.kernel.place import Place
from procsim.stats.slicing import WHOLE

if TYPE_CHECKING:
    from procsim.kernel.process import Process
    from procsim.kernel.waitqueue import WaitQueue


class Facility(Place):
    """A place at which processes stand in one queue to be served."""

    __slots__ = ("_queue", "wait")

    def _open_queue(self, queue: WaitQueue) -> None:
        self._queue = self._add_queue(queue)
        self.wait = queue.waits

    @property
    def queue_length(self) -> int:
        """How many wait."""
        return self._queue.size

    @property
    def waiting(self) -> list[Process]:
        """The processes that wait, in the order of the queue."""
        return [waiter.process for waiter in self._queue]

    @property
    def reneged(self) -> int:
        """How many requests have left the queue unserved."""
        return self._queue.reneged.total

    @property
    def p_wait(self) -> float:
        """The share of the served requests that had to wait."""
        return self._queue.p_wait(WHOLE)[0]

    @property
    def p_lost(self) -> float:
        """Those that balked or reneged, as a share of those and the served."""
        return self._queue.p_lost(WHOLE)[0]

    @property
    def within(self) -> float:
        """Of the requests whose outcome is known, the share served within the `target`."""
        return self._queue.within(WHOLE, self._queue.overdue())[0]
