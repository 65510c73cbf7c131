"""Running a model many times: a set number, or until the answer is precise enough."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from procsim.diagnostics import backlog, flat
from procsim.diagnostics.warner import warn
from procsim.errors import EstimateWarning, InputError
from procsim.experiments.chance import Probe, own_values
from procsim.experiments.estimate import Estimate, as_confidence
from procsim.experiments.figures import Figures
from procsim.experiments.left_out import LeftOut
from procsim.experiments.results import Results
from procsim.experiments.study import Study
from procsim.inputs.checks import as_count, as_finite

Model = Callable[..., object]

# Fewer than this say too little of the spread: the rule would stop on a lucky run of near values.
_FIRST_STAGE = 20
_DEFAULT_CAP = 10_000
_DEFAULT_CAP_IF_FLAT = 1_000  # a figure that has not varied by then may well be a constant
_SHARE = re.compile(r"\.(within|p_wait|p_lost|utilization|down|share\..*)(\.pooled)?(@\d+)?$")


def replicate(
    model: Model,
    n: int | None = None,
    *,
    until: Any = None,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    precision: Mapping[str, float] | None = None,
    workers: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    confidence: float = 0.95,
    antithetic: bool = False,
    progress: bool | None = None,
    **options: Any,
) -> Results:
    """Run `model(sim, **params)` `n` times, and estimate every statistic.

    Replication `i` is exactly `Simulation(seed, replication=i, **options)`, run to `until`.
    With `precision={name: 0.05}` it goes on until that half-width is 5% of the mean, and `n` is
    the most that it may run (10,000 by default). `antithetic` runs mirrored pairs.

    >>> from procsim.models.bank import bank
    >>> ps.replicate(bank, 20, seed=1)["teller.utilization"]
    0.794 ± 0.024
    """
    params = as_params(params)
    confidence = as_confidence(confidence)
    targets = _as_targets(precision)
    if n is None and not targets:
        raise InputError('say how many: "replicate(model, 100)", or give precision={name: 0.05}.')
    most = as_replications(_DEFAULT_CAP if n is None else n, antithetic)
    with Study(
        model,
        until=until,
        seed=seed,
        workers=workers,
        checkpoint=checkpoint,
        antithetic=antithetic,
        progress=progress,
        options=options,
        fixed=params,
    ) as study:
        runs: list[Figures] = []
        count = min(most, _FIRST_STAGE * (1 + antithetic)) if targets else most
        exact = None
        while True:
            runs += study.run([(params, i) for i in range(len(runs), count)])
            terms = {"origin": study.origin, **study.span}
            results = Results(runs, count, study.seed, params, confidence, antithetic, **terms)
            # A rare event can move a share only so far, but any other figure by any amount.
            unbounded = (name for name in targets if not _SHARE.search(name))
            flats = [name for name in unbounded if flat.is_flat(own_values(results, name))]
            if flats and exact is None:
                exact = Probe(model, until, workers, options).is_exact(results, flats[0])
            flats = [] if exact else flats
            growths = {
                name: math.inf if name in flats else _shortfall(results[name], target)
                for name, target in targets.items()
            }
            missed = [name for name in targets if growths[name] > 1]
            last = _DEFAULT_CAP_IF_FLAT if n is None and missed == flats else most
            if not missed or count >= last:
                break
            # The stages depend on the figures alone, so the workers cannot change where it stops.
            count = math.ceil(count * min(max(*growths.values(), 1.05), 2))
            count = min(last, count + (count % 2 if antithetic else 0))
    study.origin.was_called("replicate", count, params=params, confidence=confidence)
    _tell_of_precision(results, targets, missed, flats)
    tell_of_gaps([results])
    return attrs.evolve(results, reached=not missed)


def _shortfall(estimate: Estimate, target: float) -> float:
    """About how many times as many replications it would take to meet a relative half-width."""
    ratio = estimate.half_width / abs(target * estimate.mean) if estimate.mean else math.inf
    # Values that hardly vary may hide a rare one. After n, its chance is below 3 / n at 95%.
    unseen = 3 / (target * estimate.n) if flat.is_flat(estimate.values) else 0
    return max(ratio * ratio, unseen) if ratio == ratio else math.inf


def _tell_of_precision(
    results: Results, targets: Iterable[str], missed: Sequence[str], flats: Sequence[str]
) -> None:
    if flats:
        warn(flat.precision_warning(flats, results.n), EstimateWarning)
    if figures := "; ".join(f"{name} is {results[name]}" for name in missed if name not in flats):
        warn(
            f"the precision was not reached in {results.n} replications: {figures}. Raise n.",
            EstimateWarning,
        )
    left_out = LeftOut(results)
    if doubted := [name for name in targets if left_out.behind([name])]:
        remarks = left_out.remarks(doubted)
        warn(backlog.warning("the precision", " and ".join(doubted), remarks), EstimateWarning)


def _as_targets(precision: Any) -> dict[str, float]:
    if precision is None:
        return {}
    if not isinstance(precision, Mapping) or not precision:
        raise InputError(
            f'precision names what is to be precise, as in {{"teller.wait.mean": 0.05}}, '
            f"not {precision!r}."
        )
    targets = {name: as_finite(value, "a precision") for name, value in precision.items()}
    if not all(0 < target < 1 for target in targets.values()):
        raise InputError(f"a precision is a share of the mean, such as 0.05 for 5%: {precision}.")
    return targets


def as_params(params: Any) -> dict[str, Any]:
    """A model's parameters, by name."""
    if params is not None and not isinstance(params, Mapping):
        raise InputError(f'params takes names and values, as in {{"tellers": 4}}, not {params!r}.')
    return dict(params or {})


def as_replications(n: Any, antithetic: bool) -> int:
    """A number of replications."""
    count = as_count(n, "the number of replications", 1)
    if antithetic and count % 2:
        raise InputError(f"antithetic replications come in pairs, so {count} will not do.")
    return count


def tell_of_gaps(scenarios: Sequence[Results]) -> None:
    """Warn of estimates that rest on only some of the replications."""
    gaps = {
        name: f"{name} in {estimate.missing} of {len(estimate.values)}"
        for results in scenarios
        for name in results._headline()
        if name not in results._columns.values or np.isnan(results._columns.values[name]).any()
        if (estimate := results[name]).missing and estimate.n
    }
    if gaps:
        shown = ", ".join(list(gaps.values())[:3]) + (", and more" if len(gaps) > 3 else "")
        warn(
            f"some replications gave NaN, and are left out of the estimate: {shown}.",
            EstimateWarning,
        )
