"""The normal distribution, whole or truncated.

Forty standard deviations out, a tail's probability is too small for a float. So the truncated
distribution works with logarithms of probabilities, and always in the nearer tail.
"""

from __future__ import annotations

import functools
import math

import attrs
import numpy as np

from procsim.inputs.distributions import Continuous, Floats
from procsim.inputs.values import real

_NEGLIGIBLE = 45.0  # a density this many factors of e below its peak adds nothing to a float
_FINEST_SPREAD = 1e-9  # relative to the standard score; any finer and rounding would show


@functools.cache
def _quadrature() -> tuple[Floats, Floats]:
    """Gauss-Legendre points and weights on (0, 1)."""
    points, weights = np.polynomial.legendre.leggauss(80)
    return (points + 1) / 2, weights / 2


@attrs.frozen(init=False, repr=False)
class Normal(Continuous):
    """The bell curve, cut off at `low` and `high` if they are given.

    What is cut off is shared among the remaining values, not heaped on the bounds. That moves the
    moments: the attributes `mean` and `std` are those of the values drawn, and the two arguments
    are kept as `mu` and `sigma`.

    >>> service = Normal(mean=1, std=2, low=0)
    >>> service.mu, round(service.mean, 3)
    (1.0, 2.018)
    """

    mu: float = attrs.field(alias="mean")
    sigma: float = attrs.field(alias="std")
    low: float | None
    high: float | None

    def __init__(
        self, mean: float, std: float, low: float | None = None, high: float | None = None
    ) -> None:
        self._set("mu", real(mean, self._label("mean")))
        self._set("sigma", real(std, self._label("std")))
        for field, bound, open_end in (("low", low, -math.inf), ("high", high, math.inf)):
            if bound is not None:
                bound = real(bound, self._label(field), finite=bound != open_end)
            self._set(field, None if bound == open_end else bound)
        self._require(self.sigma >= 0, "std cannot be negative.")
        low, high = self._bounds()
        self._ordered(low, high)
        if self.sigma == 0:
            self._require(
                low <= self.mu <= high, "with std=0 the only value is the mean, which is cut off."
            )
        elif low < high:
            score = max(abs(self._peak() - self.mu) / self.sigma, 1.0)
            self._require(
                min((high - low) / self.sigma, 1 / score) >= _FINEST_SPREAD * score,
                "the bounds keep too thin a slice of the curve to draw from accurately. "
                "Are they in the same unit as mean and std?",
            )

    def __repr__(self) -> str:
        given = {"mean": self.mu, "std": self.sigma, "low": self.low, "high": self.high}
        arguments = (f"{name}={value}" for name, value in given.items() if value is not None)
        return f"{type(self).__name__}({', '.join(arguments)})"

    @property
    def mean(self) -> float:
        """The mean of the values drawn: `mu`, unless a bound moves it."""
        return self._moments()[0]

    @property
    def std(self) -> float:
        """The standard deviation of the values drawn: `sigma`, unless a bound lessens it."""
        return self._moments()[1]

    @property
    def support(self) -> tuple[float, float]:
        """From `low` to `high`, and infinite on a side that has no bound."""
        return self._bounds() if self.sigma else (self.mu, self.mu)

    def _is_whole(self) -> bool:
        return self.low is None and self.high is None

    def _bounds(self) -> tuple[float, float]:
        return (
            -math.inf if self.low is None else self.low,
            math.inf if self.high is None else self.high,
        )

    def _scores(self) -> tuple[float, float]:
        """The bounds, in standard deviations from `mu`."""
        low, high = self._bounds()
        return (low - self.mu) / self.sigma, (high - self.mu) / self.sigma

    def _peak(self) -> float:
        low, high = self._bounds()
        return min(max(self.mu, low), high)

    def _moments(self) -> tuple[float, float]:
        """Integrate about the peak: the closed forms cancel to noise in a tail or a thin slice."""
        low, high = self.support
        if low == high:
            return low, 0.0
        if self._is_whole():
            return self.mu, self.sigma
        peak = self._peak()
        score = (peak - self.mu) / self.sigma
        reach = 2 * _NEGLIGIBLE / (abs(score) + math.sqrt(score**2 + 2 * _NEGLIGIBLE))
        start = max((low - peak) / self.sigma, -reach)
        stop = min((high - peak) / self.sigma, reach)
        points, weights = _quadrature()
        offsets = start + (stop - start) * points
        mass = weights * np.exp(-offsets * (score + offsets / 2))
        shift = float(np.average(offsets, weights=mass))
        variance = float(np.average((offsets - shift) ** 2, weights=mass))
        return peak + self.sigma * shift, self.sigma * math.sqrt(variance)

    def _invert(self, u: Floats) -> Floats:
        from scipy.special import log_ndtr, ndtri, ndtri_exp

        if self._is_whole():
            return self.mu + self.sigma * ndtri(u)
        a, b = self._scores()
        log_u, log_rest = np.log(u), np.log1p(-u)
        below = np.logaddexp(log_rest + log_ndtr(a), log_u + log_ndtr(b))
        above = np.logaddexp(log_rest + log_ndtr(-a), log_u + log_ndtr(-b))
        score = ndtri_exp(np.minimum(below, above))
        return self.mu + self.sigma * np.where(below < above, score, -score)

    def _cdf(self, x: Floats) -> Floats:
        from scipy.special import log_ndtr

        a, b = self._scores()
        z = (x - self.mu) / self.sigma
        side = -1 if a > 0 else 1
        at_low, at_x, at_high = log_ndtr(side * a), log_ndtr(side * z), log_ndtr(side * b)
        if side < 0:
            shares = np.expm1(at_x - at_low) / np.expm1(at_high - at_low)
        else:
            shares = np.exp(at_x - at_high) * np.expm1(at_low - at_x) / np.expm1(at_low - at_high)
        return np.where(at_x == at_low, 0.0, shares)  # both may be -inf
