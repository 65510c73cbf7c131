"""A frequency table of observations."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import attrs
import numpy as np

from procsim.errors import InputError
from procsim.stats.text import Shown, columns, number

_BAR_WIDTH = 40


@attrs.frozen(repr=False)
class Histogram(Shown):
    """`counts[i]` observations lie from `edges[i]` up to `edges[i + 1]`.

    The last bin includes its upper edge. `below` and `above` count those outside the edges.
    """

    counts: tuple[int, ...]
    edges: tuple[float, ...]
    below: int = 0
    above: int = 0

    @classmethod
    def of(cls, values: Any, bins: int | Sequence[float], times: Any = None) -> Histogram:
        """Count `values`, each so many `times`, in a number of equal bins or between edges."""
        data = np.asarray(values, dtype=float)
        weights = np.ones(len(data), int) if times is None else np.asarray(times, int)
        try:
            counts, edges = np.histogram(data, np.histogram_bin_edges(data, bins), weights=weights)
            if not len(counts):
                raise ValueError
        except (TypeError, ValueError):
            raise InputError(
                f"bins must be a positive whole number or a list of rising edges, not {bins!r}."
            ) from None
        outside = int(weights[data < edges[0]].sum()), int(weights[data > edges[-1]].sum())
        return cls(tuple(counts.tolist()), tuple(edges.tolist()), *outside)

    def _parts(self) -> list[str]:
        edges = _told_apart(self.edges)
        labels = [f"{low} to {high}" for low, high in pairwise(edges)]
        bins = list(zip(labels, self.counts, strict=True))
        if self.below:
            bins.insert(0, (f"below {edges[0]}", self.below))
        if self.above:
            bins.append((f"above {edges[-1]}", self.above))
        counts = [count for _, count in bins]
        total, tallest = sum(counts) or 1, max(counts) or 1
        rows = [
            [label, str(count), f"{count / total:.1%}", "#" * round(_BAR_WIDTH * count / tallest)]
            for label, count in bins
        ]
        return [columns([["range", "count", "share", ""], *rows], left={0, 3})]


def _told_apart(edges: Sequence[float]) -> list[str]:
    """The edges as text, with as many digits as it takes for no two to look alike."""
    texts = [number(edge) for edge in edges]
    for digits in range(5, 18):
        if len(set(texts)) == len(set(edges)):
            break
        texts = [f"{edge:.{digits}g}" for edge in edges]
    return texts
