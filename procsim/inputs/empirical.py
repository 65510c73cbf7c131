"""The distribution of what was observed, for when no formula fits the data."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Iterable
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from procsim.errors import InputError
from procsim.inputs.distributions import Distribution, Floats, in_unit
from procsim.inputs.tables.column import unit_behind
from procsim.inputs.values import is_series, plain_list, real


@attrs.frozen(init=False)
class Empirical(Distribution):
    """One of the observations in `data`, all equally likely. `data` is kept sorted.

    With `interpolate=True`, each gap between neighbouring observations is equally likely, and the
    value is uniform within it. Neither way gives a value beyond the least or the greatest.

    >>> Empirical([7, 1, 3]).ppf(0.75), Empirical([7, 1, 3], interpolate=True).ppf(0.75)
    (7, 5.0)
    """

    data: tuple[float, ...]
    interpolate: bool
    _sorted: NDArray[Any] = attrs.field(init=False, eq=False, repr=False)
    _levels: Floats = attrs.field(init=False, eq=False, repr=False)  # the cdf at each of `_sorted`

    def __init__(self, data: Iterable[float], interpolate: bool = False) -> None:
        observed = plain_list(data, self._label("data")) if is_series(data) else []
        if not observed:
            raise InputError(
                "Empirical takes a sequence of one or more numbers, such as Empirical([4, 1, 3]), "
                f"not {reprlib.repr(data)}. For values with probabilities, use Discrete."
            )
        if not isinstance(interpolate, bool | np.bool_):
            raise InputError(
                f"Empirical's interpolate must be True or False, not {reprlib.repr(interpolate)}. "
                "The observations go in one list, as in Empirical([4, 1, 3])."
            )
        if interpolate or not all(type(x) is int and abs(x) < 2**63 for x in observed):
            observed = [
                x if type(x) is float and math.isfinite(x) else real(x, self._label(f"data[{i}]"))
                for i, x in enumerate(observed)
            ]
        ordered, count = np.sort(observed), len(observed)
        ranks = np.arange(1, count + 1)
        self._set("data", tuple(ordered.tolist()))
        self._set("interpolate", bool(interpolate))
        self._set("_sorted", ordered)
        self._set("_levels", (ranks - 1) / (count - 1) if self._has_gaps() else ranks / count)
        in_unit(self, unit_behind(data))

    def _has_gaps(self) -> bool:
        return self.interpolate and len(self.data) > 1

    def _is_smooth(self) -> bool:
        return self._has_gaps() and bool(np.diff(self._sorted).all())

    def _pieces(self) -> tuple[Floats, Floats]:
        """The centres and widths of the equally likely pieces. A bare observation has no width."""
        points = self._sorted.astype(np.float64)
        if self._has_gaps():
            return (points[:-1] + points[1:]) / 2, np.diff(points)
        return points, np.zeros(points.shape)

    @property
    def mean(self) -> float:
        """The mean of the values drawn: that of the data, unless they are interpolated."""
        return float(self._pieces()[0].mean())

    @property
    def std(self) -> float:
        """The standard deviation of the values drawn, so with divisor n and not n - 1."""
        centres, widths = self._pieces()
        return math.sqrt(centres.var() + (widths**2).mean() / 12)

    @property
    def support(self) -> tuple[float, float]:
        """From the least observation to the greatest."""
        return (self.data[0], self.data[-1])

    def _ppf(self, u: Floats) -> NDArray[Any]:
        if self._has_gaps():
            values: Floats = np.interp(u, self._levels, self._sorted)
            return values.clip(*self.support)
        return self._sorted[np.searchsorted(self._levels, u)]

    def _cdf(self, x: Floats) -> Floats:
        last = np.searchsorted(self._sorted, x, side="right") - 1
        if not self._has_gaps():
            return self._levels[last]
        left, right = self._sorted[last], self._sorted[last + 1]
        shares: Floats = (last + (x - left) / (right - left)) / (len(self.data) - 1)
        return shares
