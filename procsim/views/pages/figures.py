"""A report's figures in plain words, and which of them a reader sees first."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from procsim.errors import InputError
from procsim.experiments.account import Account
from procsim.experiments.estimate import Estimate
from procsim.experiments.pooling import unpooled
from procsim.experiments.results import Results
from procsim.stats.names import split_kind, split_period
from procsim.stats.patterns import all_matching

MOST_FIGURES = 60
_MOST_MAIN = 6
_TIME, _SHARE = "time", "%"
_DURATIONS = {"wait": "wait for {}", "time": "time per {}", "stay": "stay in {}"}
_OF_OBSERVATIONS = {
    "mean": "Mean {}",
    "max": "Longest {}",
    "min": "Shortest {}",
    "std": "Spread of the {}",
    "p50": "Median {}",
    "p90": "90th percentile of the {}",
    "p95": "95th percentile of the {}",
}
_OF_A_TALLY = {
    "mean": "Mean",
    "max": "Greatest",
    "min": "Least",
    "total": "Total",
    "count": "Observations of",
    "std": "Spread of",
    "p50": "Median",
    "p90": "90th percentile of",
    "p95": "95th percentile of",
}
# The words for each figure of a part, and what it is measured in.
_WORDS = {
    "utilization": ("Utilization of {}", _SHARE),
    "p_wait": ("Share who wait for {}", _SHARE),
    "p_lost": ("Share lost at {}", _SHARE),
    "within": ("Share within the target for {}", _SHARE),
    "down": ("Share of the time that any unit of {} is down", _SHARE),
    "balked": ("Number turned away at {}", ""),
    "reneged": ("Number who gave up at {}", ""),
    "preempted": ("Number preempted at {}", ""),
    "waiting": ("Number left waiting for {}", ""),
    "wait.count": ("Number served at {}", ""),
    "queue.mean": ("Mean queue for {}", ""),
    "queue.max": ("Longest queue for {}", ""),
    "in_use.mean": ("Mean units of {} in use", ""),
    "in_use.max": ("Most units of {} in use", ""),
    "arrived": ("Number arrived: {}", ""),
    "finished": ("Number finished: {}", ""),
    "present": ("Number left at the end: {}", ""),
    "in_system.mean": ("Mean number present: {}", ""),
    "in_system.max": ("Most present: {}", ""),
    **{
        f"{tally}.{figure}": (words.format(what), _TIME)
        for tally, what in _DURATIONS.items()
        for figure, words in _OF_OBSERVATIONS.items()
    },
    **{
        f"{verb}.wait.{figure}": (words.format(f"wait to {verb} {to} {{}}"), _TIME)
        for verb, to in (("get", "from"), ("put", "in"))
        for figure, words in _OF_OBSERVATIONS.items()
    },
    **{figure: (f"{words} {{}}", "") for figure, words in _OF_A_TALLY.items()},
}
_ENDING = re.compile(rf"(.+?)\.({'|'.join(map(re.escape, _WORDS))}|(?:in_use\.)?share\..+)", re.S)


@attrs.frozen
class Figure:
    """A statistic's `name`, its `label` for the reader, and the `unit` that it is shown in."""

    name: str
    label: str
    unit: str

    @property
    def scale(self) -> int:
        """What its values are multiplied by."""
        return 100 if self.unit == _SHARE else 1

    @property
    def heading(self) -> str:
        """Its label and unit."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def text(self, estimate: Estimate) -> str:
        """An estimate of it, with no more digits than its interval bears."""
        return plus_minus(estimate.mean * self.scale, estimate.half_width * self.scale)

    def in_words(self, estimate: Estimate, is_change: bool = False) -> str:
        """The same with its unit."""
        unit = "percentage points" if is_change and self.unit == _SHARE else self.unit
        return f"{self.text(estimate)}{' ' * (unit not in ('', _SHARE))}{unit}"


def plus_minus(mean: float, width: float) -> str:
    """The half-width to two digits, and the mean to the same place. `study.js` has its twin."""
    if not math.isfinite(mean):
        return "no value"
    if not width > 1e-9 * abs(mean):
        return f"{mean:,.0f}" if abs(mean) >= 1000 else f"{mean:.4g}"
    places = 1 - math.floor(math.log10(float(f"{width:.2g}")))
    return " ± ".join(f"{round(x, places) + 0.0:,.{max(places, 0)}f}" for x in (mean, width))


def plain(name: str) -> str:
    """A name from the code, as words."""
    return name.replace("_", " ")


class Figures:
    """Those of some scenarios. `main` are the ones that matter, and `all` begins with them."""

    def __init__(self, scenarios: Sequence[Results], wanted: Any, unit: str | None) -> None:
        self._scenarios, self._unit = scenarios, unit or "time units"
        accounts = [Account(each) for each in scenarios]
        self._values = {name: c for each in accounts for name, c in each.values.items()}
        if isinstance(wanted, str):
            wanted = [wanted]
        self._labels = dict(wanted) if isinstance(wanted, Mapping) else {}
        if not all(isinstance(label, str) for label in self._labels.values()):
            raise InputError(f"figures takes statistics and what to call them, not {wanted!r}.")
        usual = list(dict.fromkeys(n for each in accounts[:20] for n in each.headline()))
        wanted = accounts[0].selected if wanted is None else wanted
        names = (
            self._most_telling(usual) if wanted is None else all_matching([*wanted], self._values)
        )
        for name in names:
            if not any(name in each for each in scenarios):
                scenarios[0][name]  # which says what is wrong with it
        self.main = [self.figure(name) for name in names]
        others = [self.figure(name) for name in usual if name not in names]
        self.all = [*self.main, *others][: max(MOST_FIGURES, len(names))]

    def figure(self, name: str) -> Figure:
        """A statistic in plain words. One that the report does not define keeps the modeller's."""
        stem, period = split_period(unpooled(name) or name)
        whole, kind = split_kind(stem)
        words, unit = plain(stem), ""
        if found := _ENDING.fullmatch(whole):
            part, ending = found.groups()
            who = plain(part) + f" ({kind})" * bool(kind)
            if ending == "mean" and self._is_yes_or_no(part):
                words, unit = who, _SHARE
            elif ending in _WORDS:
                words, unit = _WORDS[ending][0].format(who), _WORDS[ending][1]
                if ending not in ("count", "within") and re.search(
                    r"(^|_)(wait|time|stay|delay)s?$", part
                ):
                    unit = _TIME if f"{part}.total" in self._values else unit
            else:
                words, unit = (
                    f"Share of the time that {who} is at {ending.partition('share.')[2]}",
                    _SHARE,
                )
        words = self._labels.get(stem) or words[0].upper() + words[1:]
        words += f", period {period[1:]}" * bool(period)
        words += ", all runs together" * bool(unpooled(name) and not period)
        return Figure(name, self._labels.get(name, words), self._unit if unit == _TIME else unit)

    def _is_yes_or_no(self, tally: str) -> bool:
        """Whether it has had only 0 and 1, as far as its figures show."""
        if not all(f"{tally}.{figure}" in self._values for figure in ("total", "min", "max")):
            return False
        low, high, total = (
            np.nan_to_num(
                [
                    Account(each).values.get(f"{tally}.{x}", [0] * each.n)
                    for each in self._scenarios[:20]
                ]
            )
            for x in ("min", "max", "total")
        )
        return bool(np.isin([low, high], (0, 1)).all() and high.any() and not (total % 1).any())

    def places(self) -> list[str]:
        """The parts at which there is a queue."""
        return [n[:-7] for n in self._values if n.endswith(".p_wait") and not split_kind(n)[1]]

    def waits_at_stores(self) -> list[str]:
        """The names of the mean waits to get and to put."""
        return [n for n in self._values if n.endswith((".get.wait.mean", ".put.wait.mean"))]

    def _most_telling(self, usual: list[str]) -> list[str]:
        """The model's own tallies and outputs, its losses and targets, and times and waits."""
        usual = [name for name in usual if not split_kind(name)[1]]
        own = [
            name
            for name in usual
            if not _ENDING.fullmatch(name)
            or (name.endswith(".mean") and f"{name[:-4]}total" in self._values)
        ]
        losses = {
            self._values[
                name
            ].tobytes(): name  # resources that are asked for together have the same
            for name in reversed([f"{place}.p_lost" for place in self.places()])
            if any(each[name].mean > 0 for each in self._scenarios if name in each)
        }
        later = [
            n for end in (".within", ".time.mean", ".wait.mean") for n in usual if n.endswith(end)
        ]
        first = [*own[: _MOST_MAIN - bool(losses)], *reversed(losses.values())]
        return list(dict.fromkeys([*first, *later]))[:_MOST_MAIN] or usual[:_MOST_MAIN]
