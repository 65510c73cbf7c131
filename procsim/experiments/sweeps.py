"""Running a model for several values of its parameters, on common random numbers."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from procsim.errors import InputError, UnknownName
from procsim.experiments.estimate import as_confidence
from procsim.experiments.replication import Model, as_params, as_replications, tell_of_gaps
from procsim.experiments.results import Results, with_all_labels
from procsim.experiments.study import Study
from procsim.experiments.tables import describe, headline
from procsim.stats.export import Exportable
from procsim.stats.text import Shown, columns

Scenarios = Mapping[str, Iterable[Any]] | Sequence[Mapping[str, Any]]

_MOST_ACROSS = 4


def sweep(
    model: Model,
    scenarios: Scenarios,
    n: int,
    *,
    until: Any = None,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    workers: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    confidence: float = 0.95,
    antithetic: bool = False,
    progress: bool | None = None,
    **options: Any,
) -> Sweep:
    """Replicate every combination of `{parameter: values}`, or each of a list of scenarios.

    Replication `i` of every scenario has the same random numbers, so that they differ by their
    parameters and not by luck. The other arguments are those of `replicate`.

    >>> from procsim.models.bank import bank
    >>> study = ps.sweep(bank, {"tellers": [3, 4]}, 20, seed=1)
    >>> study.at(tellers=4)["teller.wait.mean"]
    0.419 ± 0.071
    """
    params = as_params(params)
    scenarios = as_scenarios(scenarios, params)
    n, confidence = as_replications(n, antithetic), as_confidence(confidence)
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
        settings = [params | scenario for scenario in scenarios]
        runs = study.run([(setting, i) for setting in settings for i in range(n)])
    results = tuple(
        Results(
            runs[k * n : (k + 1) * n], n, study.seed, setting, confidence, antithetic, **study.span
        )
        for k, setting in enumerate(settings)
    )
    tell_of_gaps(results)
    return Sweep(tuple(scenarios), with_all_labels(results))


def as_scenarios(values: Any, fixed: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The settings that a grid or a list of scenarios stands for."""
    if isinstance(values, Mapping):
        for name, choices in values.items():
            if isinstance(choices, str | Mapping) or not isinstance(choices, Iterable):
                raise InputError(
                    f"{name} needs a list of values to try, not {choices!r}. "
                    "A value that stays the same goes in params=."
                )
        lists = [c.tolist() if hasattr(c, "tolist") else list(c) for c in values.values()]
        scenarios = [dict(zip(values, row, strict=True)) for row in itertools.product(*lists)]
    elif isinstance(values, Sequence) and all(isinstance(each, Mapping) for each in values):
        scenarios = [dict(each) for each in values]
    else:
        raise InputError(f'scenarios are written {{"tellers": [2, 3, 4]}}, not {values!r}.')
    if not values or not scenarios:
        raise InputError("there is no scenario to run: give each parameter at least one value.")
    if both := {name for scenario in scenarios for name in scenario} & set(fixed):
        raise InputError(f"{', '.join(sorted(both))} is both varied and fixed in params=.")
    return scenarios


@attrs.frozen(repr=False)
class Sweep(Exportable, Shown):
    """The `results` of each of several `scenarios`, in order. It iterates over the results.

    `sweep.at(tellers=4)` picks a scenario by its parameters. So does `sweep[4]` when one parameter
    varies, and `sweep[4, 0.5]` when there are two.
    """

    scenarios: tuple[dict[str, Any], ...]
    results: tuple[Results, ...]

    def at(self, **params: Any) -> Results:
        """The results of the one scenario with these parameters."""
        found = [
            results
            for results in self.results
            if all(k in results.params and results.params[k] == v for k, v in params.items())
        ]
        if len(found) != 1:
            known = "; ".join(map(describe, self.scenarios[:12]))
            raise UnknownName(
                f"{len(found)} scenarios have {describe(params)}. There are: {known}."
            )
        return found[0]

    def __getitem__(self, key: Any) -> Results:
        if isinstance(key, Mapping):
            return self.at(**key)
        names = list(self.scenarios[0])
        values = key if isinstance(key, tuple) and len(names) > 1 else (key,)
        if len(values) != len(names):
            raise UnknownName(f"a scenario is picked by its {' and '.join(names)}, not by {key!r}.")
        return self.at(**dict(zip(names, values, strict=True)))

    def __iter__(self) -> Iterator[Results]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    @property
    def seed(self) -> int:
        """The seed that all the scenarios share."""
        return self.results[0].seed

    def table(self, *statistics: str) -> str:
        """Some of the statistics as text, with a row for each scenario."""
        rows = [
            [describe(scenario) or "as given", *(repr(results[name]) for name in statistics)]
            for scenario, results in zip(self.scenarios, self.results, strict=True)
        ]
        table = columns([["scenario", *statistics], *rows])
        return f"{table}\n\n{self.results[0]._heading()}"

    def _rows(self) -> list[dict[str, Any]]:
        return [row for results in self.results for row in results._rows()]

    def _document(self) -> dict[str, Any]:
        return {"seed": self.seed, "scenarios": [results._document() for results in self.results]}

    def _parts(self) -> list[str]:
        names = list(dict.fromkeys(name for results in self.results for name in headline(results)))
        labels = [describe(scenario) for scenario in self.scenarios]
        cells = [[repr(r[name]) if name in r else "-" for name in names] for r in self.results]
        tables = []
        for first in range(0, len(labels), _MOST_ACROSS):
            group = slice(first, first + _MOST_ACROSS)
            rows = map(list, zip(names, *cells[group], strict=True))
            tables.append(columns([["statistic", *labels[group]], *rows]))
        remarks = "\n".join(
            f"{label}: {remark}"
            for label, results in zip(labels, self.results, strict=True)
            for remark in results._remarks(headline(results))
        )
        return [self.results[0]._heading(), *tables, remarks]
