"""Who was where, from when to when, read from a trace without the help of the report."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from math import fsum, inf

import attrs

from procsim.errors import InputError, moment
from procsim.recording.trace import TraceRecord

_NAMED = 5
_PLAIN_WORDS = {"assign": "capture", "batch": "capture", "join": "queue", "requeue": "preempt"}


@attrs.define
class Stay:
    """A process's time in the system or in a queue. `ending` is the action that ended it."""

    who: str
    start: float
    end: float = inf
    ending: str = ""

    def __str__(self) -> str:
        until = "on" if self.end == inf else f"to {moment(self.end)}"
        return f"{self.who} (t={moment(self.start)} {until})"


def in_system(trace: Iterable[TraceRecord], arrivals: str) -> list[Stay]:
    """The life of each entity of those arrivals."""
    stays: dict[int | None, Stay] = {}
    for record in trace:
        who = record.process or ""
        if record.action == "arrive" and who.rpartition("-")[0] == arrivals:
            stays[record.process_id] = Stay(who, record.time)
        elif record.action == "end" and (stay := stays.get(record.process_id)):
            stay.end, stay.ending = record.time, record.action
    return list(stays.values())


def as_one_queue(trace: Sequence[TraceRecord], name: str) -> list[TraceRecord]:
    """The records of a part's own queue, all in the words of a plain resource.

    For a member of a pool that leaves out those who came by way of the pool, or went back to it.
    """
    found: dict[int, TraceRecord] = {}
    latest: dict[int | None, int] = {}  # each process's last record
    assigned: dict[int | None, list[str]] = {}  # the members that it has just been given
    displaced: Counter[int | None] = Counter()
    for index, record in enumerate(trace):
        who, action = record.process_id, record.action
        if action == "requeue":
            found.pop(latest[who], None)
        latest[who] = index
        if action in ("capture", "regain") and record.subject in assigned.get(who, ()):
            continue
        assigned[who] = record.value.split(" and ") if action == "assign" else []
        if record.subject == name:
            if displaced[who] and action in ("assign", "free", "pass"):
                displaced[who] -= 1
                action = "regain" if action == "assign" else action
            displaced[who] += action in ("requeue", "receive")
            found[index] = attrs.evolve(record, action=_PLAIN_WORDS.get(action, action))
    return list(found.values())


def spells(
    trace: Iterable[TraceRecord], resource: str, opening: str, closing: Sequence[str]
) -> list[Stay]:
    """The stays at a resource that begin with one action and end with any of some others."""
    stays = []
    unended: dict[int | None, list[Stay]] = defaultdict(list)
    for record in trace:
        if record.subject != resource:
            continue
        if record.action == opening:
            stays.append(Stay(record.process or "", record.time))
            unended[record.process_id].append(stays[-1])
        elif record.action in closing and unended.get(record.process_id):
            stay = unended[record.process_id].pop()  # an earlier one may have ended with no record
            stay.end, stay.ending = record.time, record.action
    return stays


def time_within(stays: Iterable[Stay], start: float, end: float) -> float:
    """The total of those parts of the stays that lie between two times."""
    return fsum(max(0.0, min(stay.end, end) - max(stay.start, start)) for stay in stays)


def possible_totals(
    name: str, series: Iterable[tuple[float, float]], warmup: float
) -> tuple[float, float]:
    """The least and the most that the stays ended since the warm-up can add up to.

    `series` is a head count, which does not say who left. The total is least if the longest present
    left first during the warm-up and last after it, and most the other way round.
    """
    counts = list(series)
    for time, count in counts:
        if count < 0 or not float(count).is_integer():
            raise AssertionError(
                f"{name} is {moment(count)} at t={moment(time)}, which is no count of entities."
            )

    def total(oldest_first: bool) -> float:
        present: deque[float] = deque()
        times = []
        for time, count in counts:
            present.extend([time] * (int(count) - len(present)))
            while len(present) > count:
                counted = time >= warmup
                came = present.popleft() if counted == oldest_first else present.pop()
                times.append(time - came if counted else 0.0)
        return fsum(times)

    return total(False), total(True)


def listed(stays: Sequence[Stay]) -> str:
    """The first few stays, in words."""
    more = f" and {len(stays) - _NAMED} more" if len(stays) > _NAMED else ""
    return ", ".join(map(str, stays[:_NAMED])) + more or "none"


def as_names(given: str | Iterable[str], what: str) -> list[str]:
    """One name or several, and never none."""
    names = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(f"{what} takes one name or several, not {given!r}.")
    return names
