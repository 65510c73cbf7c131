# cython: language_level=3, annotation_typing=False
"""A resource: units that processes capture, hold and free, and a queue for those who must wait.

The tellers of a bank are one resource of three units. A customer's *grant* stands in the queue
until a unit is free, is then held, and is given back when the customer frees it or leaves.
"""

from __future__ import annotations

from math import inf, nan
from typing import TYPE_CHECKING, Any, Literal

from procsim.errors import ModelError
from procsim.kernel.guard import Guard, Holding
from procsim.kernel.values import as_capacity, as_choice, as_count
from procsim.kernel.waitqueue import WaitQueue
from procsim.resources import preemption, selection
from procsim.resources.capacity import Capacity
from procsim.resources.disciplines import RandomQueue
from procsim.stats.level import Level
from procsim.stats.tally import Tally

if TYPE_CHECKING:
    from procsim.inputs.registry import Streams
    from procsim.inputs.schedule import Schedule
    from procsim.kernel.process import Process
    from procsim.kernel.scheduler import Scheduler
    from procsim.resources.capture import Claim


class Grant(Holding):
    """Units of a resource, captured by a process. As a context manager it frees them on exit.

    `resource` says which resource, and `units` how many are not yet freed.
    """

    __slots__ = (
        "_claim",
        "_displaced",
        "_granted",
        "_holds",
        "_queued",
        "process",
        "resource",
        "units",
    )

    process: Process
    resource: Resource
    units: int
    _claim: Claim
    _displaced: bool
    _granted: int
    _holds: bool
    _queued: bool

    def _parts(self) -> list[Grant]:
        """The grants not yet freed that this one stands for."""
        return [self] if self in self.process._held else []

    def _release(self) -> None:
        self._shrink(self.units)

    def _shrink(self, units: int) -> None:
        """Give up some units, or the right to have them back after a preemption."""
        resource, process = self.resource, self.process
        if resource._scheduler.trace is not None:
            resource._scheduler.note(process, "free", resource.name, units)
        self.units -= units
        if self._holds:
            resource._take_back(self, units)
            if resource._queue.size:
                resource._unsettle()
        else:
            resource._capacity.forgo(self)
        if not self.units:
            held = process._held
            if held[-1] is self:
                held.pop()
            else:
                held.remove(self)

    def __enter__(self) -> Grant:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        scheduler = self.resource._scheduler
        if scheduler.closed:
            return
        held = self.process._held
        if self._holds and held[-1] is self:
            self.resource._free_last(self)
        else:
            for part in self._parts():
                part._release()
            if scheduler.unsettled:
                scheduler.settle()

    def __repr__(self) -> str:
        return f"<Grant of {self.units} {self.resource.name} to {self.process.name}>"


class Resource(Guard):
    """Identical units with one queue, as returned by `Simulation.resource`.

    >>> sim = ps.Simulation(seed=1)
    >>> teller = sim.resource("teller", capacity=2)
    >>> def customer():
    ...     with (yield ps.capture(teller)):
    ...         yield ps.wait_for(5)
    >>> _ = sim.arrivals(customer, at=[0, 1, 2])
    >>> report = sim.run(until=3)
    >>> teller.in_use, teller.available, [process.name for process in teller.waiting]
    (2, 0, ['customer-3'])
    """

    __slots__ = (
        "_balked",
        "_busy",
        "_capacity",
        "_delayed",
        "_grants",
        "_holders",
        "_idle_since",
        "_in_use",
        "_intricate",
        "_largest",
        "_length",
        "_lifo",
        "_limit",
        "_overtake",
        "_overtime",
        "_preempted",
        "_queue",
        "_reneged",
        "_shuffled",
        "_usable",
        "wait",
    )

    def __init__(
        self,
        scheduler: Scheduler,
        streams: Streams,
        name: str,
        capacity: float | Schedule,
        discipline: str,
        queue_limit: int | None,
        overtake: bool,
        on_drop: str,
        keep: bool,
    ) -> None:
        Guard.__init__(self, scheduler, name)
        record = scheduler.trace is not None
        discipline = as_choice(discipline, "discipline", ("fifo", "lifo", "random"))
        self._lifo = discipline == "lifo"
        self._shuffled = discipline == "random"
        self._limit = inf if queue_limit is None else as_capacity(queue_limit, "queue_limit")
        self._overtake = bool(overtake)
        self._intricate = 0  # waiters who preempt, or who wait for other resources as well
        self._largest = 1  # the most units that anyone has queued for
        self._holders: list[Grant] = []  # in no order: each is at its own `index`
        self._in_use = self._grants = 0
        self._usable = 0.0
        self._overtime = False
        self._idle_since = scheduler.now
        self.wait = Tally(f"{name}.wait", scheduler, keep or record)
        self._busy = Level(scheduler, 0, record)
        self._length = Level(scheduler, 0, record)
        self._delayed = self._balked = self._reneged = self._preempted = 0
        self._capacity = Capacity(self, streams, capacity, on_drop)
        self._queue = RandomQueue(streams, f"{name}.order") if self._shuffled else WaitQueue()

    @property
    def capacity(self) -> int:
        """The units on duty, working or not. Set under a schedule, it lasts to the next step."""
        return self._capacity.units  # type: ignore[return-value]

    @capacity.setter
    def capacity(self, units: float) -> None:
        self._capacity.set(units)

    @property
    def in_use(self) -> int:
        """The units held."""
        return self._in_use

    @property
    def available(self) -> int:
        """The units that are on duty, in working order and free."""
        spare = max(0.0, self._usable - self._in_use)
        return int(spare) if spare < inf else spare  # type: ignore[return-value]

    @property
    def down(self) -> bool:
        """Whether a breakdown is in progress."""
        return self._capacity.down > 0

    @property
    def queue_length(self) -> int:
        """How many wait."""
        return self._queue.size

    @property
    def waiting(self) -> list[Process]:
        """The processes that wait, next in turn first."""
        return [grant.process for grant in self._queue]

    @property
    def holders(self) -> list[Process]:
        """The processes that hold units, in the order they got them."""
        return list(dict.fromkeys([grant.process for grant in preemption.by_age(self._holders)]))

    @property
    def idle_since(self) -> float:
        """When the last unit was freed. Infinite while any is in use, so the busy sort last."""
        return inf if self._in_use else self._idle_since

    def breakdowns(
        self,
        up: Any,
        down: Any,
        *,
        units: int | None = None,
        repairer: Resource | None = None,
        clock: Literal["calendar", "busy"] = "calendar",
        name: str | None = None,
    ) -> None:
        """Alternate run time `up` and down time `down`, preempting holders at each failure.

        Each is a number, distribution, callable or sequence, and becomes the stream `<name>.up` or
        `<name>.down`; `name` defaults to the resource's. `units` fail together, by default all.
        `clock="busy"` counts only time in use as run time. A `repairer` is captured for the repair.

        >>> sim = ps.Simulation(seed=1)
        >>> lathe = sim.resource("lathe")
        >>> lathe.breakdowns(up=8, down=2)
        >>> sim.run(until=100)["lathe.down"]
        0.2
        """
        if repairer is not None and (
            not isinstance(repairer, Resource)
            or repairer._scheduler is not self._scheduler
            or repairer is self
        ):
            raise ModelError(f"repairer must be another resource of this simulation: {repairer!r}.")
        lost = inf if units is None else as_count(units, "units", 1)
        self._capacity.add_breakdowns(up, down, lost, repairer, clock, name)

    def _fits(self, units: int, priority: float) -> bool:
        """Whether a newcomer may have units now."""
        if units > self._usable - self._in_use:
            return False
        return not self._queue.size or selection.blocker(self, priority, None) is None

    def _join(self, grant: Grant) -> None:
        grant._queued = True
        self._queue.add(grant)
        self._length.set(self._queue.size)
        if grant.units > self._largest:
            self._largest = grant.units
        if grant._claim.intricate:
            self._intricate += 1
        if self._shuffled:  # the newcomer may have moved a waiter who held up the rest
            self._unsettle()
        if self._watchers:
            self._changed()

    def _leave(self, grant: Grant) -> None:
        grant._queued = False
        self._queue.remove(grant)
        self._length.set(self._queue.size)
        if grant._claim.intricate:
            self._intricate -= 1
        if self._watchers:
            self._changed()

    def _hand(self, grant: Grant, waited: float) -> None:
        """Give units to a process for the first time, after a wait of that length."""
        self._occupy(grant)
        grant.process._held.append(grant)
        self.wait._observe(waited)
        if waited > 0.0 and self._scheduler.counting:
            self._delayed += 1
        if self._scheduler.trace is not None:
            self._scheduler.note(grant.process, "capture", self.name, grant.units)

    def _occupy(self, grant: Grant) -> None:
        grant._holds = True
        grant.index = len(self._holders)
        self._holders.append(grant)
        grant._granted = self._grants = self._grants + 1
        self._in_use += grant.units
        self._busy.set(self._in_use)
        if self._watchers:
            self._changed()

    def _take_back(self, grant: Grant, units: int) -> None:
        """Take units from a holder, who stays one if any are left to it."""
        if not grant.units or not grant._holds:
            grant._holds = False
            last = self._holders.pop()
            if last is not grant:
                self._holders[grant.index] = last
                last.index = grant.index
        self._in_use -= units
        self._busy.set(self._in_use)
        self._idle_since = self._scheduler.now
        if self._overtime:
            self._capacity.count_duty()
        if self._watchers:
            self._changed()

    def _free_last(self, grant: Grant) -> None:
        """Free the whole of its process's latest grant, and hand the units over.

        This is `_shrink` and `settle` for the usual case, in which no other queue is concerned.
        """
        scheduler = self._scheduler
        units = grant.units
        if scheduler.trace is not None:
            scheduler.note(grant.process, "free", self.name, units)
        grant.units = 0
        grant.process._held.pop()
        self._take_back(grant, units)
        if self._intricate or self._overtake:
            self._unsettle()
        else:
            while self._in_use < self._usable and self._queue.size:
                grant = self._queue.first()
                if grant.units > self._usable - self._in_use:
                    break
                self._serve(grant)
        if scheduler.unsettled:
            scheduler.settle()

    def _eligible(self) -> Grant | None:
        if self._intricate or self._overtake:
            return selection.first_eligible(self)
        spare = self._usable - self._in_use
        if spare < 1.0:
            return None
        grant = self._queue.first()
        return grant if grant is not None and grant.units <= spare else None

    def _serve(self, entry: Any) -> None:
        grant = entry
        if grant._displaced:
            self._capacity.restore(grant)
        else:
            grant._claim.serve(grant)

    def _statistics(self) -> dict[str, float]:
        queue = self._length.figures(self._born)
        waits = self.wait._figures("count", "mean", "std", "min", "max")
        duty = self._capacity.duty.area()
        return {
            # Two sums of the same time can differ in their last digit.
            "utilization": min(1.0, self._busy.area() / duty) if duty else nan,
            "in_use.mean": self._busy.figures(self._born)["mean"],
            "queue.mean": queue["mean"],
            "queue.max": queue["max"],
            **{f"wait.{name}": value for name, value in waits.items()},
            "p_wait": self._delayed / self.wait.count if self.wait.count else nan,
            "balked": self._balked,
            "reneged": self._reneged,
            "preempted": self._preempted,
            "down": self._capacity.outage.figures(self._born)["mean"],
            "waiting": self._queue.size,
        }

    def _faults(self) -> list[str]:
        return selection.faults(self)

    def __repr__(self) -> str:
        return (
            f"<Resource {self.name}: {self._in_use} of {self.capacity} in use, "
            f"{self._queue.size} waiting{', down' if self.down else ''}>"
        )
