"""Watching a resource for the rest of an instant in which a request for it was lost."""

from __future__ import annotations

from typing import TYPE_CHECKING

from procsim.diagnostics import blame, timing
from procsim.errors import ClockWarning
from procsim.kernel.conditions import Conditions, conditions_of

if TYPE_CHECKING:
    from procsim.resources.grant import Grant


class NearMiss:
    """Warns if one who held a unit when `grant` was lost frees it before time moves on."""

    def __init__(self, grant: Grant, balked: bool) -> None:
        resource = self._resource = grant.resource
        scheduler, process = resource._scheduler, grant.process
        self._time = scheduler.now
        self._holders = [each for each in resource._holdings() if each.since < self._time]
        line = blame.line_of(process._frame() or blame.callers_frame())
        self._words = timing.near_miss(process.name, line, self._time, resource.name, balked)
        resource._minds_ties = False  # one watch at a time, and one warning in all
        conditions_of(scheduler)
        resource._watch(self)

    def look(self, conditions: Conditions) -> None:
        """Look, after a step in which the resource has changed."""
        resource = self._resource
        if resource._scheduler.now > self._time:
            resource._unwatch(self)
            resource._minds_ties = True
        elif any(not grant.units for grant in self._holders):
            resource._unwatch(self)
            resource._scheduler.warn(self._words, ClockWarning)
