"""Looking along a long queue for someone who can go, without asking everyone.

A thousand jobs wait for the crane and the lathe together. If the first cannot have them, nor can
the rest. Those on the same terms are a *cohort*, and a *walk* along the queue meets only the first
of each.
"""

from __future__ import annotations

from itertools import islice
from math import inf
from typing import TYPE_CHECKING

from procsim.kernel.lineup import Lineup

if TYPE_CHECKING:
    from collections.abc import Hashable

    from procsim.kernel.place import Waiter
    from procsim.kernel.waitqueue import WaitQueue

_ANY = inf


class Cohort:
    """The waiters of one queue that have the same `likeness`."""

    def __init__(self, likeness: Hashable) -> None:
        self.likeness = likeness
        self.members = Lineup()


class Cohorts:
    """A queue's waiters by their terms. `leaders` has the first of each cohort."""

    def __init__(self) -> None:
        self.leaders = Lineup()
        self._by_likeness: dict[Hashable, Cohort] = {}
        self._by_waiter: dict[Waiter, Cohort] = {}

    def add(self, waiter: Waiter) -> None:
        """Hear that one has joined the queue."""
        likeness = waiter.likeness()
        cohort = self._by_likeness.get(likeness)
        if cohort is None:
            cohort = self._by_likeness[likeness] = Cohort(likeness)
        self._by_waiter[waiter] = cohort
        leader = cohort.members.first(None, _ANY)
        cohort.members.add(waiter)
        if leader is None or waiter._precedes(leader):
            self._change_leader(leader, waiter)

    def remove(self, waiter: Waiter) -> None:
        """Hear that one has left it."""
        cohort = self._by_waiter.pop(waiter)
        cohort.members.remove(waiter)
        leader = cohort.members.first(None, _ANY)
        if leader is None:
            del self._by_likeness[cohort.likeness]
        if leader is None or waiter._precedes(leader):
            self._change_leader(waiter, leader)

    def _change_leader(self, old: Waiter | None, heir: Waiter | None) -> None:
        if old is not None:
            self.leaders.remove(old)
        if heir is not None:
            self.leaders.add(heir)

    def next_like(self, waiter: Waiter, behind: Waiter) -> Waiter | None:
        """The first of a waiter's cohort who is behind another."""
        cohort = self._by_waiter[waiter]
        return cohort.members.first(behind, _ANY)


class Walk:
    """A way along a queue from its head, which may leave out those who are like one it has met."""

    def __init__(self, queue: WaitQueue, cohorts: Cohorts | None) -> None:
        self._cohorts = cohorts
        if cohorts is None:
            self._everyone = islice(queue, 1, None)
        else:
            self._latest: Waiter = queue.first()
            self._met = [self._latest]  # one of each cohort that is being left out
            self._recalled = Lineup()

    def step(self, room: float) -> Waiter | None:
        """The next to meet. It may skip those who `need` more than `room`, which must not rise."""
        if self._cohorts is None:
            return next(self._everyone, None)
        waiter = self._cohorts.leaders.first(self._latest, room)
        recalled = self._recalled.first(self._latest, room)
        if recalled is not None and (waiter is None or recalled._precedes(waiter)):
            waiter = recalled
        if waiter is not None:
            self._latest = waiter
            self._met.append(waiter)
        return waiter

    def reconsider(self) -> None:
        """Hear that from here on, those who are like the ones it has met may fare otherwise."""
        if self._cohorts is not None:
            for waiter in self._met:
                if (follower := self._cohorts.next_like(waiter, self._latest)) is not None:
                    self._recalled.add(follower)
            self._met = []
