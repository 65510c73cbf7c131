"""Finding the parameters that give the least or the greatest of a statistic, within limits."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from procsim.experiments.estimate import as_confidence
from procsim.experiments.figures import Figures
from procsim.experiments.plan import Scenario, check_model, check_params, defaults_of
from procsim.experiments.replication import Model, as_params
from procsim.experiments.results import Results
from procsim.experiments.search.climb import Climber
from procsim.experiments.search.conduct import as_budget, conduct, study_of
from procsim.experiments.search.found import Search
from procsim.experiments.search.goal import Limit, Verdict, as_limits, as_objective
from procsim.experiments.search.space import Space
from procsim.experiments.search.trials import Trial, Trials, Unusable

_LEAST_BUDGET = 20  # for each parameter
_SPARSE = (
    "where= passes so few combinations that some may not have been found. Narrow the ranges, or "
    "have the model work out one parameter from the others."
)


def optimize(
    model: Model,
    space: Mapping[str, Any],
    *,
    minimize: str | None = None,
    maximize: str | None = None,
    at_most: Mapping[str, float] | None = None,
    at_least: Mapping[str, float] | None = None,
    where: Callable[..., object] | None = None,
    budget: int = 2000,
    until: Any = None,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    workers: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    confidence: float = 0.95,
    antithetic: bool = False,
    progress: bool | None = None,
    **options: Any,
) -> Search:
    """Search for the parameters with the least (`minimize`) or greatest (`maximize`) mean.

    In `space`, a range is whole numbers, a list is choices, and a pair is an interval. `at_most`
    and `at_least` limit the means of other statistics. `where` is given the parameters that it
    names, and rules out a candidate by returning False. `budget` is the most replications to run,
    of which a tenth check the answer. The other arguments are those of `sweep`.

    >>> from procsim.models.bank import bank
    >>> found = ps.optimize(bank, {"tellers": range(3, 9)}, maximize="teller.utilization",
    ...                     at_most={"teller.wait.mean": 1}, budget=200, seed=1)
    >>> found.best, found.feasible, found.results["teller.wait.mean"]
    ({'tellers': 4}, True, 0.419 ± 0.071)
    """
    params, confidence = as_params(params), as_confidence(confidence)
    check_model(model)
    candidates = Space(space, where, params, defaults_of(model))
    check_params(model, params | candidates.params((0,) * len(space)))
    question = _Optimum(*as_objective(minimize, maximize), as_limits(at_most, at_least), candidates)
    budget = as_budget(budget, _LEAST_BUDGET * len(space), antithetic)
    with study_of(
        model,
        space,
        budget,
        until=until,
        seed=seed,
        workers=workers,
        checkpoint=checkpoint,
        antithetic=antithetic,
        progress=progress,
        options=options,
        fixed=params,
    ) as study:
        goal = {
            "minimize": minimize,
            "maximize": maximize,
            "at_most": at_most,
            "at_least": at_least,
        }
        terms = {"where": where, "budget": budget, "params": params, "confidence": confidence}
        study.origin.was_called("optimize", dict(space), **goal, **terms)
        trials = Trials(
            study, candidates.params, params, question.read, budget, confidence, antithetic
        )
        return conduct(
            Climber(trials, candidates, np.random.default_rng(study.seed)), trials, question
        )


@attrs.define
class _Optimum:
    """The question that `optimize` asks."""

    statistic: str
    sign: int
    limits: Sequence[Limit]
    space: Space
    is_roster: bool = False

    def read(self, trials: Trials, scenario: Scenario, runs: Sequence[Figures]) -> Any:
        names = [self.statistic, *(limit.statistic for limit in self.limits)]
        values = trials.figures(names, scenario, runs)
        if not (is_finite := np.isfinite(values)).all():
            row, column = np.argwhere(~is_finite)[0]
            is_nan = np.isnan(values[row, column])
            raise Unusable(
                f"{names[row]} is {'NaN' if is_nan else 'infinite'} in {np.sum(~is_finite[row])} "
                f"of {values.shape[1]} replications."
                + " If some have nothing to count, go by its pooled figure."
                * bool(is_nan and is_finite[row].any())
            )
        values[0] *= self.sign
        for row, limit in enumerate(self.limits, 1):
            values[row] = limit.excess(values[row])
        return values

    def figures(self, trial: Trial) -> dict[str, float]:
        objective, *excesses = trial.values.mean(axis=1).tolist()
        limited = {x.statistic: x.value(e) for x, e in zip(self.limits, excesses, strict=True)}
        return {self.statistic: self.sign * objective, **limited}

    def judge(self, results: Results) -> tuple[list[tuple[Limit, Verdict]], list[str]]:
        judged = [(limit, limit.verdict(results[limit.statistic])) for limit in self.limits]
        return judged, [_SPARSE] if self.space.is_sparse else []

    def ends(self, trial: Trial) -> dict[str, str]:
        axes = zip(self.space.axes, trial.point, strict=True)
        return {axis.name: end for axis, position in axes if (end := axis.end_at(position))}
