"""What a view may know of some results, beyond what a modeller can ask of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from procsim.experiments.origin import Origin
from procsim.experiments.results import Results


class Account:
    """The `origin` of some results, the names that were `selected`, and every figure's `values`."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self.origin = results._origin or Origin("model", "", {}, None)
        self.selected = results._selected
        self.values: Mapping[str, Any] = results._columns.values

    def headline(self) -> list[str]:
        """The names that the results print."""
        return self._results._headline()

    def remarks(self, shown: Sequence[str]) -> list[str]:
        """What a reader of those figures must know."""
        return self._results._remarks([name for name in shown if name in self._results])
