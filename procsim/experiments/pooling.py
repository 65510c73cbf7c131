"""Figures over all the replications' observations together: per call, and not per day.

A busy day has more calls, and longer waits. So the mean of the days' mean waits is less than the
mean wait of all calls. The replications are still what is independent, and the interval comes from
them: each gets a *pseudo-value*, which is the pooled figure plus that replication's pull on it.
They have the pooled figure as their mean, and serve wherever the replications' own values would.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from math import nan
from typing import Any

import numpy as np

from procsim.errors import InputError
from procsim.experiments.estimate import Estimate
from procsim.experiments.figures import Columns
from procsim.stats import names
from procsim.stats.figures import Sample
from procsim.stats.sketch import quantiles


def unpooled(name: object) -> str | None:
    """The figure that a name such as `wait.mean.pooled` or `wait.mean.pooled@3` pools, if any."""
    found = re.fullmatch(r"(.*)\.pooled(@\d+)?", name, re.S) if isinstance(name, str) else None
    return found[1] + (found[2] or "") if found else None


def _as_quantile(name: str) -> tuple[str, float | None]:
    """The name of the sample behind a figure, and the quantile that the figure is, if it is one."""
    stem, period = names.split_period(name)
    tally, _, figure = stem.rpartition(".")
    return f"{tally}.sample{period}", names.QUANTILES.get(figure)


def can_pool(columns: Columns, name: str) -> bool:
    """Whether a figure is a mean, a share or a quantile, and what it was taken over is known."""
    sample, share = _as_quantile(name)
    whole = names.split_period(names.split_kind(sample)[0])[0]
    return name in columns.weights or (share is not None and whole in columns.samples)


def pooled(columns: Columns, name: str, confidence: float, together: int) -> Estimate:
    """A figure pooled. So many replications in a row go `together`, as antithetic pairs do."""
    if not can_pool(columns, name):
        raise InputError(
            f"{name} cannot be pooled: only a mean, a share or a quantile can. "
            "For one total over another, there is results.ratio(a, b)."
        )
    if name in columns.weights:
        values, weights = columns.values[name], columns.weights[name]
        known = weights > 0
        if known.sum() > together and not np.ptp(values[known]):  # leave no trace of rounding
            return Estimate([values[known][0]] * (columns.size // together), confidence)
        totals, weights = (
            np.where(known, values, 0) * np.where(known, weights, 0),
            np.where(known, weights, 0),
        )
        return ratio(totals, weights, confidence, together)
    sample, share = _as_quantile(name)
    samples = columns.samples.get(sample) or [None] * columns.size
    return _quantile(samples, share or 0, confidence, together)


def ratio(totals: Any, weights: Any, confidence: float, together: int) -> Estimate:
    """One sum over another. A replication's pull is found by leaving it out: the jackknife."""
    totals, weights = (side.reshape(-1, together).sum(axis=1) for side in (totals, weights))
    known = ~np.isnan(totals + weights)
    values = np.full(len(totals), nan)
    totals, weights = totals[known], weights[known]
    if weights.sum():
        centre, rest = totals.sum() / weights.sum(), weights.sum() - weights
        if rest.all():
            without = (totals.sum() - totals) / rest
            values[known] = centre + (len(totals) - 1) * (without.mean() - without)
        else:  # all that is known comes from one replication, so there is no interval
            values[np.flatnonzero(known)[np.argmin(abs(rest))]] = centre
    return Estimate(values.tolist(), confidence)


def _quantile(
    samples: Sequence[Sample | None], share: float, confidence: float, together: int
) -> Estimate:
    """Woodruff's way: the interval of the share below the quantile, read back as values."""
    parts = [np.empty((2, 0)) if sample is None else sample.unpack() for sample in samples]
    values, counts = np.concatenate(parts, axis=1)
    if not len(values):
        return Estimate([nan] * (len(samples) // together), confidence)
    owners = np.repeat(np.arange(len(parts)), [part.shape[1] for part in parts])
    order = np.argsort(values, kind="stable")
    (centre,) = quantiles(values[order], counts[order], [share])
    sizes, below = (
        np.bincount(owners, c, len(parts)) for c in (counts, counts * (values <= centre))
    )
    shares = ratio(below, sizes, confidence, together)
    slope = 0.0
    if (reach := shares.half_width) > 0:
        ends = max(share - reach, 0), min(share + reach, 1)
        low, high = quantiles(values[order], counts[order], ends)
        slope = (high - low) / (ends[1] - ends[0])
        # Among ties it moves in jumps, to one side. The value jumped to must survive rounding.
        if (values == centre).sum() > 1:
            slope = max(high - centre, centre - low) / reach * (1 + 1e-9)
    return Estimate([centre - (each - shares.mean) * slope for each in shares.values], confidence)
