"""A resource: units that processes capture, hold and free, and a queue for those who must wait.

The tellers of a bank are one resource of three units. A customer's *grant* stands in the queue
until a unit is free, is then held, and is given back when the customer frees it or leaves.
"""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any, Literal

from procsim.diagnostics import one_draw
from procsim.errors import ModelError
from procsim.inputs.checks import as_capacity, as_choice, as_count
from procsim.kernel.waitqueue import Chain
from procsim.recording.recording import History
from procsim.resources import accounts, disciplines, selection
from procsim.resources.breakdowns import Breakdowns, Cycle, Stoppage, as_cycles
from procsim.resources.capacity import Capacity
from procsim.resources.facility import Facility
from procsim.stats.figures import Figures, named
from procsim.stats.headcount import Headcount
from procsim.stats.slicing import Count, Slice

if TYPE_CHECKING:
    from collections.abc import Iterable

    from procsim.inputs.registry import Streams
    from procsim.inputs.schedule import Schedule
    from procsim.kernel.place import Waiter
    from procsim.kernel.process import Process
    from procsim.kernel.request import Request
    from procsim.kernel.scheduler import Scheduler
    from procsim.resources.follower import Follower
    from procsim.resources.grant import Grant


class Resource(Facility):
    """Identical units with one queue, as returned by `Simulation.resource`.

    `last` is the item of the grant that was last freed, such as the job that a machine is set up
    for. It can be set.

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
        "_bouncer", "_busy", "_capacity", "_discipline", "_followers", "_holders", "_idle_since",
        "_in_use", "_largest_request", "_make_grant", "_may_pass", "_minds_ties", "_modes",
        "_overtake", "_overtime", "_preempted", "_preempting", "_queue_limit", "_ranking",
        "_reserved", "_shared", "_shuffled", "_simple", "_spare_frees", "_spare_grants", "_use",
        "_vacancies", "_working", "last",
    )  # fmt: skip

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
        target: Any,
        levels: bool,
    ) -> None:
        Facility.__init__(self, scheduler, name)
        self._discipline = as_choice(discipline, "discipline", ("fifo", "lifo", "random"))
        self._shuffled = discipline == "random"
        self._queue_limit = inf if queue_limit is None else as_capacity(queue_limit, "queue_limit")
        target = None if target is None else scheduler.timebase.duration(target, "target")
        self._open_queue(disciplines.queue_for(discipline, self, streams, keep, target))
        self._overtake = bool(overtake)
        self._simple = queue_limit is None and scheduler.log is None and scheduler.allows_short_cuts
        self._simple &= not (self._shuffled or self._overtake)
        self._may_pass = 0  # waiters who preempt, or who wait for other resources as well
        self._preempting = 0  # those of them who preempt
        self._reserved = 0  # the units that those who reserve have asked for
        self._largest_request = 1  # the most units that anyone has queued for
        self._holders = Chain()  # in the order they got their units
        self._spare_grants: list[Grant] = []
        self._spare_frees: list[Request] = []
        self._in_use = 0
        self._preempted = Count(scheduler.slicing)
        self._overtime = False  # more are in use than are on duty
        self._busy = 0.0  # unit-time of holdings that have ended since the warm-up
        self._idle_since = scheduler.now
        self._use = Headcount(scheduler, scheduler.log is not None, levels)  # follows `_in_use`
        self.last: Any = None
        self._followers: list[Follower] | None = None
        self._minds_ties = True  # see `near_miss.py`
        self._shared = False  # it is a pool, or in one
        self._vacancies: Any = None  # a pool's
        self._make_grant: Any = None  # if its grants are not plain ones
        self._ranking: Any = None  # these three are fitted by `options.py`
        self._modes: Any = None
        self._bouncer: Any = None
        self._capacity = Capacity(self, streams, capacity, on_drop)
        self._working = self._capacity.units  # on duty, and in order
        if self._capacity.breaks is not None:
            self._add_follower(self._capacity.breaks)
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
        spare = max(0.0, self._free_units())
        return int(spare) if spare < inf else spare  # type: ignore[return-value]

    @property
    def down(self) -> bool:
        """Whether a breakdown is in progress."""
        return self._capacity.down > 0

    @property
    def holders(self) -> list[Process]:
        """The processes that hold units, in the order they got them."""
        return list(dict.fromkeys([grant.process for grant in self._holdings()]))

    @property
    def idle_since(self) -> float:
        """When the last unit was freed. Infinite while any is in use, so the busy sort last."""
        return inf if self._in_use else self._idle_since

    @property
    def utilization(self) -> float:
        """The busy unit-time over that on duty, so far."""
        return accounts.utilization(self._busy_time(), self._capacity.duty.area())[0]

    @property
    def balked(self) -> int:
        """How many requests were refused because the queue was full."""
        return self._queue.balked.total

    @property
    def preempted(self) -> int:
        """How many times a holder was evicted."""
        return self._preempted.total

    def breakdowns(
        self,
        up: Any,
        down: Any,
        *,
        units: int | None = None,
        repairer: Resource | None = None,
        clock: Literal["calendar", "busy", "working", "uses"] = "calendar",
        name: str | None = None,
        preempt: bool = True,
        renews: Breakdowns | Iterable[Breakdowns] = (),
    ) -> Breakdowns:
        """Alternate run time `up` and down time `down`, preempting holders at each failure.

        Each is a number, distribution, callable or sequence, and becomes the stream `<name>.up` or
        `<name>.down`; `name` defaults to the resource's. `units` fail together, by default all.
        Idle units fail first. A `repairer` is captured for the repair.

        Run time is all time, or by `clock` only that in which any unit is in use ("busy") or any
        holder is in a `wait_for` ("working"), or else the number of frees ("uses"). Machines that
        each wear need a pool. With `preempt=False` the down time begins at the next free, ahead of
        all waiters. The cycles that it `renews` start their run time afresh when it ends.

        >>> sim = ps.Simulation(seed=1)
        >>> lathe = sim.resource("lathe")
        >>> wear = lathe.breakdowns(up=8, down=2)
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
        terms = Stoppage(up, down, lost, repairer, clock, bool(preempt), as_cycles(renews))
        one_draw.look_at_call(self._capacity.streams, {"up": up, "down": down})
        with self._capacity.streams.all_or_none():
            cycles = self._new_cycles(terms, name)
            for cycle in cycles:
                cycle.start()
        return Breakdowns(cycles)

    def _new_cycles(self, terms: Stoppage, name: str | None) -> list[Cycle]:
        return [self._capacity.new_cycle(terms, name, name or "down")]

    def _members(self) -> list[Resource]:
        """The resources whose units it grants."""
        return [self]

    def _vacant(self) -> list[Resource]:
        """Those of them that have a unit free."""
        return [self] if self._free_units() >= 1 else []

    def _holdings(self) -> list[Grant]:
        """The grants that hold its units, in the order they got them."""
        return list(self._holders)

    def _first_to_free(self, grants: list[Grant]) -> list[Grant]:
        """One process's grants, in the order in which it gives back some of its units."""
        return grants[::-1]

    def _weakest_priority(self) -> float:
        """The highest priority number among them, or minus infinity if there are none."""
        weakest = -inf
        holder: Any = self._holders.last
        while holder is not None:
            weakest, holder = max(weakest, holder._key), holder._ahead
        return weakest

    def _free_units(self) -> float:
        """Negative while holders work on after a fall in capacity."""
        return self._working - self._in_use

    def _refuse_beyond_schedule(self, units: int) -> None:
        """Raise if it is on shifts and never has that many units. Others may yet be given more."""
        schedule = self._capacity.schedule
        if schedule and units > max(self._capacity.units, schedule.peak):
            raise ModelError(
                f"{units} units of {self.name} were asked for, and its schedule "
                f"never has more than {schedule.peak}."
            )

    # Changes of use, of the queue and of the capacity.

    def _add_holder(self, grant: Grant) -> None:
        self._in_use += grant.units
        self._holders.append(grant)
        self._use.change(grant.units, grant._kind)
        self._attend(grant)

    def _take_back(self, grant: Grant, units: int, wholly: bool) -> None:
        now = self._idle_since = self._scheduler.now
        self._in_use -= units
        if self._scheduler.counting:
            self._busy += (now - grant.since) * units
        if wholly:
            self._holders.remove(grant)
        self._use.change(-units, grant._kind)
        self._attend(grant)

    def _freed(self, grant: Grant, units: int) -> None:
        """Hear that units were given back, and not taken away."""
        self.last = grant.process if grant._item is None else grant._item
        if self._followers is not None:
            for follower in self._followers:
                follower.freed(grant, units)

    def _holder_changed(self, grant: Grant) -> None:
        if self._followers is not None:
            for follower in self._followers:
                follower.holder_changed(grant)

    def _queue_changed(self, waiter: Waiter) -> None:
        grant: Any = waiter
        if grant._may_pass_others():
            step = 1 if grant.queued else -1
            self._may_pass += step
            self._preempting += step * grant._preempts
            self._reserved += step * grant._reserves * grant.units
        self._largest_request = max(self._largest_request, grant.units)
        # It may have moved a waiter who held up the rest. And a request is a time to read ranks.
        if (self._shuffled or self._ranking is not None) and grant.queued:
            self._unsettle()
        self._attend(None)

    def _attend(self, holding: Grant | None) -> None:
        """Do what any change calls for, besides counting it."""
        if self._overtime:
            self._overtime = self._capacity.count_duty(self._in_use)
        if self._may_pass:  # a new holder may be one whom a waiter can preempt
            self._unsettle()
        if self._followers is not None:
            self._tell_followers(holding)
        if self._watchers:
            self._tell_watchers()

    def _add_follower(self, follower: Follower) -> None:
        """Keep something in step from now on, beginning with how things stand."""
        self._followers, self._simple = [*(self._followers or ()), follower], False
        for holding in [*self._holdings(), None]:
            follower.follow(holding)

    def _tell_followers(self, holding: Grant | None) -> None:
        for follower in self._followers or ():
            follower.follow(holding)

    def _set_working(self, units: float) -> None:
        """Hear of a change of shift, a failure or a repair."""
        if units > self._working and self._queue.size:
            self._unsettle()
        self._working = units
        self._overtime = self._capacity.count_duty(self._in_use)
        self._attend(None)

    def _pretend(self, working: float, in_use: int) -> tuple[float, int]:
        """Show other counts for a moment, with nothing recorded. Returns those to put back."""
        actual = self._working, self._in_use
        self._working, self._in_use = working, in_use
        return actual

    def _is_quiet_for(self, process: Process) -> bool:
        """Whether the head of the queue is next, none can balk, and none must hear of a change."""
        if self._may_pass or self._overtime or self._watchers:
            return False
        return self._simple and process._scheduler is self._scheduler

    def _next_to_serve(self) -> Waiter | None:
        if self._ranking is not None:
            return self._ranking.first()  # type: ignore[no-any-return]
        if self._may_pass or self._overtake:
            return selection.first_eligible(self)
        if self._free_units() < 1.0:
            return None
        grant = self._queue.first()
        return grant if grant is not None and grant.units <= self._free_units() else None

    # Statistics.

    def _count_preempted(self, change: int) -> None:
        if self._scheduler.counting:
            self._preempted.add(change, 0, self._scheduler.now)

    def _holding(self, until: float) -> float:
        """The unit-time that those who hold now will have had by then."""
        total = 0.0
        grant: Any = self._holders.last
        while grant is not None:
            total += (until - grant.since) * grant.units
            grant = grant._ahead
        return total

    def _busy_time(self) -> float:
        """The unit-time in use since the warm-up."""
        return self._busy + self._holding(self._scheduler.now)

    def _end_warmup(self) -> None:
        """Those who straddle the warm-up will add all their time, so take off the early part."""
        self._busy = -self._holding(self._scheduler.warmup)

    def _statistics(self) -> Figures:
        busy, queue = max(0.0, self._busy_time()), self._queue.figures(self._born)
        waiting = queue.pop("waiting")
        return {
            "utilization": accounts.utilization(busy, self._capacity.duty.area()),
            "in_use.mean": self._scheduler.average(busy, self._born),
            "in_use.max": self._use.peak(),
            **named("in_use", self._use.shares()),
            **queue,
            "preempted": self._preempted.total,
            "down": self._capacity.outage.figures()["mean"],
            **({} if self._modes is None else self._modes.figures(None)),
            "waiting": waiting,
        }

    def _sliced_statistics(self) -> dict[Slice, Figures]:
        return accounts.sliced_figures(self)

    def _history(self) -> History:
        return accounts.history(self)

    def _faults(self) -> list[str]:
        return selection.faults(self, self._overtime)

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__} {self.name}: {self._in_use} of {self.capacity} in use, "
            f"{self._queue.size} waiting{', down' if self.down else ''}>"
        )
