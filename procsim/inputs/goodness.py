"""Whether data could have come from the distribution that was fitted to them.

The statistic is Anderson and Darling's, summed over cells, so that it serves counts and rounded
values too. A fitted distribution lies closer to its data than the true one does, so the tables for
a known distribution would pass nearly anything. The p-value comes from a parametric bootstrap
instead, in which each resample is a multinomial draw of cell counts, refitted by one step of Fisher
scoring. Its cost does not depend on the size of the sample.
"""

from __future__ import annotations

import math

import numpy as np

from procsim.inputs.continuous import Uniform
from procsim.inputs.distributions import Distribution, Floats
from procsim.inputs.families import Family
from procsim.inputs.sample import Sample

RESAMPLES = 999
NUDGE = 1e-4


def goodness(family: Family, at: Floats, sample: Sample) -> tuple[float, float]:
    """The statistic and its p-value. Both are NaN if the parameters leave nothing to test."""
    fitted, values = family.make(*at.tolist()), sample.values
    if isinstance(fitted, Uniform) and not sample.step:
        values = values[1:-1]  # given the extremes, the others are exactly uniform between them
    n = len(values)
    cuts = _cuts(fitted, n, sample.step, float(sample.points[0]))
    levels = fitted.cdf(cuts)
    shares = np.diff(levels, prepend=0, append=1)
    slopes = np.array(
        [
            family.make(*(at + nudge).tolist()).cdf(cuts) - levels
            for nudge in NUDGE * np.diag(family.widths)
        ]
    ).T
    slopes = slopes[:, np.abs(slopes).max(axis=0, initial=0) > 1e-12]
    if len(cuts) <= slopes.shape[1]:
        return math.nan, math.nan

    observed = np.diff(np.searchsorted(values, cuts, side="right"), prepend=0, append=n)
    counts = np.vstack([observed, np.random.default_rng(0).multinomial(n, shares, RESAMPLES)])
    root = np.sqrt(shares)
    residuals = (counts - n * shares) / root
    if slopes.size:
        scores = np.diff(slopes, axis=0, prepend=0, append=0) / root[:, None]
        residuals -= residuals @ np.linalg.pinv(scores).T @ scores.T
    gaps = np.cumsum(residuals * root, axis=1)[:, :-1]
    weights = (shares[:-1] + shares[1:]) / (2 * levels * (1 - levels))
    statistics = (gaps**2 * weights).sum(axis=1) / n
    return float(statistics[0]), float((statistics >= statistics[0] * (1 - 1e-9)).mean())


def _cuts(fitted: Distribution, n: int, step: float, point: float) -> Floats:
    """Boundaries between cells, closer in the tails, and never through a rounded value's cell."""
    cells = min(max(round(2 * math.sqrt(n)), 6), 60)
    cuts = fitted.ppf((1 - np.cos(np.pi * np.arange(1, cells) / cells)) / 2).astype(np.float64)
    if step:
        centres = np.rint((cuts - point) / step)
        cuts = point + np.append(centres[[0, -1]] - 0.5, centres + 0.5) * step
    cuts = np.unique(cuts)
    levels = fitted.cdf(cuts)
    kept: Floats = cuts[(np.diff(levels, prepend=0) > 1e-9) & (levels < 1 - 1e-9)]
    return kept


def distance(fitted: Distribution, sample: Sample) -> float:
    """The largest gap between the fitted cdf and the data's."""
    upto, n, half = np.cumsum(sample.counts), len(sample.values), sample.step / 2
    above = fitted.cdf(sample.points + half)
    below = fitted.cdf(sample.points - half) if half else above
    return float(max((upto / n - above).max(), (below - (upto - sample.counts) / n).max(), 0))
