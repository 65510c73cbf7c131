"""What a part hands to the report: its figures, each with what it takes to pool it."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from math import nan
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from procsim.errors import ModelError

# A modeller's own tally or output may have the name of one of these, and then takes its place.
_GIVE_WAY = re.compile(r"(.*\.)?(p50|p9[05]|sample)|p_lost|in_use\.max|(stay|get|put)\..*")
_TYPES: dict[bytes, Any] = {b"f": np.dtype("<f"), b"d": np.dtype("<d")}


class Sample(NamedTuple):
    """Observations in brief, from which quantiles are pooled. `kept` says if all were kept too."""

    packed: bytes
    kept: bool

    @classmethod
    def of(cls, values: Any, counts: Any, kept: bool) -> Sample:
        """From rising values, and how many each stands for, or None if each is one observation."""
        # Single precision halves the memory. What it cannot hold stays in double.
        size = max(-values.item(0), values.item(-1)) if len(values) else 0
        code = b"f" if not size or 1e-30 < size < 1e38 else b"d"
        numbers = values if counts is None else np.concatenate((values, counts))
        head = code if counts is None else code.upper()
        return cls(head + numbers.astype(_TYPES[code]).tobytes(), kept)

    def unpack(self) -> Any:
        """The values, and their counts."""
        head = self.packed[:1]
        numbers = np.frombuffer(self.packed, _TYPES[head.lower()], offset=1).astype(float)
        return (
            numbers.reshape(2, -1) if head.isupper() else np.array([numbers, np.ones(len(numbers))])
        )


# A mean or a share comes with its *weight*: the count or the time that it is taken over.
Weighted: TypeAlias = tuple[float, float]
# A figure that is dear may come as a function, to be called if it is ever read.
Figures: TypeAlias = dict[str, "float | Weighted | Sample | partial[Any]"]


def ratio(total: float, weight: float) -> Weighted:
    """A mean or a share, which is NaN when it is of nothing."""
    return (total / weight, weight) if weight > 0 else (nan, 0.0)


def named(prefix: str, figures: Figures) -> Figures:
    """The same figures, with their names continuing a prefix."""
    return {f"{prefix}.{name}": figure for name, figure in figures.items()}


class Gathered:
    """All the parts' figures under their full names, and what they are pooled by."""

    def __init__(self) -> None:
        self.figures: dict[str, float] = {}
        self.weights: dict[str, float] = {}
        self.samples: dict[str, Sample] = {}
        self.later: dict[str, Callable[[], Any]] = {}
        self._suffixes: dict[str, str] = {}

    def add(self, row: str, figures: Figures, ending: str) -> None:
        """Take in a row of the report. A figure with the empty name goes under the row's own."""
        for suffix, figure in figures.items():
            name = f"{row}.{suffix}{ending}" if suffix else row
            if name in self._suffixes and not self._displaces(row, suffix, name):
                continue
            self._suffixes[name] = suffix
            if type(figure) is tuple:
                self.figures[name], self.weights[name] = figure  # type: ignore[assignment]
            elif type(figure) is Sample:
                self.samples[name] = figure
            elif type(figure) is partial:
                self.later[name] = figure
                if not suffix.endswith("sample"):
                    self.figures[name] = nan  # which keeps its place
            else:
                self.figures[name] = figure  # type: ignore[assignment]

    def _displaces(self, row: str, suffix: str, name: str) -> bool:
        """Whether a figure takes the name of an earlier one. That of the longer row has it."""
        earlier = self._suffixes[name]
        if not _GIVE_WAY.fullmatch(max(suffix, earlier, key=len)):
            raise ModelError(f"two statistics are named {name!r}. Rename {row!r}.")
        if len(suffix) < len(earlier):
            for found in self.figures, self.weights, self.samples, self.later:
                found.pop(name, None)
        return len(suffix) < len(earlier)
