"""The fully sequential procedure of Kim and Nelson, by which `select_best` chooses.

See ACM Transactions on Modeling and Computer Simulation 11, 2001. Each scenario gets a first stage
of replications, from which the variance of every pairwise difference is estimated. The survivors
then get one more each, round after round. A scenario is dropped once it trails another by more than
an allowance, which shrinks to nothing.

A difference with no variance would get no allowance, though a rare event may yet reverse it. So for
such a pair the first stage goes on until the difference has varied.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from itertools import combinations, product
from math import inf
from typing import Any

import numpy as np

from procsim.diagnostics.flat import is_flat
from procsim.errors import InputError
from procsim.experiments.chance import Probe, are_twins, own_values, varies
from procsim.experiments.figures import Figures
from procsim.experiments.plan import Scenario
from procsim.experiments.pooling import unpooled
from procsim.experiments.results import Results, with_all_labels
from procsim.experiments.study import Study
from procsim.experiments.sweeps import results_of
from procsim.experiments.tables import label

# How many replications a difference is given in which to vary.
_PATIENCE = 300
_PATIENCE_WITH_TWINS = 100


def _are_one(a: Results, b: Results) -> bool:
    with suppress(TypeError, ValueError):  # an array is neither equal nor not
        return a.params == b.params and are_twins(a, b)
    return False


class Race:
    """The procedure, for the greatest mean of `sign` times a statistic.

    After `run`, `rivals` are those whom the winner has not beaten, and `limited` says whether that
    is for want of replications, and not of variance. `twins` says that they all had the same
    figures, and `exact` that nothing was left to chance.
    """

    def __init__(self, study: Study, settings: list[Scenario], name: str, sign: int) -> None:
        self.settings = settings
        self.runs: list[list[Figures]] = [[] for _ in settings]
        self.counts = [0] * len(settings)
        self.rivals: list[int] = []
        self.limited = self.twins = self.exact = False
        self._first_stage: list[Results] = []
        self._results: dict[int, Results] = {}
        self._own: dict[int, Any] = {}
        self._study, self._name, self._sign = study, name, sign

    def run(self, delta: float, confidence: float, first: int, limit: int, probe: Probe) -> int:
        """The index of the winner."""
        alive = list(range(len(self.settings)))
        scores = self._extend(alive, first)
        self._refuse_gaps(alive, scores, range(first))
        sums, count = scores.sum(axis=1), first
        # In terms of sums, a pair's allowance starts here and falls by delta / 2 each round.
        opening = np.where(self._certain_pairs(probe, first), 0, inf)
        while True:
            eta = ((2 * (1 - confidence) / (len(sums) - 1)) ** (-2 / (count - 1)) - 1) / 2
            for j, k in combinations(alive, 2):
                if opening[j, k] == inf and not self._is_flat(j, k, count):
                    variance = (scores[j, :count] - scores[k, :count]).var(ddof=1)
                    opening[j, k] = opening[k, j] = eta * (count - 1) * variance / delta
            for k in alive:
                self.counts[k] = count
            allowance = np.maximum(opening[np.ix_(alive, alive)] - count * delta / 2, 0)
            keep = (sums[alive][:, None] >= sums[alive] - allowance).all(axis=1)
            allowance = allowance[np.ix_(keep, keep)]
            alive = [k for k, kept in zip(alive, keep, strict=True) if kept]
            self.limited = bool(allowance[allowance < inf].any())
            done = not allowance.any() or (
                not self.limited and self._has_waited_enough(alive, count)
            )
            if done or count == limit:
                place = int(sums[alive].argmax())
                self.rivals = [k for k, left in zip(alive, allowance[place], strict=True) if left]
                return alive[place]
            if count == scores.shape[1]:
                # Fetched ahead to keep workers busy, but judged one by one all the same.
                scores = self._extend(alive, min(limit, count + max(1, count // 10)))
            if unpooled(self._name):  # its values are those of the replications fetched, together
                sums, count = scores.sum(axis=1), scores.shape[1]
            else:
                self._refuse_gaps(alive, scores, range(count, count + 1))
                sums[alive] += scores[alive, count]
                count += 1

    def _certain_pairs(self, probe: Probe, count: int) -> Any:
        """Those whose difference cannot vary: neither draws at random, or they are one scenario."""
        is_exact = cache(lambda k: probe.is_exact(self._first_stage[k], self._name))
        certain = np.eye(len(self.settings), dtype=bool)
        for (j, a), (k, b) in combinations(enumerate(self._first_stage), 2):
            if self._is_flat(j, k, count):
                certain[j, k] = certain[k, j] = _are_one(a, b) or (is_exact(j) and is_exact(k))
        self.exact = bool(certain.all()) and is_exact(0) and not any(map(varies, self._first_stage))
        return certain

    def _is_flat(self, j: int, k: int, count: int) -> bool:
        return is_flat(self._own[j][:count], self._own[k][:count])

    def _has_waited_enough(self, alive: list[int], count: int) -> bool:
        """Scenarios that agree in every figure, while the statistic varies, are likely the same."""
        if count < _PATIENCE_WITH_TWINS:
            return False
        leader, *others = (self._results[k] for k in alive)
        self.twins = not is_flat(self._own[alive[0]]) and all(are_twins(leader, x) for x in others)
        return self.twins or count >= _PATIENCE

    def _extend(self, alive: list[int], count: int) -> Any:
        """The scores: a row for each scenario, and a column for each of so many replications."""
        jobs = [(k, i) for k in alive for i in range(len(self.runs[k]), count)]
        figures = self._study.run([(self.settings[k], i) for k, i in jobs])
        for (k, _), run in zip(jobs, figures, strict=True):
            self.runs[k].append(run)
        results = [results_of(self.settings[k], self.runs[k], self._study, 0.95) for k in alive]
        # Those who have dropped out may be the only ones to have met with a label.
        results = list(with_all_labels([*results, *self._first_stage]))[: len(alive)]
        self._first_stage = self._first_stage or results
        scores = np.zeros((len(self.settings), count))
        scores[alive] = [each[self._name].values for each in results]
        self._results = dict(zip(alive, results, strict=True))
        self._own = {k: own_values(each, self._name) for k, each in self._results.items()}
        return self._sign * scores

    def _refuse_gaps(self, alive: list[int], scores: Any, replications: range) -> None:
        for k, replication in product(alive, replications):
            if not np.isfinite(score := scores[k, replication]):
                setting = self.settings[k]
                raise InputError(
                    f"{self._name} is {self._sign * score} in replication {replication} of "
                    f"{label(setting.name, setting.varied)}, so the scenarios cannot be ranked by "
                    "it. Rank by an output that always has a value, or by a pooled figure."
                )
