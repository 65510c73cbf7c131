"""Modes: what a resource's units do with their time on duty.

A machine is set up for 2 minutes, cuts for 3, and then holds its part for 2 more, as the next
station is full. That is "setup", "busy" and "blocked", and all of it is time in use.
"""

from __future__ import annotations

from math import inf, nan
from typing import TYPE_CHECKING

from procsim.kernel.waits import Activity
from procsim.resources.follower import Follower
from procsim.stats.figures import Figures, ratio
from procsim.stats.level import Level

if TYPE_CHECKING:
    from procsim.kernel.process import Process
    from procsim.resources.grant import Grant
    from procsim.resources.resource import Resource


def activity_of(process: Process) -> Activity | None:
    """The `wait_for` whose time is running for a process, if any."""
    request = None if process._stalls else process._awaited_request()
    for leaf in () if request is None else request.leaves():
        if isinstance(leaf, Activity):
            return leaf
    return None


class Modes:
    """How many units of a resource, or of a pool's members, are in each mode over time."""

    def __init__(self, owner: Resource) -> None:
        self._owner = owner
        self._levels: dict[str, Level] = {}
        for mode in ("busy", "blocked", "down", "idle"):
            self.add(mode, 0)
        for member in owner._members():
            member._add_follower(_Census(self, member))

    def add(self, mode: str, units: float) -> None:
        """Count more units in a mode, or fewer."""
        level = self._levels.get(mode)
        if level is None:
            level = self._levels[mode] = Level(self._owner._scheduler, self._owner._born, 0)
        level.set(level.value + units)

    def figures(self, period: int | None) -> Figures:
        """Each mode's share of the unit-time on duty, in a period or in the whole run."""

        def area(level: Level) -> float:
            return level.area() if period is None else level.spans()[period].area

        duty = area(self._owner._capacity.duty)
        return {
            f"share.{mode}": ratio(area(level), duty) if duty < inf else (nan, 0.0)
            for mode, level in self._levels.items()
        }


class _Census(Follower):
    """Puts each of one resource's units down to a holder, to a stoppage, or to idleness."""

    def __init__(self, modes: Modes, resource: Resource) -> None:
        self._modes, self._resource = modes, resource
        self._counted: dict[object, tuple[str, float]] = {}

    def follow(self, grant: Grant | None) -> None:
        if grant is not None:
            self.holder_changed(grant)
        capacity = self._resource._capacity
        empty = max(0, capacity.staffed - self._resource._in_use)
        for cycle in capacity.cycles:
            down = min(empty, cycle.units) if cycle.failed else 0
            self._count(cycle, cycle.mode, down)
            empty -= down
        self._count(None, "idle", empty)

    def holder_changed(self, grant: Grant) -> None:
        mode = "blocked"
        if grant._holds:
            grant.process._observe()
            activity = activity_of(grant.process)
            if activity is not None:
                mode = activity.mode or "busy"
        self._count(grant, mode, grant.units * grant._holds)

    def _count(self, cause: object, mode: str, units: float) -> None:
        before = self._counted.pop(cause, None)
        if before is not None:
            self._modes.add(before[0], -before[1])
        self._modes.add(mode, units)
        if units:
            self._counted[cause] = mode, units
