"""A day's profile: a figure period by period."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from procsim.errors import InputError
from procsim.experiments.comparison import Comparison
from procsim.experiments.estimate import Estimate
from procsim.experiments.results import Results
from procsim.experiments.sweeps import Sweep
from procsim.simulation.simulation import Simulation
from procsim.stats import names
from procsim.stats.report import Report
from procsim.views.plots import canvas
from procsim.views.plots.estimates import labelled, unit_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LINES = 8
_COLOURS = [
    canvas.BLUE,
    canvas.ORANGE,
    "#009e73",
    canvas.RED,
    canvas.PURPLE,
    "#56b4e9",
    "#8c6d31",
    canvas.GREY,
]


def periods(
    results: Results
    | Sweep
    | Comparison
    | Iterable[Results]
    | Mapping[str, Results]
    | Report
    | Simulation,
    statistic: str | Sequence[str],
    *,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A statistic in each period, with its confidence interval as a band. Needs `periods=`.

    There is a line for each scenario and each statistic named, and `"nurse[*].wait.mean"` names one
    for each kind. A comparison shows its change, and one run has no band. With `start=`, the axis
    has clock times. `unit` is the statistic's; a wait or a stay has the simulation's.

    >>> from procsim.models.bank import bank
    >>> study = ps.sweep(bank, {"tellers": [3, 4]}, 5, seed=1, periods=60)
    >>> ps.plots.periods(study, "teller.wait.mean").get_legend_handles_labels()[1]
    ['tellers=3', 'tellers=4']
    """
    scenarios = _scenarios(results)
    terms: Any = results.b if isinstance(results, Comparison) else scenarios[0][1]
    given = [statistic] if isinstance(statistic, str) else list(statistic)
    figures = dict(pair for name in given for pair in _for_each_kind(name, scenarios).items())
    if not 0 < len(scenarios) * len(figures) <= _MOST_LINES:
        raise InputError(
            f"that makes {len(scenarios) * len(figures)} lines, and plots.periods draws 1 to "
            f"{_MOST_LINES}. Choose among the scenarios or the kinds."
        )
    lines = {
        (scenario * (len(scenarios) > 1), label * (len(figures) > 1)): each.periods(name)
        for scenario, each in scenarios
        for name, label in figures.items()
    }
    if len({getattr(each, "period", terms.period) for _, each in scenarios}) > 1:
        raise InputError("the scenarios have periods of different lengths, so they share no axis.")
    ax = canvas.axes(ax)
    for (label, points), colour in zip(lines.items(), _COLOURS, strict=False):
        _draw(
            ax, points, terms.period, canvas.literal(", ".join(filter(None, label))) or None, colour
        )
    end = terms.period * max(map(len, lines.values()))
    ax.set_xlim(0, end)
    if isinstance(results, Comparison):
        ax.axhline(0, color=canvas.GREY, linewidth=1, linestyle="--", zorder=1)
    elif ax.dataLim.y0 >= 0 and not re.search(r"\.within\b", given[0]):
        ax.set_ylim(bottom=0)
    x = canvas.with_unit("time", terms.unit)
    if terms.start is not None:
        x = _show_clock(ax, terms.start, timedelta(**{terms.unit: 1}), terms.period, end)
    title = "One run, by period"
    if not isinstance(terms, Report):
        what = (
            f"Change from {' to '.join(results.labels)}"
            if isinstance(results, Comparison)
            else "By period"
        )
        title = f"{what}, with {100 * scenarios[0][1].confidence:g}% confidence intervals"
    y = given[0].replace("[*]", "") if len(given) == 1 else "value"
    units = {unit or unit_of(name, terms.unit) for name in given}
    return canvas.finish(
        ax, title, x, canvas.with_unit(y, units.pop() if len(units) == 1 else None)
    )


def _scenarios(given: Any) -> list[tuple[str, Any]]:
    if isinstance(given, Simulation):
        given = given.report()
    return [("", given)] if isinstance(given, Report | Comparison) else labelled(given, "periods")


def _for_each_kind(name: str, scenarios: list[tuple[str, Any]]) -> dict[str, str]:
    """The statistics that a name stands for, and what the legend calls each."""
    if "[*]" not in name:
        return {name: name}
    row = name.partition("[*]")[0] + "["
    seen = {names.split_kind(n)[1] for _, each in scenarios for n in each if n.startswith(row)}
    if not seen:
        raise InputError(f"{row[:-1]} has no rows for kinds. Leave out the [*].")
    return {name.replace("*", kind, 1): kind for kind in sorted(seen)}


def _draw(ax: Axes, points: list[Any], length: float, label: str | None, colour: str) -> None:
    edges = length * np.arange(len(points) + 1)
    ax.stairs(
        [float(each) for each in points], edges, baseline=None, color=colour, lw=2, label=label
    )
    if points and isinstance(points[0], Estimate):
        low, high = np.array([(each.low, each.high) for each in points]).repeat(2, axis=0).T
        ax.fill_between(edges.repeat(2)[1:-1], low, high, color=colour, alpha=0.22, linewidth=0)


def _show_clock(ax: Axes, start: datetime, unit: timedelta, length: float, end: float) -> str:
    """Put clock times at the edges of some periods, and return the axis's label."""
    span = unit * end
    days, hours = (
        span > timedelta(days=1),
        span <= timedelta(days=8) and unit * length < timedelta(1),
    )
    shape = "%a %H:%M" if days and hours else "%H:%M" if hours else "%d %b"
    count = round(end / length)
    steps = (1, 2, 3, 4, 6, 12, 24, 48, 96, 168, 336, 672, 1344)
    step = next((each for each in steps if count / each <= (7 if days else 9)), count)
    ticks = length * np.arange(0, count + 1, step)
    ax.set_xticks(ticks, [f"{start + unit * float(tick):{shape}}" for tick in ticks])
    return "date" if not hours else "time of day" if not days else "day and time"
