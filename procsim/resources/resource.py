"""A resource: units that processes capture, hold and free, and a queue for those who must wait.

The tellers of a bank are one resource of three units. A customer's *grant* stands in the queue
until a unit is free, is then held, and is given back when the customer frees it or leaves.
"""

from __future__ import annotations

from math import inf, nan
from typing import TYPE_CHECKING, Any, Literal

from procsim.errors import ModelError
from procsim.inputs.checks import as_capacity, as_choice, as_count
from procsim.kernel.guard import Guard
from procsim.kernel.waitqueue import WaitQueue
from procsim.resources import selection
from procsim.resources.capacity import Capacity
from procsim.resources.disciplines import LastFirstQueue, RandomQueue
from procsim.stats.series import Series
from procsim.stats.tally import Tally

if TYPE_CHECKING:
    from procsim.inputs.registry import Streams
    from procsim.inputs.schedule import Schedule
    from procsim.kernel.process import Process
    from procsim.kernel.scheduler import Scheduler
    from procsim.resources.grant import Grant

_MOST_SPARE = 64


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
        "_attentive",
        "_balked",
        "_busy",
        "_capacity",
        "_delayed",
        "_idle_since",
        "_in_use",
        "_intricate",
        "_largest",
        "_lifo",
        "_limit",
        "_newest",
        "_overtake",
        "_overtime",
        "_preempted",
        "_priorities",
        "_queue",
        "_reneged",
        "_series",
        "_shuffled",
        "_spare",
        "_spare_free",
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
        self._newest: Grant | None = None  # of the holders, each linked to the next `_older`
        self._spare: list[Grant] = []  # to be used again
        self._spare_free: Any = None
        self._in_use = 0
        self._usable = 0.0
        self._busy = 0.0  # unit-time of holdings that have ended since the warm-up
        self._overtime = False
        self._idle_since = scheduler.now
        self.wait = Tally(f"{name}.wait", scheduler, keep or record)
        self._delayed = self._balked = self._reneged = self._preempted = 0
        self._series = Series(scheduler, 2) if record else None  # in use, queued
        if self._series is not None:
            self._series.add(0, 0)
        self._priorities: dict[int, float] = {}  # of those who joined, by place in the trace, or 0
        # Whether there is more to a change than counting it. If not, grants take short cuts.
        self._attentive = record or self._shuffled or self._overtake or self._limit < inf
        if self._shuffled:
            self._queue: WaitQueue = RandomQueue(scheduler, streams, f"{name}.order")
        else:
            self._queue = LastFirstQueue(scheduler) if self._lifo else WaitQueue(scheduler)
        self._capacity = Capacity(self, streams, capacity, on_drop)
        scheduler.after_warmup.append(self._end_warmup)

    @property
    def capacity(self) -> int:
        """The units on duty, working or not. Set under a schedule, it lasts to the next step."""
        return self._capacity.units  # type: ignore[return-value]

    @capacity.setter
    def capacity(self, units: float) -> None:
        self._vouch()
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
        return list(dict.fromkeys([grant.process for grant in self._holders]))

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
        Idle units fail first. `clock="busy"` counts as run time only the time that any unit is in
        use: machines that each wear need a resource each. A `repairer` is captured for the repair.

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

    @property
    def _holders(self) -> list[Grant]:
        """The grants that hold units, in the order they got them."""
        grants, grant = [], self._newest
        while grant is not None:
            grants.append(grant)
            grant = grant._older
        return grants[::-1]

    def _has_room_for(self, grant: Grant) -> bool:
        if grant.units > self._usable - self._in_use:
            return False
        return not self._queue.size or selection.blocker(grant) is None

    def _join(self, grant: Grant) -> None:
        if grant._displaced:
            self._queue.cut_in(grant)
        else:
            self._queue.add(grant)
            self._scheduler.note(grant.process, "queue", self.name, grant.units)
        if self._scheduler.trace is not None and (grant._key or grant._displaced):
            self._priorities[self._scheduler.trace.size() - 1] = grant._key
        if grant.units > self._largest:
            self._largest = grant.units
        if grant._intricate:
            self._intricate += 1
            self._attentive = True
        if self._shuffled:  # the newcomer may have moved a waiter who held up the rest
            self._unsettle()
        if self._attentive:
            self._attend()

    def _leave(self, grant: Grant) -> None:
        self._queue.remove(grant)
        if grant._intricate:
            self._intricate -= 1
        if self._attentive:
            self._attend()

    def _abandon(self, grant: Grant, reneging: bool) -> None:
        """Let a waiter leave unserved."""
        scheduler = self._scheduler
        if not scheduler.closed:
            self._leave(grant)
            if self._queue.size:
                self._unsettle()
            if reneging and scheduler.counting:
                self._reneged += 1
            scheduler.note(grant.process, "leave", self.name, None)

    def _hand(self, grant: Grant, waited: float) -> None:
        """Give a process units after a wait of that length, or with -1 give them back to it."""
        scheduler = self._scheduler
        self._in_use += grant.units
        grant.since = scheduler.now
        grant._holds = True
        older = grant._older = self._newest
        if older is not None:
            older._newer = grant
        self._newest = grant
        if waited >= 0.0:
            process = grant.process
            grant._earlier = process._latest
            process._latest = grant
            if scheduler.counting:
                self.wait._observe(waited)
                if waited:
                    self._delayed += 1
        if self._attentive:
            scheduler.note(
                grant.process, "regain" if waited < 0 else "capture", self.name, grant.units
            )
            self._attend()

    def _take_back(self, grant: Grant, units: int, wholly: bool) -> None:
        now = self._idle_since = self._scheduler.now
        self._in_use -= units
        if self._scheduler.counting:
            self._busy += (now - grant.since) * units
        if wholly:
            self._unlink(grant)
        if self._attentive:
            self._attend()

    def _unlink(self, grant: Grant) -> None:
        older, newer = grant._older, grant._newer
        grant._older = grant._newer = None
        grant._holds = False
        if older is not None:
            older._newer = newer
        if newer is None:
            self._newest = older
        else:
            newer._older = older

    def _free_latest(self, grant: Grant) -> None:
        """`Grant._release` and `settle`, for the latest grant of an undisturbed process."""
        scheduler, queue = self._scheduler, self._queue
        if len(self._spare) < _MOST_SPARE:
            self._spare.append(grant)
        if self._attentive or grant._special:
            grant._shrink(grant.units)
            scheduler.settle()
            return
        now = self._idle_since = scheduler.now
        if scheduler.counting:
            self._busy += now - grant.since
        self._in_use -= 1
        self._unlink(grant)
        earlier = grant.process._latest = grant._earlier
        if earlier is not None:
            grant._earlier = None
        grant.units = 0
        if not queue.size:
            return
        heir: Any = queue.first() if queue._others.size else queue._head
        if heir._special:
            self._unsettle()
            scheduler.settle()
        elif self._in_use < self._usable:  # it takes the one free unit, so no one else can go
            queue.remove(heir)
            self._hand(heir, now - heir.since)
            heir.process._value = heir  # with no timeout and no rivals there is nothing to withdraw
            scheduler.enable(heir.process)

    def _attend(self) -> None:
        """Do what a change calls for, besides counting it."""
        if self._series is not None:
            self._series.add(self._in_use, self._queue.size)
        if self._overtime:
            self._capacity.count_duty()
        if self._intricate:  # a new holder may be one whom a waiter can preempt
            self._unsettle()
        if self._watchers:
            self._changed()

    def _watchers_changed(self) -> None:
        self._attentive = True

    def _eligible(self) -> Any:
        if self._intricate or self._overtake:
            return selection.first_eligible(self)
        spare = self._usable - self._in_use
        if spare < 1.0:
            return None
        grant = self._queue.first()
        return grant if grant is not None and grant.units <= spare else None

    def _serve(self, entry: Any) -> None:
        grant = entry
        grant._serve()

    def _holding(self, until: float) -> float:
        """The unit-time that those who hold now will have had by then."""
        total, grant = 0.0, self._newest
        while grant is not None:
            total += (until - grant.since) * grant.units
            grant = grant._older
        return total

    def _end_warmup(self) -> None:
        """Those who straddle the warm-up will add all their time, so take off the early part."""
        self._busy = -self._holding(self._scheduler.warmup)
        self._queue.stayed = -self._queue.staying(self._scheduler.warmup)

    def _statistics(self) -> dict[str, float]:
        clock, queue = self._scheduler, self._queue
        busy, duty = max(0.0, self._busy + self._holding(clock.now)), self._capacity.duty.area()
        waits = self.wait._figures("count", "mean", "std", "min", "max")
        return {
            # Two sums of the same time can differ in their last digit.
            "utilization": min(1.0, busy / duty) if duty else nan,
            "in_use.mean": clock.average(busy, self._born),
            "queue.mean": clock.average(queue.stayed + queue.staying(clock.now), self._born),
            "queue.max": queue.peak.figure(queue.size),
            **{f"wait.{name}": value for name, value in waits.items()},
            "p_wait": self._delayed / self.wait.count if self.wait.count else nan,
            "balked": self._balked,
            "reneged": self._reneged,
            "preempted": self._preempted,
            "down": self._capacity.outage.figures(self._born)["mean"],
            "waiting": queue.size,
        }

    def _faults(self) -> list[str]:
        return selection.faults(self)

    def __repr__(self) -> str:
        return (
            f"<Resource {self.name}: {self._in_use} of {self.capacity} in use, "
            f"{self._queue.size} waiting{', down' if self.down else ''}>"
        )
