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
from procsim.resources import handover, preemption, selection
from procsim.resources.near_miss import NearMiss

if TYPE_CHECKING:
    from collections.abc import Hashable, Sequence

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

    `resource` says which resource, or which member of a pool, and `units` how many are not yet
    freed. After `capture_all`, `grant[crew]` is the member of that pool.
    """

    resource: Resource
    units: int

    _holds: bool  # whether it has its units now
    _ordinary: bool  # a `capture` of one unit on no terms but priority and timeout, never preempted
    _preempts: bool
    _on_preempt: str
    _item: Any  # what a rank is told of it, or None for its process
    _insists: bool  # it cannot balk or be pushed out, being a repair's or a batch's
    _passed: bool  # it has changed hands
    _joint: Several | None  # the `capture_all` or `capture_any` that it is waiting as part of
    _needs_partners: bool  # it is waiting as part of a `capture_all`
    _reserves: bool  # and while it waits, others may not have the units that it needs
    _displaced: bool  # it was preempted, and is queued to get its units back
    _loss: Preempted | None  # it was preempted for good, and its process is yet to be told
    _preempted_as_done: float | None  # the time, if it was preempted just as its work ended

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        raise ModelError('a Grant is not to be made by hand. Write "grant = yield capture(...)".')

    @property
    def waited(self) -> float:
        """How long the process waited for it, with any `waited=` that it was given."""
        return self._waited

    @property
    def item(self) -> Any:
        """The `item=` that it was given, or else the process that asked."""
        return self.process if self._item is None else self._item

    @property
    def resources(self) -> list[Resource]:
        """All the resources and members that it was given, when there are several."""
        return list(dict.fromkeys([part.resource for part in self._all_parts()]))

    def __getitem__(self, asked: Resource) -> Resource:
        for part in self._all_parts():
            if part._is_of(asked):
                return part.resource
        raise InputError(f"{self!r} has nothing of {getattr(asked, 'name', repr(asked))}.")

    def pass_to(self, process: Process) -> None:
        """Make another process the holder, with no gap. The giver's `with` block frees nothing.

        >>> sim = ps.Simulation(seed=1)
        >>> bed = sim.resource("bed")
        >>> def cleaner():
        ...     yield ps.wait_for(2)
        >>> def patient():
        ...     with (yield ps.capture(bed)) as grant:
        ...         yield ps.wait_for(3)
        ...         grant.pass_to(sim.start(cleaner))
        >>> _ = sim.start(patient)
        >>> sim.run(until=10)["bed.utilization"]
        0.5
        """
        handover.pass_to(self, process)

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
        self._loss = self._preempted_as_done = self._item = None
        self._ordinary = self._insists = self._passed = False

    def submit(self, process: Process) -> Any:
        """Short cut for an ordinary grant that either finds a unit and no queue, or no unit."""
        resource, queue = self.resource, self.queue
        if self.unused and self._ordinary and resource._is_quiet_for(process):
            if resource._in_use >= resource._working:
                if self.timeout is not None:
                    return process._submit(self)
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
        if self._preempts and (victims := self._victims()):
            return self._go_in_place_of(victims)
        return WAITING

    def can_go(self) -> bool:
        """Whether its units are free, and no one holds it up."""
        if self.units > self.resource._free_units():
            return False
        return not self.queue.size or selection.blocker(self) is None

    def likeness(self) -> Hashable:
        terms = self._joint.terms() if self._joint is not None and self._needs_partners else None
        return self.units, self._preempts, self._reserves, terms

    def need(self) -> float:
        return 0 if self._preempts or self._reserves else self.units

    def enlist(self) -> None:
        if self.units > 1:
            self.resource._refuse_beyond_schedule(self.units)
        if self._must_balk():
            raise balk([self])
        Waiter.enlist(self)

    def _must_balk(self) -> bool:
        """Whether the queue is full, and it can push no one out."""
        resource = self.resource
        if self.queue.size < resource._queue_limit or self._insists:
            return False
        return resource._bouncer is None or not resource._bouncer.makes_room_for(self)

    def _requeue(self, priority: float) -> None:
        """Go to the back of another priority, keeping the time waited. `settle` must follow."""
        self.queue.remove(self)
        self.waited_before, self._key = self.time_waited(), priority
        self.queue.add(self)
        self.resource._unsettle()

    def _enlist_with(self, joint: Several, needs_partners: bool) -> None:
        self._joint, self._needs_partners = joint, needs_partners
        Waiter.enlist(self)

    def announce(self) -> None:
        scheduler = self.resource._scheduler
        scheduler.note(self.process, "queue", self.resource.name, self.units)
        if self._key:
            self._mark_priority()

    def _mark_priority(self) -> None:
        if self.resource._scheduler.log is not None:
            self.resource._scheduler.log.mark_priority(self._key)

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

    def _lose_to(self, rival: Request) -> None:
        if self.queued and self.queue.first() is self and not isinstance(rival, Grant):
            self._mind_tie(False)

    def _mind_tie(self, balked: bool) -> None:
        """It is lost. If more is to happen in this instant, see whether a unit then comes free."""
        scheduler = self.resource._scheduler
        following = scheduler.events.first()
        is_tie = following is not None and following._key == scheduler.now and following._rank <= 0
        if (is_tie or scheduler.first_enabled is not None) and self.resource._minds_ties:
            NearMiss(self, balked)

    def leave(self) -> None:
        Waiter.leave(self)
        self._joint, self._needs_partners, self._reserves = None, False, False

    def _partners(self) -> Sequence[Grant]:
        """The other grants that must be served together with this one."""
        if self._joint is None or not self._needs_partners:
            return ()
        return [other for other in self._joint.grants if other is not self]

    def _may_pass_others(self) -> bool:
        """Whether who goes next may be other than the head of the queue, on its account."""
        return self._preempts or self._needs_partners

    # Being served.

    def _goes_before(self, other: Request) -> bool:
        """Between the queues of a pool's member, who asked first counts, whatever their orders."""
        if self.resource._shared and self._turn()[:3] == other._turn()[:3]:
            return (self.since, abs(self._order)) < (other.since, abs(other._order))
        return self._precedes(other)

    def _victims(self) -> list[Grant]:
        """Whom it would have to evict to get its units."""
        return preemption.victims(self)

    def _suppliers(self) -> list[Resource]:
        """The resources from which it may get the units that it waits for."""
        return [self.place]

    def serve(self) -> None:
        if self._joint is not None:
            self._joint.serve_by(self)
        elif self._displaced:
            self._regain(self._victims() if self._preempts else [])
        elif self._preempts:
            self.succeed(self._go_in_place_of(self._victims()))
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

    def _go_in_place_of(self, victims: list[Grant]) -> Any:
        preemption.evict(victims, self.process, None)
        value = self.go()
        preemption.tell(victims)
        return value

    # Being preempted.

    def _queue_again(self, by: Process | None) -> None:
        # The last evicted had held the longest, so it is first again.
        self.queue.cut_in(self, PREEMPTED, -self.resource._scheduler.next_turn())
        self._mark_priority()
        self.place._queue_changed(self)
        self.place._unsettle()

    def _count_preempted(self, change: int) -> None:
        self.resource._count_preempted(change)

    def _ends_with(self, error: BaseException) -> bool:
        if self._loss is not error:
            return False
        self._loss = None  # or its traceback would close a cycle
        return True

    def _regain(self, victims: list[Grant]) -> None:
        self._end_displacement()
        preemption.evict(victims, self.process, None)
        self._occupy("regain")
        preemption.tell(victims)

    def _end_displacement(self) -> None:
        self.leave()
        self.place._unsettle()
        self._displaced = False
        self.process._stall(-1, False)

    # Giving back.

    def _all_parts(self) -> list[Grant]:
        """The grants that this one stands for."""
        return [self]

    def _parts(self) -> list[Grant]:
        """Those of them that are not yet freed."""
        return [p for p in self._all_parts() if p._holds or p in p.process._holdings()]

    def _source(self) -> Resource:
        """The resource or pool that it was asked of."""
        return self.resource

    def _is_of(self, target: object) -> bool:
        return self.resource is target or self._source() is target

    def _holder_changed(self) -> None:
        self.resource._holder_changed(self)

    def _release(self) -> None:
        self._shrink(self.units)

    def _shrink(self, units: int) -> None:
        """Give up units, or the right to have them back. Serving others is left to `settle`."""
        resource = self.resource
        scheduler = resource._scheduler
        if scheduler.log is not None:
            where = self.place if self._displaced else resource
            scheduler.note(self.process, "free", where.name, units)
        self.units -= units
        if self._holds:
            self._holds = self.units > 0
            resource._take_back(self, units, not self._holds)
        elif self._displaced and self.units:
            self.queue.amend(self, self._order)
        elif self._displaced:
            self._end_displacement()
        elif self._loss is not None and not self.units:
            self.process._retract(self._loss)
        resource._freed(self, units)
        if resource._queue.size:
            resource._unsettle()
        if not self.units:
            self.process._forget(self)
            if type(self) is Grant:
                native.keep(resource._spare_grants, self)
            if self._preempted_as_done is not None and self._preempted_as_done == scheduler.now:
                self._count_preempted(-1)  # it lost nothing

    def _free_now(self) -> None:
        """`_release` and `settle`, with a short cut: an ordinary heir gets the unit at once."""
        resource = self.resource
        if self._ordinary and resource._is_quiet_for(self.process):
            self._holds, self.units = False, 0
            resource._take_back(self, 1, True)
            resource.last = self.process if self._item is None else self._item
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
            if self.timer is not None:
                self.withdraw()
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
        if scheduler.closed or (self._passed and scheduler.current is not self.process):
            return
        if self._holds:
            self._free_now()
        else:
            parts = self._parts()
            for part in parts:
                part._release()
            if not parts and scheduler.current not in (None, self.process):
                handover.warn_of_no_handover(self)
            scheduler.settle()

    def __repr__(self) -> str:
        return f"capture({self._source().name}{f', {self.units}' if self.units > 1 else ''})"


def new_grant(
    resource: Resource, units: Any, priority: Any, preempt: Any, on_preempt: Any, waited: Any
) -> Grant:
    """A grant on these terms, yet to be issued."""
    grant: Grant = native.spare(resource._spare_grants)
    if grant is None:
        make = resource._make_grant
        grant = Grant.__new__(Grant) if make is None else make(resource)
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
        grant._mind_tie(True)
    return QueueFull(f"the queue for {' and '.join([g.resource.name for g in grants])} is full.")
