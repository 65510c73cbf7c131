"""A member of a batch: one process's request, from joining until it comes out.

A lot first waits in the queue, which it can leave like any other. Once it is in the oven it waits
for the routine to end, and neither its timeout nor a rival in `first_of` can fetch it out.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.errors import InputError, Interrupted
from procsim.kernel.constants import WAITING
from procsim.kernel.place import Waiter

if TYPE_CHECKING:
    from procsim.kernel.process import Process
    from procsim.kernel.request import Request


class Member(Waiter):
    """The request that `join` makes."""

    item: Any
    group: Any  # while it is in the queue
    _alike_in: Any  # the key of its group
    _routine: Process | None  # once its batch has started
    _won: list[Request] | None  # each `first_of` that it was part of, innermost first

    def attempt(self) -> Any:
        batch: Any = self.place
        batch._admit(self.process)
        if self.item is None:
            self.item = self.process
        self._alike_in = batch._terms.key_of(self.item)
        if self.parent is not None:
            rivals = [leaf for leaf in self._wholes()[-1].leaves() if isinstance(leaf, Member)]
            if [rival.place for rival in rivals].count(batch) > 1:
                raise InputError(
                    f"first_of has {self!r} twice, and a process can go into a batch only once. "
                    "For several items, start a process for each."
                )
        return WAITING

    def _wholes(self) -> list[Request]:
        wholes, whole = [], self.parent
        while whole is not None:
            wholes.append(whole)
            whole = whole.parent
        return wholes

    def announce(self) -> None:
        scheduler = self.place._scheduler
        scheduler.note(self.process, "join", self.place.name, 1)
        if self._key and scheduler.log is not None:
            scheduler.log.mark_priority(self._key)

    def go_into(self, routine: Process) -> None:
        """Leave the queue, and from now on wait for nothing but the end of the routine."""
        self.go()
        self.place._scheduler.note(self.process, "batch", self.place.name, routine.name)
        self._won = self._wholes()
        whole: Request = self._won[-1] if self._won else self
        whole.withdraw()
        self.process._begin_wait(self)
        self._routine = routine
        routine._add_joiner(self)

    def succeed(self, value: Any) -> None:
        routine = self._routine
        if routine is not None and routine._cancellations and not routine.alive:
            error = Interrupted(f"its batch was cut short: {routine.name} was cancelled.")
            error.cause = routine
            self.process._throw(error)
        part: Request = self
        for whole in self._won or ():
            value, part = whole.outcome(part, value), whole
        self._won = None  # or only the collector could free them
        Waiter.succeed(self, value)

    def delist(self) -> None:
        batch: Any = self.place
        if batch._scheduler.closed:
            pass  # its queue stays as it was
        elif self.queued:
            Waiter.delist(self)
            batch._scheduler.note(self.process, "leave", batch.name, None)
        elif self._routine is not None:
            self._routine._drop_joiner(self)
            self._routine = None
            batch._scheduler.note(self.process, "unbatch", batch.name, None)
            batch._count_in_use(-1)

    def awaited(self) -> Process | None:
        """The process that it depends on: the routine, or the loader of its group."""
        batch: Any = self.place
        loader = batch._dispatcher.loaders.get(self.group)
        return self._routine if loader is None else loader.process

    def __repr__(self) -> str:
        return f"join({self.place.name})"
