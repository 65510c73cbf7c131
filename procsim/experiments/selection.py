"""Choosing the best of several scenarios, with a guarantee.

This is the fully sequential procedure of Kim and Nelson (ACM Transactions on Modeling and Computer
Simulation 11, 2001). Each scenario gets a first stage of replications, from which the variance of
every pairwise difference is estimated. The survivors then get one more each, round after round. A
scenario is dropped once it trails another by more than an allowance, which shrinks to nothing.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from itertools import product
from typing import Any

import attrs
import numpy as np

from procsim.errors import InputError
from procsim.experiments.estimate import as_confidence
from procsim.experiments.figures import Figures
from procsim.experiments.plan import Scenario
from procsim.experiments.pooling import unpooled
from procsim.experiments.replication import Model, as_params, warn
from procsim.experiments.results import Results, with_all_labels
from procsim.experiments.scenarios import Scenarios, as_scenarios
from procsim.experiments.study import Study
from procsim.experiments.sweeps import defaults_of, filled_in, results_of
from procsim.experiments.tables import label, tagged
from procsim.inputs.checks import as_count, as_finite
from procsim.stats.export import Exportable
from procsim.stats.text import Shown, columns, number


def select_best(
    model: Model,
    scenarios: Scenarios,
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    indifference: float,
    confidence: float = 0.95,
    first_stage: int = 20,
    limit: int = 10_000,
    until: Any = None,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    workers: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Selection:
    """Find the scenario with the least (`minimize`) or greatest (`maximize`) mean of a statistic.

    If the best leads all others by `indifference` or more, it is chosen with probability at least
    `confidence`, provided that the statistic is about normally distributed. No scenario gets more
    than `limit` replications. The other arguments are those of `sweep`.

    >>> from procsim.models.bank import bank
    >>> grid = {"tellers": [3, 4, 5]}
    >>> ps.select_best(bank, grid, minimize="teller.wait.mean", indifference=0.2, seed=1).best
    {'tellers': 5}
    """
    name = minimize or maximize
    if name is None or (minimize and maximize):
        raise InputError("name the statistic in one of minimize= and maximize=.")
    if (delta := as_finite(indifference, "indifference")) <= 0:
        raise InputError("indifference is the least difference that matters, and must be above 0.")
    if "antithetic" in options:
        raise InputError("select_best takes replications one at a time, so not antithetic pairs.")
    params, confidence = as_params(params), as_confidence(confidence)
    settings = as_scenarios(model, scenarios, params)
    if len(settings) < 2:
        raise InputError("select_best needs at least two scenarios to choose from.")
    first_stage = as_count(first_stage, "first_stage", 2)
    limit = as_count(limit, "limit", first_stage)
    with Study(
        model,
        until=until,
        seed=seed,
        workers=workers,
        checkpoint=checkpoint,
        progress=progress,
        options=options,
        fixed=params,
    ) as study:
        race = _Race(study, settings, name, -1 if minimize else 1)
        winner, settled = race.run(delta, confidence, first_stage, limit)
    results = with_all_labels(
        [
            results_of(setting, runs[:count], study, confidence)
            for runs, count, setting in zip(race.runs, race.counts, race.settings, strict=True)
        ]
    )
    if not settled:
        warn(
            f"no scenario had won after {limit} replications, so the leader comes with no "
            "guarantee. Raise limit or indifference."
        )
    varied = tuple(setting.varied for setting in settings)
    terms = name, bool(minimize), delta, confidence, settled
    return Selection(varied, results, winner, *terms, defaults_of(model))


class _Race:
    """The procedure, for the greatest mean of `sign` times a statistic."""

    def __init__(self, study: Study, settings: list[Scenario], name: str, sign: int) -> None:
        self.settings = settings
        self.runs: list[list[Figures]] = [[] for _ in settings]
        self._first_stage: list[Results] = []
        self.counts = [0] * len(settings)
        self._study, self._name, self._sign = study, name, sign

    def run(self, delta: float, confidence: float, first: int, limit: int) -> tuple[int, bool]:
        """The index of the winner, and whether it won before the limit."""
        alive = list(range(len(self.settings)))
        self._extend(alive, first)
        scores = self._scores(alive)
        self._refuse_gaps(alive, scores, range(first))
        eta = ((2 * (1 - confidence) / (len(alive) - 1)) ** (-2 / (first - 1)) - 1) / 2
        variances = np.array([(row - scores).var(axis=1, ddof=1) for row in scores])
        # In terms of sums, a pair's allowance starts here and falls by delta / 2 each round.
        opening = eta * (first - 1) * variances / delta
        sums, count = scores.sum(axis=1), first
        while True:
            for k in alive:
                self.counts[k] = count
            allowance = np.maximum(opening[np.ix_(alive, alive)] - count * delta / 2, 0)
            keep = (sums[alive][:, None] >= sums[alive] - allowance).all(axis=1)
            closed = not allowance[np.ix_(keep, keep)].any()  # only exact ties are left
            alive = [k for k, kept in zip(alive, keep, strict=True) if kept]
            if closed or count == limit:
                return max(alive, key=lambda k: sums[k]), closed
            if count == len(self.runs[alive[0]]):
                # Fetched ahead to keep workers busy, but judged one by one all the same.
                self._extend(alive, min(limit, count + max(1, count // 10)))
                scores = np.zeros((len(sums), len(self.runs[alive[0]])))
                scores[alive] = self._scores(alive)
            if unpooled(self._name):  # its values are those of the replications fetched, together
                sums, count = scores.sum(axis=1), scores.shape[1]
            else:
                self._refuse_gaps(alive, scores, range(count, count + 1))
                sums[alive] += scores[alive, count]
                count += 1

    def _extend(self, alive: list[int], count: int) -> None:
        jobs = [(k, i) for k in alive for i in range(len(self.runs[k]), count)]
        figures = self._study.run([(self.settings[k], i) for k, i in jobs])
        for (k, _), run in zip(jobs, figures, strict=True):
            self.runs[k].append(run)

    def _scores(self, alive: list[int]) -> Any:
        """A row for each scenario, with a column for each replication so far."""
        results = [results_of(self.settings[k], self.runs[k], self._study, 0.95) for k in alive]
        # Those who have dropped out may be the only ones to have met with a label.
        results = list(with_all_labels([*results, *self._first_stage]))[: len(alive)]
        self._first_stage = self._first_stage or results
        return self._sign * np.array([each[self._name].values for each in results])

    def _refuse_gaps(self, alive: list[int], scores: Any, replications: range) -> None:
        for k, replication in product(alive, replications):
            if not np.isfinite(score := scores[k, replication]):
                setting = self.settings[k]
                raise InputError(
                    f"{self._name} is {self._sign * score} in replication {replication} of "
                    f"{label(setting.name, setting.varied)}, so the scenarios cannot be ranked by "
                    "it. Rank by an output that always has a value, or by a pooled figure."
                )


@attrs.frozen(repr=False)
class Selection(Exportable, Shown):
    """The `best` of the `scenarios`, and the `results` that each had when it was dropped or won.

    `guaranteed` is False if the limit on replications ended the procedure.
    """

    scenarios: tuple[dict[str, Any], ...]
    results: tuple[Results, ...]
    index: int
    statistic: str
    minimize: bool
    indifference: float
    confidence: float
    guaranteed: bool
    _defaults: Mapping[str, Any] = attrs.field(factory=dict, eq=False)

    @property
    def best(self) -> dict[str, Any]:
        """The parameters of the chosen scenario."""
        return self.scenarios[self.index]

    @property
    def names(self) -> tuple[str, ...]:
        """What each scenario is called: its name, or else its parameters, or "as given" if none."""
        return tuple(map(label, (each.name for each in self.results), self.scenarios))

    @property
    def name(self) -> str:
        """What the chosen scenario is called.

        >>> from procsim.models.bank import bank
        >>> plans = {"base": {}, "more": {"tellers": 4}}
        >>> ps.select_best(bank, plans, minimize="teller.wait.mean", indifference=1, seed=1).name
        'more'
        """
        return self.names[self.index]

    def _rows(self) -> list[dict[str, Any]]:
        rows, wholes = [], filled_in(self.results, self._defaults)
        for k, results in enumerate(self.results):
            row = {"mean": results[self.statistic].mean, "n": results.n, "best": k == self.index}
            params = wholes[k] if results.name else self.scenarios[k]
            rows += tagged(params, [{"statistic": self.statistic, **row}], results.name)
        return rows

    def _document(self) -> dict[str, Any]:
        terms = ("best", "statistic", "minimize", "indifference", "confidence", "guaranteed")
        document = {name: getattr(self, name) for name in terms}
        if self.results[self.index].name:
            document["name"] = self.name
        return {"seed": self.results[0].seed, **document, "scenarios": self._rows()}

    def _parts(self) -> list[str]:
        rows = [
            [name, number(results[self.statistic].mean), str(results.n)]
            for name, results in zip(self.names, self.results, strict=True)
        ]
        promise = (
            f"If one scenario leads by {self.indifference:g} or more, the chance that this is it "
            f"is at least {100 * self.confidence:g}%."
            if self.guaranteed
            else "The limit on replications was reached, so there is no guarantee."
        )
        extreme = "least" if self.minimize else "greatest"
        seed = self.results[0].seed
        heading = f"{self.name} has the {extreme} {self.statistic} (seed {seed})."
        return [f"{heading}\n{promise}", columns([["scenario", "mean", "replications"], *rows])]
