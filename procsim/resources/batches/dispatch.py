"""Deciding which of a batch's groups goes, and when.

A group that may go is *sent for*. With no oven to wait for, it starts there and then. Otherwise a
loader queues for it, and the unit that any loader gets goes to the best of the ready groups.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.kernel.place import Waiter
from procsim.resources.batches.grouping import Group, Groups, LastCall
from procsim.resources.batches.loader import Loader
from procsim.resources.batches.member import Member
from procsim.resources.ranked import Ranked

if TYPE_CHECKING:
    from procsim.kernel.process import Process
    from procsim.resources.batches.batch import Batch
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource


class Dispatcher(Waiter):
    """It notes a change at once, and acts on it when the change is complete.

    For that its batch offers it to the scheduler as a waiter, ahead of all real ones.
    """

    def __init__(self, batch: Batch, start: Callable[..., Process], using: Resource | None) -> None:
        self._key = -inf
        self.name = batch.name
        self.has_work = False
        self.groups: Groups[Member] = Groups()
        self.loaders: dict[Group[Member], Loader] = {}
        self._batch, self._terms, self._scheduler = batch, batch._terms, batch._scheduler
        self._start, self._using = start, using
        self._changed: deque[Group[Member]] = deque()
        self._unready: Ranked[Group[Member]] = Ranked()  # by age
        self._ready: Ranked[Group[Member]] = Ranked()  # by priority, and then by age
        self._unsent_for: Ranked[Group[Member]] = Ranked()  # those of them that have no loader
        self._granted: Ranked[Loader] = Ranked()  # those that have a unit
        self._last_call = LastCall(self._scheduler, self.name, self._wake)

    def start(self, *call: Any, name: str | None = None) -> Process:
        """Start a process, which does not take the kind of whoever happens to be running."""
        process = self._start(*call, name=name)
        process.kind = None
        return process

    # Hearing of changes.

    def add(self, member: Member) -> None:
        """Hear that one has joined the queue."""
        age, turn = (member.since, member._order), (member._key, member._order)
        member.group = self.groups.add(member, member._alike_in, age, turn)
        self._note(member.group)

    def remove(self, member: Member) -> None:
        """Hear that one has left it."""
        group, member.group = member.group, None
        self.groups.remove(member, group)
        self._note(group)

    def hear_of(self, loader: Loader) -> None:
        """Hear that a loader has its unit."""
        self._note(loader.group)

    def replace(self, loader: Loader) -> None:
        """Hear that a loader has ended before its time."""
        if not self._scheduler.closed:
            del self.loaders[loader.group]
            self._granted.put(loader, None)
            self._note(loader.group)
            self._scheduler.settle()

    def _note(self, group: Group[Member]) -> None:
        if not self._changed or self._changed[-1] is not group:
            self._changed.append(group)
        self._wake()

    def _wake(self) -> None:
        if not self.has_work:
            self.has_work, self._order = True, self._scheduler.next_turn()
            self._batch._unsettle()

    # Acting on them.

    def serve(self) -> None:
        """Do all that can be done now, and then plan the next last call."""
        while self._take_a_step():
            pass
        self.has_work = False
        if self._granted or self._unsent_for:
            self._last_call.set_for(self._scheduler.now)
        else:
            self._last_call.set_for(
                self._terms.due(self._unready.first()) if self._unready else inf
            )

    def _take_a_step(self) -> bool:
        if self._changed:
            self._review(self._changed.popleft())
        elif self._unready and self._terms.is_ready(self._unready.first()):
            self._review(self._unready.first())
        elif self._granted and self._may_go(group := self._group_for(self._granted.first())):
            self._load(group, self._granted.first())
        elif self._unsent_for and self._may_go(self._unsent_for.first()):
            self._send_for(self._unsent_for.first())
        else:
            return False
        return True

    def _may_go(self, group: Group[Member]) -> bool:
        """Whether a ready group is full, or else can have the last call, which it uses up."""
        if self._terms.is_full(group):
            return True
        is_called, self._last_call.is_now = self._last_call.is_now, False
        return is_called

    def _review(self, group: Group[Member]) -> None:
        """File a group where it now belongs, and see to its loader."""
        ready, full = self._terms.is_ready(group), self._terms.is_full(group)
        rank = (group.by_turn.first()._key, group.age()) if ready else None
        full_first = (not full, rank) if ready else None
        loader = self.loaders.get(group)
        self._unready.put(group, group.age() if group and not ready else None)
        self._ready.put(group, rank)
        self._unsent_for.put(group, full_first if loader is None else None)
        if loader is None:
            return
        if not ready:
            self._dismiss(self.loaders.pop(group))
        elif loader.grant is None:
            loader.keep_up()
        else:
            self._granted.put(loader, full_first)

    def _dismiss(self, loader: Loader) -> None:
        self._granted.put(loader, None)
        loader.dismiss()

    def _send_for(self, group: Group[Member]) -> None:
        if self._using is None:
            self._run(group, None)
        else:
            self.loaders[group] = Loader(self, self._using, group)
            self._note(group)

    def _group_for(self, loader: Loader) -> Group[Member]:
        """A rank has chosen the unit for the item of the loader's own group, and for no other."""
        ranked = getattr(self._using, "_ranking", None) is not None
        return loader.group if ranked else self._ready.first()

    def _load(self, group: Group[Member], loader: Loader) -> None:
        """Start a batch on a loader's unit. If that was another group's, they swap loaders."""
        del self.loaders[loader.group]
        if (other := self.loaders.pop(group, None)) is not None:
            other.group = loader.group
            self.loaders[other.group] = other
        self._note(loader.group)
        self._run(group, loader.grant)
        self._dismiss(loader)

    def _run(self, group: Group[Member], grant: Grant | None) -> None:
        members = group.by_turn.firsts(self._terms.most)
        items = [member.item for member in members]
        if grant is None:
            routine = self.start(self._batch._routine, items)
        else:
            routine = self.start(self._batch._routine, items, grant)
            grant._item = min(members, key=group.by_age.rank_of).item
            grant.pass_to(routine)
        for member in members:
            member.go_into(routine)
        self._batch._count_start(len(members))

    def faults(self) -> list[str]:
        """The invariants that do not hold."""
        groups, call, now = self.groups.values(), self._last_call, self._scheduler.now
        ready = [group for group in groups if self._terms.is_ready(group)]
        unattended = [group for group in ready if group not in self.loaders]
        holds = {
            "all who wait are in a group": sum(map(len, groups)) == self._batch.queue_length,
            "no group is empty": all(groups),
            "only a ready group has a loader": len(ready) - len(unattended) == len(self.loaders),
            "a full group does not wait": not any(map(self._terms.is_full, unattended)),
            "a ready group has a last call": not unattended
            or (call._scheduled and call._key == now),
            "no last call outlives its group": bool(groups) or not call._scheduled,
        }
        return [invariant for invariant, true in holds.items() if not true]
