"""Statistics of observations, such as the wait of each customer."""

from __future__ import annotations

from datetime import timedelta
from functools import partial
from math import inf, isfinite, nan, sqrt
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from procsim.errors import InputError, ModelError, cannot_copy
from procsim.stats.figures import Figures, Sample, named, ratio
from procsim.stats.histogram import Histogram
from procsim.stats.ledger import Ledger
from procsim.stats.names import QUANTILES
from procsim.stats.sketch import Sketch, quantiles
from procsim.stats.slicing import WHOLE, Slice

if TYPE_CHECKING:
    from collections.abc import Sequence

    from procsim.stats.clock import Clock

_SHARES = list(QUANTILES.values())
_ROUNDING = 1e-9  # a wait that is the target but for its last digits meets it


class Tally:
    """Observations made one at a time. Those made during the warm-up are left out.

    >>> sim = ps.Simulation(seed=1)
    >>> bill = sim.tally("bill", target=25)
    >>> for amount in (10, 20, 60):
    ...     bill.add(amount)
    >>> bill.count, bill.mean, bill.quantile(0.5), round(bill.within, 2)
    (3, 30.0, 20.0, 0.67)
    """

    __slots__ = (
        "_by_cell", "_clock", "_first", "_kept", "_limit", "_max", "_min", "_offsets", "_on_target",
        "_sketch", "_slices", "_squares", "_target", "count", "name", "total",
    )  # fmt: skip

    def __init__(
        self, name: str, clock: Clock, keep: bool = False, target: float | None = None
    ) -> None:
        self.name = name
        self.count = 0
        self.total = 0.0
        self._clock = clock
        # Sums are taken around the first value, or a large mean would swamp a small spread.
        self._first = self._offsets = self._squares = 0.0
        self._min = inf
        self._max = -inf
        self._kept = Ledger(1) if keep else None
        self._sketch = Sketch()
        self._target = target
        self._limit = inf if target is None else target + abs(target) * _ROUNDING
        self._on_target = 0
        self._slices: dict[Slice, Tally] = {}
        self._by_cell: dict[int, list[Tally]] = {}  # those of them that an observation goes to

    def add(self, value: float) -> None:
        """Note one observation. True counts as 1 and False as 0, so their mean is a share."""
        if type(value) is not float or not isfinite(value):
            value = self._as_number(value)
        if not self._clock.running:
            self._clock.vouch(self.name)
        if self._clock.counting:
            kind = self._clock.current_kind() if self._clock.slicing.active else 0
            self._observe(value, kind, self._clock.now)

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

    def _observe(self, value: float, kind: int, time: float) -> None:
        """Take in a value that belongs to that kind, and to the period of that time."""
        self._take_in(value)
        if self._clock.slicing.active:
            self._observe_in(self._clock.slicing.cell(kind, time), value)

    def _observe_in(self, cell: int, value: float) -> None:
        tallies = self._by_cell.get(cell)
        if tallies is None:
            slices = self._clock.slicing.slices_of(cell)
            tallies = self._by_cell[cell] = [self._at(each) for each in slices]
            self._slices.update(zip(slices, tallies, strict=True))
        for tally in tallies:
            tally._take_in(value)

    def _blank(self) -> Tally:
        return Tally(self.name, self._clock, self._kept is not None, self._target)

    def _at(self, where: Slice) -> Tally:
        """The tally of a slice."""
        return self if where == WHOLE else self._slices.get(where) or self._blank()

    def _kinds(self) -> set[int]:
        return {kind for kind, _ in self._slices}

    def _take_in(self, value: float) -> None:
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
        self._on_target += value <= self._limit
        self._sketch.add(value)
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
    def within(self) -> float:
        """The share of the observations that are at or under the target, or NaN."""
        return self._within(0)[0]

    def _within(self, missed: int) -> tuple[float, float]:
        """The same, with some more that are known to have missed the target."""
        if self._target is None:
            raise ModelError(f"{self.name} has no target to be within. Give one with target=.")
        return ratio(self._on_target, self.count + missed)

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
        """The value below which the share `q` of observations lie, by linear interpolation.

        It is exact if the observations are few or are kept, and otherwise right to within 1%.
        """
        if not 0 <= q <= 1:
            raise InputError(f"a quantile lies between 0 and 1, not at {q!r}. Write 0.9 for 90%.")
        if q in (0, 1):
            return self.max if q else self.min
        if self._kept is not None and self._sketch.is_long():
            return float(np.quantile(self._observations(), q, overwrite_input=True))
        return quantiles(*self._sketch.contents(), [q])[0]

    def histogram(self, bins: int | Sequence[float] = 10) -> Histogram:
        """A frequency table, over a number of equal bins or between the given edges.

        Unless the observations are kept, those within 1% of an edge may count on its other side.
        """
        values, counts = self._weighted()
        return Histogram.of(values, bins, counts)

    def _weighted(self) -> tuple[Any, Any]:
        """Values from the least to the greatest, and how many observations each stands for."""
        values, counts = self._sketch.contents()
        if self._kept is not None or counts is None:
            return values if counts is None else np.sort(self._observations()), np.ones(self.count)
        return np.array([self._min, *values, self._max]), np.array([0, *counts, 0])

    def _zeros(self) -> int:
        return self._sketch.zeros

    def _figures(self) -> Figures:
        """The mean, the spread and the quantiles."""
        figures: Figures = {
            "mean": ratio(self.total, self.count),
            "std": self.std,
            "min": self.min,
            "max": self.max,
        }
        if not self._sketch.is_long():
            return figures | _points(self._sketch, self._kept is not None, None)
        # Sorting so many would be most of the cost of a run that is advanced in stages.
        later = _Later(self._sketch.copy(), self._kept)
        return figures | {name: partial(later.get, name) for name in (*QUANTILES, "sample")}

    def _figures_of(self, name: str) -> Figures:
        """Those, and the count, for a tally that is one of several in a part."""
        return named(name, {"count": self.count, **self._figures()})

    def _statistics(self) -> Figures:
        within = {} if self._target is None else {"within": self._within(0)}
        return {"count": self.count, "total": self.total, **self._figures(), **within}

    def _sliced_statistics(self) -> dict[Slice, Figures]:
        slices = self._clock.slicing.all(self._kinds(), self._clock.now)
        return {each: self._at(each)._statistics() for each in slices}

    def __reduce__(self) -> NoReturn:
        raise cannot_copy(self)

    def __repr__(self) -> str:
        return f"<Tally {self.name}: {self.count} observations, mean {self.mean:.4g}>"


def _points(sketch: Sketch, kept: bool, observations: Any) -> Figures:
    """The quantiles and the sample of a sketch. Its `observations`, if given, are more exact."""
    values, counts = sketch.contents()
    if observations is None:
        points = quantiles(values, counts, _SHARES)
    else:
        points = np.quantile(observations, _SHARES, overwrite_input=True).tolist()
    return dict(zip(QUANTILES, points, strict=True), sample=Sample.of(values, counts, kept))


class _Later:
    """The quantiles and the sample of a tally as it is now, worked out when the first is read."""

    def __init__(self, sketch: Sketch, kept: Ledger | None) -> None:
        self._sketch, self._kept = sketch, kept
        self._count = 0 if kept is None else kept.size
        self._figures: Figures = {}

    def get(self, name: str) -> Any:
        if not self._figures:
            observations = None if self._kept is None else self._kept.columns()[0, : self._count]
            self._figures = _points(self._sketch, self._kept is not None, observations)
        return self._figures[name]
