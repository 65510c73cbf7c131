"""One page that tells of a recorded run: its report, its replay and its plots."""

from __future__ import annotations

import io
import os
import re
from base64 import b64encode
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING

from procsim.simulation import backstage
from procsim.stats.report import RESOURCES, modes_in
from procsim.stats.text import Grid, columns, parts_of
from procsim.views import display, plots
from procsim.views.pages import document
from procsim.views.plots.canvas import longer_unit
from procsim.views.replay import animate

if TYPE_CHECKING:
    from procsim.recording.recording import Recording
    from procsim.simulation.simulation import Simulation

_MOST_PLOTTED = 12
_MOST_COLUMNS = 6  # of a table, so that it fits a sheet of paper


def save_page(sim: Simulation, path: str | os.PathLike[str], *, title: str = "Simulation") -> None:
    """Write a recorded run's report, replay and plots as one HTML file that needs no network.

    Without matplotlib the page has no plots, and says so.

    >>> import pathlib, tempfile
    >>> sim = ps.Simulation(seed=1, record=True)
    >>> report = sim.run(until=10)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ps.save_page(sim, page := pathlib.Path(folder, "run.html"), title="A quiet day")
    ...     "<h1>A quiet day</h1>" in page.read_text("utf-8")
    True
    """
    recording = backstage.recording(sim, "a page")
    images, remark = _plots(sim, recording)
    report = display.html(each for part in parts_of(sim.report()) for each in _narrow(part))
    terms = {"report": report, "film": animate(sim).html, "images": images, "remark": remark}
    document.write(path, "run.html", title=title, **terms)


def _narrow(part: str) -> list[str]:
    """A wide table as several, each with its first column."""
    if not isinstance(part, Grid) or len(part.rows[0]) <= _MOST_COLUMNS:
        return [part]
    firsts = range(1, len(part.rows[0]), _MOST_COLUMNS - 1)
    return [
        columns([[row[0], *row[k : k + _MOST_COLUMNS - 1]] for row in part.rows]) for k in firsts
    ]


def _plots(sim: Simulation, recording: Recording) -> tuple[list[tuple[str, str]], str]:
    """Each with its description, and a remark on those that are missing."""
    if find_spec("matplotlib") is None:
        return [], "There are no plots, as matplotlib is not installed: pip install matplotlib"
    resources = [sim[name] for name, kind in recording.kinds.items() if kind in RESOURCES]
    found = []
    for resource in resources[:_MOST_PLOTTED]:
        name = resource.name
        found.append(_image(f"Queue and use of {name}", partial(plots.queue, sim, name)))
        if resource.wait.count:
            found.append(_image(f"Waits for {name}", partial(plots.waits, sim, name)))
    if modes_in(sim.report()):
        found.append(_image("Modes of the resources", partial(plots.modes, sim)))
    if any(row[2] in ("queue", "capture") for row in recording.rows):
        found.append(_image("Timeline of entities", partial(plots.timeline, sim), height=5.5))
    if len(resources) > _MOST_PLOTTED:
        return found, f"{len(resources) - _MOST_PLOTTED} more resources are not plotted."
    return found, "" if found else "There are no resources to plot."


def _image(description: str, draw: Callable[..., object], height: float = 3) -> tuple[str, str]:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure, file = Figure(figsize=(9, height), layout="constrained"), io.BytesIO()
    draw(ax=(ax := figure.add_subplot()))
    if clock := re.fullmatch(r"time \((\w+)\)", ax.get_xlabel()):
        end = ax.get_xlim()[1]
        unit, size = longer_unit(clock[1], end)
        ticks = [
            t
            for t in MaxNLocator(steps=[1, 2, 5, 10]).tick_values(0, end / size)
            if t * size <= end
        ]
        ax.set_xticks([tick * size for tick in ticks], [f"{tick:,g}" for tick in ticks])
        ax.set_xlabel(f"time from the start ({unit})")
    figure.savefig(file, format="png", dpi=150)
    return description, b64encode(file.getvalue()).decode()
