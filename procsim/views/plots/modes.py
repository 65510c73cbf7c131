"""Where the time goes: each resource's modes as a stacked bar."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from procsim.errors import InputError, UnknownName
from procsim.experiments.results import Results
from procsim.simulation.simulation import Simulation
from procsim.stats.report import Report, modes_in
from procsim.views.plots import canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# From work to rest. The modeller's own modes go after the first.
_USUAL = {"busy": canvas.BLUE, "blocked": canvas.ORANGE, "down": canvas.PURPLE, "idle": "#c9c9c9"}
_OTHERS = ["#009e73", "#56b4e9", canvas.RED, "#f0e442", "#a68a52", "#9b8fd9"]
_NARROWEST_LABEL = 0.045


def modes(
    results: Simulation | Report | Results,
    names: str | Iterable[str] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """A bar for each resource or pool that has `modes=True`, split by its shares of time on duty.

    Of several replications it shows the means. `names` chooses the bars.

    >>> sim = ps.Simulation(seed=1)
    >>> _ = sim.resource("lathe", modes=True).breakdowns(up=8, down=2)
    >>> ps.plots.modes(sim.run(until=100)).get_legend_handles_labels()[1]
    ['down', 'idle']
    """
    figures: Any = results.report() if isinstance(results, Simulation) else results
    if not isinstance(figures, Report | Results):
        raise InputError(
            "plots.modes takes a Simulation, a report or the results of one scenario, not a "
            f"{type(results).__name__}."
        )
    bars = _chosen(modes_in(figures), names)
    shares = {
        mode: np.nan_to_num([float(bar.get(mode, 0)) for bar in bars.values()])
        for mode in dict.fromkeys(mode for bar in bars.values() for mode in bar)
    }
    own = [mode for mode in shares if mode not in _USUAL]
    colours = {"busy": "", **dict(zip(own, cycle(_OTHERS))), **_USUAL}
    ax = canvas.axes(ax, height=max(2.0, 1.3 + 0.36 * len(bars)))
    left = np.zeros(len(bars))
    for mode, colour in colours.items():
        if (widths := shares[mode]).any():
            label = canvas.literal(mode)
            drawn = ax.barh(range(len(bars)), widths, 0.7, left, color=colour, label=label)
            texts = [f"{width:.0%}" * bool(width >= _NARROWEST_LABEL) for width in widths]
            ax.bar_label(drawn, texts, label_type="center", color="black", fontsize="small")
            left = left + widths
    if not left.any():
        canvas.remark(ax, "no time on duty")
    ax.set_xlim(0, 1)
    ax.xaxis.set_major_formatter("{x:.0%}")
    canvas.name_rows(ax, list(bars))
    return canvas.finish(ax, "Where the time goes", "share of the time on duty", "", "x")


def _chosen(found: dict[str, Any], names: Any) -> dict[str, Any]:
    if not found:
        raise InputError("there are no modes to plot. Give a resource or a pool modes=True.")
    several = isinstance(names, Iterable) and not isinstance(names, str)
    given = found if names is None else names if several else [names]
    wanted = [getattr(each, "name", each) for each in given]
    if not wanted:
        raise InputError("names is empty, so there is nothing to plot.")
    for name in wanted:
        if name not in found:
            raise UnknownName.among("resource with modes", name, found)
    return {name: found[name] for name in wanted}
