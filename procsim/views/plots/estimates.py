"""What experiments found: scenarios side by side, and the approach to a steady state."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from procsim.errors import InputError
from procsim.experiments.comparison import Comparison, check_alike
from procsim.experiments.results import Results
from procsim.experiments.steady import SteadyState
from procsim.experiments.sweeps import Sweep
from procsim.experiments.tables import label, labels_apart
from procsim.views.plots import canvas
from procsim.views.plots.canvas import BLUE, GREY, ORANGE

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def intervals(
    results: Sweep | Comparison | Results | Iterable[Results] | Mapping[str, Results],
    statistic: str,
    *,
    unit: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The mean and confidence interval of a statistic, with a row for each scenario.

    It takes a sweep, a list of results, a dict of them by label, or a comparison, whose change
    gets a row of its own. `unit` is the statistic's; a wait or a time in the system has the
    simulation's.

    >>> from procsim.models.bank import bank
    >>> study = ps.sweep(bank, {"tellers": [3, 4]}, 5, seed=1, unit="minutes")
    >>> ps.plots.intervals(study, "teller.wait.mean").get_xlabel()
    'teller.wait.mean (minutes)'
    """
    scenarios = labelled(results, "intervals")
    rows = [(name, each[statistic]) for name, each in scenarios]
    unit = unit or unit_of(statistic, getattr(scenarios[0][1], "unit", None))
    ax = canvas.axes(ax, height=max(2.2, 1.2 + 0.36 * len(rows)))
    for row, (_, estimate) in enumerate(rows):
        color = ORANGE if isinstance(results, Comparison) and row == 2 else BLUE
        if math.isfinite(estimate.mean):
            width = estimate.half_width if math.isfinite(estimate.half_width) else None
            ax.errorbar(estimate.mean, row, xerr=width, fmt="o", color=color, capsize=4)
        ax.annotate(
            repr(estimate) if estimate.n else "no value",
            (1, row),
            (8, 0),
            xycoords=("axes fraction", "data"),
            textcoords="offset points",
            va="center",
            fontsize="small",
        )
    if isinstance(results, Comparison):
        ax.axvline(0, color=GREY, linewidth=1, linestyle="--", zorder=1)
    canvas.name_rows(ax, [name for name, _ in rows])
    levels = " and ".join(sorted({f"{100 * estimate.confidence:g}%" for _, estimate in rows}))
    title = f"Means with {levels} confidence intervals"
    return canvas.finish(ax, title, canvas.with_unit(statistic, unit), "", "x")


def unit_of(statistic: str, clock: str | None) -> str | None:
    """The clock's unit for a statistic that is a length of time, and otherwise None."""
    timed = r"\.(wait|time|stay)\.(mean|std|min|max|p\d+)(\.pooled|@\d+)*$"
    return clock if re.search(timed, statistic) else None


def labelled(given: Any, plot: str) -> list[tuple[str, Results | Comparison]]:
    """The scenarios in what a plot was given, each with what to call it."""
    if isinstance(given, Comparison):
        return list(zip([*given.labels, "change"], [given.a, given.b, given], strict=True))
    if isinstance(given, Results):
        return [(label(given.name, given.params if given.varied is None else given.varied), given)]
    several = given.values() if isinstance(given, Mapping) else given
    found = list(several) if isinstance(several, Iterable) else []
    if not found or not all(isinstance(each, Results) for each in found):
        raise InputError(
            f"plots.{plot} takes a sweep, a comparison, or a list of one or more of what "
            f"replicate returns, not this {type(given).__name__}."
        )
    check_alike(found)
    if isinstance(given, Mapping):
        return list(zip(map(str, given), found, strict=True))
    if isinstance(given, Sweep):
        return list(zip(given.names, found, strict=True))
    labels = labels_apart(found)
    labels = [f"scenario {i}" if labels.count(x) > 1 else x for i, x in enumerate(labels, 1)]
    return list(zip(labels, found, strict=True))


def warmup(result: SteadyState, statistic: str, *, ax: Axes | None = None) -> Axes:
    """A statistic through a long run: what was cut off as warm-up, and where it settled.

    >>> from procsim.models.bank import bank
    >>> result = ps.steady_state(bank, 20_000, params={"tellers": 5, "closing": 1e9}, seed=1)
    >>> ps.plots.warmup(result, "teller.queue.mean").get_ylabel()
    'teller.queue.mean'
    """
    canvas.expect(result, SteadyState, "warmup", "what steady_state returns")
    estimate, edges = result[statistic], np.array(result.times)
    times, values = (edges[:-1] + edges[1:]) / 2, np.array(result.series[statistic])
    ax = canvas.axes(ax)
    ax.plot(times, values, color=BLUE, alpha=0.45, linewidth=0.6, label="each interval")
    if len(values):
        smooth = _moving_average(values, max(1, len(values) // 80))
        ax.plot(times, smooth, color=BLUE, linewidth=1.6, label="moving average")
    if math.isfinite(estimate.mean):
        span = [result.warmup, result.until]
        ax.plot(span, [estimate.mean] * 2, color=ORANGE, label=f"long run: {estimate!r}")
        ax.fill_between(span, estimate.low, estimate.high, color=ORANGE, alpha=0.3, linewidth=0)
    canvas.shade_warmup(ax, result.warmup)
    ax.set_xlim(0, result.until or 1)
    title = f"Warm-up: {result.warmup:,.6g} of {result.until:,.10g} cut off"
    return canvas.finish(
        ax,
        title if result.warmup else "Warm-up: nothing cut off",
        canvas.with_unit("time", result.unit),
        canvas.with_unit(statistic, unit_of(statistic, result.unit)),
    )


def _moving_average(values: canvas.Floats, reach: int) -> canvas.Floats:
    """Welch's: the window narrows towards the start, so as not to blur the rise that is sought."""
    known, at = ~np.isnan(values), np.arange(len(values))
    sums, counts = (np.r_[0, np.cumsum(each)] for each in (np.where(known, values, 0), known))
    half = np.minimum(at, reach)
    low, high = at - half, np.minimum(at + half + 1, len(values))
    seen = counts[high] - counts[low]
    return np.asarray((sums[high] - sums[low]) / np.where(seen > 0, seen, np.nan))
