# cython: language_level=3, annotation_typing=False
"""Putting and getting: the waiting that stores and tanks share.

Those who put wait for room and those who get wait for stock, each in a queue of their own. One who
asks for more than there is holds up those behind, unless it is choosing with `match`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.kernel.constants import WAITING
from procsim.kernel.request import Request
from procsim.kernel.values import EXACT, Duration
from procsim.kernel.waitqueue import Waiter, WaitQueue
from procsim.resources.gauge import Gauge

if TYPE_CHECKING:
    from collections.abc import Callable

    from procsim.kernel.scheduler import Scheduler
    from procsim.kernel.timebase import Time

NOTHING: Any = object()


def put(
    target: Buffer,
    item: Any = NOTHING,
    *,
    amount: float | None = None,
    timeout: Duration | None = None,
    priority: Time = 0,
) -> Request:
    """Put an item in a store, or an amount in a tank, waiting for room if need be.

    >>> sim = ps.Simulation(seed=1)
    >>> shelf = sim.store("shelf", capacity=1)
    >>> def baker():
    ...     yield ps.put(shelf, "loaf")
    >>> _ = sim.start(baker)
    >>> report = sim.run()
    >>> shelf.items
    ['loaf']
    """
    return Transfer(target, True, item, amount, None, timeout, priority)


def get(
    source: Buffer,
    count: float | None = None,
    *,
    amount: float | None = None,
    match: Callable[[Any], object] | None = None,
    timeout: Duration | None = None,
    priority: Time = 0,
) -> Request:
    """Take an item from a store, a list of `count` items, or an amount from a tank.

    With `match`, only items for which it returns something true will do.

    >>> sim = ps.Simulation(seed=1)
    >>> shelf = sim.store("shelf", items=[3, 8, 5, 6])
    >>> def picker():
    ...     print((yield ps.get(shelf)), (yield ps.get(shelf, 2, match=lambda n: n % 2 == 0)))
    >>> _ = sim.start(picker)
    >>> report = sim.run()
    3 [8, 6]
    """
    return Transfer(
        source, False, NOTHING if count is None else count, amount, match, timeout, priority
    )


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

    def __init__(
        self,
        buffer: Any,
        putting: bool,
        load: Any,
        amount: Any,
        match: Any,
        timeout: Any,
        priority: Any,
    ) -> None:
        if not isinstance(buffer, Buffer):
            advice = " A resource takes capture and free." if hasattr(buffer, "holders") else ""
            verb = "put" if putting else "get"
            raise InputError(f"{verb} takes a store or a tank, not {buffer!r}.{advice}")
        self.buffer = buffer
        self.putting = putting
        self.load = self.buffer._vet(putting, load, amount, match)
        self.match: Callable[[Any], object] | None = match
        self.queue = self.buffer._putters if putting else self.buffer._getters
        self.failure: Exception | None = None
        self.urgency = priority
        self.issue(timeout)

    def attempt(self) -> Any:
        buffer = self.buffer
        scheduler = self.process._scheduler
        if buffer._scheduler is not scheduler:
            buffer._admit(self.process)
        if type(self.urgency) is int and abs(self.urgency) < EXACT:
            self.key = self.urgency
        else:
            self.key = scheduler.timebase.number(self.urgency, "priority")
        if not buffer._possible(self) or (self.queue.size and self._is_held_up()):
            return WAITING
        return self.carry_out()

    def _is_held_up(self) -> bool:
        for other in self.queue:
            if other.key > self.key:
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
        load = f", {self.load!r}" if self.putting or self.load is not None else ""
        return f"{'put' if self.putting else 'get'}({self.buffer.name}{load})"
