"""Statistics of observations, such as the wait of each customer."""

from __future__ import annotations

from datetime import timedelta
from math import inf, isfinite, nan, sqrt
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from procsim.errors import InputError, ModelError, cannot_copy
from procsim.stats.histogram import Histogram
from procsim.stats.ledger import Ledger

if TYPE_CHECKING:
    from collections.abc import Sequence

    from procsim.stats.clock import Clock


class Tally:
    """Observations made one at a time. Those made during the warm-up are left out.

    >>> sim = ps.Simulation(seed=1)
    >>> bill = sim.tally("bill", keep=True)
    >>> for amount in (10, 20, 60):
    ...     bill.add(amount)
    >>> bill.count, bill.mean, bill.quantile(0.5)
    (3, 30.0, 20.0)
    """

    __slots__ = (
        "_clock",
        "_first",
        "_kept",
        "_max",
        "_min",
        "_offsets",
        "_squares",
        "count",
        "name",
        "total",
    )

    def __init__(self, name: str, clock: Clock, keep: bool = False) -> None:
        self.name = name
        self.count = 0
        self.total = 0.0
        self._clock = clock
        # Sums are taken around the first value, or a large mean would swamp a small spread.
        self._first = self._offsets = self._squares = 0.0
        self._min = inf
        self._max = -inf
        self._kept = Ledger(1) if keep else None

    def add(self, value: float) -> None:
        """Note one observation. True counts as 1 and False as 0, so their mean is a share."""
        if type(value) is not float or not isfinite(value):
            value = self._as_number(value)
        if not self._clock.running:
            self._clock.vouch(self.name)
        if self._clock.counting:
            self._observe(value)

    def _as_number(self, value: Any) -> float:
        try:
            if not isinstance(value, np.timedelta64) and isfinite(value):
                return float(value)
        except TypeError:
            pass
        hint = ' Call it to get a value: write "service()", not "service".' * callable(value)
        if isinstance(value, timedelta | np.timedelta64):
            hint = ' Divide it by its unit, as in "span / timedelta(minutes=1)".'
        raise InputError(f"tally {self.name!r} takes finite numbers, not {value!r}.{hint}")

    def _observe(self, value: float) -> None:
        if value < self._min:
            self._min = value
            if not self.count:
                self._first = self._max = value
        elif value > self._max:
            self._max = value
        self.count += 1
        self.total += value
        offset = value - self._first
        self._offsets += offset
        self._squares += offset * offset
        if self._kept is not None:
            self._kept.add(value, 0.0, 0.0, 0.0)

    @property
    def mean(self) -> float:
        """The mean, or NaN when nothing was observed."""
        return self.total / self.count if self.count else nan

    @property
    def std(self) -> float:
        """The sample standard deviation, or NaN for fewer than two observations."""
        if self.count < 2:
            return nan
        spread = self._squares - self._offsets * self._offsets / self.count
        return sqrt(max(spread, 0.0) / (self.count - 1))

    @property
    def min(self) -> float:
        """The smallest observation, or NaN."""
        return self._min if self.count else nan

    @property
    def max(self) -> float:
        """The largest observation, or NaN."""
        return self._max if self.count else nan

    @property
    def values(self) -> list[float]:
        """Every observation, in order. Needs `keep=True` or `record=True`."""
        return self._observations().tolist()  # type: ignore[no-any-return]

    def _observations(self) -> Any:
        if self._kept is None:
            raise ModelError(
                f"the observations of {self.name!r} were not kept. Make the tally or resource "
                "with keep=True, or the Simulation with record=True."
            )
        return self._kept.columns()[0]

    def quantile(self, q: float) -> float:
        """The value below which the share `q` of observations lie, by linear interpolation."""
        if not 0 <= q <= 1:
            raise InputError(f"a quantile lies between 0 and 1, not at {q!r}. Write 0.9 for 90%.")
        values = self._observations()
        return float(np.quantile(values, q)) if self.count else nan

    def histogram(self, bins: int | Sequence[float] = 10) -> Histogram:
        """A frequency table, over a number of equal bins or between the given edges."""
        return Histogram.of(self._observations(), bins)

    def _figures(self, *names: str) -> dict[str, float]:
        figures = {name: getattr(self, name) for name in names}
        if self._kept is not None:
            points = [nan] * 3
            if self.count:
                shares = [0.5, 0.9, 0.95]
                points = np.quantile(self._observations(), shares, overwrite_input=True).tolist()
            figures.update(zip(("p50", "p90", "p95"), points, strict=True))
        return figures

    def _statistics(self) -> dict[str, float]:
        return self._figures("count", "total", "mean", "std", "min", "max")

    def __reduce__(self) -> NoReturn:
        raise cannot_copy(self)

    def __repr__(self) -> str:
        return f"<Tally {self.name}: {self.count} observations, mean {self.mean:.4g}>"
