"""One entity's life in words: what it waited for, and who or what kept it waiting."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

from procsim._display import view_of
from procsim.errors import UnknownName
from procsim.kernel.process import Process
from procsim.recording.recording import Points, Recording
from procsim.recording.stages import Row, Stage
from procsim.recording.trace import TraceRecord
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation
from procsim.stats.text import number

_NAMED = 4
# Records that no stage tells of.
_MOMENTS = {"arrive", "start", "end", "balk", "interrupt", "cancel", "put", "get", "timeout"}
_MOMENTS |= {"assign", "pass", "receive", "push_out", "ride", "reach"}


class Story(str):
    """Text that shows as itself, not in quotes, at a prompt or in a notebook."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


@view_of(Simulation, "story")
def explain(sim: Simulation, who: Process | str) -> Story:
    """The story of a process, given itself or its name."""
    recording = backstage.recording(sim, "explain")
    rows, everyone = recording.rows, recording.stages()
    identity = backstage.id_in_trace(sim, who) if isinstance(who, Process) else _id_of(who, rows)
    own = [stage for stage in everyone if stage.process_id == identity]
    records = {i: TraceRecord(*row) for i, row in enumerate(rows) if row[5] == identity}
    if not records:
        return Story(f"{getattr(who, 'name', who)} has not started yet.")
    teller = _Teller(recording, everyone)
    lines = [(i, r.time, [r.text]) for i, r in records.items() if r.action in _MOMENTS]
    lines += [(stage.first, stage.start, teller.tell(stage)) for stage in own]
    width = max(len(_time(time)) for _, time, _ in lines)
    body = [
        f"  {_time(time) if not place else '':>{width}}  {'  ' * bool(place)}{text}"
        for _, time, texts in sorted(lines)
        for place, text in enumerate(texts)
    ]
    first, last = min(records.items())[1], max(records.items())[1]
    ended = last.action == "end"
    life = teller.span((last.time if ended else sim.now) - first.time)
    waits = [(s.start, s.end) for s in own if s.stage in ("waiting", "preempted", "delay")]
    opening = f"was here for {life}" if ended else f"has been here for {life}"
    return Story(
        "\n".join(
            [f"{first.process} {opening}, {teller.span(_union(waits))} of it waiting.", *body]
        )
    )


def _id_of(who: str, rows: Sequence[Row]) -> int:
    found = {row[5] for row in rows if row[1] == who}
    if not found:
        raise UnknownName.among("process", who, dict.fromkeys(row[1] for row in rows if row[1]))
    if len(found) > 1:
        raise UnknownName(f"{len(found)} processes are named {who!r}. Pass the process itself.")
    return int(found.pop())


class _Teller:
    def __init__(self, recording: Recording, everyone: list[Stage]) -> None:
        self._recording, self._everyone = recording, everyone

    def span(self, duration: float) -> str:
        unit = self._recording.unit
        if unit is None:
            return number(duration)
        return f"{number(duration)} {unit.removesuffix('s') if duration == 1 else unit}"

    def tell(self, stage: Stage) -> list[str]:
        """A line for a stage, and under a wait for a resource the lines that say why."""
        length = self.span(stage.end - stage.start) + " so far" * (stage.outcome is None)
        what = f"{stage.units} of {stage.subject}" if stage.units > 1 else stage.subject
        if self._recording.kinds.get(stage.subject or "") == "batch" and stage.detail is None:
            return [self._in_batch(stage, length)]
        if stage.stage == "served":
            ending = f", until preempted by {stage.detail}" * (stage.outcome == "preempt")
            return [f"holds {what} for {length}{ending}"]
        if stage.stage == "suspended":
            return [f"is suspended for {length}"]
        if stage.stage == "activity":
            return [f"spends {length} on {stage.subject or 'an activity'}"]
        if stage.stage == "preempted":
            return [f"waits {length} to get {what} back", *self._reasons(stage)]
        if stage.detail is None:
            ending = ", and leaves the queue" * (stage.outcome == "leave")
            return [f"waits {length} for {what}{ending}", *self._reasons(stage)]
        action, subject = stage.detail
        link = {"wait_get": "to get from", "wait_put": "for room in", "wait_until": "until"}[action]
        return [f"waits {length} {link} {_time(subject) if type(subject) is float else subject}"]

    def _in_batch(self, stage: Stage, length: str) -> str:
        if stage.stage == "waiting":
            ending = ", and leaves" * (stage.outcome == "leave")
            return f"waits {length} for a batch of {stage.subject} to start{ending}"
        rows = self._recording.rows
        routine = rows[stage.first][4]
        others = [
            s
            for s in self._everyone
            if s is not stage and rows[s.first][2:5] == ("batch", stage.subject, routine)
        ]
        company = f"with {_names(others)}" if others else "alone"
        return f"is in {stage.subject} for {length}, {company} ({routine})"

    def _reasons(self, wait: Stage) -> list[str]:
        if wait.end == wait.start and wait.outcome is not None:
            return []
        recording, name = self._recording, str(wait.subject)
        history = recording.histories[name]
        names = {name, *history.members}
        there = [
            s for s in self._everyone if s.subject in names and s is not wait and _meet(s, wait)
        ]
        queued = [s for s in there if s.stage in ("waiting", "preempted") and s.subject == name]
        ahead = [s for s in queued if recording.turn(s) < recording.turn(wait)]
        if history.discipline in ("random", "rank"):
            ahead = [s for s in queued if s.last < wait.last and s.outcome != "leave"]
        ahead.sort(key=recording.turn)
        lists = {
            "held meanwhile by": [s for s in there if s.stage == "served"],
            "ahead in the queue:": [s for s in ahead if s.first < wait.first],
            "came later and went ahead:": [s for s in ahead if s.first > wait.first],
        }
        lines = [f"{label} {_names(stages)}" for label, stages in lists.items() if stages]
        if history.discipline == "rank":
            lines.append(f"{name} serves by rank")
        series = recording.series(name)
        if down := _time_with(series["down"], wait, {1}):
            lines.append(f"{name} had a breakdown for {self.span(down)} of that time")
        levels = {level for _, level in series["capacity"]}
        cause = "shift" if history.on_shifts else "change of capacity"
        for level in sorted(levels - {max(levels)}):
            if time := _time_with(series["capacity"], wait, {level}):
                staff = (
                    f"had {number(level)} of its {number(max(levels))} units"
                    if level
                    else "was closed"
                )
                lines.append(f"{name} {staff} for {self.span(time)} of that time ({cause})")
        partners = [
            str(s.subject)
            for s in self._everyone
            if (s.process_id, s.stage, s.start, s.end)
            == (wait.process_id, "waiting", wait.start, wait.end)
            and s is not wait
        ]
        return lines + [f"it was waiting for {' and '.join(partners)} as well"] * bool(partners)


def _meet(stage: Stage, wait: Stage) -> bool:
    if stage.outcome is None and wait.outcome is None:
        return True
    return min(stage.end, wait.end) > max(stage.start, wait.start)


def _time_with(points: Points, wait: Stage, values: set[float]) -> float:
    """How long, during a wait, a series had one of the values."""
    return float(
        sum(
            max(0.0, min(end, wait.end) - max(start, wait.start))
            for (start, value), (end, _) in pairwise(points)
            if value in values
        )
    )


def _union(spans: Iterable[tuple[float, float]]) -> float:
    total = reached = 0.0
    for start, end in sorted(spans):
        total += max(0.0, end - max(start, reached))
        reached = max(reached, end)
    return total


def _names(stages: list[Stage]) -> str:
    names = list(dict.fromkeys(stage.process for stage in stages))
    more = f" and {len(names) - _NAMED} more" * (len(names) > _NAMED)
    return ", ".join(names[:_NAMED]) + more


def _time(time: float) -> str:
    return f"{time:.6g}"
