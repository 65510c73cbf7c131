"""A grant: one process's claim on units of one resource, from asking to giving back.

It is the request that `capture` makes, then a place in the queue, and then the holding itself.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.errors import InputError, ModelError, QueueFull
from procsim.inputs.checks import as_choice, as_count, as_duration
from procsim.kernel import waitqueue
from procsim.kernel.constants import WAITING
from procsim.kernel.native import zero
from procsim.kernel.request import Holding, Request
from procsim.resources import preemption

if TYPE_CHECKING:
    from collections.abc import Sequence

    from procsim.kernel.process import Process
    from procsim.resources.joint import Several
    from procsim.resources.resource import Resource

_MOST_UNITS = 10**12
_ONE: Any = 1
_ON_PREEMPT = dict.fromkeys(("resume", "restart", "raise"))


class Grant(Holding):
    """Units of a resource, captured by a process. As a context manager it frees them on exit.

    `resource` says which resource, and `units` how many are not yet freed.
    """

    resource: Resource
    units: int

    _holds: bool
    _older: Grant | None  # its neighbours among the resource's holders
    _newer: Grant | None

    _special: bool  # whether it needs more than the short cuts in `submit` and `_free_latest`
    _preempts: bool
    _on_preempt: str | None  # None means "resume"
    _waited: float
    _dated: tuple[Any, Any] | None  # a priority and a time waited that the clock must convert

    _joint: Several | None  # the `capture_all` or `capture_any` that it is waiting as part of
    _intricate: bool  # it preempts or has partners, so it may go while others ahead cannot
    _displaced: bool  # it was preempted, and is queued to get its units back
    _spared: float | None  # when it was preempted just as its work ended

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        # The verbs call `__new__`.
        raise ModelError('a Grant is not to be made by hand. Write "grant = yield capture(...)".')

    def _state_terms(
        self, units: Any, priority: Any, preempt: Any, on_preempt: Any, waited: Any
    ) -> None:
        self._special = True
        if units is not _ONE and (type(units) is not int or not 0 < units <= _MOST_UNITS):
            if hasattr(units, "holders"):
                raise InputError(
                    "capture takes one resource, and then its units. For several, there are "
                    "capture_all and capture_any."
                )
            units = as_count(units, "units", 1)
            if units > _MOST_UNITS:
                raise InputError(
                    f"{units} units are too many to count. Use a tank, or a larger unit."
                )
        self.units = units
        if preempt:
            self._preempts = self._intricate = True
        if type(on_preempt) is not str or on_preempt not in _ON_PREEMPT:
            on_preempt = as_choice(on_preempt, "on_preempt", list(_ON_PREEMPT))
        self._on_preempt = on_preempt
        if waitqueue.is_plain(priority) and type(waited) is int and not waited:
            self._key = priority
        else:
            self._dated = priority, as_duration(waited, "waited")

    def _drop_terms(self) -> None:
        """Make a spent grant like one that never had terms, partners or a preemption."""
        self._special = self._preempts = self._intricate = False
        self._on_preempt = self._dated = self._spared = self._loss = None
        self._joint = self.timeout = None
        self._waited = 0.0
        self._rank = 0

    def submit(self, process: Process) -> Any:
        resource = self.resource
        if (
            self._special
            or not self.fresh
            or resource._attentive
            or resource._scheduler is not process._scheduler
        ):
            return process._submit(self)
        self.fresh = 0
        self.process = process
        if resource._in_use < resource._usable and (not resource._queue.size or self._fits()):
            resource._hand(self, 0.0)
            return self
        resource._queue.add(self)
        process._request = self
        process._value = WAITING
        return WAITING

    def attempt(self) -> Any:
        resource = self.resource
        if self._fits():
            resource._hand(self, self._waited)
            return self
        if self._preempts and (victims := preemption.victims(self)):
            preemption.evict(victims, self.process)
            resource._hand(self, self._waited)
            preemption.tell(victims)
            return self
        return WAITING

    def _fits(self) -> bool:
        """Whether, as a newcomer, it may have its units now."""
        resource = self.resource
        resource._admit(self.process)
        if self._dated is not None:
            timebase = resource._scheduler.timebase
            self._key = timebase.number(self._dated[0], "priority")
            self._waited = timebase.duration(self._dated[1], "waited")
        return resource._has_room_for(self)

    def enlist(self) -> None:
        if self.units > 1:
            self._refuse_beyond_schedule()
        if self._is_refused():
            raise balk([self])
        self._special = True  # it may have a timeout, or rivals in a `first_of`
        self.resource._join(self)

    def _refuse_beyond_schedule(self) -> None:
        """Raise if a resource on shifts never has that many units. Others may yet be given more."""
        capacity = self.resource._capacity
        if capacity.schedule and self.units > max(capacity.units, capacity.schedule.peak):
            raise ModelError(
                f"{self.units} units of {self.resource.name} were asked for, and its schedule "
                f"never has more than {capacity.schedule.peak}."
            )

    def _is_refused(self) -> bool:
        """Whether the queue is full. A repair cannot balk."""
        return self.resource._queue.size >= self.resource._limit and not self.process._background

    def delist(self) -> None:
        if self._queued and not self._displaced:
            self.resource._abandon(self, True)

    def _serve(self) -> None:
        """Take the units that it has become eligible for."""
        if self._displaced:
            self.resource._capacity.restore(self)
        elif self._joint is not None:
            self._joint.serve(self)
        elif self._preempts and self.units > self.resource._usable - self.resource._in_use:
            victims = preemption.victims(self)
            preemption.evict(victims, self.process)
            self._take()
            preemption.tell(victims)
            self.succeed(self)
        else:
            self._take()
            self.succeed(self)

    def _take(self) -> None:
        """Leave the queue with the units."""
        resource = self.resource
        resource._leave(self)
        resource._hand(self, resource._scheduler.now - self.since + self._waited)

    def _partners(self) -> Sequence[Grant]:
        """The other grants that must be served together with this one."""
        return () if self._joint is None else self._joint.partners(self)

    def _parts(self) -> list[Grant]:
        """The grants not yet freed that this one stands for."""
        return [self] if self._holds or self.process._has(self) else []

    def _release(self) -> None:
        self._shrink(self.units)

    def _shrink(self, units: int) -> None:
        """Give up units, or the right to have them back. Serving others is left to `settle`."""
        resource = self.resource
        resource._scheduler.note(self.process, "free", resource.name, units)
        self.units -= units
        if self._holds:
            resource._take_back(self, units, not self.units)
            if resource._queue.size:
                resource._unsettle()
        else:
            resource._capacity.forgo(self)
        if not self.units:
            self.process._forget(self)
            scheduler = resource._scheduler
            if self._spared is not None and self._spared == scheduler.now and scheduler.counting:
                resource._preempted -= 1  # its work was done, so it lost nothing

    def __enter__(self) -> Grant:
        if self.fresh:
            Request.__enter__(self)
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        process = self.process
        if process._latest is self and not process._disturbed:
            self.resource._free_latest(self)
        elif not process._scheduler.closed:
            for part in self._parts():
                part._release()
            process._scheduler.settle()

    def __repr__(self) -> str:
        return f"capture({self.resource.name}{f', {self.units}' if self.units > 1 else ''})"


zero(Grant, _special=False, _preempts=False, _on_preempt=None, _waited=0.0, _dated=None)
zero(Grant, _holds=False, _older=None, _newer=None)
zero(Grant, _joint=None, _intricate=False, _displaced=False, _spared=None)


def balk(grants: Sequence[Grant]) -> QueueFull:
    """Count a balk at each grant's resource, and return the error to raise."""
    for grant in grants:
        resource = grant.resource
        resource._scheduler.note(grant.process, "balk", resource.name, None)
        if resource._scheduler.counting:
            resource._balked += 1
    return QueueFull(f"the queue for {' and '.join([g.resource.name for g in grants])} is full.")
