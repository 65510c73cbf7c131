"""One page that tells of a recorded run: its report, its replay and its plots."""

from __future__ import annotations

import io
import os
from base64 import b64encode
from collections.abc import Callable
from functools import partial
from html import escape
from importlib.util import find_spec
from typing import TYPE_CHECKING

from procsim.simulation import backstage
from procsim.stats.report import RESOURCES, modes_in
from procsim.views import plots
from procsim.views.replay import animate, write_document

if TYPE_CHECKING:
    from procsim.recording.recording import Recording
    from procsim.simulation.simulation import Simulation

_MOST_PLOTTED = 12
# In the dark a plot's lightness is turned over, and its hues are kept.
_STYLE = (
    "h2{margin-top:1.6em}section{overflow-x:auto}img{display:block;width:100%;margin:.8em 0}"
    "@media(prefers-color-scheme:dark){img{filter:invert(.93) hue-rotate(180deg)}}"
)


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
    sections = {
        "Report": sim.report()._repr_html_(),
        "Replay": animate(sim).html,
        "Plots": _plots(sim, recording),
    }
    body = "".join(f"<h2>{name}</h2><section>{html}</section>" for name, html in sections.items())
    write_document(path, title, f"<h1>{escape(title)}</h1>{body}", _STYLE)


def _plots(sim: Simulation, recording: Recording) -> str:
    if find_spec("matplotlib") is None:
        return "<p>There are no plots, as matplotlib is not installed: pip install matplotlib</p>"
    resources = [sim[name] for name, kind in recording.kinds.items() if kind in RESOURCES]
    found = []
    for resource in resources[:_MOST_PLOTTED]:
        name = resource.name
        found.append(_image(f"Queue and use of {name}", partial(plots.queue, sim, name)))
        if resource.wait.count:
            found.append(_image(f"Waits for {name}", partial(plots.waits, sim, name)))
    if len(resources) > _MOST_PLOTTED:
        found.append(f"<p>{len(resources) - _MOST_PLOTTED} more resources are not plotted.</p>")
    if modes_in(sim.report()):
        found.append(_image("Modes of the resources", partial(plots.modes, sim)))
    if any(row[2] in ("queue", "capture") for row in recording.rows):
        found.append(_image("Timeline of entities", partial(plots.timeline, sim), height=5.5))
    return "".join(found) or "<p>There are no resources to plot.</p>"


def _image(description: str, draw: Callable[..., object], height: float = 3) -> str:
    from matplotlib.figure import Figure

    figure, file = Figure(figsize=(9, height), layout="constrained"), io.BytesIO()
    draw(ax=figure.add_subplot())
    figure.savefig(file, format="png", dpi=150)
    source = f"data:image/png;base64,{b64encode(file.getvalue()).decode()}"
    return f'<img alt="{escape(description)}" src="{source}">'
