"""The difference between two scenarios, replication by replication."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from math import isfinite, nan
from typing import Any

import attrs

from procsim.diagnostics import backlog, flat
from procsim.diagnostics.warner import warn
from procsim.errors import EstimateWarning, InputError
from procsim.experiments import pooling
from procsim.experiments.chance import are_twins, own_values, varies
from procsim.experiments.estimate import Estimate, as_confidence
from procsim.experiments.left_out import LeftOut
from procsim.experiments.results import Results, with_all_labels
from procsim.experiments.tables import labels_apart
from procsim.stats import names
from procsim.stats.export import Exportable
from procsim.stats.text import Shown, columns


def compare(a: Results, b: Results, *, confidence: float | None = None) -> Comparison:
    """What changes in going from `a` to `b`: an estimate of `b - a` for every statistic they share.

    Replications are paired. With one seed the pairs share their random numbers, and the interval
    is usually far narrower for it. With different seeds it is still valid. Results in
    different units are refused, and different horizons or warm-ups bring a warning.

    >>> from procsim.models.bank import bank
    >>> three, four = ps.sweep(bank, {"tellers": [3, 4]}, 20, seed=1)
    >>> ps.compare(three, four)["teller.wait.mean"]
    -2.25 ± 0.66
    """
    for given in (a, b):
        if not isinstance(given, Results):
            kind = type(given).__name__
            raise InputError(
                f"compare takes what replicate returns, or a sweep's parts: not a {kind}."
            )
    if (a.n, a.antithetic) != (b.n, b.antithetic):
        raise InputError(
            f"replications are compared in pairs, so both need the same number and kind: "
            f"{a._heading().partition(',')[0]} against {b._heading().partition(',')[0]}."
        )
    a, b = with_all_labels([a, b])
    if not any(name in b for name in a):
        raise InputError("the two have no statistic in common.")
    level = as_confidence(a.confidence if confidence is None else confidence)
    check_alike([a, b])
    return Comparison(a, b, level)


def check_alike(scenarios: Sequence[Results]) -> None:
    """Refuse to set results side by side in different units, and warn of other unlike terms."""
    if len(units := dict.fromkeys(each.unit for each in scenarios if each.unit)) > 1:
        raise InputError(
            f"the results count time in {' and in '.join(units)}, so their figures cannot be "
            "compared. Run them with the same unit=."
        )
    if doubt := _unlike(scenarios):
        warn(f"the results were {doubt}", EstimateWarning)


def _unlike(scenarios: Sequence[Results]) -> str:
    """How the terms of the runs differ, if they do."""
    differences = []
    for term in ("until", "warmup", "unit", "period", "cycle"):
        having = [each for each in scenarios if each.period or term not in ("period", "cycle")]
        values = dict.fromkeys(getattr(each, term) for each in having)
        if len(values) > 1:
            shown = (f"{term}={str(value).removesuffix('.0')}" for value in values)
            differences.append(" against ".join(shown))
    if not differences:
        return ""
    return (
        f"run on different terms: {'; '.join(differences)}. "
        "A change may come from that, and not from the scenarios."
    )


@attrs.frozen(eq=False, repr=False)
class Comparison(Mapping[str, Estimate], Exportable, Shown):
    """A mapping from the report's names to an `Estimate` of `b - a`."""

    a: Results
    b: Results
    confidence: float
    _left_out: tuple[LeftOut, LeftOut] = attrs.field(init=False)
    _warned_of: set[str] = attrs.field(init=False, factory=set)

    @_left_out.default
    def _of_each_side(self) -> tuple[LeftOut, LeftOut]:
        return LeftOut(self.a), LeftOut(self.b)

    def __getitem__(self, name: str) -> Estimate:
        change = self._change(name)
        if remarks := self._backlogs([name]):
            self._warn_once("backlog", backlog.warning("the comparison", name, remarks))
        return change

    def _warn_once(self, fault: str, message: str) -> None:
        if fault not in self._warned_of:
            warn(message, EstimateWarning)
            self._warned_of.add(fault)

    def _backlogs(self, shown: Sequence[str]) -> list[str]:
        """Remarks on those whom the figures leave out, on either side."""
        before, after = (side.remarks(shown) for side in self._left_out)
        if before == after:
            return before
        sides = zip(self.labels, (before, after), strict=True)
        return [f"{label}: {remark}" for label, remarks in sides for remark in remarks]

    def _is_flat(self, name: str) -> bool:
        return flat.is_flat(own_values(self.b, name), own_values(self.a, name))

    def _is_unsure(self, name: str) -> bool:
        """Whether a change has too little variance for an interval, though the model is random.

        A figure that varies may do so in step on both sides: that is what common random numbers
        are for. It is then the same, or apart by a fee that alters nothing else.
        """
        if not (self._is_flat(name) and self._is_random):
            return False
        before, after = own_values(self.a, name), own_values(self.b, name)
        if flat.is_flat(before):
            return True
        is_fee = flat.are_apart_by(after, before, self._change(name).mean)
        return not (self._is_same(name) or (is_fee and are_twins(self.a, self.b, but_for=name)))

    def _is_same(self, name: str) -> bool:
        change = self._change(name)
        in_step = flat.are_apart_by(self.b[name].values, self.a[name].values, 0)
        return bool(change.n) and isfinite(change.mean) and in_step

    @property
    def _is_random(self) -> bool:
        return varies(self.a) or varies(self.b)

    def _flat_changes(self, shown: Sequence[str]) -> list[str]:
        """A remark on the changes whose intervals say little, if there are any."""
        unsure = [name for name in shown if self._is_unsure(name)]
        return [flat.changes_remark(unsure, self._change(unsure[0]).n)] if unsure else []

    def _changes(self) -> dict[str, dict[str, float]]:
        return {name: self._change(name).to_dict() for name in self}

    def _change(self, name: str) -> Estimate:
        """With no warning, for tables and exports, which draw no conclusion."""
        if name not in self:
            if pooling.unpooled(name) or self.a._columns.unstored or self.b._columns.unstored:
                self.a[name], self.b[name]  # one of which says what is wrong with it
            raise names.unknown(name, self, "statistic of both")
        a, b = self.a[name], self.b[name]
        if pooling.unpooled(name) and (a.missing or b.missing):
            # One replication has all of a side's observations. Its partner is not the other side.
            return Estimate([b.mean - a.mean] + [nan] * (len(a.values) - 1), self.confidence)
        pairs = zip(a.values, b.values, strict=True)
        return Estimate([after - before for before, after in pairs], self.confidence)

    def __contains__(self, name: object) -> bool:
        return name in self.a and name in self.b

    def __iter__(self) -> Iterator[str]:
        return (name for name in self.a if name in self.b)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    @property
    def labels(self) -> tuple[str, str]:
        """What to call the two scenarios: their names, or the parameters in which they differ."""
        a, b = labels_apart([self.a, self.b])
        return ("a", "b") if a == b else (a, b)

    def periods(self, name: str) -> list[Estimate]:
        """The change in a figure in each period. Needs `periods=`."""
        return [self[each] for each in names.by_period(name, self.a._columns.values)]

    def verdict(self, name: str) -> str:
        """Whether `b` is "lower" or "higher" than `a`, the "same" in every pair, or "unclear"."""
        change = self[name]
        if self._is_unsure(name):
            self._warn_once("flat", flat.change_warning(name, change.n))
        return self._verdict(name)

    def _verdict(self, name: str) -> str:
        change = self._change(name)
        if self._is_same(name):
            return "same"
        if self._is_unsure(name):
            return "unclear"
        return "lower" if change.high < 0 else "higher" if change.low > 0 else "unclear"

    def summary(self, name: str) -> str:
        """The change in one statistic, as a sentence."""
        (before, after), change, verdict = self.labels, self[name], self.verdict(name)
        size = repr(change).removeprefix("-")
        effect = {
            "lower": f"cuts {name} by {size}",
            "higher": f"raises {name} by {size}",
            "same": f"leaves {name} the same in all {change.n} pairs",
            "unclear": f"has no clear effect on {name}: {change}",
        }
        lines = [f"Going from {before} to {after} {effect[verdict]}.", *self._backlogs([name])]
        if self._is_unsure(name) or (self._is_flat(name) and change.n >= flat.FEWEST_TO_BOUND):
            lines.append(flat.change_remark(change.n, self._is_random))
        return "\n".join(lines)

    def _rows(self) -> list[dict[str, Any]]:
        rows = [
            {"statistic": name, "a": self.a[name].mean, "b": self.b[name].mean, **change}
            for name, change in self._changes().items()
        ]
        if not (self.a.name or self.b.name):
            return rows
        against, scenario = self.labels
        return [{"scenario": scenario, "against": against, **row} for row in rows]

    def _document(self) -> dict[str, Any]:
        return {
            "a": self.a._document(),
            "b": self.b._document(),
            "confidence": self.confidence,
            "differences": self._changes(),
        }

    def _parts(self) -> list[str]:
        shown = {*self.a._headline(), *self.b._headline()}
        main = [name for name in self if name in shown]
        rows = [
            [
                name,
                *map(repr, (self.a[name], self.b[name], self._change(name))),
                self._verdict(name),
            ]
            for name in main
        ]
        numbers = "common" if self.a.seed == self.b.seed else "independent"
        heading = (
            f"{self.a.n} replications each, on {numbers} random numbers, "
            f"{100 * self.confidence:g}% confidence intervals"
        )
        table = columns([["statistic", *self.labels, "change", ""], *rows], left={0, 4})
        gaps = [
            f"{n}: {missing} pairs with a NaN are left out."
            for n in main
            if (missing := self._change(n).missing)
        ]
        gaps += self.a._moved_by_pooling(main)[:1] or self.b._moved_by_pooling(main)[:1]
        gaps += self._backlogs(main) + self._flat_changes(main)
        if doubt := _unlike([self.a, self.b]):
            gaps.append(f"The two were {doubt}")
        return [heading, table, "\n".join(gaps)]
