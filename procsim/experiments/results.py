"""The outcome of replicating one scenario."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from procsim.diagnostics import warner
from procsim.errors import EstimateWarning, UnknownName
from procsim.experiments import pooling
from procsim.experiments.estimate import Estimate
from procsim.experiments.figures import Columns, Figures
from procsim.experiments.left_out import LeftOut
from procsim.experiments.origin import Origin, Reported
from procsim.experiments.tables import describe, estimates_table, headline, tagged
from procsim.stats import names
from procsim.stats.export import Exportable
from procsim.stats.patterns import all_matching
from procsim.stats.text import Shown, number

if TYPE_CHECKING:
    import pandas as pd

_MOST_REMARKS = 3
_SINCE_FORMAT_1 = re.compile(r"\.(p50|p9[05]|p_lost|in_use\.max|(stay|(get|put)\.wait)\.\w+)$")


def with_all_labels(scenarios: Sequence[Results]) -> tuple[Results, ...]:
    """The same, with the labels, kinds and periods that only other scenarios met with."""
    columns = [each._columns for each in scenarios]
    listed = [name for each in columns for name in each.values if names.may_be_absent(name)]
    filled = []
    for results, own in zip(scenarios, columns, strict=True):
        (first,) = own.rows(1)
        if absent := [
            n for n in dict.fromkeys(listed) if n not in own.values and _has_part(own, first, n)
        ]:
            results = attrs.evolve(results, columns=own.with_absent(absent, columns))
        filled.append(results)
    return tuple(filled)


def _has_part(columns: Columns, first: Mapping[str, float], name: str) -> bool:
    """Whether a figure that they lack belongs to something that they have."""
    stem = names.split_period(name)[0]
    if ".share." in stem:
        return stem in columns.values or names.accounted_by(name, first) is not None
    return not columns.unstored and names.split_kind(stem)[0] in columns.values


def _as_columns(runs: Columns | Sequence[Figures]) -> Columns:
    return runs if isinstance(runs, Columns) else Columns(runs)


@attrs.frozen(eq=False, repr=False)
class Results(Mapping[str, Estimate], Exportable, Shown, Reported):
    """A mapping from the report's names to an `Estimate` over the replications.

    `n` is the number of replications. Under `antithetic`, an estimate's values are means of pairs.
    `reached` is False if a `precision` was asked for and not reached. `unit` is the clock's.
    `until` and `warmup` are as the clock reads them; a predicate goes by its name.

    A mean, a share or a quantile with `.pooled` after its name is taken over the observations of
    all the replications together. Such names are not listed, unless `select` is given them.

    >>> from procsim.models.bank import bank
    >>> results = ps.replicate(bank, 20, seed=1)
    >>> results["teller.wait.p90"], results["teller.wait.p90.pooled"]
    (7.6 ± 1.8, 8.1 ± 2.2)
    """

    _columns: Columns = attrs.field(converter=_as_columns)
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
    period: float | None = attrs.field(default=None, kw_only=True)
    cycle: float | None = attrs.field(default=None, kw_only=True)
    start: datetime | None = attrs.field(default=None, kw_only=True)
    _origin: Origin | None = attrs.field(default=None, kw_only=True)
    _selected: tuple[str, ...] | None = attrs.field(default=None, kw_only=True)

    def __getitem__(self, name: str) -> Estimate:
        if name not in self._columns.values and (figure := pooling.unpooled(name)):
            columns = self._having(figure)
            if columns.unstored and not pooling.can_pool(columns, figure):
                raise self._never_stored(name)
            return pooling.pooled(columns, figure, self.confidence, 1 + self.antithetic)
        values = self._having(name).values[name]
        if self.antithetic:
            values = (values[::2] + values[1::2]) / 2
        return Estimate(values.tolist(), self.confidence)

    def _having(self, name: str) -> Columns:
        """Columns among which is a figure, be it listed or only implied."""
        columns = self._columns
        if name in columns.values:
            return columns
        if names.is_implied(name, columns.values):
            return columns.with_absent([name])
        if columns.unstored and _SINCE_FORMAT_1.search(str(name)):
            raise self._never_stored(name)
        raise names.unknown(name, columns.values)

    def _never_stored(self, name: str) -> UnknownName:
        return UnknownName(
            f"{name} was never stored: {self._columns.unstored} of these replications are from a "
            "checkpoint that an earlier procsim wrote, which kept fewer figures. Run the study "
            "again with a new checkpoint."
        )

    def __contains__(self, name: object) -> bool:
        listed = self._columns.values
        if name not in listed and (figure := pooling.unpooled(name)):
            known = figure in listed or names.is_implied(figure, listed)
            return known and pooling.can_pool(self._having(figure), figure)
        return name in listed or names.is_implied(name, listed)

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns.values if self._selected is None else self._selected)

    def __len__(self) -> int:
        return len(self._columns.values if self._selected is None else self._selected)

    def periods(self, name: str) -> list[Estimate]:
        """A figure in each period: `name@0`, `name@1` and so on. Needs `periods=`.

        >>> from procsim.models.bank import bank
        >>> results = ps.replicate(bank, 20, seed=1, until=480, periods=240)
        >>> results.periods("teller.wait.mean.pooled")
        [2.41 ± 0.61, 2.9 ± 1.4]
        """
        listed = self._columns.values
        wanted = names.by_period(name, listed)
        figures = [pooling.unpooled(each) or each for each in wanted]
        absent = [each for each in figures if each not in listed and names.is_implied(each, listed)]
        filled = attrs.evolve(self, columns=self._columns.with_absent(absent)) if absent else self
        return [filled[each] for each in wanted]

    def ratio(self, a: str, b: str) -> Estimate:
        """The total of one figure over that of another, across all the replications.

        >>> from procsim.models.bank import bank
        >>> results = ps.replicate(bank, 20, seed=1, until=480)
        >>> results.ratio("customer.finished", "customer.arrived")
        0.9894 ± 0.0045
        """
        above, below = (self._having(name).values[name] for name in (a, b))
        if gaps := int(np.isnan(above + below).sum()):
            warner.warn(
                f"{a} or {b} is NaN in {gaps} replications, which the ratio leaves out.",
                EstimateWarning,
            )
        return pooling.ratio(above, below, self.confidence, 1 + self.antithetic)

    def select(self, *statistics: str) -> Results:
        """The same results, which print and export just these statistics, pooled ones too.

        Each is a name or a pattern, as `Sweep.statistics` takes them.

        >>> from procsim.models.bank import bank
        >>> list(ps.replicate(bank, 2, seed=1).select("*.wait.mean", "*.wait.mean.pooled"))
        ['teller.wait.mean', 'teller.wait.mean.pooled']
        """
        chosen = all_matching(statistics, self._columns.values)
        for name in chosen:
            if name not in self:
                self[name]  # which says what is wrong with it
        return attrs.evolve(self, selected=tuple(chosen))

    @property
    def runs(self) -> list[dict[str, float]]:
        """The figures of each replication, in order."""
        return self._columns.rows()

    def to_dict(self) -> dict[str, dict[str, float]]:
        """Each estimate's figures, by name."""
        return {name: estimate.to_dict() for name, estimate in self.items()}

    def runs_frame(self) -> pd.DataFrame:
        """A data frame with a row for each replication and a column for each statistic."""
        import pandas as pd

        index = pd.RangeIndex(self.n, name="replication")
        return pd.DataFrame(self._columns.values, index)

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
            **({"doubts": doubts} if (doubts := LeftOut(self).remarks(self)) else {}),
        }

    def _heading(self) -> str:
        count = f"{self.n // 2} antithetic pairs" if self.antithetic else f"{self.n} replications"
        return f"{count}, seed {self.seed}, {100 * self.confidence:g}% confidence intervals"

    def _headline(self) -> list[str]:
        """The names to print."""
        if self._selected is not None:
            return list(self._selected)
        samples = self._columns.samples.items()
        kept = [name for name, each in samples if any(sample and sample.kept for sample in each)]
        return headline(self, None if self._columns.unstored else kept)

    def _moved_by_pooling(self, shown: Sequence[str]) -> list[str]:
        """Remarks on the figures that are another thing per observation than per replication."""
        moved = []
        for name in shown:
            if (together := f"{name}.pooled") in self and together not in shown:
                own, pooled = self[name], self[together]
                if abs(pooled.mean - own.mean) > own.half_width + 1e-9 * abs(own.mean):
                    moved.append(
                        f"{name} is the mean of the replications' own. With all taken together it "
                        f"is {number(pooled.mean)}: see {together}."
                    )
        if len(moved) > _MOST_REMARKS:
            moved[_MOST_REMARKS:] = [f"Pooling moves {len(moved) - _MOST_REMARKS} more figures."]
        return moved

    def _remarks(self, shown: Sequence[str]) -> list[str]:
        """What a reader of those estimates must know."""
        remarks = [
            f"{name} is NaN in {estimate.missing} of {len(estimate.values)}, which are left out."
            for name in shown
            if name in self and (estimate := self[name]).missing
        ]
        remarks += self._moved_by_pooling(shown)
        backlogs = LeftOut(self).behind(shown)
        remarks += [backlog.remark() for backlog in backlogs]
        told = {f"{backlog.part}.waiting" for backlog in backlogs}
        for name in self._columns.values:
            if name.endswith(".waiting") and name not in told and (left := self[name].mean) > 0:
                resource = name.removesuffix(".waiting")
                remarks.append(
                    f"A run ends with {left:.3g} still waiting for {resource}, on average: "
                    "wait.mean leaves them out."
                )
        if not self:
            remarks.append("There are no statistics. A model furnishes the simulation it is given.")
        return remarks if self.reached else [*remarks, "The precision asked for was not reached."]

    def _parts(self) -> list[str]:
        shown = self._headline()
        scenario = ": ".join(filter(None, [self.name, describe(self.params)]))
        heading = f"{self._heading()}\n{scenario}".rstrip()
        table = estimates_table({name: self[name] for name in shown})
        return [heading, table, "\n".join(self._remarks(shown))]
