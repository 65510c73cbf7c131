"""What goes up and down over time: queues, use, states, stocks."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from procsim.simulation import backstage
from procsim.stats.report import RESOURCES
from procsim.views.plots import canvas
from procsim.views.plots.canvas import BLUE, PURPLE, RED, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from procsim.recording.recording import Points
    from procsim.simulation.simulation import Simulation

_MOST_LABELS = 20
_SOLID = 3000  # steps, beyond which a line is a solid block that hides what is under it


def queue(sim: Simulation, name: str | None = None, *, ax: Axes | None = None) -> Axes:
    """A resource's queue and use over time, against its capacity. Needs `record=True`.

    Breakdowns and the warm-up are shaded. `name` can be left out if there is one resource.

    >>> from procsim.models.bank import bank
    >>> sim = ps.Simulation(seed=1, record=True, unit="minutes")
    >>> bank(sim)
    >>> _ = sim.run()
    >>> ps.plots.queue(sim).get_xlabel()
    'time (minutes)'
    """
    name = canvas.pick(sim, name, "queue", RESOURCES, ["batch"])
    recording = backstage.recording(sim, "a plot of a queue")

    def track(label: str) -> tuple[Floats, Floats]:
        return _lasting(*recording.arrays(name, label), sim.now)

    ax = canvas.axes(ax)
    # Use is an area and the queue a line over it, since two areas or two lines would tangle.
    use = canvas.thin(*track("in_use"), canvas.columns_of(ax))
    area = ax.fill_between(*use, step="post", color=BLUE, alpha=0.5, linewidth=0, label="in use")
    times, queued = track("queue")
    _draw(ax, times, queued, "waiting", RED, 0)
    if len(use[0]) > _SOLID:  # steps narrower than a pixel show only by their outline
        area.set(linewidth=0.8)
    if len(times) > _SOLID:
        area.set(zorder=2.1, alpha=0.8)
    if "capacity" in recording.histories[name].tracks:
        _capacity(ax, *track("capacity"))
        _shade_breakdowns(ax, *track("down"), sim.now)
    _from_zero(ax)
    return _finish(ax, sim, f"{name}: queue and use", "number")


def _shade_breakdowns(ax: Axes, times: Floats, down: Floats, now: float) -> None:
    if down.any():
        ax.broken_barh(
            _spells(times, down > 0, now / canvas.columns_of(ax)),
            (0, 1),
            transform=ax.get_xaxis_transform(),
            facecolor=PURPLE,
            alpha=0.3,
            label="broken down",
            zorder=0.7,
        )


def series(sim: Simulation, name: str | None = None, *, ax: Axes | None = None) -> Axes:
    """A state, a store's items, a tank's level or the arrivals in the system, over time.

    Needs `record=True`. A resource is drawn as by `queue`.

    >>> sim = ps.Simulation(seed=1, record=True)
    >>> light = sim.state("light", "red")
    >>> _ = sim.schedule(light.set, "green", at=3)
    >>> _ = sim.run(until=4)
    >>> [label.get_text() for label in ps.plots.series(sim, "light").get_yticklabels()]
    ['red', 'green']
    """
    queues = [*RESOURCES, "batch"]
    name = canvas.pick(sim, name, "series", ["arrivals", "state", "store", "tank"], queues)
    kind, part = backstage.kinds(sim)[name], sim[name]
    if kind in queues:
        return queue(sim, name, ax=ax)
    recording = backstage.recording(sim, "a plot over time")
    (track,) = recording.histories[name].tracks
    ax = canvas.axes(ax)
    if kind == "state" and not recording.histories[name].numeric:
        _draw_labels(ax, recording.series(name)[track], sim.now)
        return _finish(ax, sim, name, "state", "x")
    times, values = recording.arrays(name, track)
    if kind != "tank":
        times, values = _lasting(times, values, sim.now)
    label = {"arrivals": "in the system", "store": "items", "tank": "level"}.get(kind, "value")
    _draw(ax, times, values, label, BLUE, 0.25 * (kind != "state"), steps=kind != "tank")
    if kind in ("store", "tank") and math.isfinite(part.capacity):
        _capacity(ax, np.array([times[0], sim.now]), np.full(2, float(part.capacity)))
    if kind in ("arrivals", "store"):
        _from_zero(ax)
    elif kind == "tank":
        ax.set_ylim(bottom=0)
    elif (values == np.rint(values)).all():
        canvas.whole_ticks(ax.yaxis)
    return _finish(ax, sim, name, "number in the system" if kind == "arrivals" else label)


def _lasting(times: Floats, values: Floats, now: float) -> tuple[Floats, Floats]:
    """The points that `Recording.series` gives, found in arrays, which is several times quicker."""
    last = np.r_[times[1:] > times[:-1], True]
    times, values = times[last], values[last]
    changed = np.r_[True, values[1:] != values[:-1]]
    times, values = times[changed], values[changed]
    return (np.r_[times, now], np.r_[values, values[-1]]) if times[-1] < now else (times, values)


def _draw(
    ax: Axes, times: Floats, values: Floats, label: str, color: str, fill: float, steps: bool = True
) -> None:
    width = 1.3 if len(times) < 400 else 0.9
    times, values = canvas.thin(times, values, canvas.columns_of(ax))
    style = "steps-post" if steps else "default"
    ax.plot(times, values, drawstyle=style, color=color, linewidth=width, label=label)
    if fill:
        step: Any = "post" if steps else None
        ax.fill_between(times, values, step=step, color=color, alpha=fill, linewidth=0)


def _capacity(ax: Axes, times: Floats, values: Floats) -> None:
    if np.isfinite(values).any():
        ax.plot(
            *canvas.thin(times, values, canvas.columns_of(ax)),
            drawstyle="steps-post",
            color=canvas.ink(),
            linestyle="--",
            linewidth=1,
            label="capacity",
            zorder=2.2,
        )


def _spells(times: Floats, holds: Any, pixel: float) -> list[tuple[float, float]]:
    """The start and length of each time that something holds, joining those under a pixel apart."""
    starts, ends = times[:-1][holds[:-1]], times[1:][holds[:-1]]
    if not len(starts):
        return []
    apart = starts[1:] - ends[:-1] > pixel
    starts, ends = starts[np.r_[True, apart]], ends[np.r_[apart, True]]
    return list(zip(starts.tolist(), (ends - starts).tolist(), strict=True))


def _draw_labels(ax: Axes, points: Points, now: float) -> None:
    """A row for each label, with bars for when it held."""
    rows: dict[Any, int] = {}
    times, codes = np.array(
        [(t, rows.setdefault(label, len(rows))) for t, label in points], float
    ).T
    names = [getattr(label, "name", label) for label in rows]
    if len(names) > _MOST_LABELS:
        names[_MOST_LABELS - 1 :] = [f"{len(names) - _MOST_LABELS + 1} others"]
        codes = np.minimum(codes, _MOST_LABELS - 1)
    for row in range(len(names)):
        spells = _spells(times, codes == row, now / canvas.columns_of(ax))
        ax.broken_barh(spells, (row - 0.3, 0.6), color=BLUE, linewidth=0.3)
    canvas.name_rows(ax, names)


def _from_zero(ax: Axes) -> None:
    ax.set_ylim(0, max(ax.get_ylim()[1], 1.05))
    canvas.whole_ticks(ax.yaxis)


def _finish(ax: Axes, sim: Simulation, title: str, y: str, grid: str = "y") -> Axes:
    canvas.shade_warmup(ax, min(sim.warmup, sim.now))
    ax.set_xlim(0, sim.now or 1)
    if not sim.now:
        canvas.remark(ax, "no time has passed")
    return canvas.finish(ax, title, canvas.with_unit("time", sim.unit), y, grid)
