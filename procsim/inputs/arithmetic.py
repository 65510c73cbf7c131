"""A distribution and a number: two minutes to walk over, plus a repair of random length.

`2 + Exponential(3)` draws what `Exponential(3)` would have drawn from the same uniform, and adds 2.
Steps are never merged, so each value is to the last digit what the arithmetic as written gives.
"""

from __future__ import annotations

import math
import numbers
from abc import abstractmethod
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from procsim.errors import InputError
from procsim.inputs.bisection import least_float
from procsim.inputs.discrete import Discrete
from procsim.inputs.distributions import Distribution, Floats, in_unit, unit_of
from procsim.inputs.streams import Stream
from procsim.inputs.units import unit_after_scaling
from procsim.inputs.values import is_distribution, real


@attrs.frozen(repr=False)
class Transformed(Distribution):
    """The values of `base`, each put through one step of arithmetic."""

    base: Distribution

    @abstractmethod
    def _apply(self, value: Any) -> Any:
        """What a value of `base`, or an array of them, becomes."""

    @abstractmethod
    def _undo(self, x: Floats) -> Floats:
        """The inverse of `_apply`, but for rounding."""

    def _reverses(self) -> bool:
        return False

    def _is_smooth(self) -> bool:
        return self.base._is_smooth()

    def _is_always_finite(self) -> bool:
        return self.base._is_always_finite()

    @property
    def mean(self) -> float:
        """The mean of `base`, put through the same arithmetic."""
        return float(self._apply(self.base.mean))

    @property
    def support(self) -> tuple[float, float]:
        """The support of `base`, put through the same arithmetic."""
        low, high = sorted(map(self._apply, self.base.support))
        return (low, high)

    def _ppf(self, u: Floats) -> NDArray[Any]:
        values = self.base._ppf(1 - u if self._reverses() else u)
        if values.dtype.kind == "i" and values.size:
            reach = [abs(self._apply(int(end))) for end in (0, 1, values.min(), values.max())]
            if max(reach) >= 2**62:
                values = values.astype(object)  # numpy's integers would wrap around
        result: NDArray[Any] = self._apply(values)
        return result

    def _cdf(self, x: Floats) -> Floats:
        shares: Floats = self.base.cdf(self._undo(x) if self._is_smooth() else self._last_before(x))
        return 1 - shares if self._reverses() else shares

    def _last_before(self, x: Floats) -> Floats:
        """The greatest value of `base` that has not yet crossed `x` when the step is applied.

        In floats (0.1 + 4) - 0.1 falls short of 4, so undoing the step could lose all of the 4s.
        """

        def crossed(y: Floats, which: NDArray[Any]) -> NDArray[Any]:
            result: NDArray[Any] = (self._apply(y) > x[which]) != self._reverses()
            return result

        margin = 4 * np.spacing(np.abs(x))
        low, high = np.sort([self._undo(x - margin), self._undo(x + margin)], axis=0)
        first = least_float(crossed, np.nextafter(low, -np.inf), np.nextafter(high, np.inf))
        return np.nextafter(first, -np.inf)


@attrs.frozen(repr=False)
class Shifted(Transformed):
    """What a distribution plus or minus a number gives: each value is `shift` more than `base`'s.

    >>> repair = 2 + ps.Exponential(mean=3)
    >>> repair.mean, repair.std, repair.support, repair.shift
    (5.0, 3.0, (2.0, inf), 2)
    """

    shift: float

    @property
    def std(self) -> float:
        """The same as that of `base`."""
        return self.base.std

    def _apply(self, value: Any) -> Any:
        return self.shift + value

    def _undo(self, x: Floats) -> Floats:
        return x - self.shift

    def __repr__(self) -> str:
        base = f"({self.base!r})" if isinstance(self.base, Shifted) else repr(self.base)
        return f"{base} - {-self.shift}" if self.shift < 0 else f"{self.shift} + {base}"


@attrs.frozen(repr=False)
class Scaled(Transformed):
    """What a distribution times or over a number gives: `base`'s values × `factor` / `divisor`.

    >>> seconds = 60 * ps.Uniform(1, 2)
    >>> seconds.support, (seconds / 10).ppf(0.5)
    ((60.0, 120.0), 9.0)
    """

    factor: float
    divisor: float | None = None

    @property
    def std(self) -> float:
        """That of `base`, scaled alike."""
        return float(abs(self._apply(self.base.std)))

    def _apply(self, value: Any) -> Any:
        return self.factor * value if self.divisor is None else self.factor * value / self.divisor

    def _undo(self, x: Floats) -> Floats:
        return x * (self.divisor or 1) / self.factor

    def _reverses(self) -> bool:
        return bool(self._apply(1) < 0)

    def __repr__(self) -> str:
        base = f"({self.base!r})" if isinstance(self.base, Transformed) else repr(self.base)
        return f"{self.factor} * {base}" if self.divisor is None else f"{base} / {self.divisor}"


def plus(base: Distribution, number: Any, sign: int = 1) -> Distribution:
    """`base + number`, or with a `sign` of -1, `base - number`."""
    shift = sign * _operand(base, number, "+" if sign > 0 else "-")
    return in_unit(Shifted(base, shift), unit_of(base))


def taken_from(base: Distribution, number: Any) -> Distribution:
    """`number - base`."""
    shift = _operand(base, number, "-")
    return plus(times(base, -1), shift)


def times(base: Distribution, number: Any) -> Distribution:
    """`number * base`."""
    factor = _operand(base, number, "*")
    if factor == 0:
        base._require(math.isfinite(base.mean), "it can give infinity, and 0 × inf is no number.")
        return Discrete({abs(factor * base.ppf(0.5)): 1})
    return in_unit(Scaled(base, factor), unit_after_scaling(unit_of(base), factor))


def over(base: Distribution, number: Any) -> Distribution:
    """`base / number`."""
    divisor = _operand(base, number, "/")
    base._require(divisor != 0, "it cannot be divided by 0.")
    return in_unit(Scaled(base, 1, divisor), unit_after_scaling(unit_of(base), 1 / divisor))


def _operand(base: Distribution, number: Any, sign: str) -> float:
    """The number, kept whole if it is an integer so that counts stay counts."""
    if is_distribution(number):
        raise InputError(
            f"{base!r} {sign} {number!r}: a distribution can be combined only with a number, since "
            "each value is made from one uniform. Make a stream of each, and write "
            f'"first() {sign} second()". For one or the other by chance, use Mixture.'
        )
    if isinstance(number, Stream):
        raise InputError(
            f"{base!r} {sign} stream {number.name!r}: make a stream of the distribution too, and "
            f'call both, as in "first() {sign} second()".'
        )
    value = real(number, f"the number in {type(base).__name__}(...) {sign} number")
    try:
        _ = base.support
    except InputError:
        raise InputError(
            f"{base!r}: the values are not all numbers, so {sign} cannot be applied to them. "
            "Apply it to what the stream gives."
        ) from None
    return int(number) if isinstance(number, numbers.Integral) else value
