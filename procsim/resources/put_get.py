# cython: binding=False, embedsignature=True, embedsignature.format=clinic
"""Asking to put in a store or a tank, and to get from one."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.inputs.checks import Duration
from procsim.kernel import native
from procsim.kernel.constants import WAITING
from procsim.kernel.epoch import EPOCH
from procsim.kernel.request import Request
from procsim.resources.buffer import NOTHING, Buffer, Transfer
from procsim.resources.store import Store

if TYPE_CHECKING:
    from collections.abc import Callable

    from procsim.inputs.timebase import Time
    from procsim.kernel.process import Process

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
    return putting(target, item, amount, timeout, priority)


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
    return getting(source, count, amount, match, timeout, priority)


def putting(target: Any, item: Any, amount: Any, timeout: Any, priority: Any) -> Request:
    """`put`, in the form that compiled code can call quickly."""
    usual = amount is None and timeout is None and priority is _ZERO and item is not NOTHING
    if not usual or type(target) is not Store:
        return _transfer(target, True, item, amount, None, timeout, priority)
    store = target
    request: Transfer = store._spare_put
    store._spare_put = None
    if native.references(request) != native.ALONE:
        request = PutOne()
        request._aim(store, True, 0)
    request.load = item
    request.fresh = EPOCH.number or EPOCH.raise_fault()  # `issue`, less a call
    return request


def getting(
    source: Any, count: Any, amount: Any, match: Any, timeout: Any, priority: Any
) -> Request:
    """`get`, likewise."""
    usual = amount is None and timeout is None and priority is _ZERO and match is None
    if not usual or count is not None or type(source) is not Store:
        load = NOTHING if count is None else count
        return _transfer(source, False, load, amount, match, timeout, priority)
    store = source
    request: Transfer = store._spare_get
    store._spare_get = None
    if native.references(request) != native.ALONE:
        request = GetOne()
        request._aim(store, False, 0)
    request.fresh = EPOCH.number or EPOCH.raise_fault()
    return request


def _transfer(
    buffer: Any, putting: bool, load: Any, amount: Any, match: Any, timeout: Any, priority: Any
) -> Request:
    if not isinstance(buffer, Buffer):
        advice = " A resource takes capture and free." if hasattr(buffer, "holders") else ""
        verb = "put" if putting else "get"
        raise InputError(f"{verb} takes a store or a tank, not {buffer!r}.{advice}")
    request = Transfer()
    request._aim(buffer, putting, priority)
    request.load = request.buffer._vet(putting, load, amount, match)
    request.match = match
    request.issue(timeout)
    return request


class PutOne(Transfer):
    """The usual put: one item, on no terms. Once it is met, its store keeps it to be used again."""

    def submit(self, process: Process) -> Any:
        store = self.buffer
        if not self.fresh or not store._is_simple(process) or store._size >= store._capacity:
            return process._submit(self)
        getter = store._getters.first() if store._getters.size else None
        if getter is not None and (type(getter) is not GetOne or getter.parent is not None):
            return process._submit(self)
        self.fresh = 0
        store._spare_put = self
        item, self.load = self.load, NOTHING
        if getter is None:
            store._append(item)
            store._size += 1
        else:
            store._getters.remove(getter)
            getter.process._value = item
            store._scheduler.enable(getter.process)
        store._level.set(store._size)
        return None


class GetOne(Transfer):
    """The usual get: the next item, on no terms."""

    def submit(self, process: Process) -> Any:
        store = self.buffer
        if not self.fresh or not store._is_simple(process) or (store._size and self.queue.size):
            return process._submit(self)
        self.fresh = 0
        store._spare_get = self
        if not store._size:
            self.process = process
            self.queue.add(self)
            process._request = self
            process._value = WAITING
            return WAITING
        store._size -= 1
        store._level.set(store._size)
        return store._take()


native.without_init(PutOne)
native.without_init(GetOne)
