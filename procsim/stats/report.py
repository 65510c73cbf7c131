"""The report: every statistic of a run under a flat name."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any

import attrs

from procsim.errors import moment
from procsim.stats import names
from procsim.stats.export import Exportable
from procsim.stats.figures import Sample
from procsim.stats.patterns import all_matching
from procsim.stats.text import Shown, columns, number

if TYPE_CHECKING:
    import pandas as pd

# The kinds of part that are captured and freed.
RESOURCES = ("resource", "pool", "conveyor")

# For each kind of thing: the columns always printed, and those printed when they say something.
_COLUMNS = {
    "arrivals": (
        ["arrived", "finished", "present", "time.mean", "time.max", "in_system.mean"],
        ["time.p90", "within"],
    ),
    **dict.fromkeys(
        RESOURCES,
        (
            ["utilization", "p_wait", "wait.mean", "wait.max", "queue.mean", "queue.max"],
            ["wait.p90", "within", "balked", "reneged", "preempted", "down"],
        ),
    ),
    "batch": (
        ["size.count", "size.mean", "wait.mean", "wait.max", "queue.mean", "queue.max"],
        ["wait.p90", "within", "reneged"],
    ),
    "tally": (["count", "total", "mean", "std", "min", "max"], ["p50", "p90", "p95", "within"]),
    "store": (["mean", "min", "max"], []),
    "tank": (["mean", "min", "max"], []),
    "state": (["mean", "min", "max"], []),
}
# For any other kind of place that counts a queue.
_QUEUE_COLUMNS = (
    ["p_wait", "wait.mean", "wait.max", "queue.mean", "queue.max"],
    ["wait.p90", "within", "balked", "reneged"],
)


def _one_nan(figures: Mapping[str, float]) -> dict[str, float]:
    # Containers compare by identity first, so equal reports stay equal despite their NaNs.
    return {name: math.nan if value != value else value for name, value in figures.items()}


@attrs.frozen(eq=False, repr=False)
class Report(Mapping[str, float], Exportable, Shown):
    """An immutable mapping from names such as `"teller.wait.mean"` to numbers.

    It prints as a table in which a row's name and a column's heading make up the key.

    >>> sim = ps.Simulation(seed=1)
    >>> sim.tally("bill").add(12)
    >>> sim.run()["bill.mean"]
    12.0
    """

    _figures: dict[str, float] = attrs.field(converter=_one_nan)
    _kinds: Mapping[str, str]
    time: float
    warmup: float
    seed: int
    replication: int
    unit: str | None
    period: float | None
    start: datetime | None
    _weights: dict[str, float]
    _samples: dict[str, Sample]
    _later: dict[str, Callable[[], Any]]  # figures and samples that are yet to be worked out
    _selected: bool = False

    def _complete(self) -> dict[str, float]:
        """All the figures, with none left for later."""
        for name, work_out in list(self._later.items()):
            figure = work_out()
            if isinstance(figure, Sample):
                self._samples[name] = figure
            else:
                self._figures[name] = figure
        self._later.clear()
        return self._figures

    def __getitem__(self, name: str) -> float:
        if name in self._later:
            self._complete()
        try:
            return self._figures[name]
        except KeyError:
            if names.is_implied(name, self._figures):
                return names.if_absent(name, self._figures)
            raise names.unknown(name, self._figures) from None

    def __contains__(self, name: object) -> bool:
        return name in self._figures

    def __iter__(self) -> Iterator[str]:
        return iter(self._figures)

    def __len__(self) -> int:
        return len(self._figures)

    def __reduce__(self) -> tuple[Any, ...]:
        self._complete()
        return type(self), attrs.astuple(self, recurse=False)

    def periods(self, name: str) -> list[float]:
        """A figure in each period: `name@0`, `name@1` and so on. Needs `periods=`.

        >>> sim = ps.Simulation(seed=1, periods=60)
        >>> _ = sim.arrivals(lambda: None, at=[10, 20, 130], name="call")
        >>> sim.run(until=180).periods("call.arrived")
        [2, 0, 1]
        """
        return [self[each] for each in names.by_period(name, self._figures)]

    def select(self, *statistics: str) -> Report:
        """A report of just these statistics. Each is a name, or a pattern with `*` for any text.

        >>> sim = ps.Simulation(seed=1, periods=60)
        >>> _ = sim.arrivals(lambda: None, at=[10, 20, 70], name="call")
        >>> sim.run().select("*.arrived@*").to_dict()
        {'call.arrived@0': 2, 'call.arrived@1': 1}
        """
        chosen = {name: self[name] for name in all_matching(statistics, self)}
        return attrs.evolve(self, figures=chosen, later={}, selected=True)

    def to_dict(self) -> dict[str, float]:
        """The figures as a new dict."""
        return dict(self._complete())

    def to_frame(self) -> pd.DataFrame:
        """A data frame with one row for each statistic, indexed by name."""
        import pandas as pd

        index = pd.Index(list(self), name="statistic")
        return pd.DataFrame({"value": list(self.values())}, index=index, dtype=float)

    def _rows(self) -> list[dict[str, Any]]:
        return [{"statistic": name, "value": value} for name, value in self.items()]

    def _document(self) -> dict[str, Any]:
        return {"seed": self.seed, "time": self.time, "statistics": self._complete()}

    def _parts(self) -> list[str]:
        if self._selected:
            rows = [[name, number(value)] for name, value in self.items()]
            return [self._heading(), columns([["statistic", "value"], *rows])]
        tables = [
            self._table(kind) for kind in dict.fromkeys([*_COLUMNS, *self._queues().values()])
        ]
        return [
            self._heading(),
            *tables,
            self._modes(),
            self._shares(),
            self._outputs(),
            self._remarks(),
        ]

    def _heading(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        end = number(self.time) if self.time >= 1e5 else f"{self.time:.6g}"
        span = f"{moment(min(self.warmup, self.time))} to {end}{unit}"
        replication = f", replication {self.replication}" if self.replication else ""
        return f"Time {span}, seed {self.seed}{replication}"

    def _names(self, *kinds: str) -> list[str]:
        return [name for name, kind in self._kinds.items() if kind in kinds]

    def _queues(self) -> dict[str, str]:
        """The kind of each place that counts a queue, by name."""
        return {name: kind for name, kind in self._kinds.items() if f"{name}.p_wait" in self}

    def _table(self, kind: str) -> str:
        parts = [name for name in self._names(kind) if kind != "state" or f"{name}.mean" in self]
        always, optional = _COLUMNS.get(kind, _QUEUE_COLUMNS)
        shown = always + [c for c in optional if any(self._is_telling(n, c) for n in parts)]
        rows = [
            [n, *(number(self[key]) if (key := f"{n}.{c}") in self else "" for c in shown)]
            for n in parts
        ]
        return columns([[kind, *shown], *rows]) if rows else ""

    def _is_telling(self, part: str, column: str) -> bool:
        """Whether a figure is worth a column: it was asked for, and it is not always 0."""
        name = f"{part}.{column}"
        tally, _, figure = name.rpartition(".")
        if figure in names.QUANTILES:
            self._complete()
        sample = self._samples.get(f"{tally}.sample")
        if name not in self or (figure in names.QUANTILES and not (sample and sample.kept)):
            return False
        return column == "within" or abs(self[name]) > 0

    def _modes(self) -> str:
        modes = modes_in(self)
        shown = dict.fromkeys(m for each in modes.values() for m in each if each[m] > 0)
        rows = [[name, *(number(each.get(m, 0)) for m in shown)] for name, each in modes.items()]
        return columns([["modes", *(f"share.{m}" for m in shown)], *rows]) if shown else ""

    def _shares(self) -> str:
        owners = {f"{name}.in_use" for name in self._names(*RESOURCES)}
        owners.update(self._names("state"), self._names("store"))
        rows = [
            [owner, label, number(value)]
            for key, value in self.items()
            for owner, _, label in [key.partition(".share.")]
            if label and owner in owners and not (self.period and names.split_period(key)[1])
        ]
        return columns([["state", "label", "share"], *rows], left={0, 1}) if rows else ""

    def _outputs(self) -> str:
        rows = [[name, number(self[name])] for name in self._names("output")]
        return columns([["output", "value"], *rows]) if rows else ""

    def _remarks(self) -> str:
        if self.time < self.warmup:
            return f"Nothing is counted yet: the warm-up lasts until {moment(self.warmup)}."
        return "\n".join(
            f"{number(waiting)} still waiting for {name}: wait.mean leaves them out."
            for name in self._queues()
            if (waiting := self.get(f"{name}.waiting"))
        )


def modes_in(figures: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The share of each mode, for each resource and pool that has `modes=True`."""
    modes: dict[str, dict[str, Any]] = {}
    for key in figures:
        owner, _, mode = key.partition(".share.")
        if mode and "@" not in mode and f"{owner}.utilization" in figures:
            modes.setdefault(owner, {})[mode] = figures[key]
    return modes


def gathered(report: Report) -> tuple[dict[str, float], dict[str, float], dict[str, Sample]]:
    """A report's figures, with what it takes to pool them with those of other runs."""
    return report._complete(), report._weights, report._samples


def weighted(report: Report) -> dict[str, float]:
    """The names of a report's means and shares, each with the count or the time that it is over."""
    return report._weights
