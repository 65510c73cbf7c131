"""Which of a scenario's figures leave out so many, still waiting at the end, that they mislead.

It goes by the stored figures alone, so it is the same from workers and from any checkpoint.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from procsim.diagnostics.backlog import Backlog, Line
from procsim.experiments.pooling import unpooled
from procsim.stats.names import split_kind, split_period

if TYPE_CHECKING:
    from procsim.experiments.results import Results


class _Endings(NamedTuple):
    """Of the names from which a `Line` is read."""

    left: str
    served: str
    length: str


_ENDINGS = {
    "wait": _Endings("waiting", "wait.count", "queue.mean"),
    "time": _Endings("present", "finished", "in_system.mean"),
    "stay": _Endings("max", "stay.count", "mean"),
}
_OF_THE_SERVED = re.compile(r"(.*)\.(?:(wait|time|stay)\.(?:mean|std|max|total|p\d+)|p_wait)", re.S)
_OF_A_TALLY = re.compile(r"(.*)\.(?:mean|std|max|total|p\d+|within)", re.S)


class LeftOut:
    """The backlogs that a scenario's runs end with, and the figures that rest on each."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._values = results._columns.values
        self._resembling: dict[str, str] = {}

    def remarks(self, names: Iterable[str]) -> list[str]:
        """One for each backlog that any of these figures leaves out."""
        return [backlog.remark() for backlog in self.behind(names)]

    def behind(self, names: Iterable[str]) -> list[Backlog]:
        """The backlogs that these figures leave out."""
        if not self._backlogs:
            return []
        stems = dict.fromkeys(split_period(unpooled(name) or name)[0] for name in names)
        found = (self._backlogs.get(self._row_of(stem)) for stem in stems)
        return list(dict.fromkeys(filter(None, found)))

    def _row_of(self, name: str) -> str:
        """The part, or the kind at a part, whose waits or stays a figure is made of."""
        if (found := _OF_THE_SERVED.fullmatch(name)) and found[1] in self._rows:
            return found[1]
        if (found := _OF_A_TALLY.fullmatch(name)) and f"{found[1]}.total" in self._values:
            name = f"{found[1]}.mean"
        if name in self._values and name not in self._built_in and name not in self._resembling:
            self._resembling[name] = self._resembled(self._values[name])
        return self._resembling.get(name, "")

    def _resembled(self, own: Any) -> str:
        """The row whose waits a modeller's figure equals, or follows more closely than all else."""
        for row, backlog in self._backlogs.items():
            waits = self._values[f"{row}.{backlog.figure}.mean"]
            if own.any() and np.allclose(own, waits, rtol=0.02, atol=0):
                return row
        if len(own) < 5:
            return ""
        names, table = list(self._built_in), np.array(list(self._built_in.values()))
        fits = np.nan_to_num(table @ _standardized(own)) ** 2
        found = _OF_THE_SERVED.fullmatch(names[fits.argmax()])
        return found[1] if found and fits.max() > max(0.8, 25 / (23 + len(own))) else ""  # t > 5

    @cached_property
    def _built_in(self) -> dict[str, Any]:
        """The figures that the rows keep by themselves, as against a modeller's, standardized."""
        figures = r"\.((wait|time|stay|queue|in_system|in_use|size|share|get|put)\..*|[a-z_]+)"
        own = re.compile(f"(?:{'|'.join(map(re.escape, self._rows))}){figures}", re.S)
        return {
            name: _standardized(values)
            for name, values in self._values.items()
            if own.fullmatch(name) and not split_period(name)[1]
        }

    @cached_property
    def _rows(self) -> dict[str, tuple[str, str]]:
        """Each part that counts waits or stays, and each kind there: its part, and which it is."""
        rows = {}
        for name in self._values:
            if (found := _OF_THE_SERVED.fullmatch(name)) and name.endswith(".mean"):
                row, figure = found.groups()
                for part in (split_kind(name)[0].removesuffix(f".{figure}.mean"), row):
                    if all(f"{part}.{ending}" in self._values for ending in _ENDINGS[figure]):
                        rows[row] = part, figure
        return rows

    @cached_property
    def _backlogs(self) -> dict[str, Backlog]:
        """By row. A kind shares that of its part."""
        found: dict[str, Backlog] = {}
        for figure in _ENDINGS:
            for part in (row for row, its in self._rows.items() if its == (row, figure)):
                queues = [each for each in found.values() if each.figure == "wait"]
                found.update(self._backlog_at(part, queues if figure == "time" else []))
        return found

    def _backlog_at(self, part: str, queues: list[Backlog]) -> Iterator[tuple[str, Backlog]]:
        """Entities that are many, and enough to fill one of the `queues`, are taken to be in it."""
        whole = self._line(part)
        grows = whole.grows(self._results.warmup)
        lines = {row: self._line(row) for row, (of, _) in self._rows.items() if of == part}
        stranded = [row for row, line in lines.items() if self._is_stranded(row, line)]
        queued = whole.is_crowded and any(
            each.left <= whole.left < 4 * each.left for each in queues
        )
        if not (grows or stranded or queued):
            return
        backlog = Backlog(part, self._rows[part][1], whole.left, grows)
        for row, line in lines.items():
            # Those with priority get through, however many others are left.
            has_its_share = 4 * line.left * whole.served >= whole.left * line.served
            if row == part or row in stranded or has_its_share:
                yield row, backlog

    def _is_stranded(self, row: str, line: Line) -> bool:
        """Time in a queue also goes uncounted for those who renege, or are served elsewhere."""
        part, figure = self._rows[row]
        if figure != "wait":
            # In a closed system no stay ever ends, and there is no figure to doubt.
            return line.served > 0 and line.strands(line.waited)
        if self._mean(f"{row}.reneged") or self._mean(f"{part}.preempted"):
            return False
        kind = row.removeprefix(part)
        queues = (each for each, its in self._rows.items() if its == (each, "wait"))
        return line.strands(sum(self._waited(queue + kind, "wait") for queue in queues))

    def _line(self, row: str) -> Line:
        part, figure = self._rows[row]
        endings, results = _ENDINGS[figure], self._results
        left, served, length = (self._mean(f"{row}.{ending}") for ending in endings)
        if (spans := results._columns.weights.get(f"{part}.{endings.length}")) is not None:
            span = _mean(spans)
        else:  # from a checkpoint of format 1
            span = results.until - results.warmup if isinstance(results.until, float) else 0
        line = Line(left, served, length, self._waited(row, figure), span, results.n)
        if figure == "stay":  # a store's last count is not kept: this many would explain the rest
            return line._replace(
                left=min(left, (2 * max(line.uncounted, 0) * served / (span or np.inf)) ** 0.5)
            )
        if figure == "wait" and row != part:  # nor is a kind's: give it its share of the queue
            whole = self._mean(f"{part}.queue.mean")
            return line._replace(left=whole and self._mean(f"{part}.waiting") * length / whole)
        return line

    def _waited(self, row: str, figure: str) -> float:
        names = f"{row}.{figure}.mean", f"{row}.{_ENDINGS[figure].served}"
        means, counts = (self._values.get(name, 0.0) for name in names)
        return _mean(means * counts)

    def _mean(self, name: str) -> float:
        return _mean(self._values.get(name, 0.0))


def _mean(values: Any) -> float:
    return float(np.nan_to_num(values).mean())


def _standardized(values: Any) -> Any:
    """Scaled so that the product of two is their correlation. It is NaN if they do not vary."""
    with np.errstate(all="ignore"):
        return (values - values.mean()) / np.linalg.norm(values - values.mean())
