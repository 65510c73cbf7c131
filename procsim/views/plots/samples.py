"""The shape of observations: of waits in a run, and of data beside a fitted distribution."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from procsim.errors import InputError, UnknownName
from procsim.inputs.fitting import Fit, Fits, in_short
from procsim.simulation import backstage
from procsim.stats.report import RESOURCES
from procsim.stats.text import number
from procsim.views.plots import canvas
from procsim.views.plots.canvas import BLUE, GREY, ORANGE, Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from procsim.simulation.simulation import Simulation

_MOST_BINS, _MOST_DOTS = 50, 2000


def waits(
    sim: Simulation,
    name: str | None = None,
    bins: int | Sequence[float] | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """A histogram of a resource's waits, of arrivals' times in the system, or of a tally.

    `bins` is a number of bins, or their edges. With no `name` it takes the only resource, or
    failing any, the only arrivals or tally. Unless the observations are kept, those within 1% of an
    edge may count on its other side.

    >>> sim = ps.Simulation(seed=1)
    >>> bill = sim.tally("bill")
    >>> for amount in (10, 20, 60):
    ...     bill.add(amount)
    >>> [int(bar.get_height()) for bar in ps.plots.waits(sim, "bill", bins=2).patches]
    [2, 1]
    """
    queues = [*RESOURCES, "batch"]
    name = canvas.pick(sim, name, "waits", queues, ["arrivals", "tally"])
    kind, part, unit = backstage.kinds(sim)[name], sim[name], sim.unit
    if kind in queues:
        tally, title, label = part.wait, "wait", f"wait ({unit or 'time'})"
    elif kind == "arrivals":
        tally, title, label = part.time, "time", canvas.with_unit("time in the system", unit)
    else:
        tally, title, label = part, "observation", name
    values, times = backstage.observations(tally)
    edges = _edges(values, float((values == np.rint(values)).all()), bins, tally.count)
    counts = np.histogram(values, edges, weights=times)[0].astype(int)
    ax = canvas.axes(ax)
    title = f"{name}: {tally.count:,} {title}{'s' * (tally.count != 1)}"
    if tally.count:
        _bars(ax, edges, counts, None)
        high = tally.quantile(0.9)
        ax.axvline(tally.mean, color=ORANGE, label=f"mean {number(tally.mean)}")
        ax.axvline(high, color=canvas.ink(), ls="--", lw=1, label=f"90th percentile {number(high)}")
        if kind in queues and (spared := int(times[values == 0].sum())):
            title += f", {spared:,} of them zero"
        if outside := tally.count - int(counts.sum()):
            title += f", {outside:,} outside the bins"
        if bins is None and (values == np.rint(values)).all():
            canvas.whole_ticks(ax.xaxis)
    else:
        canvas.remark(ax, "no observations")
    canvas.whole_ticks(ax.yaxis)
    return canvas.finish(ax, title, label, "count")


def fit(fits: Fits, family: str | None = None, *, ax: Axes | None = None) -> Axes:
    """A histogram of the data, with the density or mass of the best fit or of the named `family`.

    >>> fits = ps.fit([0, 1, 0, 0, 2, 1, 3, 1, 0, 2, 1, 1, 4, 2, 0, 1, 2, 3, 1, 0])
    >>> ps.plots.fit(fits).get_legend_handles_labels()[1]
    ['Poisson(mean=1.25)', 'data']
    """
    chosen, data = _candidate(fits, family, "fit"), np.array(fits.data)
    cdf, label = chosen.distribution.cdf, in_short(chosen.distribution)
    # A few far values would squeeze all the others into one bar.
    low, high = np.quantile(data, [0, 0.99])
    shown = data[data <= high + (high - low)] if high > low else data
    edges = _edges(shown, fits.step, None, len(shown))
    shares = np.histogram(data, edges)[0] / len(data)
    ax = canvas.axes(ax)
    if fits.discrete:
        _bars(ax, edges, shares, "data")
        ax.plot((edges[:-1] + edges[1:]) / 2, np.diff(cdf(edges)), "o", color=ORANGE, label=label)
        canvas.whole_ticks(ax.xaxis)
    else:
        heights, grid = shares / np.diff(edges), np.linspace(edges[0], edges[-1], 401)
        _bars(ax, edges, heights, "data")
        density = np.diff(cdf(grid)) / np.diff(grid)
        ax.plot((grid[:-1] + grid[1:]) / 2, density, color=ORANGE, linewidth=2, label=label)
        ax.set_ylim(0, 1.05 * max(heights.max(), min(density.max(), 1.5 * heights.max())))
    title = f"{chosen.name} fitted to {len(data):,} values"
    if beyond := int((data > edges[-1]).sum()):
        title += f" ({beyond:,} off to the right)"
    y = "probability" if fits.discrete else "density"
    return canvas.finish(ax, title, canvas.with_unit("value", fits.unit), y)


def qq(fits: Fits, family: str | None = None, *, ax: Axes | None = None) -> Axes:
    """The data's quantiles against those of the best fit, or of the named `family`.

    A good fit lies along the diagonal.

    >>> fits = ps.fit([0, 1, 0, 0, 2, 1, 3, 1, 0, 2, 1, 1, 4, 2, 0, 1, 2, 3, 1, 0])
    >>> ps.plots.qq(fits).get_xlabel()
    'Poisson quantile'
    """
    chosen, data = _candidate(fits, family, "qq"), np.sort(fits.data)
    ranks = np.arange(len(data))
    if len(data) > _MOST_DOTS:  # the tails keep every point, since that is where fits fail
        tail = np.geomspace(1, len(data) / 2, _MOST_DOTS // 2).astype(int) - 1
        ranks = np.unique(np.r_[tail, len(data) - 1 - tail])
    expected = chosen.distribution.ppf((ranks + 0.5) / len(data))
    ax = canvas.axes(ax, height=4.6, width=4.8)
    ends = [min(data[0], expected[0]), max(data[-1], expected[-1])]
    ax.plot(expected, data[ranks], "o", color=BLUE, markersize=4, alpha=0.7, mew=0, label="data")
    ax.plot(ends, ends, color=GREY, linewidth=1, zorder=1, label="a perfect fit")
    if fits.discrete:
        canvas.whole_ticks(ax.xaxis)
        canvas.whole_ticks(ax.yaxis)
    x, y = (canvas.with_unit(f"{each} quantile", fits.unit) for each in (chosen.name, "observed"))
    return canvas.finish(ax, f"Q-Q plot against {chosen.name}", x, y, "both")


def _candidate(fits: Fits, family: str | None, plot: str) -> Fit:
    canvas.expect(fits, Fits, plot, "what ps.fit returns")
    for candidate in fits:
        if family in (None, candidate.name):
            return candidate
    raise UnknownName.among("fitted family", family, [candidate.name for candidate in fits])


def _edges(values: Floats, step: float, bins: Any, size: int) -> Floats:
    """Values on a grid of `step` get the same number of grid points in every bin."""
    if bins is not None:
        try:
            edges = np.histogram_bin_edges(values, bins)
        except (TypeError, ValueError):
            edges = np.empty(0)
        if len(edges) < 2:
            raise InputError(f"bins is a number of bins or their rising edges, not {bins!r}.")
        return np.asarray(edges, float)
    if not len(values):
        return np.array([0.0, 1.0])
    low, high = float(values.min()), float(values.max())
    count = min(_MOST_BINS, max(10, round(2 * size**0.4)))
    if high - low <= 1e-9 * max(abs(low), abs(high)):  # equal, but for rounding errors
        half = max(0.5, 1e-6 * abs(high))
        return np.array([low - half, high + half])
    if not step:
        return np.linspace(low, high, count + 1)
    points = round((high - low) / step) + 1
    each = 1 if points <= _MOST_BINS // 2 else math.ceil(points / count)
    return np.asarray(low + step * (each * np.arange(math.ceil(points / each) + 1.0) - 0.5))


def _bars(ax: Axes, edges: Floats, heights: Any, label: str | None) -> None:
    gap: dict[str, Any] = {"edgecolor": ax.get_facecolor(), "linewidth": 0.5 * (len(edges) < 120)}
    ax.bar(edges[:-1], heights, np.diff(edges), align="edge", color=BLUE, label=label, **gap)
