"""What a replay shows, as plain data: the stations in the order of the flow, and who was where."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from procsim.errors import moment
from procsim.stats.report import RESOURCES
from procsim.stats.text import number

if TYPE_CHECKING:
    from procsim.recording.recording import Points, Recording
    from procsim.recording.stages import Row, Stage
    from procsim.simulation.simulation import Simulation

MOST_CHANGES = 10_000
_SERVERS = (*RESOURCES, "batch")
_STATIONS = (*_SERVERS, "store", "tank")
_VISITS = ("queue", "capture", "assign", "join", "put", "get")
_AT_A_STATION = ("waiting", "served", "preempted")
_LONGEST_VALUE = 60


def scene(sim: Simulation, recording: Recording, start: float, end: float) -> dict[str, Any]:
    """All that the player draws from `start` to `end`, or to earlier if too much happens."""
    kinds = recording.kinds
    names, routes = _flow(recording.rows, [name for name in kinds if kinds[name] in _STATIONS])
    names += [name for name in kinds if kinds[name] == "state"]
    lines = {name: _lines(recording, name) for name in names}
    stays = [stage for stage in recording.stages() if _is_seen(stage, start)]
    times = [stage.start for stage in stays]
    times += [time for part in lines.values() for points in part.values() for time, _ in points]
    stop = _last_that_fits(times, start, end)
    stays = sorted((stage for stage in stays if stage.start <= stop), key=recording.turn)
    places = {name: index for index, name in enumerate(names)}
    lanes = defaultdict(list, {name: [index] for name, index in places.items()})
    for name in names:  # those who hold a member are seen in its pools too
        for member in recording.histories[name].members:
            lanes[member].append(places[name])
    entities = {stage.process_id: stage.process for stage in stays}
    numbers = {process_id: index for index, process_id in enumerate(entities)}
    return {
        "start": start,
        "end": stop,
        "unit": recording.unit,
        "note": _note(start, stop, recording.now, cut=stop < end),
        "stations": [_station(sim[name], recording, lines[name], start, stop) for name in names],
        "routes": [(places[source], places[target]) for source, target in routes],
        "entities": list(entities.values()),
        # In the order of their turns, so that those who wait at any time are in their queue's.
        "stays": [
            (
                numbers[stage.process_id],
                lane,
                stage.stage,
                stage.start,
                stage.end if stage.outcome else None,
                stage.units,
            )
            for stage in stays
            for lane in _lanes_of(stage, lanes, places)
        ],
    }


def _lanes_of(stage: Stage, lanes: dict[str, list[int]], places: dict[str, int]) -> list[int]:
    """Where a stay is drawn. -1 is at no station."""
    if stage.subject is None or stage.stage not in _AT_A_STATION:
        return [-1]
    own = stage.stage != "served" and stage.subject in places
    return [places[stage.subject]] if own else lanes[stage.subject]


def _is_seen(stage: Stage, start: float) -> bool:
    if stage.subject is None and _is_repair(stage.process):
        return False  # the breakdown is drawn on its resource
    return stage.outcome is None or stage.end > max(stage.start, start)


def _is_repair(process: str) -> bool:
    return process.rpartition("-")[0].endswith(".repair")


def _last_that_fits(times: list[float], start: float, end: float) -> float:
    changes = sorted(time for time in times if start < time <= end)
    if len(changes) <= MOST_CHANGES:
        return end
    whole_instants = bisect_left(changes, changes[MOST_CHANGES])
    return changes[whole_instants - 1] if whole_instants else math.nextafter(changes[0], start)


def _note(start: float, stop: float, now: float, cut: bool) -> str:
    if (start, stop) == (0, now):
        return ""
    note = f"Showing {moment(start)} to {moment(stop)} of a run to {moment(now)}."
    if cut:
        note += (
            f" A replay holds at most {MOST_CHANGES:,} changes."
            " Choose another window with animate(sim, start=..., end=...)."
        )
    return note


def _flow(rows: Sequence[Row], names: list[str]) -> tuple[list[str], list[tuple[str, str]]]:
    """The stations, each after those that feed it, and the routes that lead between them."""
    paths: defaultdict[int, dict[str, None]] = defaultdict(dict)
    first_use: dict[str, int] = {}
    stations = set(names)
    assigned = set()  # a pool's member is no further station
    for _, process, action, subject, value, process_id in rows:
        if action == "assign":
            assigned.add((process_id, value))
        if action in _VISITS and subject in stations and process and not _is_repair(process):
            first_use.setdefault(subject, len(first_use))
            # One who stands in several queues does not go through them all.
            if action != "queue" and (process_id, subject) not in assigned:
                paths[process_id][subject] = None
    visits = Counter(name for path in paths.values() for name in path)
    routes = Counter(route for path in paths.values() for route in pairwise(path))
    fed: Counter[str] = Counter()  # by the stations that have no place yet
    for (_, target), count in routes.items():
        fed[target] += count
    ordered, left = [], list(first_use)
    while left:
        ordered.append(name := min(left, key=lambda name: fed[name] / (visits[name] or 1)))
        left.remove(name)
        for target in left:
            fed[target] -= routes[name, target]
    return ordered + [name for name in names if name not in first_use], list(routes)


def _lines(recording: Recording, name: str) -> dict[str, Points]:
    """The time series that a station's picture needs."""
    kind = recording.kinds[name]
    if kind == "state":
        return {"value": recording.changes(name, "value")}
    found = recording.series(name)
    if kind == "batch":
        return {"capacity": [(0, max(count for _, count in found["in_use"]))], "broken": [(0, 0)]}
    if kind not in RESOURCES:
        return {"value": found["items" if kind == "store" else "level"]}
    return {"capacity": found["capacity"], "broken": _broken(recording, name)}


def _broken(recording: Recording, name: str) -> Points:
    """How many units of a resource, or of a pool's members, are down."""
    # The trace does not say which cycle failed, so each counts as the smallest.
    units = {
        each: min(*failing, max(most for _, most in recording.changes(each, "capacity")))
        for each in recording.histories[name].members or [name]
        if (failing := recording.histories[each].failing_units)
    }
    broken: Points = [(0, 0)]
    failures: Counter[str] = Counter()
    for time, _, action, subject, _, _ in recording.rows if units else ():
        if subject in units and action in ("down", "up"):
            failures += Counter({subject: 1 if action == "down" else -1})
            broken.append((time, sum(count * units[each] for each, count in failures.items())))
    return broken


def _station(
    part: Any, recording: Recording, lines: dict[str, Points], start: float, stop: float
) -> dict[str, Any]:
    kind, shuffled = (
        recording.kinds[part.name],
        recording.histories[part.name].discipline == "random",
    )
    station: dict[str, Any] = {"name": part.name, "kind": kind, "shuffled": shuffled}
    if kind in _SERVERS:
        station |= {"kind": "resource", "about": kind}
    if kind in ("store", "tank"):
        station["room"] = _finite(part.capacity)
    plain = _text if kind == "state" else _finite
    for label, points in lines.items():
        first = max(bisect_right(points, start, key=lambda point: point[0]) - 1, 0)
        last = bisect_right(points, stop, key=lambda point: point[0])
        # One point more, for a tank's level to run towards.
        station[label] = [(time, plain(value)) for time, value in points[first : last + 1]]
    return station


def _finite(value: float) -> float | None:
    """JSON has no infinity."""
    return float(value) if math.isfinite(value) else None


def _text(value: object) -> str:
    return number(value) if isinstance(value, float) else str(value)[:_LONGEST_VALUE]
