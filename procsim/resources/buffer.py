# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""Putting and getting, which stores and tanks share.

Those who put wait for room and those who get wait for stock, each in a queue of their own. One who
asks for more than there is holds up those behind, unless it is choosing with `match` or `by`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.diagnostics import blame
from procsim.errors import InputError
from procsim.inputs.checks import Duration
from procsim.kernel import native
from procsim.kernel.place import Waiter
from procsim.kernel.request import Request
from procsim.kernel.runs import RUNS
from procsim.kernel.waitqueue import WaitQueue
from procsim.resources.gauge import Gauge
from procsim.resources.sameness import lasting_likeness

if TYPE_CHECKING:
    from collections.abc import Callable, Hashable

    from procsim.inputs.timebase import Time
    from procsim.kernel.process import Process
    from procsim.kernel.scheduler import Scheduler

_ZERO: Any = 0  # a default is told by identity, the cheapest test


def put(
    target: Buffer,
    item: Any = ...,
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
    return new_transfer(target, True, item, amount, None, timeout, priority)


def get(
    source: Buffer,
    count: float | None = None,
    *,
    amount: float | None = None,
    match: Callable[[Any], object] | None = None,
    most: float | None = None,
    by: Callable[[Any], Hashable] | None = None,
    within: Duration | None = None,
    timeout: Duration | None = None,
    priority: Time = 0,
) -> Request:
    """Take an item from a store, a list of `count` items, or an amount from a tank.

    With `match`, only items for which it returns something true will do.

    With `most`, `by` or `within` it takes a list of items that are alike under `by`, once there are
    `count` of them or the oldest has been in the store for `within`. It takes up to `most`, by
    default `count`.

    >>> sim = ps.Simulation(seed=1)
    >>> shelf = sim.store("shelf", items=[3, 8, 5, 6])
    >>> def picker():
    ...     print((yield ps.get(shelf)), (yield ps.get(shelf, 2, match=lambda n: n % 2 == 0)))
    >>> _ = sim.start(picker)
    >>> report = sim.run()
    3 [8, 6]
    >>> belt = sim.store("belt", items=["a1", "b1", "a2"])
    >>> def packer():
    ...     for _ in range(2):
    ...         print((yield ps.get(belt, 2, by=lambda part: part[0], within=10)), sim.now)
    >>> _ = sim.start(packer)
    >>> report = sim.run()
    ['a1', 'a2'] 0.0
    ['b1'] 10.0
    """
    if most is None and by is None and within is None:
        return new_transfer(source, False, count, amount, match, timeout, priority)
    if not isinstance(source, Buffer):
        raise _not_a_buffer(source, False)
    request = source._grouped_get(count, amount, match, most, by, within)
    request.set_priority(priority)
    request.issue(timeout)
    return request


def new_transfer(
    target: Any, putting: bool, load: Any, amount: Any, match: Any, timeout: Any, priority: Any
) -> Request:
    """`put` or `get`, in the form that compiled code can call quickly."""
    if not native.is_a(target, Buffer):
        raise _not_a_buffer(target, putting)
    buffer = target
    given = load is not ... and (putting or load is not None)
    no_terms = amount is None and match is None and timeout is None and priority is _ZERO
    ordinary = no_terms and given == putting
    transfer: Transfer = native.spare(buffer._spare_puts if putting else buffer._spare_gets)
    if transfer is None:
        transfer = Transfer.__new__(Transfer)
        transfer.buffer, transfer.putting = buffer, putting
        transfer.aim(buffer, buffer._putters if putting else buffer._getters)
    elif transfer.ordinary and ordinary:  # short cut: it has these terms already
        if putting:
            transfer.load = load
        transfer.unused = native.stamp(RUNS)
        return transfer
    transfer._set_terms(load if given else ..., amount, match, priority)
    transfer.ordinary = ordinary and buffer._takes_short_cuts
    transfer.issue(timeout)
    return transfer


def _not_a_buffer(target: Any, putting: bool) -> InputError:
    advice = " A resource takes capture and free." if hasattr(target, "holders") else ""
    verb = "put" if putting else "get"
    return InputError(f"{verb} takes a store or a tank, not {target!r}.{advice}")


class Buffer(Gauge):
    """A store or a tank. Subclasses say whether a transfer is `_possible`, and `_carry_out` one."""

    __slots__ = ("_getters", "_putters", "_spare_gets", "_spare_puts", "_takes_short_cuts")

    def __init__(self, scheduler: Scheduler, name: str) -> None:
        Gauge.__init__(self, scheduler, name)
        self._getters = self._add_queue(WaitQueue(scheduler, f"{name}.get"))
        self._putters = self._add_queue(WaitQueue(scheduler, f"{name}.put"))
        self._takes_short_cuts = False
        self._spare_gets: list[Transfer] = []
        self._spare_puts: list[Transfer] = []

    def _vet(self, putting: bool, load: Any, amount: Any, match: Any) -> Any:
        """The item, count or amount of a transfer, checked. One that was not given is `...`."""
        raise NotImplementedError

    def _grouped_get(
        self, count: Any, amount: Any, match: Any, most: Any, by: Any, within: Any
    ) -> Transfer:
        """A get on these terms, checked and yet to be issued."""
        raise NotImplementedError

    def _submit_put(self, put: Transfer, process: Process) -> Any:
        """The short cut for an ordinary put, in a buffer that `_takes_short_cuts`."""
        raise NotImplementedError

    def _submit_get(self, get: Transfer, process: Process) -> Any:
        """The same for a get."""
        raise NotImplementedError

    def _is_nothing(self, transfer: Transfer) -> bool:
        """Whether a count or an amount is 0."""
        return bool(transfer.load == 0)

    def _possible(self, transfer: Transfer) -> bool:
        raise NotImplementedError

    def _carry_out(self, transfer: Transfer) -> Any:
        raise NotImplementedError

    def _put_back(self, transfer: Transfer, value: Any) -> None:
        """Undo a get."""
        raise NotImplementedError


class Transfer(Waiter):
    """A request to put or to get. `load` is the item put, the count of items, or the amount."""

    buffer: Buffer
    putting: bool
    ordinary: bool  # it is for one item, on no terms, and its buffer has a short cut for that
    load: Any
    match: Callable[[Any], object] | None
    found: Any  # the places of the items that its `match` has just chosen
    _failure: Exception | None  # what its `match` raised while it waited

    def _set_terms(self, load: Any, amount: Any, match: Any, priority: Any) -> None:
        self._key = 0.0
        if priority is not _ZERO:
            self.set_priority(priority)
        self.load = self.buffer._vet(self.putting, load, amount, match)
        self.match, self.choosy = match, match is not None

    def submit(self, process: Process) -> Any:
        if not (self.unused and self.ordinary and self.buffer._scheduler is process._scheduler):
            return process._submit(self)
        if self.putting:
            return self.buffer._submit_put(self, process)
        return self.buffer._submit_get(self, process)

    def likeness(self) -> Hashable:
        if self.match is None:
            return None
        frame = self.process._frame() or blame.callers_frame()
        return self.load, lasting_likeness(self.match, frame)

    def attempt(self) -> Any:
        if self.load is not None and self.buffer._is_nothing(self):
            self.place._admit(self.process)
            return self.go()  # it takes nothing from anyone, so it need not wait its turn
        return Waiter.attempt(self)

    def can_go(self) -> bool:
        if not (self.choosy and self.queued):
            return self.buffer._possible(self)
        try:
            return self.buffer._possible(self)
        except Exception as error:
            self._failure = error  # it belongs to this process, and not to the one that is running
            return True

    def serve(self) -> None:
        if self._failure is None:
            Waiter.serve(self)
        else:
            self.process._fail(self._failure)

    def take(self) -> Any:
        buffer = self.buffer
        value = buffer._carry_out(self)
        if buffer._scheduler.log is not None:
            action, load = ("put", self.load) if self.putting else ("get", value)
            buffer._scheduler.note(self.process, action, buffer.name, load)
        buffer._changed()
        if self.putting:
            self.load = ...  # or the spare would keep the item alive
        elif self.choosy:
            self.match = self.found = None
        native.keep(buffer._spare_puts if self.putting else buffer._spare_gets, self)
        return value

    def announce(self) -> None:
        action = "wait_put" if self.putting else "wait_get"
        self.process._scheduler.note(self.process, action, self.buffer.name, None)

    def undo(self, value: Any) -> None:
        if not self.putting:
            self.buffer._put_back(self, value)
            self.process._scheduler.note(self.process, "put", self.buffer.name, value)
            self.buffer._changed()

    def __repr__(self) -> str:
        shown = "..." if self.load is ... else repr(self.load)
        load = f", {shown}" if self.putting or self.load is not None else ""
        return f"{'put' if self.putting else 'get'}({self.buffer.name}{load})"
