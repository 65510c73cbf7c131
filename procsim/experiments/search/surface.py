"""A quadratic surface through the candidates near one of them.

It suggests where to look next. It also lets neighbours lend each other strength: a candidate that
has had luck in its few replications is drawn back towards the surface, by as much as the surface
has proved trustworthy. Where it fits badly, each candidate's own mean stands.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

_MOST_CROSSED = 6  # with more axes than this, there are too few points for their products


@cache
def _pairs(axes: int) -> Any:
    return np.triu_indices(axes) if axes <= _MOST_CROSSED else np.diag_indices(axes)


class Surface:
    """Fitted to `means`, a column for each statistic, at `offsets` from the centre, in steps.

    `variances` are those of the first column's means, and `smoothed` is that column drawn in.
    """

    def __init__(self, offsets: Any, means: Any, variances: Any) -> None:
        self._pairs = _pairs(offsets.shape[1])
        terms, own = self._terms(offsets), means[:, 0]
        # What a quadratic leaves out grows with the cube of the distance.
        strain = 1 + (np.abs(offsets).max(axis=1) / 2) ** 6
        tiny = 1e-12 * (np.ptp(own) ** 2 or 1)
        misfit = np.sort(variances)[len(own) // 2] + tiny
        for _ in range(2):
            weights = 1 / (variances + misfit * strain)
            solver = self._solver(terms, weights)
            fitted = terms @ (solver @ own)
            free = 1 - (terms * solver.T).sum(axis=1)  # what is left of each point's freedom
            if free.sum() < 2:  # it passes through them all, which proves nothing
                misfit = np.inf
                break
            excess = weights**2 * strain * ((own - fitted) ** 2 - free * variances)
            misfit = max(excess.sum() / (weights**2 * strain**2 * free).sum(), 0) + tiny
            misfit += 0.1 * variances.min()
        self.smoothed = own + (fitted - own) * variances / (variances + misfit * strain)
        self._coefficients = solver @ means
        if means.shape[1] > 1:
            self._coefficients[:, 1:] = self._solver(terms, 1 / strain) @ means[:, 1:]

    def _terms(self, offsets: Any) -> Any:
        products = offsets[:, self._pairs[0]] * offsets[:, self._pairs[1]]
        return np.column_stack([np.ones(len(offsets)), offsets, products])

    def _solver(self, terms: Any, weights: Any) -> Any:
        """Weighted least squares. Where the points do not tell, it has no curve and no slope."""
        weighted = terms.T * (weights / weights.max())
        doubt = np.full(terms.shape[1], 1e-7)
        doubt[0], doubt[-len(self._pairs[0]) :] = 0, 1e-4
        return np.linalg.solve(weighted @ terms + np.diag(doubt), weighted)

    def at(self, offsets: Any) -> Any:
        """Each statistic at each of some offsets."""
        return self._terms(offsets) @ self._coefficients
