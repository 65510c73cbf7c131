"""Furnishing a simulation: the methods that make its named parts."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from math import inf
from typing import Any, Literal

from procsim.inputs.checks import Duration, as_count
from procsim.inputs.registry import Streams
from procsim.inputs.schedule import Schedule
from procsim.inputs.values import is_number
from procsim.resources import options
from procsim.resources.batches.batch import Batch
from procsim.resources.conveyor import Conveyor
from procsim.resources.pools.pool import Pool, members_among
from procsim.resources.resource import Resource
from procsim.resources.signal import Signal
from procsim.resources.state import State
from procsim.resources.store import Store
from procsim.resources.tank import Tank
from procsim.simulation.catalog import Catalog, Output
from procsim.simulation.options import Options
from procsim.stats.tally import Tally

Discipline = Literal["fifo", "lifo", "random"]
OnFull = Literal["balk", "push_out"]
Rank = Callable[[Any, Resource], Any]


class Parts(Options):
    """The part of `Simulation` that makes resources, stores, tallies and the like."""

    _catalog: Catalog
    _streams: Streams

    def __getitem__(self, name: str) -> Any:
        """The part of that name: a resource, pool, arrivals, tally, store or the like."""
        return self._catalog.find(name)

    def resource(
        self,
        name: str,
        capacity: float | Schedule = 1,
        *,
        discipline: Discipline = "fifo",
        queue_limit: int | None = None,
        overtake: bool = False,
        on_drop: Literal["finish", "preempt", "delay"] = "finish",
        keep: bool = False,
        target: Duration | None = None,
        levels: bool = False,
        rank: Rank | None = None,
        modes: bool = False,
        on_full: OnFull = "balk",
    ) -> Resource:
        """Units to capture and free. `capacity` may be a `Schedule` of shifts.

        Waiters of equal priority go by lowest `rank(item, resource)`, which is read whenever a unit
        is to be granted, and then by `discipline`. At most `queue_limit` wait, and `on_full` says
        whether a newcomer can push out one of a worse priority. `overtake` lets anyone who fits
        pass one who does not. `on_drop` is what holders do when capacity falls below use: "delay"
        is "finish", with the break then taken in full.

        `keep` keeps every wait. `target` adds the share of requests that waited no longer, `levels`
        the share of time at each number in use, and `modes` that spent busy, blocked, down or idle.
        """
        terms = capacity, discipline, queue_limit, overtake, on_drop, keep, target, levels

        def make() -> Resource:
            options.vet(rank, on_full, queue_limit, modes, [capacity])
            resource = Resource(self._scheduler, self._streams, name, *terms)
            options.fit(resource, rank, on_full, modes)
            return resource

        return self._catalog.add("resource", name, make)

    def pool(
        self,
        name: str,
        members: Iterable[Resource] | int,
        *,
        choose: Literal["first", "longest_idle", "cyclic", "random"] = "first",
        rank: Rank | None = None,
        discipline: Discipline = "fifo",
        queue_limit: int | None = None,
        on_full: OnFull = "balk",
        overtake: bool = False,
        keep: bool = False,
        target: Duration | None = None,
        levels: bool = False,
        modes: bool = False,
        report_members: bool = False,
    ) -> Pool:
        """One queue for several resources, any of which will do.

        `members` are resources, or how many single units to make, which have rows of their own only
        with `report_members`. Of the pairs of a waiter and a free member, that with the lowest
        priority and then `rank(item, member)` is granted. A rank of None means that the member
        cannot serve the item. Ties go by `discipline`, and then by `choose`. The other options are
        a resource's.
        """
        terms = discipline, queue_limit, overtake, "finish", keep, target, levels

        def member(number: int) -> Resource:
            made = self.resource(f"{name}-{number}", modes=modes and report_members)
            if not report_members:
                self._catalog.kinds[made.name] = "member"
            return made

        def make() -> Pool:
            given = members
            if is_number(members):
                count = as_count(members, f"the number of members of {name!r}")
                given = [member(number) for number in range(1, count + 1)]
            listed = members_among(given, name, self._scheduler)
            capacities = [each._capacity.schedule or each.capacity for each in listed]
            options.vet(rank, on_full, queue_limit, modes, capacities)
            pool = Pool(self._scheduler, self._streams, name, listed, choose, *terms)
            options.fit(pool, rank, on_full, modes)
            return pool

        return self._catalog.add("pool", name, make)

    def conveyor(
        self,
        name: str,
        capacity: float | Schedule,
        *,
        transit: Duration,
        gap: Duration,
        discipline: Discipline = "fifo",
        queue_limit: int | None = None,
        on_full: OnFull = "balk",
        keep: bool = False,
        target: Duration | None = None,
        levels: bool = False,
    ) -> Conveyor:
        """A belt with room for `capacity` parts, which close up when its far end is blocked.

        `capture` gets on, `ride` waits to be at the far end, and `free` gets off. The journey takes
        `transit` at least, and parts keep `gap` apart in time. The other options are a resource's,
        for the queue to get on.
        """
        terms = capacity, discipline, queue_limit, False, "finish", keep, target, levels

        def make() -> Conveyor:
            options.vet(None, on_full, queue_limit, False, [])
            conveyor = Conveyor(self._scheduler, self._streams, name, transit, gap, *terms)
            options.fit(conveyor, None, on_full, False)
            return conveyor

        return self._catalog.add("conveyor", name, make)

    def batch(
        self,
        name: str,
        routine: Callable[..., Any],
        size: int,
        *,
        most: float | None = None,
        by: Callable[[Any], Hashable] | None = None,
        within: Duration | None = None,
        using: Resource | None = None,
        keep: bool = False,
        target: Duration | None = None,
    ) -> Batch:
        """Processes that `join` it are served together, by the process `routine(items)`.

        The items that are alike under `by` are ready when there are `size` of them, or the oldest
        has waited `within`. At most `most` go at a time, by default `size`. With `using`, a batch
        is made up when a unit of that is granted, and the process is `routine(items, grant)`.
        `keep` and `target` are a resource's.
        """
        terms = routine, size, most, by, within, using, keep, target
        make = partial(Batch, self._scheduler, name, self.start, *terms)
        return self._catalog.add("batch", name, make)

    def store(
        self,
        name: str,
        capacity: float = inf,
        *,
        items: Iterable[Any] = (),
        discipline: Discipline = "fifo",
        key: Callable[[Any], Any] | None = None,
        levels: bool = False,
    ) -> Store:
        """Items to put and get. They come out by lowest `key`, and then by `discipline`.

        `levels` adds the share of time at each number of items.
        """
        terms = capacity, items, discipline, key, levels
        make = partial(Store, self._scheduler, self._streams, name, *terms)
        return self._catalog.add("store", name, make)

    def tank(self, name: str, capacity: float, *, level: float = 0, rate: float = 0) -> Tank:
        """An amount to put and get, which also moves at `rate` between empty and full."""
        make = partial(Tank, self._scheduler, name, capacity, level, rate)
        return self._catalog.add("tank", name, make)

    def state(self, name: str, value: Any, *, levels: bool = False) -> State:
        """A number or a label, averaged over time. `levels` adds the share at each number."""
        make = partial(State, self._scheduler, name, value, levels)
        return self._catalog.add("state", name, make)

    def signal(self, name: str) -> Signal:
        """Something to `wait_until`, and to `fire`."""
        return self._catalog.add("signal", name, partial(Signal, self._scheduler, name))

    def tally(self, name: str, *, keep: bool = False, target: Duration | None = None) -> Tally:
        """Observations to `add`. `keep` keeps each. `target` adds the share at or under it."""
        keep = keep or self._scheduler.log is not None
        limit = None if target is None else self._scheduler.timebase.number(target, "target")
        return self._catalog.add("tally", name, partial(Tally, name, self._scheduler, keep, limit))

    def output(self, name: str, function: Callable[[], float]) -> None:
        """Report `function()` under `name`. It is called whenever a report is made."""
        self._catalog.add("output", name, partial(Output, name, function))
