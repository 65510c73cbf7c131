"""Choosing the best of several scenarios, with a guarantee."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from procsim.diagnostics import backlog, flat
from procsim.diagnostics.warner import warn
from procsim.errors import EstimateWarning, InputError
from procsim.experiments.chance import Probe
from procsim.experiments.estimate import as_confidence
from procsim.experiments.left_out import LeftOut
from procsim.experiments.race import Race
from procsim.experiments.replication import Model, as_params
from procsim.experiments.results import Results, with_all_labels
from procsim.experiments.scenarios import Scenarios, as_scenarios
from procsim.experiments.study import Study
from procsim.experiments.sweeps import filled_in, picklable_defaults, results_of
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
    `confidence`, provided that the statistic is about normally distributed. Each scenario gets from
    `first_stage` to `limit` replications. The other arguments are those of `sweep`.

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
        race = Race(study, settings, name, -1 if minimize else 1)
        probe = Probe(model, until, workers, options)
        winner = race.run(delta, confidence, first_stage, limit, probe)
    results = with_all_labels(
        [
            results_of(setting, runs[:count], study, confidence)
            for runs, count, setting in zip(race.runs, race.counts, race.settings, strict=True)
        ]
    )
    varied = tuple(setting.varied for setting in settings)
    terms = name, bool(minimize), delta, confidence
    return _judged(
        Selection(varied, results, winner, *terms, True, picklable_defaults(model)), race
    )


def _judged(choice: Selection, race: Race) -> Selection:
    """The same choice, with a warning and no guarantee if it rests on too little."""
    count, doubts = choice.results[choice.index].n, []
    if race.limited:
        doubts.append("The limit on replications was reached, so there is no guarantee.")
        warn(
            f"no scenario had won after {count} replications, so the leader comes with no "
            "guarantee. Raise limit or indifference.",
            EstimateWarning,
        )
    elif race.rivals:
        doubts.append(flat.choice_remark([choice.names[k] for k in race.rivals], count, race.twins))
        if not race.twins:
            warn(flat.choice_warning(choice.name, doubts[0]), EstimateWarning)
    # Waits are understated, so a scenario that has lost by its long ones has lost all the same.
    if remarks := choice._backlogs([choice.index] if choice.minimize else range(len(choice.names))):
        doubts.append(f"There is no guarantee, since {choice.statistic} leaves too many out.")
        warn(backlog.warning("the choice", choice.statistic, remarks), EstimateWarning)
    notes = ["The model draws nothing at random, so the means are exact."] if race.exact else []
    return attrs.evolve(choice, guaranteed=not doubts, notes=(*doubts, *notes))


@attrs.frozen(repr=False)
class Selection(Exportable, Shown):
    """The `best` of the `scenarios`, and the `results` that each had when it was dropped or won.

    `guaranteed` is False if the limit on replications ended the procedure, if a difference never
    varied, or if the statistic leaves out a queue that grows.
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
    _notes: tuple[str, ...] = attrs.field(default=(), eq=False, kw_only=True)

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

    def _backlogs(self, places: Iterable[int]) -> list[str]:
        return [
            f"{self.names[k]}: {remark}"
            for k in places
            for remark in LeftOut(self.results[k]).remarks([self.statistic])
        ]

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
        if not self.guaranteed:
            document["doubts"] = self._notes
        return {"seed": self.results[0].seed, **document, "scenarios": self._rows()}

    def _parts(self) -> list[str]:
        rows = [
            [name, number(results[self.statistic].mean), str(results.n)]
            for name, results in zip(self.names, self.results, strict=True)
        ]
        promise = (
            f"If one scenario leads by {self.indifference:g} or more, the chance that this is it "
            f"is at least {100 * self.confidence:g}%."
        )
        extreme = "least" if self.minimize else "greatest"
        seed = self.results[0].seed
        heading = f"{self.name} has the {extreme} {self.statistic} (seed {seed})."
        return [
            "\n".join([heading, *[promise] * self.guaranteed, *self._notes]),
            columns([["scenario", "mean", "replications"], *rows]),
            "\n".join(self._backlogs(range(len(rows)))),
        ]
