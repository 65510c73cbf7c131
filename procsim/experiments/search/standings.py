"""How some candidates stand against one of them, replication by replication.

A busy day is busy for all. So a candidate that has had few replications is judged by its paired
differences from the *centre*, added to the mean of the centre, which has had more.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from procsim.experiments.search.trials import Trial

_NARROW = 25  # times less variance
_TWINS_AFTER = 16  # draws with no difference, after which a rival is taken for the same


class Standings:
    """Arrays with a row for each trial, the centre first.

    The columns are the objective, which is to be least, and then each limit's excess, which is to
    be 0 or less. A limit is to be met by a `margin` of so many standard errors: those that there
    are, or if a number of draws is `foreseen`, those that there will be.
    """

    def __init__(
        self, centre: Trial, others: Sequence[Trial], n: int, foreseen: int = 0, margin: float = 1.7
    ) -> None:
        self.trials = [centre, *(each for each in others if each is not centre and each.n)]
        n = min(n, centre.n)
        self.counts = counts = np.array([min(each.n, n) for each in self.trials])
        values = np.zeros((len(counts), len(centre.values), n))
        for row, trial in zip(values, self.trials, strict=True):
            row[:, : trial.n] = trial.values[:, :n]
        self._values, self._has = values, (np.arange(n) < counts[:, None])[:, None, :]
        self._noise = 1e-12 * np.abs(values[:, :, 0])  # an error below this is only rounding
        self.differences, self.errors = self._moments(values - values[0])
        if counts.min() < centre.n:
            self.errors[1:] = np.hypot(self.errors[1:], _unseen(centre.values, counts[1:]))
        own_errors = self._moments(values)[1] if values.shape[1] > 1 else self.errors
        level, level_errors = values[0].mean(axis=1), own_errors[0]
        is_own = (counts == n)[:, None]
        deepest = max(self.trials, key=lambda trial: trial.n)
        if deepest.n > n and values.shape[1] > 1:  # it knows more of how typical these draws are
            place = self.trials.index(deepest)
            lent = np.hypot(self.errors[place], deepest.values.std(axis=1, ddof=1) / deepest.n**0.5)
            helps = lent < level_errors
            level = np.where(helps, deepest.values.mean(axis=1) - self.differences[place], level)
            level_errors, is_own = np.minimum(lent, level_errors), is_own & ~helps
        self.means = level + self.differences
        self._mean_errors = np.where(is_own, own_errors, np.hypot(self.errors, level_errors))
        self.margins = self.reach(margin) * self._mean_errors[:, 1:]
        if foreseen:
            self.margins = margin * own_errors[:, 1:] * np.sqrt(counts / max(n, foreseen))[:, None]
        self.violations = violation(self.means[:, 1:] + self.margins)
        self.objectives = self.means[:, 0].copy()

    def _moments(self, values: Any) -> tuple[Any, Any]:
        """The means, and their standard errors."""
        counts = self.counts[:, None]
        means = (values * self._has).sum(axis=2) / counts
        deviations = (values - means[:, :, None]) * self._has
        squares = (deviations * deviations).sum(axis=2)
        errors = np.sqrt(squares / (counts * np.maximum(counts - 1, 1)))
        return means, errors * (errors > self._noise)

    def against_all(self) -> tuple[Any, Any]:
        """The objectives and their variances, with a day's luck taken from all that ran it."""
        full = self._values[self.counts == self.counts[0]].mean(axis=0)
        differences, errors = self._moments(self._values - full)
        spreads = errors[:, 0] ** 2 * self.counts
        usual = np.sort(spreads)[len(spreads) // 2]
        objectives = self.means[0, 0] + differences[:, 0] - differences[0, 0]
        return objectives, np.maximum(spreads, usual) / self.counts

    def reach(self, z: float) -> Any:
        """For each trial, about the point of Student's t that is as far out as a normal `z`."""
        freedom = np.maximum(self.counts - 1, 1)[:, None]
        return z * (1 + (z * z + 1) / (4 * freedom) + z**4 / (7 * freedom**2))

    def order(self) -> list[int]:
        """The best first: by how far the limits are missed, by the objective, and by slack."""
        slack = self.means[:, 1:].sum(axis=1)
        return np.lexsort((slack, self.objectives, self.violations)).tolist()  # type: ignore[no-any-return]

    def in_the_running(self, z: float) -> list[int]:
        """Those who may yet beat the centre, by `z` standard errors, the most promising first."""
        reach = self.reach(z)
        hopes = self.differences - reach * self.errors
        at_best = violation(self.means[:, 1:] - reach * self._mean_errors[:, 1:])
        if self.violations[0]:
            nearest = self.means[0, 1:] + hopes[:, 1:] + self.margins
            running = violation(nearest) < self.violations[0]
            running |= (at_best == 0) & (hopes[:, 0] < 0)
        else:
            is_tie = (self.differences[:, 0] == 0) & (self.errors[:, 0] == 0)
            is_young = (self.counts < _TWINS_AFTER) & ~self.differences.any(axis=1)
            may_have_slack = (hopes[:, 1:] < 0).any(axis=1)
            running = (at_best == 0) & ((hopes[:, 0] < 0) | (is_tie & (is_young | may_have_slack)))
        promise = self.objectives - self.errors[:, 0]
        likely = violation(self.means[:, 1:] - self._mean_errors[:, 1:])
        return [k for k in np.lexsort((promise, likely)).tolist() if k and running[k]]


def _unseen(values: Any, counts: Any) -> Any:
    """A further error for each count of first draws that has far less spread than all the `values`.

    Those draws have missed a rare event, and so cannot say how another candidate would fare in it.
    """
    shifted = values - values[:, :1]
    sums, squares = (np.cumsum(each, axis=1).T for each in (shifted, shifted * shifted))
    sizes = np.arange(1, len(sums) + 1)[:, None]
    variances = (squares - sums * sums / sizes) / np.maximum(sizes - 1, 1)
    is_narrow = _NARROW * variances[counts - 1] < variances[-1]
    return np.sqrt(is_narrow * np.maximum(variances[-1], 0) / counts[:, None])


def violation(excesses: Any) -> Any:
    """By how much each row misses its limits, in all."""
    return np.maximum(excesses - 1e-12, 0).sum(axis=-1)
