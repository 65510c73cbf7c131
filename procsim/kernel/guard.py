"""What resources, stores, tanks, states and signals have in common: others wait on them.

When something changes that may let a waiter go, the guard calls itself *unsettled*. Once the change
is complete, the scheduler asks each unsettled guard for an `_eligible` waiter and has it served,
until there is none. Nobody is served halfway through a change, such as a `first_of` that has left
one queue and not yet the other.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NoReturn

from procsim.errors import cannot_copy, foreign
from procsim.kernel.scheduler import Settler

if TYPE_CHECKING:
    from procsim.kernel.conditions import Watcher
    from procsim.kernel.process import Process
    from procsim.kernel.scheduler import Scheduler


class Guard(Settler):
    """A named part of a simulation that processes can wait on and predicates can watch.

    Guards have slots, so that a misspelt `teller.capcity = 2` is an error and not a wrong result.
    """

    __slots__ = ("__weakref__", "_born", "_scheduler", "_watchers", "name")

    def __init__(self, scheduler: Scheduler, name: str) -> None:
        self.name = name
        self._scheduler = scheduler
        self._born = scheduler.now
        self._watchers: dict[Watcher, None] = {}
        self._unsettled = False

    def __reduce__(self) -> NoReturn:
        raise cannot_copy(self)

    def _unsettle(self) -> None:
        if not self._unsettled:
            self._unsettled = True
            self._scheduler.unsettled.append(self)

    def _changed(self) -> None:
        """Have the conditions that watch this tested after the current step."""
        if self._watchers:
            conditions = self._scheduler.conditions
            assert conditions is not None
            conditions.touched[self] = None

    def _admit(self, process: Process) -> None:
        """Refuse a process of another simulation."""
        if process._scheduler is not self._scheduler:
            raise foreign(self.name)

    def _vouch(self) -> None:
        """Refuse a change that is made from another simulation."""
        if not self._scheduler.running:
            self._scheduler.vouch(self.name)

    def _watchers_changed(self) -> None:
        """Hear that a condition has begun or ceased to watch."""

    def _statistics(self) -> dict[str, float]:
        return {}

    def _faults(self) -> list[str]:
        """The invariants that do not hold."""
        return []
