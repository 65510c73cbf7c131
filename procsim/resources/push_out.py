"""Pushing out: at a full queue, an urgent newcomer takes the place of the least urgent waiter."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

from procsim.errors import QueueFull
from procsim.kernel.place import Place, Waiter

if TYPE_CHECKING:
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource


class Bouncer(Place):
    """Lets the newcomer join, and puts the other out once the newcomer's request is complete."""

    __slots__ = ("_intruders", "_resource")

    def __init__(self, resource: Resource) -> None:
        Place.__init__(self, resource._scheduler, resource.name)
        self._resource = resource
        self._intruders: list[Grant] = []

    def makes_room_for(self, grant: Grant) -> bool:
        """Whether a newcomer may join the full queue."""
        if self._victim_of(grant) is None:
            return False
        self._intruders.append(grant)
        self._unsettle()
        return True

    def _victim_of(self, intruder: Grant) -> Grant | None:
        """The last in turn of those with a worse priority. Work that has begun is never put out."""
        for grant in reversed(list(self._resource._queue)):
            if grant._key <= intruder._key:
                break
            if not (grant._displaced or grant._insists or grant.process is intruder.process):
                return grant  # type: ignore[no-any-return]
        return None

    def _next_to_serve(self) -> Waiter | None:
        resource = self._resource
        while self._intruders:
            intruder = self._intruders[-1]
            if intruder.queued and resource._queue.size > resource._queue_limit:
                return _Ejection(self._intruders, self._victim_of(intruder) or intruder, intruder)
            self._intruders.pop()
        return None


class _Ejection(Waiter):
    """It comes after all who can be served, as their going may make room."""

    def __init__(self, intruders: list[Grant], victim: Grant, intruder: Grant) -> None:
        self._key = inf
        self._intruders, self._victim, self._intruder = intruders, victim, intruder

    def serve(self) -> None:
        self._intruders.pop()
        victim, process, name = self._victim, self._victim.process, self._victim.resource.name
        joint: Any = victim._joint
        victim.queue.count_balked(victim)
        victim._give_up(False)
        process._scheduler.note(process, "push_out", name, self._intruder.process.name)
        if joint is None or not joint.survives():
            by = self._intruder.process.name
            process._fail(QueueFull(f"pushed out of the full queue for {name} by {by}."))
