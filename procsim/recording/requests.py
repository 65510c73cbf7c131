"""Who asked for what, and what came of it, as read from the trace."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import attrs

from procsim.recording.stages import Row

_OUTCOMES = {
    **dict.fromkeys(("capture", "assign", "batch"), "served"),
    "balk": "balked",
    "leave": "left",
}


@attrs.define
class Asked:
    """One request. While it has no `outcome`, its `wait` is that so far."""

    process: str
    subject: str
    asked: float
    wait: float
    units: int
    outcome: str | None = None
    served_by: str | None = None


def read_requests(rows: Sequence[Row], now: float) -> list[Asked]:
    """The requests at every resource, pool, conveyor and batch, in the order of asking."""
    found: list[Asked] = []
    waiting: dict[tuple[int, str], list[Asked]] = defaultdict(list)
    displaced: Counter[tuple[int, str]] = Counter()  # in a pool's queue, which is no new request
    latest: dict[int, Asked] = {}  # each process's request that the records in hand are about
    for time, process, action, subject, value, who in rows:
        key, request = (who, subject), latest.pop(who, None)
        if action in ("queue", "join"):
            found.append(Asked(process, subject, time, now - time, value))
            waiting[key].append(found[-1])
        elif action == "requeue" or (displaced[key] and action in ("assign", "free")):
            displaced[key] += 1 if action == "requeue" else -1
        elif action == "push_out" and request is not None:
            request.outcome = "balked"
        elif action == "capture" and request and subject in f"{request.served_by}".split(" and "):
            request.units += value  # the members that a pool has just given it
            latest[who] = request
        elif action in _OUTCOMES:
            if waiting[key] and action != "balk":
                request = waiting[key].pop(0)
            else:
                found.append(request := Asked(process, subject, time, 0, 1))
            request.wait, request.outcome = time - request.asked, _OUTCOMES[action]
            if request.outcome == "served":
                request.served_by = subject if action == "capture" else value
                request.units = {"capture": value, "assign": 0, "batch": 1}[action]
            if action in ("assign", "leave"):
                latest[who] = request
    return found
