"""A grant: one process's claim on units of one resource, from asking to giving back.

It is the request that `capture` makes, then a place in the queue, and then the holding itself.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.errors import InputError, ModelError, Preempted, QueueFull
from procsim.inputs.checks import as_choice, as_count
from procsim.kernel import native
from procsim.kernel.constants import PREEMPTED, WAITING
from procsim.kernel.place import Waiter
from procsim.kernel.request import Request
from procsim.resources import preemption, selection

if TYPE_CHECKING:
    from collections.abc import Sequence

    from procsim.kernel.process import Process
    from procsim.resources.joint import Several
    from procsim.resources.resource import Resource

_MOST_UNITS = 10**12
_ON_PREEMPT = dict.fromkeys(("resume", "restart", "raise"))
# Defaults are told by identity, the cheapest test. An equal value only takes the longer way.
_ZERO: Any = 0
_ONE: Any = 1
_RESUME: Any = "resume"


class Grant(Waiter):
    """Units of a resource, captured by a process. As a context manager it frees them on exit.

    `resource` says which resource, and `units` how many are not yet freed.
    """

    resource: Resource
    units: int

    _holds: bool  # whether it has its units now
    _ordinary: bool  # a `capture` of one unit on no terms but a priority, and never preempted
    _preempts: bool
    _on_preempt: str
    _joint: Several | None  # the `capture_all` or `capture_any` that it is waiting as part of
    _needs_partners: bool  # it is waiting as part of a `capture_all`
    _displaced: bool  # it was preempted, and is queued to get its units back
    _loss: Preempted | None  # it was preempted for good, and its process is yet to be told
    _preempted_as_done: float | None  # the time, if it was preempted just as its work ended

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        raise ModelError('a Grant is not to be made by hand. Write "grant = yield capture(...)".')

    @property
    def waited(self) -> float:
        """How long the process waited for it, with any `waited=` that it was given."""
        return self._waited

    # Asking.

    def _set_terms(
        self, units: Any, priority: Any, preempt: Any, on_preempt: Any, waited: Any
    ) -> None:
        self.units = 1 if units is _ONE else _as_units(units)
        self._preempts = bool(preempt)
        if on_preempt is not _RESUME and not (
            type(on_preempt) is str and on_preempt in _ON_PREEMPT
        ):
            on_preempt = as_choice(on_preempt, "on_preempt", list(_ON_PREEMPT))
        self._on_preempt = on_preempt
        self._key = self.waited_before = 0.0
        if priority is not _ZERO:
            self.set_priority(priority)
        if waited is not _ZERO:
            self.waited_before = self.place._scheduler.timebase.duration(waited, "waited")
        self._loss = self._preempted_as_done = None
        self._ordinary = False

    def submit(self, process: Process) -> Any:
        """Short cut for an ordinary grant that either finds a unit and no queue, or no unit."""
        resource, queue = self.resource, self.queue
        if self.unused and self._ordinary and resource._is_quiet_for(process):
            if resource._in_use >= resource._working:
                self.unused, self.process = 0, process
                queue.add(self)
                process._begin_wait(self)
                return WAITING
            if not queue.size:
                self.unused, self.process = 0, process
                self._take_quietly()
                return self
        return process._submit(self)

    def attempt(self) -> Any:
        self.resource._admit(self.process)
        if self.can_go():
            return self.go()
        if self._preempts and (victims := preemption.victims(self)):
            self._go_in_place_of(victims)
            return self
        return WAITING

    def can_go(self) -> bool:
        """Whether its units are free, and no one holds it up."""
        if self.units > self.resource._free_units():
            return False
        return not self.queue.size or selection.blocker(self) is None

    def enlist(self) -> None:
        if self.units > 1:
            self.resource._refuse_beyond_schedule(self.units)
        if self._must_balk():
            raise balk([self])
        Waiter.enlist(self)

    def _must_balk(self) -> bool:
        """Whether the queue is full. A repair cannot balk."""
        return self.queue.size >= self.resource._queue_limit and not self.process._background

    def _enlist_with(self, joint: Several, needs_partners: bool) -> None:
        self._joint, self._needs_partners = joint, needs_partners
        Waiter.enlist(self)

    def announce(self) -> None:
        scheduler = self.resource._scheduler
        scheduler.note(self.process, "queue", self.resource.name, self.units)
        if self._key and scheduler.log is not None:
            scheduler.log.mark_priority(self._key)

    def delist(self) -> None:
        if self.queued and not self._displaced:
            self._give_up(True)

    def _give_up(self, reneging: bool) -> None:
        """Leave the queue unserved. A closed simulation's queues stay as they were."""
        scheduler = self.resource._scheduler
        if not scheduler.closed:
            if reneging:
                self.queue.count_reneged(self)
            self.abandon()
            scheduler.note(self.process, "leave", self.resource.name, None)

    def leave(self) -> None:
        Waiter.leave(self)
        self._joint, self._needs_partners = None, False

    def _partners(self) -> Sequence[Grant]:
        """The other grants that must be served together with this one."""
        if self._joint is None or not self._needs_partners:
            return ()
        return [other for other in self._joint.grants if other is not self]

    def _may_pass_others(self) -> bool:
        """Whether who goes next may be other than the head of the queue, on its account."""
        return self._preempts or self._needs_partners

    # Being served.

    def serve(self) -> None:
        if self._joint is not None:
            self._joint.serve_by(self)
        elif self._displaced:
            self._regain()
        elif self._preempts:
            self._go_in_place_of(preemption.victims(self))
            self.succeed(self)
        else:
            Waiter.serve(self)

    def take(self) -> Any:
        self.process._hold(self)
        self._occupy("capture")
        return self

    def _take_quietly(self) -> None:
        self.queue.count_served(self)
        if self.queued:
            self.queue.remove(self)
        self.process._hold(self)
        self._holds, self.since = True, self.resource._scheduler.now
        self.resource._add_holder(self)

    def _occupy(self, action: str) -> None:
        self._holds, self.since = True, self.resource._scheduler.now
        self.resource._add_holder(self)
        if self.resource._scheduler.log is not None:
            self.resource._scheduler.note(self.process, action, self.resource.name, self.units)

    def _go_in_place_of(self, victims: list[Grant]) -> None:
        preemption.evict(victims, self.process, None)
        self.go()
        preemption.tell(victims)

    # Being preempted.

    def _evict(self, by: Process | None, reason: str | None) -> None:
        """Lose its units: until they can be given back, or for good if it asked for that."""
        resource, process = self.resource, self.process
        scheduler = resource._scheduler
        if by is not None and (scheduler.log is not None or self._on_preempt == "raise"):
            reason = by.name
        scheduler.note(process, "preempt", resource.name, reason)
        self._holds = self._ordinary = False
        resource._take_back(self, self.units, True)
        resource._unsettle()
        resource._count_preempted(1)
        self._preempted_as_done = scheduler.now if self._is_work_done() else None
        if self._on_preempt == "raise":
            error = self._loss = Preempted(f"preempted from {resource.name} by {reason}.")
            error.by, error.resource = by, resource
            return
        self._displaced = True
        # The last evicted had held the longest, so it is first again.
        self.queue.cut_in(self, PREEMPTED, -scheduler.next_turn())
        if scheduler.log is not None:
            scheduler.log.mark_priority(self._key)
        resource._queue_changed(self)
        process._stall(1, self._on_preempt == "restart")

    def _tell_of_loss(self) -> None:
        if self._loss is not None:
            process = self.process
            process._disturb(self._loss, process._is_waiting() and not self._is_work_done())

    def _is_work_done(self) -> bool:
        """Whether its process's activity ends this instant."""
        request = self.process._awaited_request()
        return request is not None and request.remaining() == 0

    def _ends_with(self, error: BaseException) -> bool:
        if self._loss is not error:
            return False
        self._loss = None  # or its traceback would close a cycle
        return True

    def _regain(self) -> None:
        victims = preemption.victims(self) if self._preempts else []
        self._end_displacement()
        preemption.evict(victims, self.process, None)
        self._occupy("regain")
        preemption.tell(victims)

    def _end_displacement(self) -> None:
        self.leave()
        self.resource._unsettle()
        self._displaced = False
        self.process._stall(-1, False)

    # Giving back.

    def _parts(self) -> list[Grant]:
        """The grants not yet freed that this one stands for."""
        return [self] if self._holds or self in self.process._holdings() else []

    def _release(self) -> None:
        self._shrink(self.units)

    def _shrink(self, units: int) -> None:
        """Give up units, or the right to have them back. Serving others is left to `settle`."""
        resource = self.resource
        scheduler = resource._scheduler
        if scheduler.log is not None:
            scheduler.note(self.process, "free", resource.name, units)
        self.units -= units
        if self._holds:
            self._holds = self.units > 0
            resource._take_back(self, units, not self._holds)
        elif self._displaced and not self.units:
            self._end_displacement()
        elif self._loss is not None and not self.units:
            self.process._retract(self._loss)
        if self.queue.size:
            resource._unsettle()
        if not self.units:
            self.process._forget(self)
            native.keep(resource._spare_grants, self)
            if self._preempted_as_done is not None and self._preempted_as_done == scheduler.now:
                resource._count_preempted(-1)  # it lost nothing

    def _free_now(self) -> None:
        """`_release` and `settle`, with a short cut: an ordinary heir gets the unit at once."""
        resource = self.resource
        if self._ordinary and resource._is_quiet_for(self.process):
            self._holds, self.units = False, 0
            resource._take_back(self, 1, True)
            self.process._forget(self)
            native.keep(resource._spare_grants, self)
            if self.queue.size:
                heir = self.queue.first()
                heir._inherit()
        else:
            self._shrink(self.units)
            resource._scheduler.settle()

    def _inherit(self) -> None:
        """Be served, at the head of a quiet resource's queue, if a unit that was freed allows."""
        resource = self.resource
        if self._ordinary and self.parent is None and resource._in_use + 1 == resource._working:
            self._take_quietly()
            self.process._resume_with(self)
        else:
            resource._unsettle()
            resource._scheduler.settle()

    def __enter__(self) -> Grant:
        if self.unused:
            Request.__enter__(self)
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        scheduler = self.process._scheduler
        if scheduler.closed:
            return
        if self._holds:
            self._free_now()
        else:
            for part in self._parts():
                part._release()
            scheduler.settle()

    def __repr__(self) -> str:
        return f"capture({self.resource.name}{f', {self.units}' if self.units > 1 else ''})"


def new_grant(
    resource: Resource, units: Any, priority: Any, preempt: Any, on_preempt: Any, waited: Any
) -> Grant:
    """A grant on these terms, yet to be issued."""
    grant: Grant = native.spare(resource._spare_grants)
    if grant is None:
        grant = Grant.__new__(Grant)
        grant.resource = resource
        grant.aim(resource, resource._queue)
    grant._set_terms(units, priority, preempt, on_preempt, waited)
    return grant


def grants_of(process: Process) -> list[Grant]:
    """Those that a process has yet to free, earliest first."""
    return [holding for holding in process._holdings() if isinstance(holding, Grant)]


def _as_units(units: Any) -> int:
    if hasattr(units, "holders"):
        raise InputError(
            "capture takes one resource, and then its units. For several, there are "
            "capture_all and capture_any."
        )
    count = units if type(units) is int and units > 0 else as_count(units, "units", 1)
    if count > _MOST_UNITS:
        raise InputError(f"{count} units are too many to count. Use a tank, or a larger unit.")
    return count


def balk(grants: Sequence[Grant]) -> QueueFull:
    """Count a balk at each grant's resource, and return the error to raise."""
    for grant in grants:
        grant.process._scheduler.note(grant.process, "balk", grant.resource.name, None)
        grant.queue.count_balked(grant)
    return QueueFull(f"the queue for {' and '.join([g.resource.name for g in grants])} is full.")
