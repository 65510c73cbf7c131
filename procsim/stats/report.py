"""The report: every statistic of a run under a flat name."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs

from procsim.errors import UnknownName, moment
from procsim.stats.export import Exportable
from procsim.stats.text import Shown, columns, number

if TYPE_CHECKING:
    import pandas as pd

# For each kind of thing: the columns always printed, and those printed when they say something.
_COLUMNS = {
    "arrivals": (
        ["arrived", "finished", "present", "time.mean", "time.max", "in_system.mean"],
        ["time.p90"],
    ),
    "resource": (
        ["utilization", "p_wait", "wait.mean", "wait.max", "queue.mean", "queue.max"],
        ["wait.p90", "balked", "reneged", "preempted", "down"],
    ),
    "tally": (["count", "total", "mean", "std", "min", "max"], ["p50", "p90", "p95"]),
    "store": (["mean", "min", "max"], []),
    "tank": (["mean", "min", "max"], []),
    "state": (["mean", "min", "max"], []),
}
# For any other kind of place that counts a queue.
_QUEUE_COLUMNS = (
    ["p_wait", "wait.mean", "wait.max", "queue.mean", "queue.max"],
    ["wait.p90", "balked", "reneged"],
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

    def __getitem__(self, name: str) -> float:
        try:
            return self._figures[name]
        except KeyError:
            raise UnknownName.among("statistic", name, self._figures) from None

    def __contains__(self, name: object) -> bool:
        return name in self._figures

    def __iter__(self) -> Iterator[str]:
        return iter(self._figures)

    def __len__(self) -> int:
        return len(self._figures)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), attrs.astuple(self, recurse=False)

    def to_dict(self) -> dict[str, float]:
        """The figures as a new dict."""
        return dict(self._figures)

    def to_frame(self) -> pd.DataFrame:
        """A data frame with one row for each statistic, indexed by name."""
        import pandas as pd

        index = pd.Index(list(self), name="statistic")
        return pd.DataFrame({"value": list(self.values())}, index=index, dtype=float)

    def _rows(self) -> list[dict[str, Any]]:
        return [{"statistic": name, "value": value} for name, value in self.items()]

    def _document(self) -> dict[str, Any]:
        return {"seed": self.seed, "time": self.time, "statistics": self._figures}

    def _parts(self) -> list[str]:
        tables = [
            self._table(kind) for kind in dict.fromkeys([*_COLUMNS, *self._queues().values()])
        ]
        return [self._heading(), *tables, self._shares(), self._outputs(), self._remarks()]

    def _heading(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        end = number(self.time) if self.time >= 1e5 else f"{self.time:.6g}"
        span = f"{moment(min(self.warmup, self.time))} to {end}{unit}"
        replication = f", replication {self.replication}" if self.replication else ""
        return f"Time {span}, seed {self.seed}{replication}"

    def _names(self, kind: str) -> list[str]:
        return [name for name, its_kind in self._kinds.items() if its_kind == kind]

    def _queues(self) -> dict[str, str]:
        """The kind of each place that counts a queue, by name."""
        return {name: kind for name, kind in self._kinds.items() if f"{name}.p_wait" in self}

    def _table(self, kind: str) -> str:
        names = [name for name in self._names(kind) if kind != "state" or f"{name}.mean" in self]
        always, optional = _COLUMNS.get(kind, _QUEUE_COLUMNS)
        figure = self._figures.get
        shown = always + [c for c in optional if any(abs(figure(f"{n}.{c}", 0)) > 0 for n in names)]
        rows = [[n, *(number(figure(f"{n}.{c}", math.nan)) for c in shown)] for n in names]
        return columns([[kind, *shown], *rows]) if rows else ""

    def _shares(self) -> str:
        rows = [
            [name, key.removeprefix(f"{name}.share."), number(value)]
            for name in self._names("state")
            for key, value in self.items()
            if key.startswith(f"{name}.share.")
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
