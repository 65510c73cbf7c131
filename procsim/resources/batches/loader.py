"""The process that queues for the oven on behalf of a group that is ready."""

from __future__ import annotations

from typing import TYPE_CHECKING

from procsim.kernel.request import Request, Steps
from procsim.resources.capture import capture

if TYPE_CHECKING:
    from procsim.resources.batches.dispatch import Dispatcher
    from procsim.resources.batches.grouping import Group
    from procsim.resources.batches.member import Member
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource


class Loader:
    """It captures a unit, and holds it until it is dismissed, which is within that instant."""

    def __init__(self, dispatcher: Dispatcher, using: Resource, group: Group[Member]) -> None:
        self.group = group
        self.grant: Grant | None = None  # once it has the unit
        self._request: Grant | None = None
        self._dismissed = False
        self.process = dispatcher.start(self._life(dispatcher, using), name=dispatcher.name)

    def _life(self, dispatcher: Dispatcher, using: Resource) -> Steps:
        try:
            if not self._dismissed:
                self.grant = yield self._ask(using)
            if not self._dismissed:
                dispatcher.hear_of(self)
                yield _Loading(dispatcher.name)
        finally:
            if not self._dismissed:  # the modeller has cancelled it
                dispatcher.replace(self)

    def _ask(self, using: Resource) -> Request:
        # With a `waited` the grant is not ordinary, so its next user does not inherit these terms.
        request = capture(using, priority=self.group.by_turn.first()._key, waited=0.0)
        grant: Grant = request  # type: ignore[assignment]
        grant._insists, grant._item = True, self.group.by_age.first().item
        self._request = grant
        return request

    def keep_up(self) -> None:
        """Ask with its group's best priority and oldest item, which may have changed."""
        request = self._request
        if request is not None and request.queued and not request._displaced:
            if (item := self.group.by_age.first().item) is not request._item:
                request._item = item
                request.place._unsettle()  # a rank may think better of this one
            if (priority := self.group.by_turn.first()._key) != request._key:
                request._requeue(priority)

    def dismiss(self) -> None:
        """Have it leave the queue and end, which frees any unit that it has not passed on."""
        self._dismissed = True
        if (request := self.process._awaited_request()) is not None:
            request.succeed(None)


class _Loading(Request):
    def __init__(self, name: str) -> None:
        self._name = name
        self.issue(None)

    def __repr__(self) -> str:
        return f"the start of {self._name}"
