"""Distributions of counts and choices."""

from __future__ import annotations

import functools
import itertools
import math
import reprlib
import sys
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from procsim.errors import InputError
from procsim.inputs.distributions import Distribution, Floats
from procsim.inputs.values import is_number_or_bool, plain_list, real, whole

# In floats 0.7 + 0.1 falls short of 0.8. A uniform this close to a step counts as being on it.
NOISE = 1e-15
SUM_TOLERANCE = 1e-9
_LARGEST_COUNT = 10**15  # floats tell every whole number apart up to a few times this
LARGEST_POISSON_MEAN = 10**6  # scipy's pdtr goes astray in the upper tail of larger ones


def _counts(values: Floats) -> NDArray[Any]:
    """Whole floats as integers. Infinity, the `ppf(1)` of an endless support, stays a float."""
    if (values < 2.0**63).all():
        return values.astype(np.int64)
    return np.array([v if math.isinf(v) else int(v) for v in values.tolist()], dtype=object)


@attrs.frozen
class Bernoulli(Distribution):
    """1 with probability `p`, and otherwise 0. The high uniforms give the 1.

    >>> Bernoulli(0.1).ppf([0.5, 0.95]).tolist()
    [0, 1]
    """

    p: float

    def __attrs_post_init__(self) -> None:
        self._reals("p")
        self._require(0 <= self.p <= 1, "p must be from 0 to 1. Write 25% as 0.25.")

    @property
    def mean(self) -> float:
        """The same as `p`."""
        return self.p

    @property
    def std(self) -> float:
        """√(p (1 - p))."""
        return math.sqrt(self.p * (1 - self.p))

    @property
    def support(self) -> tuple[int, int]:
        """From 0 to 1, unless `p` makes one of them certain."""
        return (int(self.p == 1), int(self.p > 0))

    def __bool__(self) -> bool:
        raise InputError(
            f'{self!r} is neither true nor false. Make a stream of it, s = sim.stream("name", '
            'distribution), and write "if s():".'
        )

    def _ppf(self, u: Floats) -> NDArray[Any]:
        low, high = self.support
        return np.where(u - NOISE > 1 - self.p, high, low)

    def _cdf(self, x: Floats) -> Floats:
        return np.full(x.shape, 1 - self.p)


@attrs.frozen
class Integers(Distribution):
    """A whole number from `low` to `high`, both included, all equally likely.

    >>> Integers(1, 6).ppf([0.0, 0.5, 0.99]).tolist()
    [1, 4, 6]
    """

    low: int
    high: int

    def __attrs_post_init__(self) -> None:
        for field in ("low", "high"):
            self._set(field, whole(getattr(self, field), self._label(field)))
        self._ordered(self.low, self.high)
        self._require(
            max(-self.low, self.high) <= _LARGEST_COUNT,
            "the bounds must be within ±10**15, or one uniform cannot reach every value.",
        )

    @property
    def mean(self) -> float:
        """Halfway from `low` to `high`."""
        return (self.low + self.high) / 2

    @property
    def std(self) -> float:
        """√((n² - 1) / 12), for n possible values."""
        return math.sqrt(((self.high - self.low + 1) ** 2 - 1) / 12)

    @property
    def support(self) -> tuple[int, int]:
        """From `low` to `high`."""
        return (self.low, self.high)

    def _ppf(self, u: Floats) -> NDArray[Any]:
        count = self.high - self.low + 1
        steps = np.floor(count * u)
        steps += (steps + 1) / count <= u  # in floats 100 * 0.29 falls short of 29
        return _counts(self.low + np.minimum(steps, count - 1))

    def _cdf(self, x: Floats) -> Floats:
        steps: Floats = np.floor(x) - self.low + 1
        return steps / (self.high - self.low + 1)


@attrs.frozen
class Geometric(Distribution):
    """The number of trials up to and including the first success: 1, 2, 3 and so on.

    Each succeeds with probability `p`. This is scipy's convention; some books count only the
    failures, which is one less.

    >>> Geometric(0.25).mean
    4.0
    """

    p: float

    def __attrs_post_init__(self) -> None:
        self._reals("p")
        self._require(0 < self.p <= 1, "p, the chance of success, must be above 0 and at most 1.")

    @property
    def mean(self) -> float:
        """1 / p."""
        return 1 / self.p

    @property
    def std(self) -> float:
        """√(1 - p) / p."""
        return math.sqrt(1 - self.p) / self.p

    @property
    def support(self) -> tuple[float, float]:
        """From 1 to infinity, unless `p` is 1."""
        return (1, 1 if self.p == 1 else math.inf)

    def _ppf(self, u: Floats) -> NDArray[Any]:
        trials = np.maximum(np.ceil(np.log1p(NOISE - u) / np.log1p(-self.p)), 1)
        return _counts(np.where(u == 1, self.support[1], trials))

    def _cdf(self, x: Floats) -> Floats:
        return -np.expm1(np.floor(x) * math.log1p(-self.p))


@attrs.frozen
class Poisson(Distribution):
    """The number of events in a period, when they come at random and `mean` are expected.

    >>> Poisson(mean=3).ppf(0.95)
    6
    """

    mean: float

    def __attrs_post_init__(self) -> None:
        self._not_negative("mean")
        self._require(
            self.mean <= LARGEST_POISSON_MEAN,
            "the mean can be at most a million. Beyond that, use Normal(mean, mean ** 0.5).",
        )

    @property
    def std(self) -> float:
        """√mean."""
        return math.sqrt(self.mean)

    @property
    def support(self) -> tuple[float, float]:
        """From 0 to infinity, unless the mean is 0."""
        return (0, math.inf if self.mean else 0)

    def _ppf(self, u: Floats) -> NDArray[Any]:
        least, levels = _poisson_levels(self.mean)
        return _counts(
            np.where(u == 1, self.support[1], (least + levels.searchsorted(u)) * (u > 0))
        )

    def _cdf(self, x: Floats) -> Floats:
        from scipy.special import pdtr

        return pdtr(np.floor(x), self.mean)


@functools.lru_cache(maxsize=64)
def _poisson_levels(mean: float) -> tuple[int, Floats]:
    """A count, and the cdf from there on, so far that no uniform can tell the rest from 0."""
    spread = math.sqrt(mean)
    least = max(0, int(mean - 40 * spread))
    return least, Poisson(mean)._cdf(np.arange(least, mean + 9 * spread + 21))


@attrs.frozen(init=False, repr=False)
class Discrete(Distribution):
    """A choice from a table of `{value: probability}`. The values need not be numbers.

    A uniform picks the first value, in the order given, whose cumulative probability reaches it.
    `mean`, `std`, `support` and `cdf` exist only for numbers. `weights`, such as counts, take the
    place of probabilities and need not sum to 1.

    >>> Discrete({"cash": 0.3, "card": 0.7}).ppf([0.3, 0.31]).tolist()
    ['cash', 'card']
    >>> Discrete(weights={"cash": 12, "card": 36})
    Discrete({'cash': 0.25, 'card': 0.75})
    """

    values: tuple[Any, ...]
    probabilities: tuple[float, ...]
    _possible: NDArray[Any] = attrs.field(eq=False)
    _cumulative: Floats = attrs.field(eq=False)

    def __init__(
        self,
        table: Mapping[Any, float] | None = None,
        *,
        weights: Mapping[Any, float] | None = None,
    ) -> None:
        if weights is not None:
            if table is not None:
                raise InputError("Discrete takes either probabilities or weights=, and not both.")
            pairs = _in_proportion(weights)
        else:
            pairs = list(table.items()) if table is not None and hasattr(table, "items") else []
        if not pairs:
            raise InputError(
                "Discrete takes a table of values and their probabilities, such as "
                f"Discrete({{1: 0.3, 2: 0.7}}), not {reprlib.repr(table)}. "
                "To resample observations, use Empirical(data)."
            )
        values = plain_list([value for value, _ in pairs], "Discrete's table")
        shares = [real(p, self._label(f"probability of {value!r}")) for value, p in pairs]
        self._set("values", tuple(values))
        self._set("probabilities", tuple(shares))
        self._require(
            not any(isinstance(value, float) and math.isnan(value) for value in values),
            "NaN cannot be a value. Is one missing from the data?",
        )
        self._require(all(p >= 0 for p in shares), "a probability cannot be negative.")
        # Summed exactly, so that the noise does not grow with the length of the table.
        ratios = [p.as_integer_ratio() for p in shares if p]
        parts = max([below for _, below in ratios], default=1)  # they are all powers of two
        sums = list(itertools.accumulate(above * parts // below for above, below in ratios))
        total = sums[-1] / parts if sums else 0.0
        self._require(
            abs(total - 1) <= SUM_TOLERANCE,
            f"the probabilities sum to {total:.12g}, not 1. "
            "If they are counts or weights, write Discrete(weights={...}).",
        )
        self._set("_cumulative", np.array([partial / sums[-1] for partial in sums]))
        self._set("_possible", _array_of(list(itertools.compress(values, shares))))

    def __repr__(self) -> str:
        pairs = zip(self.values, self.probabilities, strict=True)
        return f"{type(self).__name__}({{{', '.join(f'{literal(v)}: {p}' for v, p in pairs)}}})"

    @property
    def mean(self) -> float:
        """The expected value. The values must be numbers."""
        return math.fsum(float(value) * p for value, p in self._numbers("mean"))

    @property
    def std(self) -> float:
        """The standard deviation. The values must be numbers."""
        pairs, mean = self._numbers("std"), self.mean
        return math.sqrt(math.fsum((float(value) - mean) ** 2 * p for value, p in pairs))

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest possible value. The values must be numbers."""
        values = [value for value, _ in self._numbers("support or cdf")]
        return (min(values), max(values))

    def _is_always_finite(self) -> bool:
        values = self._possible.tolist()
        return all(type(v) in (int, float, bool) and abs(v) <= sys.float_info.max for v in values)

    def _numbers(self, wanted: str) -> list[tuple[Any, float]]:
        """The possible values with their probabilities, if they are all numbers."""
        pairs = [pair for pair in zip(self.values, self.probabilities, strict=True) if pair[1]]
        self._require(
            all(is_number_or_bool(value) for value, _ in pairs),
            f"the values are not all numbers, so there is no {wanted}. "
            "See .values and .probabilities.",
        )
        return pairs

    def _ppf(self, u: Floats) -> NDArray[Any]:
        return self._possible[np.searchsorted(self._cumulative, u - NOISE)]

    def _cdf(self, x: Floats) -> Floats:
        values, shares = np.array(sorted(self._numbers("cdf")), dtype=np.float64).T
        cumulative: Floats = np.minimum(np.cumsum(shares), 1.0)
        return cumulative[np.searchsorted(values, x, side="right") - 1]


def _in_proportion(weights: Any) -> list[tuple[Any, float]]:
    """Each value with its share of the total weight."""
    pairs = list(weights.items()) if hasattr(weights, "items") else []
    if not pairs:
        raise InputError(
            "weights= takes a table of values and their weights, such as "
            f'Discrete(weights={{"cash": 12, "card": 36}}), not {reprlib.repr(weights)}.'
        )
    # Exact, so that the total neither overflows nor depends on the order.
    sizes = [Fraction(real(weight, f"Discrete's weight of {value!r}")) for value, weight in pairs]
    for value, weight in pairs:
        if weight < 0:
            raise InputError(f"Discrete's weight of {value!r} cannot be negative, as {weight} is.")
    if not (total := sum(sizes)):
        raise InputError("Discrete's weights are all 0. At least one value must be possible.")
    return [(value, float(size / total)) for (value, _), size in zip(pairs, sizes, strict=True)]


def _array_of(values: list[Any]) -> NDArray[Any]:
    """An array that gives each value back as itself: no tuple unpacked, no int made a float."""
    if all(type(value) is float for value in values):
        return np.array(values, dtype=np.float64)
    if all(type(value) is int and abs(value) < 2**63 for value in values):
        return np.array(values, dtype=np.int64)
    return np.fromiter(values, dtype=object, count=len(values))


def literal(value: object) -> str:
    """A repr that can be typed back in, as that of infinity cannot."""
    return f"float('{value}')" if isinstance(value, float) and math.isinf(value) else repr(value)
