"""A search: how its best improved, and what meeting a limit costs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from procsim.errors import InputError, UnknownName
from procsim.experiments.search.found import Candidate, Search
from procsim.views.plots import canvas
from procsim.views.plots.canvas import BLUE, GREY, ORANGE, RED
from procsim.views.plots.estimates import unit_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WANTED = "what optimize or staff returns"


def progress(found: Search, *, ax: Axes | None = None) -> Axes:
    """Each candidate of a search, when it was first tried, and the best so far.

    The worst are left off the scale, so that the end can be seen.

    >>> from procsim.models.bank import bank
    >>> found = ps.optimize(bank, {"tellers": range(3, 6)}, minimize="teller.wait.mean", budget=60)
    >>> ps.plots.progress(found).get_xlabel()
    'replications'
    """
    canvas.expect(found, Search, "progress", _WANTED)
    ax, name = canvas.axes(ax), found.statistic
    tried = [each for each in found.history if not each.error]
    _scatter(ax, found, tried, [each.spent for each in tried])
    spent, leads = [n for n, _ in found.leads], [each.figures[name] for _, each in found.leads]
    ax.step(
        [*spent, found.spent], [*leads, leads[-1]], where="post", color=ORANGE, label="best so far"
    )
    _zoom(ax, "y", [each.figures[name] for each in tried], leads)
    return canvas.finish(ax, "The search's progress", "replications", _label(found, name))


def tradeoff(found: Search, limit: str | None = None, *, ax: Axes | None = None) -> Axes:
    """What a search minimized or maximized, against a limited statistic: by default the first.

    The line joins the candidates that no other beats in both, and so shows what another limit
    would cost. For a roster, the statistic is that of its worst period.

    >>> from procsim.models.bank import bank
    >>> found = ps.optimize(bank, {"tellers": range(3, 6)}, maximize="teller.utilization",
    ...                     at_most={"teller.wait.mean": 1}, budget=60, seed=1)
    >>> ps.plots.tradeoff(found).get_xlabel()
    'teller.wait.mean'
    """
    canvas.expect(found, Search, "tradeoff", _WANTED)
    if not (limited := [*found.at_most, *found.at_least]):
        raise InputError("plots.tradeoff needs a search with a limit, in at_most= or at_least=.")
    if (limit := limit or limited[0]) not in limited:
        raise UnknownName.among("limited statistic", limit, limited)
    ax, name = canvas.axes(ax, height=4.2), found.statistic
    tried = [each for each in found.history if not each.error]
    xs, ys = (np.array([each.figures[figure] for each in tried]) for figure in (limit, name))
    _scatter(ax, found, tried, xs.tolist())
    others = np.array([_meets(found, each, but=limit) for each in tried])
    across, up = xs * (1 if limit in found.at_most else -1), ys * (1 if found.minimize else -1)
    order = [k for k in np.lexsort((up, across)) if others[k]]
    front = np.array(order, dtype=int)[
        np.diff(np.minimum.accumulate(up[order]), prepend=np.inf) < 0
    ]
    ax.step(
        xs[front], ys[front], where="post", color=BLUE, linewidth=1, label="best for each limit"
    )
    bounds = [each[limit] for each in (found.at_most, found.at_least) if limit in each]
    for bound in bounds:
        ax.axvline(bound, color=RED, linestyle="--", linewidth=1, label=f"limit: {bound:g}")
    best = found.leads[-1][1].figures
    ax.plot(best[limit], best[name], "*", color=ORANGE, markersize=15, label="chosen")
    _zoom(ax, "x", xs.tolist(), [best[limit], *bounds])
    _zoom(ax, "y", ys.tolist(), [best[name]])
    return canvas.finish(
        ax, "What the limit costs", _label(found, limit), _label(found, name), "both"
    )


def _meets(found: Search, candidate: Candidate, but: str | None = None) -> bool:
    return all(
        sign * (candidate.figures[name] - bound) <= 0
        for sign, limits in ((1, found.at_most), (-1, found.at_least))
        for name, bound in limits.items()
        if name != but
    )


def _scatter(ax: Axes, found: Search, tried: Sequence[Candidate], xs: Sequence[float]) -> None:
    """A dot for each, which is larger the more replications it had."""
    meeting = "within the limits" if found.at_most or found.at_least else "candidates"
    most = max(each.n for each in tried)
    for meets, label, color, marker in (
        (True, meeting, BLUE, "o"),
        (False, "beyond them", GREY, "x"),
    ):
        chosen = [
            (x, each) for x, each in zip(xs, tried, strict=True) if _meets(found, each) == meets
        ]
        if chosen:
            ys = [each.figures[found.statistic] for _, each in chosen]
            sizes = [10 + 50 * each.n / most for _, each in chosen]
            ax.scatter(
                [x for x, _ in chosen], ys, sizes, color, marker=marker, alpha=0.55, label=label
            )


def _zoom(ax: Axes, axis: str, values: Sequence[float], needed: Sequence[float]) -> None:
    """Leave out the far values, such as the waits of a queue that has run away."""
    distances = np.abs(np.subtract(values, needed[-1]))
    near = np.array(values)[distances <= 3 * np.median(distances)] if len(values) > 20 else values
    low, high = min([*near, *needed]), max([*near, *needed])
    if high > low:
        ax.set(**{f"{axis}lim": (low - 0.05 * (high - low), high + 0.05 * (high - low))})


def _label(found: Search, name: str) -> str:
    return canvas.with_unit(name, unit_of(name, found.results.unit))
