"""The figures of replications, kept compactly: as each finishes, and then side by side."""

from __future__ import annotations

import copy
import functools
import sys
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from math import nan
from typing import Any, NamedTuple

import numpy as np

from procsim.stats import names
from procsim.stats.figures import Sample


class Outcome(NamedTuple):
    """What is left of a finished replication. `samples` is None if format 1 stored it."""

    figures: Mapping[str, float]
    warned: tuple[str, ...]
    weights: Mapping[str, float]
    samples: Mapping[str, Sample] | None
    error: str | None = None  # in words, if it failed in a forgiving study


class Numbers(Mapping[str, float]):
    """Named numbers at eight bytes each. Replications share the table of names."""

    __slots__ = ("places", "row")

    def __init__(self, numbers: Mapping[str, float]) -> None:
        if isinstance(numbers, Numbers):
            self.places: dict[str, int] = numbers.places
            self.row: array[float] = numbers.row
        else:
            self.places = _places(tuple(numbers))
            self.row = array("d", list(numbers.values()))

    def __getitem__(self, name: str) -> float:
        return self.row[self.places[name]]

    def __contains__(self, name: object) -> bool:
        return name in self.places

    def __iter__(self) -> Iterator[str]:
        return iter(self.places)

    def __len__(self) -> int:
        return len(self.places)


@functools.lru_cache(maxsize=256)
def _places(named: tuple[str, ...]) -> dict[str, int]:
    return {sys.intern(name): place for place, name in enumerate(named)}


class Figures(Numbers):
    """A replication's figures, with the `weights` and the `samples` that they are pooled by.

    In a forgiving study, one that failed has none, and an `error` in words.
    """

    __slots__ = ("error", "samples", "warned", "weights")

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome.figures)
        self.weights = Numbers(outcome.weights)
        self.samples, self.warned, self.error = outcome.samples, outcome.warned, outcome.error


class Columns:
    """Each figure's `values` over the replications, and its `weights` or `samples` if it has any.

    `unstored` counts the replications from a checkpoint of format 1. What they lack, all lack: an
    estimate from the others alone would pass for one from all.
    """

    def __init__(self, runs: Sequence[Figures]) -> None:
        self.size = len(runs)
        self.values = _side_by_side(runs)
        self.weights = _side_by_side([run.weights for run in runs])
        self.samples: dict[str, list[Sample | None]] = {}
        earlier = [run for run in runs if run.samples is None]
        self.unstored = len(earlier)
        if earlier:
            stored = _all_names(earlier)
            self.values = {n: c for n, c in self.values.items() if n in stored or ".share." in n}
            self.weights = {n: self.weights[n] for n in _all_names(run.weights for run in earlier)}
        else:
            found = [run.samples or {} for run in runs]
            for name in dict.fromkeys(name for samples in found for name in samples):
                self.samples[name] = [samples.get(name) for samples in found]
        for name, column in self.values.items():
            if names.may_be_zero(name):
                for index in np.flatnonzero(np.isnan(column)).tolist():
                    if name not in runs[index]:
                        self._fill(name, index, runs[index])

    def _fill(self, name: str, index: int, run: Mapping[str, float]) -> None:
        self.values[name][index] = names.if_absent(name, run)
        if name in self.weights and (other := names.accounted_by(name, run)) in self.weights:
            self.weights[name][index] = self.weights[other][index]

    def rows(self, most: int | None = None) -> list[dict[str, float]]:
        """The figures of each replication, or of the first few, with one NaN object throughout."""
        columns = {name: column[:most].tolist() for name, column in self.values.items()}
        return [
            {name: c[i] if c[i] == c[i] else nan for name, c in columns.items()}
            for i in range(self.size)[:most]
        ]

    def with_absent(self, absent: Sequence[str], like: Sequence[Columns] = ()) -> Columns:
        """The same, with figures that no replication listed. Others that have them are `like`."""
        more, rows = copy.copy(self), self.rows()
        more.values, more.weights, more.samples = (
            {**self.values},
            {**self.weights},
            {**self.samples},
        )
        for name in absent:
            models = {name, names.split_kind(name)[0], names.accounted_by(name, rows[0]) or name}
            more.values[name] = np.full(self.size, nan)
            if any(model in each.weights for each in (self, *like) for model in models):
                more.weights[name] = np.full(self.size, nan)
            for index, row in enumerate(rows):
                more._fill(name, index, row)
        return more


def _all_names(runs: Iterable[Numbers]) -> dict[str, None]:
    """In the runs' own order: a name that the first lack goes after the one that it follows."""
    merged: dict[str, None] = {}
    for places in {id(run.places): run.places for run in runs}.values():
        if not places.keys() <= merged.keys():
            following: dict[str | None, list[str]] = {}
            last = None
            for name in places:
                if name in merged:
                    last = name
                else:
                    following.setdefault(last, []).append(name)
            order = [each for old in merged for each in (old, *following.get(old, ()))]
            merged = dict.fromkeys([*following.get(None, ()), *order])
    return merged


def _side_by_side(runs: Sequence[Numbers]) -> dict[str, Any]:
    """An array for each name, with NaN where a run lacks it."""
    rows = {name: row for row, name in enumerate(_all_names(runs))}
    table = np.full((len(rows), len(runs)), nan)
    alike: dict[int, list[int]] = {}
    for index, run in enumerate(runs):
        alike.setdefault(id(run.places), []).append(index)
    for indexes in alike.values():
        if its_rows := [rows[name] for name in runs[indexes[0]].places]:
            table[np.ix_(its_rows, indexes)] = np.array([runs[i].row for i in indexes]).T
    return dict(zip(rows, table, strict=True))
