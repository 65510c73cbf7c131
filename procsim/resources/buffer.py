"""Putting and getting: the waiting that stores and tanks share.

Those who put wait for room and those who get wait for stock, each in a queue of their own. One who
asks for more than there is holds up those behind, unless it is choosing with `match`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.kernel import native, waitqueue
from procsim.kernel.constants import WAITING
from procsim.kernel.native import zero
from procsim.kernel.request import Waiter
from procsim.kernel.waitqueue import WaitQueue
from procsim.resources.gauge import Gauge

if TYPE_CHECKING:
    from collections.abc import Callable

    from procsim.kernel.scheduler import Scheduler


NOTHING: Any = ...  # in place of an item or a count that was not given


class Buffer(Gauge):
    """A store or a tank. Subclasses say whether a transfer is `_possible`, and `_carry_out` one."""

    __slots__ = ("_getters", "_putters")

    def __init__(self, scheduler: Scheduler, name: str) -> None:
        Gauge.__init__(self, scheduler, name)
        self._getters = WaitQueue(scheduler)
        self._putters = WaitQueue(scheduler)

    def _vet(self, putting: bool, load: Any, amount: Any, match: Any) -> Any:
        """The item, count or amount of a transfer, checked."""
        raise NotImplementedError

    def _possible(self, transfer: Transfer) -> bool:
        raise NotImplementedError

    def _carry_out(self, transfer: Transfer) -> Any:
        raise NotImplementedError

    def _put_back(self, transfer: Transfer, value: Any) -> None:
        """Undo a get."""
        raise NotImplementedError

    def _queues_changed(self) -> None:
        """Hear that someone has joined or left a queue."""

    def _moved(self) -> None:
        """Let waiters and watchers know that the contents have changed."""
        if self._getters.size or self._putters.size:
            self._unsettle()
        if self._watchers:
            self._changed()

    def _eligible(self) -> Any:
        transfer = self._first_possible(self._getters) if self._getters.size else None
        if transfer is None and self._putters.size:
            return self._first_possible(self._putters)
        return transfer

    def _first_possible(self, queue: WaitQueue) -> Any:
        transfer = queue.first()
        if transfer.match is None:
            return transfer if self._possible(transfer) else None
        for transfer in queue:
            try:
                if self._possible(transfer):
                    return transfer
            except Exception as error:
                transfer.failure = error  # it belongs to the process whose `match` raised it
                return transfer
            if transfer.match is None:
                break
        return None

    def _serve(self, entry: Any) -> None:
        transfer = entry
        if transfer.failure is not None:
            transfer.process._fail(transfer.failure)
        else:
            transfer.delist()
            transfer.succeed(transfer.carry_out())

    def _faults(self) -> list[str]:
        waiters = [*self._getters, *self._putters]
        faults = Gauge._faults(self)
        if not all(transfer.process._awaits for transfer in waiters):
            faults.append("those in its queues are waiting")
        if not any(transfer.match for transfer in waiters) and self._eligible() is not None:
            faults.append("no one waits who could be served")
        return faults


class Transfer(Waiter):
    """A request to put or to get. `load` is the item put, the count of items, or the amount."""

    buffer: Any
    failure: Exception | None
    load: Any
    match: Callable[[Any], object] | None
    putting: bool
    queue: WaitQueue
    urgency: Any  # a priority that the clock must check or convert

    def _aim(self, buffer: Buffer, putting: bool, priority: Any) -> None:
        self.buffer = buffer
        self.putting = putting
        self.queue = buffer._putters if putting else buffer._getters
        if waitqueue.is_plain(priority):
            self._key = priority
        else:
            self.urgency = (priority,)

    def attempt(self) -> Any:
        buffer = self.buffer
        scheduler = self.process._scheduler
        if buffer._scheduler is not scheduler:
            buffer._admit(self.process)
        if self.urgency is not None:
            self._key = scheduler.timebase.number(self.urgency[0], "priority")
        if not buffer._possible(self) or (self.queue.size and self._is_held_up()):
            return WAITING
        return self.carry_out()

    def _is_held_up(self) -> bool:
        for other in self.queue:
            if other._key > self._key:
                break
            if other.match is None:
                return True
        return False

    def carry_out(self) -> Any:
        """Move the load, and return what a get resumes with."""
        buffer = self.buffer
        value = buffer._carry_out(self)
        if buffer._scheduler.trace is not None:
            action, load = ("put", self.load) if self.putting else ("get", value)
            buffer._scheduler.note(self.process, action, buffer.name, load)
        buffer._moved()
        return value

    def enlist(self) -> None:
        buffer = self.buffer
        self.queue.add(self)
        buffer._queues_changed()
        if buffer._scheduler.trace is not None:
            action = "wait_put" if self.putting else "wait_get"
            buffer._scheduler.note(self.process, action, buffer.name, None)

    def delist(self) -> None:
        if self._queued:
            self.queue.remove(self)
            self.buffer._queues_changed()
            if self.queue.size:
                self.buffer._unsettle()

    def undo(self, value: Any) -> None:
        if not self.putting:
            self.buffer._put_back(self, value)
            self.buffer._scheduler.note(self.process, "put", self.buffer.name, value)
            self.buffer._moved()

    def __repr__(self) -> str:
        shown = "..." if self.load is NOTHING else repr(self.load)  # a spent put lets its item go
        load = f", {shown}" if self.putting or self.load is not None else ""
        return f"{'put' if self.putting else 'get'}({self.buffer.name}{load})"


native.without_init(Transfer)
zero(Transfer, failure=None, load=None, match=None, urgency=None)
