"""A place at which processes wait, and the one way in which they do.

A shopper asks for a loaf. If she *can go*, and no one is ahead of her, she *takes* it. Otherwise
she joins a queue. When something changes, the place calls itself *unsettled*, and once the change
is complete the scheduler has its waiters served. Nobody is served halfway through a change, such as
a `first_of` that has left one queue and not yet the other.

A new kind of place derives from `Place`, and its request from `Waiter`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NoReturn

from procsim.diagnostics import advice
from procsim.errors import cannot_copy
from procsim.kernel.constants import WAITING
from procsim.kernel.request import Request
from procsim.kernel.scheduler import HasWaiters, Scheduler
from procsim.kernel.waitqueue import WaitQueue
from procsim.recording.recording import History
from procsim.stats.clock import is_plain

if TYPE_CHECKING:
    from collections.abc import Hashable

    from procsim.kernel.conditions import Watcher
    from procsim.kernel.process import Process
    from procsim.stats.figures import Figures
    from procsim.stats.slicing import Slice


class Place(HasWaiters):
    """A named part of a simulation that processes can wait at, and that conditions can watch.

    Places have slots, so that a misspelt `teller.capcity = 2` is an error and not a wrong result.
    """

    __slots__ = (
        "__weakref__", "_born", "_queues", "_scheduler", "_touched", "_unsettled", "_watchers",
        "name",
    )  # fmt: skip

    def __init__(self, scheduler: Scheduler, name: str) -> None:
        self.name = name
        self._scheduler = scheduler
        self._born = scheduler.now
        self._queues: list[WaitQueue] = []
        self._watchers: dict[Watcher, None] = {}
        self._unsettled = self._touched = False

    def _add_queue(self, queue: WaitQueue | None = None) -> WaitQueue:
        """A queue whose waiters are served as soon as they can go. Earlier queues come first."""
        self._queues.append(queue := queue or WaitQueue(self._scheduler, self.name))
        return queue

    def _changed(self) -> None:
        """Say that something has changed. Outside a request, `scheduler.settle()` must follow."""
        for queue in self._queues:
            if queue.size:
                self._unsettle()
        self._tell_watchers()

    def _unsettle(self) -> None:
        if not self._unsettled:
            self._unsettled = True
            self._scheduler.unsettle(self)

    def _offer(self) -> Waiter | None:
        waiter = None if self._scheduler.closed else self._next_to_serve()
        self._unsettled = waiter is not None
        return waiter

    def _next_to_serve(self) -> Waiter | None:
        for queue in self._queues:
            if queue.size and (waiter := queue.first_to_go()) is not None:
                return waiter
        return None

    def _queue_changed(self, waiter: Waiter) -> None:
        """Hear that someone has joined or left a queue."""

    def _watch(self, watcher: Watcher) -> None:
        self._watchers[watcher] = None
        self._watchers_changed()

    def _unwatch(self, watcher: Watcher) -> None:
        self._watchers.pop(watcher, None)
        self._watchers_changed()

    def _watchers_changed(self) -> None:
        """Hear that a condition has begun or ceased to watch."""

    def _tell_watchers(self) -> None:
        """Have the conditions that watch it tested after the current step."""
        if self._watchers and not self._touched:
            self._touched = True
            self._scheduler.touched.append(self)

    def _admit(self, process: Process) -> None:
        """Refuse a process of another simulation."""
        if process._scheduler is not self._scheduler:
            raise advice.foreign(self.name)

    def _vouch(self) -> None:
        """Refuse a change that is made from another simulation."""
        if not self._scheduler.running:
            self._scheduler.vouch(self.name)

    def _statistics(self) -> Figures:
        """Its figures in the report: by default, those of its first queue."""
        return self._queues[0].figures(self._born) if self._queues else {}

    def _sliced_statistics(self) -> dict[Slice, Figures]:
        """The same for each kind and each period."""
        return self._queues[0].sliced_figures() if self._queues else {}

    def _history(self) -> History:
        """What the views may read of it after a recorded run."""
        return History({"queue": self._queues[0].series.array} if self._queues else {})

    def _left_waiting(self) -> str:
        """When nothing else can happen: who is left waiting in vain, in words. Empty if none."""
        return ""

    def _faults(self) -> list[str]:
        """The invariants that do not hold, for `check=True`."""
        faults, choosy = [], False
        for queue in self._queues:
            for waiter in queue:
                choosy = choosy or waiter.choosy  # then looking would run the modeller's code
                if not waiter.process._is_waiting():
                    faults = ["those in its queues are waiting"]
        if not choosy and self._next_to_serve() is not None:
            faults.append("no one waits who could be served")
        return faults

    def __reduce__(self) -> NoReturn:
        raise cannot_copy(self)

    def __repr__(self) -> str:
        waiting = sum([queue.size for queue in self._queues])
        return f"<{type(self).__name__} {self.name}: {waiting} waiting>"


class Waiter(Request):
    """A request that waits in one of a place's queues. Its `_key` is its priority.

    A kind of waiter says when it `can_go`, what it then does in `take`, and its `__repr__`.
    """

    place: Any
    queue: WaitQueue
    queued: bool
    choosy: bool  # it may not want what is on offer, and so holds up no one
    waited_before: float  # elsewhere, which counts as part of its wait
    _waited: float  # in all, once it is served
    _kind: int  # of its process, when it asked
    _ahead: Waiter | None  # its neighbours in a `Chain`
    _behind: Waiter | None

    def aim(self, place: Place, queue: WaitQueue) -> None:
        """Say where it is to wait. Its maker calls this first."""
        self.place, self.queue = place, queue

    def set_priority(self, priority: Any) -> None:
        """Give it a number, or a date or timedelta for the clock to convert. Lower goes first."""
        plain = is_plain(priority)
        self._key = (
            priority if plain else self.place._scheduler.timebase.number(priority, "priority")
        )

    def time_waited(self) -> float:
        return self.waited_before + Request.time_waited(self)

    def can_go(self) -> bool:
        """Whether the place has what it asks for, whoever else may be waiting."""
        return False

    def likeness(self) -> Hashable:
        """Equal for waiters of whom, if the first cannot go, nor can the rest. See `cohorts.py`."""
        return self if self.choosy else None

    def need(self) -> float:
        """The room that a `Walk` must have to meet it. With none, it is met by every walk."""
        return 1.0 if self.choosy else 0.0

    def take(self) -> Any:
        """Have what it asks for, and return what the process resumes with."""

    def announce(self) -> None:
        """Tell the trace that it has begun to wait."""
        self.process._scheduler.note(self.process, "wait_until", self.place.name, None)

    def attempt(self) -> Any:
        self.place._admit(self.process)
        if self.can_go() and not (self.queue.size and self.queue.holds_up(self)):
            return self.go()
        return WAITING

    def enlist(self) -> None:
        self.queue.add(self)
        if self.place._scheduler.log is not None:
            self.announce()
        self.place._queue_changed(self)

    def delist(self) -> None:
        if self.queued:
            self.queue.count_reneged(self)
            self.abandon()

    def serve(self) -> None:
        self.succeed(self.go())

    def go(self) -> Any:
        """Be counted as served, from the queue or on arrival, and `take`."""
        self.queue.count_served(self)
        if self.queued:
            self.leave()
        return self.take()

    def abandon(self) -> None:
        """Leave unserved, which may let those behind go."""
        self.leave()
        if self.queue.size and not self.choosy:
            self.place._unsettle()

    def leave(self) -> None:
        """Step out of the queue."""
        self.queue.remove(self)
        self.place._queue_changed(self)
