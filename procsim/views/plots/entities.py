"""Each entity's life as a row of bars."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError, UnknownName
from procsim.kernel.process import Process
from procsim.recording.stages import Row, Stage
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation
from procsim.views.plots import canvas
from procsim.views.plots.canvas import BLUE, GREY, ORANGE, PURPLE, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIRST, _MOST, _MOST_STAGES = 25, 200, 5000
_QUEUES = {"queue", "capture", "join", "receive", "wait_get", "wait_put"}
# Each label's stages, colour and height. The heights tell them apart without colour, and keep a
# wait in sight when its process holds something else meanwhile.
_BARS = {
    "other": (("activity", "delay", "suspended"), GREY, 0.14),
    "served": (("served",), BLUE, 0.72),
    "waiting": (("waiting",), ORANGE, 0.4),
    "preempted": (("preempted",), PURPLE, 0.26),
}


def timeline(
    sim: Simulation,
    processes: int | str | Process | Iterable[str | Process] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """A row for each entity: when it waited, was served and was preempted. Needs `record=True`.

    `processes` are names or processes, or how many to show. By default they are the first 25 that
    used a resource or waited at a store or tank. The title counts what is left out.

    >>> from procsim.models.bank import bank
    >>> sim = ps.Simulation(seed=1, record=True)
    >>> bank(sim)
    >>> _ = sim.run()
    >>> ax = ps.plots.timeline(sim, ["customer-7", "customer-8"])
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['customer-7', 'customer-8']
    """
    canvas.expect(sim, Simulation, "timeline", "a Simulation")
    recording = backstage.recording(sim, "a timeline")
    names, total = _choose(sim, recording.rows, processes)
    stages, cut = recording.stages_of(set(names), _MOST_STAGES)
    ax = canvas.axes(ax, height=max(2.4, 1.4 + 0.19 * len(names)))
    from matplotlib.collections import PolyCollection

    place = {identity: row for row, identity in enumerate(names)}
    for label, (kinds, color, height) in _BARS.items():
        if boxes := [_box(s, place[s.process_id], height) for s in stages if s.stage in kinds]:
            ax.add_collection(PolyCollection(boxes, color=color, linewidth=0.3, label=label))
    waits = [s for s in stages if s.stage == "waiting"]
    # One who is served in one queue has not given up by leaving the others.
    met = {(s.process_id, s.start, s.end) for s in waits if s.outcome != "leave"}
    if left := [s for s in waits if (s.process_id, s.start, s.end) not in met]:
        at = [s.end for s in left], [place[s.process_id] for s in left]
        ax.plot(*at, "x", color=RED, markersize=6, markeredgewidth=1.6, label="left the queue")
    first, last = min((s.start for s in stages), default=0), max((s.end for s in stages), default=0)
    if first < sim.warmup:
        canvas.shade_warmup(ax, min(sim.warmup, sim.now))
    margin = 0.01 * (last - first) or 1
    ax.set_xlim(max(first - margin, 0), last + margin)
    canvas.name_rows(ax, list(names.values()))
    ax.tick_params(axis="y", labelsize="small")
    if not stages:
        canvas.remark(ax, "nothing has happened")
    title = "Timeline" + f" of the first {len(names)} of {total:,} entities" * (total > len(names))
    title += f", cut after {_MOST_STAGES:,} stages" * cut
    return canvas.finish(ax, title, canvas.with_unit("time", sim.unit), "", "x")


def _box(stage: Stage, row: int, height: float) -> list[tuple[float, float]]:
    low, high = row - height / 2, row + height / 2
    return [(stage.start, low), (stage.end, low), (stage.end, high), (stage.start, high)]


def _choose(sim: Simulation, rows: Sequence[Row], processes: Any) -> tuple[dict[int, str], int]:
    """The names of the processes to draw, by their numbers, and how many there were to draw."""
    if processes is None or isinstance(processes, int):
        most = _FIRST if processes is None else processes
        if most < 1:
            raise InputError(f"a timeline shows at least 1 process, not {most}.")
        found = {row[5]: row[1] for row in rows if row[2] in _QUEUES and row[5] is not None}
        found = found or {row[5]: row[1] for row in rows if row[5] is not None}
        return {each: found[each] for each in sorted(found)[: min(most, _MOST)]}, len(found)
    several = isinstance(processes, Iterable) and not isinstance(processes, str | Process)
    given = list(processes) if several else [processes]
    numbers: dict[str, dict[int, str]] = {each: {} for each in given if isinstance(each, str)}
    for row in rows:
        if row[1] in numbers and row[5] is not None:
            numbers[row[1]][row[5]] = row[1]
    found = {}
    for each in given:
        if isinstance(each, Process):
            found[backstage.id_in_trace(sim, each)] = each.name
        elif not isinstance(each, str):
            raise InputError(f"a timeline takes processes or their names, not {each!r}.")
        elif not numbers[each]:
            raise UnknownName.among("process", each, dict.fromkeys(r[1] for r in rows if r[1]))
        else:
            found |= numbers[each]
    return dict(list(found.items())[:_MOST]), len(found)
