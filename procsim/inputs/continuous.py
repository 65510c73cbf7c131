"""Distributions of durations and amounts.

Those that need scipy import it on first use, as it takes longer to load than most runs last.
"""

from __future__ import annotations

import math

import attrs
import numpy as np

from procsim.errors import InputError
from procsim.inputs.distributions import Continuous, Floats
from procsim.inputs.values import real, whole


def _from_zero(scale: float) -> tuple[float, float]:
    return (0.0, math.inf if scale else 0.0)


def _gamma_ppf(shape: float, scale: float, u: Floats) -> Floats:
    from scipy.special import gammaincinv

    return scale * gammaincinv(shape, u)


def _gamma_cdf(shape: float, scale: float, x: Floats) -> Floats:
    from scipy.special import gammainc

    return gammainc(shape, x / scale)


@attrs.frozen(init=False)
class Exponential(Continuous):
    """The gap between events that come at random, given by its `mean` or by their `rate`.

    >>> Exponential(rate=4)
    Exponential(mean=0.25)
    """

    mean: float

    def __init__(self, mean: float | None = None, *, rate: float | None = None) -> None:
        if (mean is None) == (rate is None):
            raise InputError(
                "Exponential takes either a mean or a rate. For four events in a unit of time, "
                "write Exponential(mean=0.25) or Exponential(rate=4)."
            )
        if rate is not None:
            rate = real(rate, self._label("rate"))
            if rate <= 0:
                raise InputError(f"Exponential(rate={rate}): rate must be above 0.")
            mean = 1 / rate
        self._set("mean", mean)
        self._not_negative("mean")

    @property
    def std(self) -> float:
        """The same as the mean."""
        return self.mean

    @property
    def support(self) -> tuple[float, float]:
        """From 0 to infinity, unless the mean is 0."""
        return _from_zero(self.mean)

    def _invert(self, u: Floats) -> Floats:
        # The textbooks' formula, not log1p, so that their figures come out to the last digit.
        return -self.mean * np.log(1 - u)

    def _cdf(self, x: Floats) -> Floats:
        shares: Floats = -np.expm1(-x / self.mean)
        return shares


@attrs.frozen
class Uniform(Continuous):
    """Any value from `low` to `high`, all equally likely.

    >>> Uniform(1, 2).ppf(0.25)
    1.25
    """

    low: float
    high: float

    def __attrs_post_init__(self) -> None:
        self._reals("low", "high")
        self._ordered(self.low, self.high)

    @property
    def mean(self) -> float:
        """Halfway from `low` to `high`."""
        return (self.low + self.high) / 2

    @property
    def std(self) -> float:
        """(high - low) / √12."""
        return (self.high - self.low) / math.sqrt(12)

    @property
    def support(self) -> tuple[float, float]:
        """From `low` to `high`."""
        return (self.low, self.high)

    def _invert(self, u: Floats) -> Floats:
        return self.low + (self.high - self.low) * u

    def _cdf(self, x: Floats) -> Floats:
        return (x - self.low) / (self.high - self.low)


@attrs.frozen
class Triangular(Continuous):
    """An expert's guess: at least `low`, most likely `mode`, at most `high`.

    >>> Triangular(1, 2, 6).mean
    3.0
    """

    low: float
    mode: float
    high: float

    def __attrs_post_init__(self) -> None:
        self._reals("low", "mode", "high")
        self._require(
            self.low <= self.mode <= self.high,
            "the mode must lie from low to high. The order is Triangular(low, mode, high).",
        )

    @property
    def mean(self) -> float:
        """(low + mode + high) / 3."""
        return self.mode + ((self.high - self.mode) - (self.mode - self.low)) / 3

    @property
    def std(self) -> float:
        """The standard deviation, from the gaps between the three points."""
        return math.hypot(self.mode - self.low, self.high - self.mode, self.high - self.low) / 6

    @property
    def support(self) -> tuple[float, float]:
        """From `low` to `high`."""
        return (self.low, self.high)

    def _invert(self, u: Floats) -> Floats:
        width = self.high - self.low
        rise, fall = (self.mode - self.low) / width, (self.high - self.mode) / width
        values: Floats = np.where(
            u <= rise,
            self.low + width * np.sqrt(u * rise),
            self.high - width * np.sqrt((1 - u) * fall),
        )
        return values

    def _cdf(self, x: Floats) -> Floats:
        width = self.high - self.low
        return np.where(
            x < self.mode,
            (x - self.low) ** 2 / (width * (self.mode - self.low)),
            1 - (self.high - x) ** 2 / (width * (self.high - self.mode)),
        )


@attrs.frozen
class Lognormal(Continuous):
    """A positive value with a long right tail. `mean` and `std` are its own, not its logarithm's.

    >>> round(Lognormal(mean=5, std=12).ppf(0.5), 3)
    1.923
    """

    mean: float
    std: float

    def __attrs_post_init__(self) -> None:
        self._reals("mean", "std")
        self._require(
            self.mean > 0 or self.mean == self.std == 0,
            "mean must be above 0. It is the mean of the value itself, not of its logarithm.",
        )
        self._not_negative("std")

    @property
    def support(self) -> tuple[float, float]:
        """From 0 to infinity, or just the mean if `std` is 0."""
        return (0.0, math.inf) if self.std else (self.mean, self.mean)

    def _of_logarithm(self) -> tuple[float, float]:
        """The mean and standard deviation of the value's logarithm."""
        variance = math.log1p((self.std / self.mean) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)

    def _invert(self, u: Floats) -> Floats:
        from scipy.special import ndtri

        mu, sigma = self._of_logarithm()
        return np.exp(mu + sigma * ndtri(u))

    def _cdf(self, x: Floats) -> Floats:
        from scipy.special import ndtr

        mu, sigma = self._of_logarithm()
        return ndtr((np.log(x) - mu) / sigma)


@attrs.frozen
class Gamma(Continuous):
    """A positive value with mean `shape * scale`. The greater the shape, the more regular it is.

    >>> Gamma(shape=4, scale=0.5).std
    1.0
    """

    shape: float
    scale: float

    def __attrs_post_init__(self) -> None:
        self._positive("shape")
        self._not_negative("scale")

    @property
    def mean(self) -> float:
        """shape × scale."""
        return self.shape * self.scale

    @property
    def std(self) -> float:
        """√shape × scale."""
        return math.sqrt(self.shape) * self.scale

    @property
    def support(self) -> tuple[float, float]:
        """From 0 to infinity, unless the mean is 0."""
        return _from_zero(self.scale)

    def _invert(self, u: Floats) -> Floats:
        return _gamma_ppf(self.shape, self.scale, u)

    def _cdf(self, x: Floats) -> Floats:
        return _gamma_cdf(self.shape, self.scale, x)


@attrs.frozen
class Erlang(Continuous):
    """The time for `k` exponential stages in a row. `mean` is that of the whole.

    >>> Erlang(k=4, mean=10).std
    5.0
    """

    k: int
    mean: float

    def __attrs_post_init__(self) -> None:
        self._set("k", whole(self.k, self._label("k, the number of stages,")))
        self._require(self.k >= 1, "k, the number of stages, must be at least 1.")
        self._not_negative("mean")

    @property
    def std(self) -> float:
        """mean / √k."""
        return self.mean / math.sqrt(self.k)

    @property
    def support(self) -> tuple[float, float]:
        """From 0 to infinity, unless the mean is 0."""
        return _from_zero(self.mean)

    def _invert(self, u: Floats) -> Floats:
        return _gamma_ppf(self.k, self.mean / self.k, u)

    def _cdf(self, x: Floats) -> Floats:
        return _gamma_cdf(self.k, self.mean / self.k, x)


@attrs.frozen
class Weibull(Continuous):
    """A time to failure. A `shape` above 1 means wear, and one below 1 means early failures.

    >>> round(Weibull(shape=2, scale=100).cdf(100), 3)
    0.632
    """

    shape: float
    scale: float

    def __attrs_post_init__(self) -> None:
        self._positive("shape")
        self._not_negative("scale")

    @property
    def mean(self) -> float:
        """scale × Γ(1 + 1 / shape)."""
        return self.scale * math.gamma(1 + 1 / self.shape)

    @property
    def std(self) -> float:
        """mean × √(Γ(1 + 2 / shape) / Γ(1 + 1 / shape)² - 1)."""
        log_ratio = math.lgamma(1 + 2 / self.shape) - 2 * math.lgamma(1 + 1 / self.shape)
        return self.mean * math.sqrt(max(math.expm1(log_ratio), 0.0))

    @property
    def support(self) -> tuple[float, float]:
        """From 0 to infinity, unless the mean is 0."""
        return _from_zero(self.scale)

    def _invert(self, u: Floats) -> Floats:
        return self.scale * np.power(-np.log1p(-u), 1 / self.shape)

    def _cdf(self, x: Floats) -> Floats:
        shares: Floats = -np.expm1(-np.power(x / self.scale, self.shape))
        return shares


@attrs.frozen
class Beta(Continuous):
    """A value from `low` to `high`, drawn towards `high` by `a` and towards `low` by `b`.

    >>> Beta(1, 3, low=10, high=30).mean
    15.0
    """

    a: float
    b: float
    low: float = 0.0
    high: float = 1.0

    def __attrs_post_init__(self) -> None:
        self._positive("a", "b")
        self._reals("low", "high")
        self._ordered(self.low, self.high)

    @property
    def mean(self) -> float:
        """The share a / (a + b) of the way from `low` to `high`."""
        return self.low + (self.high - self.low) * self.a / (self.a + self.b)

    @property
    def std(self) -> float:
        """(high - low) / (a + b) × √(ab / (a + b + 1))."""
        total = self.a + self.b
        return (self.high - self.low) / total * math.sqrt(self.a * self.b / (total + 1))

    @property
    def support(self) -> tuple[float, float]:
        """From `low` to `high`."""
        return (self.low, self.high)

    def _invert(self, u: Floats) -> Floats:
        from scipy.special import betaincinv

        return self.low + (self.high - self.low) * betaincinv(self.a, self.b, u)

    def _cdf(self, x: Floats) -> Floats:
        from scipy.special import betainc

        return betainc(self.a, self.b, (x - self.low) / (self.high - self.low))
