"""A chunk's outcomes on their way back from a worker.

The caller takes in those of all the workers by itself, so it must have little to do for each.
Replications mostly have the same few hundred names, and each list of them travels once.
"""

from __future__ import annotations

import functools
from array import array
from collections.abc import Iterator, Mapping
from typing import Any

from procsim.experiments.figures import Numbers, Outcome
from procsim.stats.figures import Sample

_Names = tuple[str, ...]


class Freight:
    """Outcomes by their place among the jobs.

    Their numbers arrive as doubles, the way that results hold them, or else `verbatim`, since a
    checkpoint keeps whole numbers whole.
    """

    def __init__(self, verbatim: bool = False) -> None:
        self._verbatim = verbatim
        self._lists: dict[_Names, int] = {}  # numbered in order
        self._rows: list[tuple[Any, ...]] = []  # of built-in types, which pickle without a call

    def add(self, place: int, outcome: Outcome) -> None:
        figures, warned, weights, samples, error = outcome
        assert samples is not None
        sampled = self._list(samples), [*map(tuple, samples.values())]
        numbers = self._apart(figures), self._apart(weights)
        self._rows.append((place, warned, error, *numbers, sampled))

    def _list(self, named: Mapping[str, Any]) -> int:
        return self._lists.setdefault(tuple(named), len(self._lists))

    def _apart(self, numbers: Mapping[str, float]) -> tuple[int, list[float] | bytes]:
        values = [*numbers.values()]
        return self._list(numbers), values if self._verbatim else array("d", values).tobytes()

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[tuple[int, Outcome]]:
        lists = list(self._lists)
        blank = functools.cache(lambda number: Numbers(dict.fromkeys(lists[number], 0.0)))

        def together(number: int, values: Any) -> Mapping[str, float]:
            if self._verbatim:
                return dict(zip(lists[number], values, strict=True))
            numbers = Numbers(blank(number))
            numbers.row = array("d", values)
            return numbers

        for place, warned, error, figures, weights, (number, fields) in self._rows:
            samples = dict(zip(lists[number], map(Sample._make, fields), strict=True))
            yield place, Outcome(together(*figures), warned, together(*weights), samples, error)
