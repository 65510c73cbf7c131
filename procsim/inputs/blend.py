"""The cdf of several distributions taken together, and its inverse.

Using a uniform first to pick a component would be simpler, but then a high uniform would not
always give a high value, which common and antithetic random numbers rely on. So the cdf itself is
inverted. The line is cut into cells at knots. A uniform that falls on a step, or in a cell that
only one component reaches, has an answer at once, and any other is searched for within its cell.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from procsim.inputs.bisection import least_float
from procsim.inputs.discrete import NOISE
from procsim.inputs.distributions import Distribution, Floats

_TAIL = 2.0 ** -np.arange(8, 54)
_KNOT_LEVELS = np.concatenate([_TAIL, np.linspace(0, 1, 129), 1 - _TAIL])
_SECANT_STEPS = 8
_CLOSE = 2e-15  # of the uniform: about the rounding error of a cdf


class Blend:
    """Single values and spread-out distributions, each with its share of the probability."""

    def __init__(
        self, points: dict[float, float], spreads: Sequence[tuple[Distribution, float]]
    ) -> None:
        values = sorted(points)
        self._points = np.array(values, dtype=np.float64)
        self._passed = np.cumsum([0.0, *(points[value] for value in values)])
        self._spreads = spreads
        # Added up in the order of `cdf`, so that it ends at exactly 1.
        self._total = self._passed[-1]
        for _, share in spreads:
            self._total += share

    def cdf(self, x: Floats) -> Floats:
        """The probability of a value at or below each of `x`."""
        shares: Floats = self._passed[np.searchsorted(self._points, x, side="right")]
        for spread, share in self._spreads:
            shares += share * spread.cdf(x)
        shares /= self._total
        return shares

    @functools.cached_property
    def _cells(self) -> _Cells:
        return _Cells(self, self._points, [spread for spread, _ in self._spreads])

    def ppf(self, u: Floats) -> Floats:
        """The least value at which the cdf reaches each of `u`."""
        cells = self._cells
        nearly = np.searchsorted(cells.levels, u - NOISE)
        cell = np.where(cells.is_step[nearly], nearly, np.searchsorted(cells.levels, u))
        values = cells.highs[cell]
        unsettled = ~cells.is_point[cell]
        for index, (spread, share) in enumerate(self._spreads):
            if (own := unsettled & (cells.sole[cell] == index)).any():
                at = cell[own]
                rise = (u[own] - cells.levels[at - 1]) * self._total / share
                inner = spread.ppf(np.minimum(cells.sole_level[at] + rise, 1 - _TAIL[-1]))
                values[own] = np.clip(inner, cells.lows[at], cells.highs[at])
                unsettled &= ~own
        if unsettled.any():
            values[unsettled] = self._search(u[unsettled], cell[unsettled])
        return values

    def _search(self, u: Floats, cell: NDArray[np.intp]) -> Floats:
        """Secant steps where the cdf is smooth, and bisection for whatever they leave."""
        cells = self._cells
        low, high = cells.lows[cell], cells.highs[cell]
        which = np.flatnonzero(cells.is_smooth[cell] & np.isfinite(high - low))
        before, missed_before = low[which], cells.levels[cell[which] - 1] - u[which]
        x, missed = high[which], cells.levels[cell[which]] - u[which]
        for _ in range(_SECANT_STEPS):
            if not len(which):
                break
            a, b = low[which], high[which]
            guess = x - missed * (x - before) / (missed - missed_before)
            guess = np.where((a < guess) & (guess <= b), guess, a / 2 + b / 2)
            error = self.cdf(guess) - u[which]
            found = np.abs(error) <= _CLOSE * u[which]
            low[which] = np.where(found | (error < 0), guess, a)
            high[which] = np.where(found | (error > 0), guess, b)
            before, missed_before = x[~found], missed[~found]
            which, x, missed = which[~found], guess[~found], error[~found]
        return least_float(lambda x, which: self.cdf(x) >= u[which], low, high)


class _Cells:
    """Cell i runs from just above `lows[i]` to `highs[i]`, where the cdf is `levels[i]`."""

    def __init__(self, blend: Blend, points: Floats, spreads: list[Distribution]) -> None:
        knots: list[Floats] = []
        steps = [points]
        for spread in spreads:
            quantiles = spread.ppf(_KNOT_LEVELS).astype(np.float64)
            (knots if spread._is_smooth() else steps).append(quantiles)
        # With a knot at the float before it, a step has a cell to itself.
        self.highs = np.unique(np.concatenate([*knots, *steps, *map(_just_below, steps)]))
        self.lows = np.append(self.highs[0], self.highs[:-1])
        self.levels = np.maximum.accumulate(blend.cdf(self.highs))
        self.is_point = _just_below(self.highs) <= self.lows
        self.is_step = self.is_point & (np.diff(self.levels, prepend=0) > NOISE)

        # Where one smooth component alone reaches a cell: its index, and its cdf at the low end.
        self.sole = np.full(self.highs.shape, -1)
        self.sole_level = np.zeros(self.highs.shape)
        self.is_smooth = np.ones(self.highs.shape, dtype=bool)
        crowd = np.zeros(self.highs.shape, dtype=int)
        for index, spread in enumerate(spreads):
            least, most = spread.support
            reached = (least <= self.highs) & (self.lows < most)
            if spread._is_smooth():
                reached &= least < self.highs
            else:
                self.is_smooth &= ~reached
            crowd += reached
            self.sole[reached], self.sole_level[reached] = index, spread.cdf(self.lows[reached])
        self.sole[(crowd != 1) | ~self.is_smooth] = -1


def _just_below(x: Floats) -> Floats:
    return np.nextafter(x, -np.inf)
