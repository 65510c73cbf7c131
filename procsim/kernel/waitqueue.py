"""A queue, in order of priority and then of joining, which counts all that happens in it."""

from __future__ import annotations

import heapq
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.kernel.cohorts import Cohorts, Walk
from procsim.kernel.constants import PREEMPTED
from procsim.kernel.heap import Entry, Heap
from procsim.stats.census import MANY, Census
from procsim.stats.figures import Figures, Weighted, named, ratio
from procsim.stats.headcount import Headcount
from procsim.stats.slicing import WHOLE, Count, Slice
from procsim.stats.tally import Tally

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from procsim.kernel.place import Waiter
    from procsim.kernel.scheduler import Scheduler

_SHORT = 32  # up to this length, asking everyone costs less than keeping cohorts


class Chain:
    """Waiters linked to their neighbours, so that any can leave at once. Each is in one at most."""

    def __init__(self) -> None:
        self.first: Waiter | None = None
        self.last: Waiter | None = None

    def append(self, waiter: Waiter) -> None:
        """Add one at the end."""
        if self.last is None:
            self.first = waiter
        else:
            self.last._behind, waiter._ahead = waiter, self.last
        self.last = waiter

    def remove(self, waiter: Waiter) -> None:
        """Take one out, from anywhere."""
        if waiter._ahead is None:
            self.first = waiter._behind
        else:
            waiter._ahead._behind = waiter._behind
        if waiter._behind is None:
            self.last = waiter._ahead
        else:
            waiter._behind._ahead, waiter._behind = waiter._ahead, None
        if waiter._ahead is not None:
            waiter._ahead = None

    def __iter__(self) -> Iterator[Any]:
        waiter = self.first
        while waiter is not None:
            yield waiter
            waiter = waiter._behind


class WaitQueue(Headcount):
    """Those who join at the back, as all do under plain FIFO, form a chain and cost O(1).

    Those who cut in go to a heap. The area under the length is the sum of the times that they stay.
    """

    def __init__(
        self, scheduler: Scheduler, name: str, keep: bool = False, target: float | None = None
    ) -> None:
        record = scheduler.log is not None
        Headcount.__init__(self, scheduler, record)
        self.waits = Tally(f"{name}.wait", scheduler, keep or record, target)
        self.balked, self.reneged = Count(scheduler.slicing), Count(scheduler.slicing)
        self._stayed = 0.0  # by those who have left since the warm-up
        self._scheduler = scheduler
        self._chain = Chain()
        self._heap = Heap()
        self._census: Census | None = None
        self._cohorts: Cohorts | None = None
        scheduler.after_warmup.append(self._end_warmup)

    def first(self) -> Any:
        """The waiter whose turn it is, or None."""
        first = self._chain.first
        if self._heap.size and (first is None or self._heap.top._precedes(first)):
            return self._heap.top
        return first

    def first_to_go(self) -> Waiter | None:
        """The first who can go and is not held up, of a queue that is not empty."""
        waiter: Waiter | None = self.first()
        walk = None
        while waiter is not None and not waiter.can_go():
            if not waiter.choosy:
                return None
            walk = walk or self.walk()
            waiter = walk.step(inf)
        return waiter

    def holds_up(self, newcomer: Waiter) -> bool:
        """Whether someone in the queue is to go before a newcomer."""
        waiter: Waiter | None = self.first()
        walk = None
        while waiter is not None and waiter._key <= newcomer._key:
            if not waiter.choosy:
                return True
            walk = walk or self.walk()
            waiter = walk.step(0.0)
        return False

    def walk(self) -> Walk:
        """A way past its first waiter to the others."""
        if self.size > _SHORT:
            self.keep_cohorts()
        return Walk(self, self._cohorts)

    def keep_cohorts(self) -> None:
        """Know who waits on the same terms, until the queue is next empty. It is a short cut."""
        if self._cohorts is None and self._scheduler.allows_short_cuts:
            self._cohorts = Cohorts()
            for waiter in [*self._chain, *self._heap.unordered()]:
                self._cohorts.add(waiter)

    def amend(self, waiter: Waiter, order: int) -> None:
        """Give one who has cut in this `order`, and take in any change in its terms."""
        self._heap.remove(waiter)
        if self._cohorts is not None:
            self._cohorts.remove(waiter)
        waiter._order = order
        self._heap.push(waiter)
        if self._cohorts is not None:
            self._cohorts.add(waiter)

    def add(self, waiter: Waiter) -> None:
        """Let a waiter join, behind its equals."""
        last = self._chain.last
        if last is not None and last._key > waiter._key:
            self.cut_in(waiter, 0, self._scheduler.next_turn())
        else:
            self._chain.append(waiter)
            self._take_in(waiter, 0, self._scheduler.next_turn())

    def cut_in(self, waiter: Waiter, rank: int, order: int) -> None:
        """Let a waiter join among its equals, at the place that `rank` and `order` give it."""
        self._take_in(waiter, rank, order)
        self._heap.push(waiter)

    def _take_in(self, waiter: Waiter, rank: int, order: int) -> None:
        waiter._rank, waiter._order = rank, order
        waiter.queued, waiter.since = True, self._scheduler.now
        if rank != PREEMPTED:
            waiter._kind = waiter.process._kind
        self.change(1, waiter._kind)
        if self._census is not None:
            self._tell_census(1, waiter)
        if self._cohorts is not None:
            self._cohorts.add(waiter)

    def remove(self, waiter: Waiter) -> None:
        """Take out a waiter, from anywhere in the queue."""
        if waiter._ticket:
            self._heap.remove(waiter)
        else:
            self._chain.remove(waiter)
        waiter.queued = False
        self.change(-1, waiter._kind)
        if self._census is not None:
            self._tell_census(-1, waiter)
        if self._cohorts is not None:
            self._cohorts.remove(waiter)
            if not self.size:
                self._cohorts = None
        if self._scheduler.counting:
            self._stayed += self._scheduler.now - waiter.since

    def __iter__(self) -> Iterator[Any]:
        """The waiters in order, at a cost only for those that are read."""
        if not self._heap.size:
            return iter(self._chain)
        return iter(heapq.merge(self._chain, self._heap, key=Entry._turn))

    def count_served(self, waiter: Waiter) -> None:
        """Count one who is served: on arrival, or before it is taken out of the queue."""
        scheduler = self._scheduler
        if not waiter.queued:
            waiter._kind, waiter.since = waiter.process._kind, scheduler.now
        waiter._waited = waiter.waited_before + (scheduler.now - waiter.since)
        if scheduler.counting:
            self.waits._observe(waiter._waited, waiter._kind, waiter.since)

    def count_served_at_once(self) -> None:
        """The same for a short cut, at a place that reports no kinds."""
        if self._scheduler.counting:
            self.waits._observe(0.0, 0, self._scheduler.now)

    def count_balked(self, waiter: Waiter) -> None:
        """Count one who is turned away: on arrival, or before it is taken out of the queue."""
        if waiter.queued and self._scheduler.counting:
            self.balked.add(1, waiter._kind, waiter.since)
        elif self._scheduler.counting:
            self.balked.add(1, waiter.process._kind, self._scheduler.now)

    def count_reneged(self, waiter: Waiter) -> None:
        """Count one who leaves unserved."""
        if self._scheduler.counting:
            self.reneged.add(1, waiter._kind, waiter.since)

    def _staying(self, until: float) -> float:
        """The time that those now in the queue will have stayed by then, in all."""
        return sum([until - waiter.since for waiter in [*self._chain, *self._heap.unordered()]])

    def _take_census(self) -> Census:
        census = self._census
        if census is None:
            census = Census(self._scheduler, self.waits._limit)
            for waiter in [*self._chain, *self._heap.unordered()]:
                _enter(census, 1, waiter)
            self._census = census if self.size > MANY else None
        return census

    def _tell_census(self, step: int, waiter: Waiter) -> None:
        if self._census is not None:
            _enter(self._census, step, waiter)
            if self._census.is_stale(self.size):
                self._census = None

    def _end_warmup(self) -> None:
        """Those who straddle the warm-up will add all their time, so take off the early part."""
        self._stayed = -self._staying(self._scheduler.warmup)

    def figures(self, born: float) -> Figures:
        """Its statistics since the warm-up, or since `born` if that is later."""
        clock = self._scheduler
        staying = self._take_census().staying() if self.size > MANY else self._staying(clock.now)
        return {
            "queue.mean": clock.average(self._stayed + staying, born),
            "queue.max": self.peak(),
            **self._outcomes(WHOLE, self.overdue()),
            "waiting": self.size,
        }

    def sliced_figures(self, other_kinds: Iterable[int] = ()) -> dict[Slice, Figures]:
        """The same for each kind that has come here, and for each period."""
        clock, overdue = self._scheduler, self.overdue()
        kinds = self.kinds() | self.waits._kinds() | self.balked.kinds() | {*other_kinds}
        lengths = self.sliced(kinds)
        return {
            each: named("queue", lengths[each]) | self._outcomes(each, overdue)
            for each in clock.slicing.all(kinds, clock.now)
        }

    def overdue(self) -> Count:
        """Those who still wait, and are already past the target."""
        if self.waits._target is None:
            return Count(self._scheduler.slicing)
        return self._take_census().overdue()

    def p_wait(self, where: Slice) -> Weighted:
        """The share of those served who had to wait."""
        waits = self.waits._at(where)
        return ratio(waits.count - waits._zeros(), waits.count)

    def p_lost(self, where: Slice) -> Weighted:
        """The share who balked or reneged, of those and the served."""
        return ratio(self._lost(where), self._lost(where) + self.waits._at(where).count)

    def within(self, where: Slice, overdue: Count) -> Weighted:
        """The share served within the target, of all whose outcome is known."""
        return self.waits._at(where)._within(self._lost(where) + overdue.at(where))

    def _lost(self, where: Slice) -> int:
        return self.balked.at(where) + self.reneged.at(where)

    def _outcomes(self, where: Slice, overdue: Count) -> Figures:
        return {
            **self.waits._at(where)._figures_of("wait"),
            "p_wait": self.p_wait(where),
            "balked": self.balked.at(where),
            "reneged": self.reneged.at(where),
            "p_lost": self.p_lost(where),
            **({} if self.waits._target is None else {"within": self.within(where, overdue)}),
        }


def _enter(census: Census, step: int, waiter: Waiter) -> None:
    """One who was preempted has been served once, and so is never past the target."""
    earlier = -inf if waiter._rank == PREEMPTED else waiter.waited_before
    census.change(step, waiter._kind, waiter.since, earlier)
