"""A recorded run as a moving picture, in HTML that needs no network and no Python."""

from __future__ import annotations

import json
import os
from datetime import datetime, timedelta
from importlib.resources import files
from typing import TYPE_CHECKING

import attrs

from procsim.errors import InputError, moment
from procsim.simulation import backstage
from procsim.views.scene import scene

if TYPE_CHECKING:
    from procsim.simulation.simulation import Simulation


@attrs.frozen(repr=False)
class Replay:
    """As returned by `animate`. A notebook shows it, and `html` is a fragment for any page.

    >>> ps.animate(ps.Simulation(seed=1, record=True)).html.startswith("<div")
    True
    """

    html: str
    start: float
    end: float

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a page that any browser can open."""
        from procsim.views.pages import document

        document.write(path, "replay.html", title="Replay", film=self.html)

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return f"<Replay of {moment(self.start)} to {moment(self.end)}>"


def animate(
    sim: Simulation,
    *,
    start: float | datetime | timedelta = 0,
    end: float | datetime | timedelta | None = None,
) -> Replay:
    """A replay of a recorded run, from `start` to `end` or else to the present.

    It holds at most 10,000 changes after `start`. If there are more it ends early, and says so.

    >>> sim = ps.Simulation(seed=1, record=True)
    >>> teller = sim.resource("teller")
    >>> def customer():
    ...     with (yield ps.capture(teller)):
    ...         yield ps.wait_for(5)
    >>> _ = sim.arrivals(customer, at=[0, 1, 2])
    >>> report = sim.run()
    >>> ps.animate(sim, start=4)
    <Replay of 4 to 15>
    """
    recording, timebase = backstage.recording(sim, "a replay"), backstage.timebase(sim)
    first = float(timebase.number(start, "start"))
    last = sim.now if end is None else float(timebase.number(end, "end"))
    if not 0 <= first <= sim.now:
        raise InputError(f"start is {moment(first)}, but the run covers 0 to {moment(sim.now)}.")
    if last < first:
        raise InputError(f"end is {moment(last)}, which is before the start, {moment(first)}.")
    shown = scene(sim, recording, first, min(last, sim.now))
    # With no "<" in it, no name can end the script or open a comment.
    data = json.dumps(shown, separators=(",", ":"), default=float).replace("<", "\\u003c")
    style, script = (
        (files(__package__) / name).read_text("utf-8") for name in ("replay.css", "replay.js")
    )
    html = (
        '<div class="procsim-replay tex2jax_ignore mathjax_ignore">'
        f"<style>{style}</style>"
        '<div class="psr-player">The replay needs JavaScript. '
        "In Jupyter, trust the notebook or run this cell again.</div>"
        f'<script type="application/json" class="psr-scene">{data}</script>'
        f"<script>{script}</script></div>"
    )
    return Replay(html, first, shown["end"])
