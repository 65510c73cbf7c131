"""Who was where, from when to when, as read from the trace."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import inf
from typing import Any

import attrs

Row = tuple[Any, ...]  # the fields of a `TraceRecord`

# What others do to a process, which ends none of its own waits.
_FROM_OUTSIDE = {
    *("preempt", "requeue", "assign", "regain", "pass", "receive"),
    *("suspend", "resume", "interrupt", "cancel"),
}
_OTHER_WAITS = {
    "wait_for": "activity",
    "wait_until": "delay",
    "wait_get": "waiting",
    "wait_put": "waiting",
}


@attrs.define
class Stage:
    """A stretch of one process's life. `end` is the present time if it has no `outcome` yet.

    `stage` is "waiting" (in any queue), "served" or "preempted", or else "activity"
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


def read_stages(
    rows: Sequence[Row],
    priorities: Mapping[int, float],
    now: float,
    process_ids: set[int] | None = None,
    most: float = inf,
) -> tuple[list[Stage], bool]:
    """The stages of all processes or of some, and whether they were cut short at `most`."""
    found: list[Stage] = []
    lives: dict[int, _Life] = {}
    left = None if process_ids is None else set(process_ids)
    for index, row in enumerate(rows):
        who = row[5]
        if who is None or (left is not None and who not in left):
            continue
        if len(found) >= most:
            for stage in found:
                stage.end = min(stage.end, row[0])
            return found, True
        if who not in lives:
            lives[who] = _Life(found, now, len(rows))
        lives[who].take(index, row, priorities.get(index))
        if row[2] == "end":
            del lives[who]
            if left is not None:
                left.remove(who)
                if not left:
                    break
    return found, False


class _Life:
    """Reads one process's records, opening and closing its stages."""

    def __init__(self, found: list[Stage], now: float, size: int) -> None:
        self._found, self._now, self._size = found, now, size
        self._open: list[Stage] = []
        self._assigned: Stage | None = None  # the wait at a pool that the last record ended
        self._others: list[Stage] = []  # those that end with whatever the process does next

    def take(self, index: int, row: Row, priority: float | None) -> None:
        self._index, self._row = index, row
        time, _, action, subject, value, _ = row
        if self._others and action not in _FROM_OUTSIDE:
            self._end_others(time, action)
        assigned, self._assigned = self._assigned, None
        if action in ("queue", "join"):
            self._begin(self._open, "waiting", value, priority or 0.0)
        elif action in ("capture", "regain", "batch"):
            waited = assigned or self._end("preempted" if action == "regain" else "waiting")
            units = 1 if action == "batch" else value
            self._begin(self._open, "served", units, waited.priority if waited else 0.0)
        elif action == "assign":
            self._assigned = self._end("waiting", "preempted")
        elif action == "requeue":
            self._begin(self._open, "preempted", value, priority or 0.0)
        elif action == "receive":
            kind = "served" if priority is None else "preempted"
            self._begin(self._open, kind, value, priority or 0.0)
        elif action in ("pass", "unbatch"):
            self._end("served", "preempted")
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
            what = value if action == "wait_for" else subject or value
            self._begin(self._others, _OTHER_WAITS[action]).detail = (action, what)

    def _end_others(self, time: float, action: str) -> None:
        # The parts of one `first_of` begin in one instant, and do not end each other.
        alongside = action in ("queue", "join", "ride") or action in _OTHER_WAITS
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
