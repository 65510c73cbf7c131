"""Arrivals from counts by interval: exactly so many in each, at times drawn evenly within it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from operator import itemgetter
from statistics import median_low
from typing import Any

from procsim.errors import InputError
from procsim.inputs.checks import as_count
from procsim.inputs.tables.column import Column

Arrival = tuple[float, tuple[Any, ...]]


def spread(
    starts: list[Arrival], counts: Column, uniform: Callable[[], float]
) -> Iterator[Arrival]:
    """Each start's arrivals. An interval lasts to the next, unless rows are missing before that."""
    if len(counts.values) != len(starts):
        raise InputError(f"there are {len(starts)} times in at=, and {len(counts.values)} counts.")
    rows: dict[float, list[tuple[Any, ...]]] = defaultdict(list)
    for index, ((time, row), count) in enumerate(zip(starts, counts.filled(), strict=True)):
        rows[time].append((row, as_count(count, counts.place.cell(index))))
    times = sorted(rows)
    if len(times) < 2:
        raise InputError("counts= needs two intervals or more, to tell how long one lasts.")
    gaps = [later - earlier for earlier, later in pairwise(times)]
    step = median_low(gaps)
    lengths = [step if gap > 1.99 * step else gap for gap in [*gaps, step]]

    def arrivals() -> Iterator[Arrival]:
        for start, length in zip(times, lengths, strict=True):
            own = [row for row, count in rows[start] for _ in range(count)]
            yield from sorted([(start + length * uniform(), row) for row in own], key=itemgetter(0))

    return arrivals()
