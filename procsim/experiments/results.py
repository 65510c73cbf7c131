"""The outcome of replicating one scenario."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from procsim.errors import UnknownName
from procsim.experiments.estimate import Estimate
from procsim.experiments.tables import describe, estimates_table, headline, tagged
from procsim.stats.export import Exportable
from procsim.stats.text import Shown

if TYPE_CHECKING:
    import pandas as pd

_SHARE = ".share."


def _by_name(runs: Sequence[Mapping[str, float]]) -> dict[str, array[float]]:
    names: dict[str, None] = {}
    for run in runs:
        if run.keys() - names.keys():
            names.update(dict.fromkeys(run))
    return {
        name: array("d", [run[name] if name in run else if_absent(name, run) for run in runs])
        for name in names
    }


def if_absent(name: str, run: Mapping[str, float]) -> float:
    """A figure that a run lacks: unknown, unless it is a share and the other labels have it all."""
    state, found, _ = name.partition(_SHARE)
    others = [run[other] for other in run if other.startswith(state + found)] if found else []
    return 0.0 if math.isclose(sum(others), 1) else math.nan


def with_all_labels(scenarios: Sequence[Results]) -> tuple[Results, ...]:
    """The same, with a share of 0 for each label that a state took only in other scenarios."""
    shares = dict.fromkeys(name for each in scenarios for name in each if _SHARE in name)
    return tuple(_with(each, [name for name in shares if name not in each]) for each in scenarios)


def _with(results: Results, shares: list[str]) -> Results:
    if not shares:
        return results
    runs = [
        run | {name: 0.0 for name in shares if if_absent(name, run) == 0} for run in results.runs
    ]
    return attrs.evolve(results, columns=runs)


@attrs.frozen(eq=False, repr=False)
class Results(Mapping[str, Estimate], Exportable, Shown):
    """A mapping from the report's names to an `Estimate` over the replications.

    `n` is the number of replications. Under `antithetic`, an estimate's values are means of pairs.
    `reached` is False if a `precision` was asked for and not reached. `unit` is the clock's.
    `until` and `warmup` are as the clock reads them; a predicate goes by its name.
    """

    _columns: dict[str, array[float]] = attrs.field(converter=_by_name)
    n: int
    seed: int
    params: Mapping[str, Any]
    confidence: float = 0.95
    antithetic: bool = False
    reached: bool = True
    unit: str | None = None
    until: float | str | None = None
    warmup: float = 0.0
    name: str | None = attrs.field(default=None, kw_only=True)
    varied: Mapping[str, Any] | None = attrs.field(default=None, kw_only=True)  # in a sweep

    def __getitem__(self, name: str) -> Estimate:
        if name not in self._columns:
            raise UnknownName.among("statistic", name, self._columns)
        values: Sequence[float] = self._columns[name]
        if self.antithetic:
            values = [(a + b) / 2 for a, b in zip(values[::2], values[1::2], strict=True)]
        return Estimate(values, self.confidence)

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    @property
    def runs(self) -> list[dict[str, float]]:
        """The figures of each replication, in order."""
        return [
            {name: c[i] if c[i] == c[i] else math.nan for name, c in self._columns.items()}
            for i in range(self.n)
        ]

    def to_dict(self) -> dict[str, dict[str, float]]:
        """Each estimate's figures, by name."""
        return {name: estimate.to_dict() for name, estimate in self.items()}

    def runs_frame(self) -> pd.DataFrame:
        """A data frame with a row for each replication and a column for each statistic."""
        import pandas as pd

        index = pd.RangeIndex(self.n, name="replication")
        return pd.DataFrame({name: list(values) for name, values in self._columns.items()}, index)

    def _rows(self) -> list[dict[str, Any]]:
        rows = ({"statistic": name, **e} for name, e in self.to_dict().items())
        return tagged(self.params, rows, self.name)

    def _document(self) -> dict[str, Any]:
        return {
            **({"scenario": self.name} if self.name else {}),
            "seed": self.seed,
            "replications": self.n,
            "confidence": self.confidence,
            "antithetic": self.antithetic,
            "params": self.params,
            "statistics": self.to_dict(),
        }

    def _heading(self) -> str:
        count = f"{self.n // 2} antithetic pairs" if self.antithetic else f"{self.n} replications"
        return f"{count}, seed {self.seed}, {100 * self.confidence:g}% confidence intervals"

    def _remarks(self, names: Sequence[str]) -> list[str]:
        """What a reader of those estimates must know."""
        remarks = [
            f"{name} is NaN in {estimate.missing} of {len(estimate.values)}, which are left out."
            for name in names
            if (estimate := self[name]).missing
        ]
        for name in self:
            if name.endswith(".waiting") and (left := self[name].mean) > 0:
                resource = name.removesuffix(".waiting")
                remarks.append(
                    f"A run ends with {left:.3g} still waiting for {resource}, on average: "
                    "wait.mean leaves them out."
                )
        if not self:
            remarks.append("There are no statistics. A model furnishes the simulation it is given.")
        return remarks if self.reached else [*remarks, "The precision asked for was not reached."]

    def _parts(self) -> list[str]:
        names = headline(self)
        scenario = ": ".join(filter(None, [self.name, describe(self.params)]))
        heading = f"{self._heading()}\n{scenario}".rstrip()
        table = estimates_table({name: self[name] for name in names})
        return [heading, table, "\n".join(self._remarks(names))]
