"""Running a model for several values of its parameters, on common random numbers."""

from __future__ import annotations

import math
import operator
import os
import pickle
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import attrs

from procsim.errors import UnknownName
from procsim.experiments.comparison import compare
from procsim.experiments.estimate import as_confidence
from procsim.experiments.figures import Figures
from procsim.experiments.origin import Reported, as_written
from procsim.experiments.plan import Scenario, defaults_of
from procsim.experiments.replication import Model, as_params, as_replications, tell_of_gaps
from procsim.experiments.results import Results, with_all_labels
from procsim.experiments.scenarios import Scenarios, as_scenarios
from procsim.experiments.study import Study
from procsim.experiments.sweep_text import MOST_ACROSS, Labelled, changes_across, side_by_side
from procsim.experiments.tables import describe, label, labels_apart, tagged
from procsim.stats.export import Exportable
from procsim.stats.patterns import all_matching
from procsim.stats.text import Shown, columns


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
    """Replicate each of several scenarios.

    They are `{name: parameters}`, every combination of `{parameter: values}`, a list of dicts of
    parameters, or a table or file with a row for each, as `read_scenarios` takes it.
    Replication `i` of every scenario has the same random numbers, so that they differ by their
    parameters and not by luck. The other arguments are those of `replicate`.

    >>> from procsim.models.bank import bank
    >>> study = ps.sweep(bank, {"tellers": [3, 4]}, 20, seed=1)
    >>> study.at(tellers=4)["teller.wait.mean"]
    0.419 ± 0.071
    >>> study = ps.sweep(bank, {"base": {}, "more": {"tellers": 4}}, 20, seed=1)
    >>> study["more"]["teller.wait.mean"]
    0.419 ± 0.071
    """
    params = as_params(params)
    settings = as_scenarios(model, scenarios, params)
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
        runs = study.run([(setting, i) for setting in settings for i in range(n)])
    results = tuple(
        results_of(setting, runs[k * n : (k + 1) * n], study, confidence, antithetic)
        for k, setting in enumerate(settings)
    )
    study.origin.was_called("sweep", as_written(settings), n, params=params, confidence=confidence)
    tell_of_gaps(results)
    varied = tuple(setting.varied for setting in settings)
    return Sweep(varied, with_all_labels(results), picklable_defaults(model))


def results_of(
    scenario: Scenario,
    runs: Sequence[Figures],
    study: Study,
    confidence: float,
    antithetic: bool = False,
) -> Results:
    """A scenario's runs as results, which know what it is called."""
    terms = {"name": scenario.name, "varied": scenario.varied, "origin": study.origin, **study.span}
    return Results(runs, len(runs), study.seed, dict(scenario), confidence, antithetic, **terms)


def picklable_defaults(model: Model) -> dict[str, Any]:
    """A model's defaults, but for any that would keep its results from being pickled."""
    defaults = {}
    for name, default in defaults_of(model).items():
        with suppress(Exception):
            pickle.dumps(default)
            defaults[name] = default
    return defaults


def filled_in(scenarios: Sequence[Results], defaults: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Each scenario's parameters, with the model's defaults for those that only others set."""
    names = dict.fromkeys(name for each in scenarios for name in each.params)
    wholes = ({**defaults, **each.params} for each in scenarios)
    return [{name: whole.get(name) for name in names} for whole in wholes]


@attrs.frozen(repr=False)
class Sweep(Exportable, Shown, Reported):
    """The `results` of each of several `scenarios`, in order. It iterates over the results.

    `sweep["base"]` picks a scenario by its name, and `sweep.at(tellers=4)` by its parameters. So
    does `sweep[4]` when one parameter varies, and `sweep[4, 0.5]` when there are two.
    """

    scenarios: tuple[dict[str, Any], ...]
    results: tuple[Results, ...]
    _defaults: Mapping[str, Any] = attrs.field(factory=dict, eq=False)
    base: Results | None = None

    @property
    def names(self) -> tuple[str, ...]:
        """What each scenario is called: its name, or else its parameters, or "as given" if none."""
        return tuple(map(label, (each.name for each in self.results), self.scenarios))

    def at(self, **params: Any) -> Results:
        """The results of the one scenario with these parameters, be they set or the defaults.

        Of several, it is the one that sets them itself, or else the one that sets no others.

        >>> from procsim.models.bank import bank
        >>> ps.sweep(bank, {"base": {}, "more": {"tellers": 4}}, 2, seed=1).at(tellers=3).name
        'base'
        """

        def has(given: Mapping[str, Any]) -> bool:
            return all(name in given and given[name] == value for name, value in params.items())

        found = [each for each in self.results if has({**self._defaults, **each.params})]
        outright = [each for each in found if has(each.params)]
        plain = [each for each in found if set(each.varied or ()) <= set(params)]
        for candidates in (outright, found, plain):
            if len(candidates) == 1:
                return candidates[0]
        known = "; ".join(
            f"{each.name} ({label(None, varied)})" if each.name else label(None, varied)
            for each, varied in zip(self.results[:12], self.scenarios, strict=False)
        )
        raise UnknownName(f"{len(found)} scenarios have {describe(params)}. There are: {known}.")

    def __getitem__(self, key: Any) -> Results:
        if isinstance(key, Mapping):
            return self.at(**key)
        if not isinstance(key, str):
            try:
                return self._with_values(key)
            except UnknownName as error:
                raise UnknownName(f"{error} For one by its position, index .results.") from None
        if not self._is_named:
            with suppress(UnknownName):
                return self._with_values(key)
        if key in self.names:
            return self.results[self.names.index(key)]
        raise UnknownName(f"no scenario is named {key!r}. {UnknownName.hint(key, self.names)}")

    def __contains__(self, key: object) -> bool:
        return key in (self.names if isinstance(key, str) else self.results)

    @property
    def _is_named(self) -> bool:
        return self.results[0].name is not None

    def _with_values(self, key: Any) -> Results:
        names = list(self.scenarios[0])
        if self._is_named or not names:
            names = list(dict.fromkeys(name for each in self.scenarios for name in each))
        values = key if isinstance(key, tuple) and len(names) > 1 else (key,)
        if len(values) != len(names):
            means = "name" if self._is_named or not names else " and ".join(names)
            raise UnknownName(f"a scenario is picked by its {means}, not by {key!r}.")
        return self.at(**dict(zip(names, values, strict=True)))

    def __iter__(self) -> Iterator[Results]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    @property
    def seed(self) -> int:
        """The seed that all the scenarios share."""
        return self.results[0].seed

    def statistics(self, *patterns: str) -> list[str]:
        """The names that some patterns stand for, or with none those that are usually printed.

        `*` is any text. It stops at `[`, `]` and `@`, unless the pattern has that character.

        >>> from procsim.models.bank import bank
        >>> ps.sweep(bank, {"tellers": [3, 4]}, 2, seed=1).statistics("*.queue.m*")
        ['teller.queue.mean', 'teller.queue.max']
        """
        if not patterns:
            return list(dict.fromkeys(name for each in self.results for name in each._headline()))
        known = [name for each in self.results for name in each]
        return all_matching(patterns, known)

    def select(self, *statistics: str) -> Sweep:
        """The same sweep, which prints and exports just these statistics. See `Results.select`."""
        results = tuple(each.select(*statistics) for each in self.results)
        base = next((new for old, new in zip(self, results, strict=True) if old is self.base), None)
        return attrs.evolve(self, results=results, base=base or self.base)

    def against(self, base: Any) -> Sweep:
        """The same sweep, which also prints and exports each scenario's paired change from `base`.

        `base` is `Results`, or whatever picks a scenario in `sweep[base]`. A whole number that
        picks none is a position, from 0.

        >>> from procsim.models.bank import bank
        >>> study = ps.sweep(bank, {"base": {}, "more": {"tellers": 4}}, 20, seed=1)
        >>> frame = study.against("base").to_frame().set_index(["scenario", "statistic"])
        >>> print(frame.loc[("more", "teller.wait.mean"), "change"].round(2))
        -2.25
        """
        if not isinstance(base, Results):
            try:
                base = self[base]
            except UnknownName:
                if not hasattr(base, "__index__") or not 0 <= operator.index(base) < len(self):
                    raise
                base = self.results[base]
        return attrs.evolve(self, base=base)

    def table(self, *statistics: str, against: Any = None) -> str:
        """Some of the statistics as text, with a row for each scenario.

        Each is a name or a pattern, as `statistics` takes them. With a base, as `against` takes
        it, a second table has each scenario's paired change from that one.

        >>> from procsim.models.bank import bank
        >>> study = ps.sweep(bank, {"base": {}, "more": {"tellers": 4}}, 20, seed=1)
        >>> print(study.table("*.wait.mean", against="base").split("\\n\\n")[1])
        change from base  teller.wait.mean
        more                  -2.25 ± 0.66
        """
        if against is not None:
            return self.against(against).table(*statistics)
        return "\n\n".join(self._tables(statistics))

    def _tables(self, patterns: Sequence[str]) -> list[str]:
        names = self.statistics(*patterns)
        # Someone who lists the columns has chosen the width.
        across = len(names) if names and names == list(patterns) else MOST_ACROSS
        scenarios = list(zip(self.names, self.results, strict=True))
        return side_by_side(scenarios, names, self._labelled_base(), across)

    def _labelled_base(self) -> Labelled | None:
        if (base := self.base) is None:
            return None
        for name, results in zip(self.names, self.results, strict=True):
            if results is base:
                return name, base
        name = labels_apart([base, *self.results])[0]
        return (f"{name} (other study)" if name in self.names else name), base

    def _changes(self, results: Results) -> dict[str, dict[str, float]]:
        if self.base is None or results is self.base:
            return {}
        return compare(self.base, results)._changes()

    def _rows(self) -> list[dict[str, Any]]:
        base, rows = self._labelled_base(), []
        for results, whole in zip(self, filled_in(self.results, self._defaults), strict=True):
            own: list[dict[str, Any]] = [
                {"statistic": name, **figures} for name, figures in results.to_dict().items()
            ]
            if base is not None:
                changes = self._changes(results)
                own = [
                    row | {"against": base[0]} | _change_columns(changes.get(name, {}))
                    for name, row in zip(results, own, strict=True)
                ]
            rows += tagged(whole if self._is_named else results.params, own, results.name)
        return rows

    def _document(self) -> dict[str, Any]:
        documents = [results._document() for results in self.results]
        if (base := self._labelled_base()) is None:
            return {"seed": self.seed, "scenarios": documents}
        for document, results in zip(documents, self.results, strict=True):
            document["differences"] = self._changes(results)
        return {"seed": self.seed, "against": base[0], "scenarios": documents}

    def _parts(self) -> list[str]:
        names, labels = self.statistics(), self.names
        cells = [[repr(r[name]) if name in r else "-" for name in names] for r in self.results]
        tables = []
        for first in range(0, len(labels), MOST_ACROSS):
            group = slice(first, first + MOST_ACROSS)
            rows = map(list, zip(names, *cells[group], strict=True))
            tables.append(columns([["statistic", *labels[group]], *rows]))
        remarks = "\n".join(
            f"{name}: {remark}"
            for name, results in zip(labels, self.results, strict=True)
            for remark in results._remarks(results._headline())
        )
        return [self.results[0]._heading(), *tables, *self._change_tables(names), remarks]

    def _change_tables(self, names: Sequence[str]) -> list[str]:
        if (base := self._labelled_base()) is None:
            return []
        return changes_across(list(zip(self.names, self.results, strict=True)), names, base)


def _change_columns(change: Mapping[str, float]) -> dict[str, float]:
    figures = ("half_width", "low", "high", "n")
    others = {f"change_{figure}": change.get(figure, math.nan) for figure in figures}
    return {"change": change.get("mean", math.nan), **others}
