"""Finding the fewest people, period by period, with which every period meets its limits."""

from __future__ import annotations

import math
import os
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from procsim.errors import InputError
from procsim.experiments.estimate import as_confidence
from procsim.experiments.figures import Figures
from procsim.experiments.plan import Scenario
from procsim.experiments.pooling import unpooled
from procsim.experiments.replication import Model, as_params
from procsim.experiments.results import Results
from procsim.experiments.search.conduct import as_budget, conduct, study_of
from procsim.experiments.search.found import Search
from procsim.experiments.search.goal import Limit, Verdict, as_limits
from procsim.experiments.search.roster import Rosterer
from procsim.experiments.search.space import Point
from procsim.experiments.search.trials import Trial, Trials
from procsim.inputs.checks import Duration, as_count
from procsim.inputs.values import is_series
from procsim.stats.names import by_period, split_kind

_LEAST_BUDGET = 100
_COUNTS = "arrived", "wait.count", "balked", "reneged"
_UNSERVED = 1000.0  # the excess of a period in which no one is served: worse than any other


def staff(
    model: Model,
    roster: Mapping[str, Sequence[int]],
    *,
    periods: Duration,
    at_most: Mapping[str, float] | None = None,
    at_least: Mapping[str, float] | None = None,
    budget: int = 4000,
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
    """Search for the fewest people with which every period meets the limits.

    `roster` names the model's parameter, or several, each with a list to start from that has an
    entry for each period of length `periods`. A limit applies to its statistic in each period,
    pooled over the replications. The other arguments are those of `optimize`.

    >>> def shop(sim, clerks):
    ...     desk = sim.resource("desk", ps.Schedule.every(60, clerks), target=1)
    ...     def customer():
    ...         with (yield ps.capture(desk)):
    ...             yield ps.wait_for(2.5)
    ...     sim.arrivals(customer, every=[3] * 20 + [1] * 59)
    >>> ps.staff(shop, {"clerks": [1, 1]}, at_least={"desk.within": 1}, periods=60, budget=200).best
    {'clerks': [1, 3]}
    """
    params, confidence = as_params(params), as_confidence(confidence)
    start, limits = _as_roster(roster), as_limits(at_most, at_least)
    if not limits:
        raise InputError(
            'give a limit for each period to meet, as in at_least={"agent.within": 0.8}.'
        )
    if periods is None:
        raise InputError("give the length of a period, as in periods=60.")
    question = _Roster(list(roster), start.shape[1], limits)
    budget, options["periods"] = as_budget(budget, _LEAST_BUDGET, antithetic), periods
    with study_of(
        model,
        roster,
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
        _check_span(question.size, **study.span)
        terms = {"at_most": at_most, "at_least": at_least, "budget": budget, "params": params}
        study.origin.was_called("staff", question.params(start), **terms, confidence=confidence)
        trials = Trials(
            study, question.params, params, question.read, budget, confidence, antithetic
        )
        return conduct(Rosterer(trials, start, _unjudged(**study.span)), trials, question)


def _as_roster(roster: Any) -> Any:
    if not isinstance(roster, Mapping) or not roster or not all(map(is_series, roster.values())):
        raise InputError(
            'the roster names a parameter and a list to start from, as in {"agents": [4, 4, 4]}, '
            f"not {reprlib.repr(roster)}."
        )
    lists = [[as_count(n, f"an entry of {name}") for n in given] for name, given in roster.items()]
    if len(sizes := {len(each) for each in lists}) > 1 or 0 in sizes:
        counts = " and ".join(str(len(each)) for each in lists)
        raise InputError(f"each list needs an entry for each period, but they have {counts}.")
    return np.array(lists)


def _check_span(size: int, period: float, cycle: float | None, until: Any, **_: Any) -> None:
    if cycle is not None and round(cycle / period) != size:
        raise InputError(
            f"the cycle has {round(cycle / period)} periods, and the roster has {size}."
        )
    if isinstance(until, float) and (most := math.ceil(until / period - 1e-9)) < size:
        raise InputError(
            f"the run has only {most} periods of {period:g}, and the roster has {size}."
        )


@attrs.define
class _Roster:
    """The question that `staff` asks."""

    names: list[str]
    size: int
    limits: Sequence[Limit]
    statistic: str = "staff"
    sign: int = 1
    is_roster: bool = True

    def params(self, point: Point) -> dict[str, Any]:
        return dict(zip(self.names, np.reshape(point, (-1, self.size)).tolist(), strict=True))

    def read(self, trials: Trials, scenario: Scenario, runs: Sequence[Figures]) -> Any:
        results = trials.results(scenario, runs)
        values = np.full((len(self.limits), self.size, results.n // (1 + results.antithetic)), -1.0)
        for rows, limit in zip(values, self.limits, strict=True):
            for period, each in _by_period(limit, results).items():
                if period < self.size:
                    estimate = results[each.statistic]
                    known = np.nan_to_num(estimate.values, nan=estimate.mean)
                    rows[period] = each.excess(known) if estimate.n else _UNSERVED
        total = np.full(values.shape[2], sum(map(sum, scenario.varied.values())))
        return np.vstack([total, *values])

    def figures(self, trial: Trial) -> dict[str, float]:
        """The total, and each statistic in its worst period."""
        worst = trial.values[1:].mean(axis=1).reshape(-1, self.size).max(axis=1)
        limited = {x.statistic: x.value(e) for x, e in zip(self.limits, worst, strict=True)}
        return {self.statistic: sum(trial.point), **limited}

    def judge(self, results: Results) -> tuple[list[tuple[Limit, Verdict]], list[str]]:
        """A period beyond the roster counts only if it clearly misses, since none can mend it."""
        judged, beyond = [], False
        for limit in self.limits:
            for period, each in _by_period(limit, results).items():
                verdict = each.verdict(results[each.statistic])
                if period < self.size or verdict == "not met":
                    judged.append((each, verdict))
                    beyond |= period >= self.size
        remark = (
            f"The run goes on beyond the roster's {self.size} periods. Give it more entries, or "
            "if it repeats, fold the periods with cycle=."
        )
        skipped = _unjudged(results.period, results.cycle, results.warmup)
        early = (
            f"The periods before number {skipped} are warm-up, and are staffed as they were given."
        )
        return judged, [early] * bool(skipped) + [remark] * beyond

    def ends(self, trial: Trial) -> dict[str, str]:
        return {}


def _unjudged(period: Any, cycle: float | None, warmup: float, **_: Any) -> int:
    """How many periods lie wholly in the warm-up."""
    return 0 if cycle else int(warmup / period + 1e-9)


def _by_period(limit: Limit, results: Results) -> dict[int, Limit]:
    """A limit on each period's own figure, but for the periods in which nobody came."""
    stem = unpooled(limit.statistic) or limit.statistic
    results[stem], results[f"{stem}@0"]  # which say what is wrong with the name
    stem += ".pooled" * (f"{stem}.pooled@0" in results)
    return {
        period: attrs.evolve(limit, statistic=name)
        for period, name in enumerate(by_period(stem, results._columns.values))
        if period >= _unjudged(results.period, results.cycle, results.warmup)
        and (results[name].n or _has_demand(stem, period, results))
    }


def _has_demand(name: str, period: int, results: Results) -> bool:
    """Whether a figure is NaN for want of staff, and not because no one came."""

    def is_any(figure: str) -> bool:
        return figure in results and results[figure].mean > 0

    for row in (name[:dot] for dot, letter in enumerate(name) if letter == "."):
        part = split_kind(f"{row}.")[0]
        if is_any(f"{row}.queue.mean@{period}") and is_any(f"{part}waiting"):
            return True
        if any(is_any(f"{row}.{count}@{period}") for count in _COUNTS):
            return True
    return False
