"""A recorded run as intervals and series, from which every view is made."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import attrs

from procsim.errors import InputError, ModelError

if TYPE_CHECKING:
    from procsim.simulation.simulation import Simulation

Points = list[tuple[float, Any]]

# What others do to a process, which ends none of its own waits.
_FROM_OUTSIDE = {"preempt", "regain", "suspend", "resume", "interrupt", "cancel"}
_OTHER_WAITS = {
    "wait_for": "activity",
    "wait_until": "delay",
    "wait_get": "waiting",
    "wait_put": "waiting",
}


@attrs.define
class Stage:
    """A stretch of one process's life. `end` is the present time if it has no `outcome` yet.

    `stage` is "waiting" (at a resource, store or tank), "served" or "preempted", or else "activity"
    (a `wait_for` with nothing held), "delay" (a `wait_until`) or "suspended". `outcome` is the
    action in the trace that ended it. `first` and `last` are where it begins and ends in the trace.
    """

    process: str
    process_id: int
    stage: str
    subject: str | None
    start: float
    end: float
    first: int
    last: int
    units: int = 1
    priority: float = 0.0
    outcome: str | None = None
    detail: Any = None


def rows_of(sim: Simulation, purpose: str) -> list[tuple[Any, ...]]:
    """The raw trace, or an error that says to record."""
    if sim._scheduler.trace is None:
        raise ModelError(f"{purpose} needs a recorded run. Write Simulation(record=True).")
    return sim._scheduler.rows()


def stages(sim: Simulation) -> list[Stage]:
    """Every process's stages, in the order they began. They overlap where it holds and waits."""
    rows = rows_of(sim, "this view")
    priorities: dict[int, float] = {}
    for resource in sim._catalog.resources:
        priorities |= resource._priorities
    found: list[Stage] = []
    lives: defaultdict[int, _Life] = defaultdict(lambda: _Life(found, sim.now, len(rows)))
    for index, row in enumerate(rows):
        if row[5] is not None:
            lives[row[5]].take(index, row, priorities.get(index))
            if row[2] == "end":
                del lives[row[5]]
    return found


class _Life:
    """Reads one process's records, opening and closing its stages."""

    def __init__(self, found: list[Stage], now: float, size: int) -> None:
        self._found, self._now, self._size = found, now, size
        self._open: list[Stage] = []
        self._others: list[Stage] = []  # those that end with whatever the process does next

    def take(self, index: int, row: tuple[Any, ...], priority: float | None) -> None:
        self._index, self._row = index, row
        time, _, action, subject, value, _ = row
        if self._others and action not in _FROM_OUTSIDE:
            self._end_others(time, action)
        if action == "queue":
            self._begin(self._open, "waiting", value, priority or 0.0)
        elif action in ("capture", "regain"):
            waited = self._end("waiting" if action == "capture" else "preempted")
            self._begin(self._open, "served", value, waited.priority if waited else 0.0)
        elif action == "leave":
            self._end("waiting")
        elif action == "preempt" and (served := self._end("served")):
            served.detail = value
            if priority is not None:  # it has joined the queue again
                self._begin(self._open, "preempted", served.units, priority).detail = value
        elif action == "free":
            self._free(value)
        elif action == "suspend":
            self._begin(self._open, "suspended")
        elif action == "resume":
            self._end("suspended")
        elif action == "end":
            for stage in list(self._open):
                self._close(self._open, stage)
        elif action in _OTHER_WAITS and (action != "wait_for" or not self._open):
            self._begin(self._others, _OTHER_WAITS[action]).detail = (action, subject or value)

    def _end_others(self, time: float, action: str) -> None:
        # The parts of one `first_of` begin in one instant, and do not end each other.
        alongside = action == "queue" or action in _OTHER_WAITS
        for stage in list(self._others):
            if not alongside or stage.start < time or stage.detail == ("wait_for", 0):
                self._close(self._others, stage)

    def _begin(self, among: list[Stage], kind: str, units: int = 1, priority: float = 0) -> Stage:
        time, name, _, subject, _, number = self._row
        stage = Stage(
            name, number, kind, subject, time, self._now, self._index, self._size, units, priority
        )
        among.append(stage)
        self._found.append(stage)
        return stage

    def _end(self, *kinds: str) -> Stage | None:
        for stage in reversed(self._open):
            if stage.stage in kinds and stage.subject == self._row[3]:
                self._close(self._open, stage)
                return stage
        return None

    def _close(self, among: list[Stage], stage: Stage) -> None:
        among[:] = [other for other in among if other is not stage]
        stage.end, stage.last, stage.outcome = self._row[0], self._index, self._row[2]

    def _free(self, units: int) -> None:
        while units > 0 and (stage := self._end("served", "preempted")):
            if stage.units > units:
                self._begin(self._open, stage.stage, stage.units - units, stage.priority)
            units -= stage.units


def turn(sim: Simulation, stage: Stage) -> tuple[float, int, int]:
    """A sort key that puts waiters in their queue's order, or by joining if that is random."""
    if stage.stage == "preempted":
        return stage.priority, 0, -stage.first
    lifo = getattr(sim._catalog.parts.get(stage.subject or ""), "_lifo", False)
    return stage.priority, 1, -stage.first if lifo else stage.first


def series(sim: Simulation, name: str) -> dict[str, Points]:
    """The `(time, value)` points of each of a part's time series, up to now.

    A value holds until the next point, except for a tank's, which runs straight to it.
    """
    rows, part = rows_of(sim, "a time series"), sim[name]
    kind = sim._catalog.kinds[name]
    if kind == "resource":
        changes = [(row[0], row[4]) for row in rows if row[2] == "capacity" and row[3] == name]
        found = {
            "queue": [(time, queued) for time, _, queued in part._series.points()],
            "in_use": [(time, in_use) for time, in_use, _ in part._series.points()],
            "capacity": part._capacity.duty.series[:1] + changes,
            "down": part._capacity.outage.series,
        }
    elif kind == "arrivals":
        found = {"in_system": part._series.points()}
    elif kind == "state":
        found = {"value": part._monitor.series}
    elif kind == "store":
        found = {"items": part._level.series}
    elif kind == "tank":
        return {"level": part._ramp.series + part._ramp.corners()}
    else:
        advice = " Its observations are in .values." * (kind == "tally")
        raise InputError(f"the {kind} {name!r} has no time series.{advice}")
    return {label: list(_lasting(points, sim.now)) for label, points in found.items()}


def _lasting(points: Points, now: float) -> Iterator[tuple[float, Any]]:
    """The last value of each instant, if it is a change, and a closing point at `now`."""
    last: tuple[float, Any] | None = None
    for point in dict(points).items():
        if last is None or point[1] != last[1]:
            yield (last := point)
    if last is not None and last[0] < now:
        yield now, last[1]
