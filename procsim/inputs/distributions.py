"""What all distributions have in common.

A distribution describes a random quantity and holds no state: `Exponential(mean=2)` can be shared,
compared and pickled like the number 2. It makes values by inversion. Given a uniform u, `ppf(u)` is
the value that a share u of all values lie at or below. So every value costs exactly one uniform,
and two scenarios fed the same uniforms have their long and short services in the same places.
"""

from __future__ import annotations

import math
import reprlib
from abc import ABC, abstractmethod
from typing import Any, NoReturn, SupportsIndex, TypeAlias

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from procsim.errors import InputError
from procsim.inputs.values import is_number_or_bool, real

Floats: TypeAlias = NDArray[np.floating[Any]]


class Distribution(ABC):
    """The base of procsim's distributions.

    >>> from procsim.inputs import Uniform
    >>> walk = Uniform(2, 6)
    >>> walk.mean, walk.support, walk.ppf(0.25), walk.cdf(5)
    (4.0, (2.0, 6.0), 3.0, 0.75)
    >>> (1 + walk / 2).support
    (2.0, 4.0)
    """

    __slots__ = ("_unit",)  # no parameter: set only on one made from data in a known unit of time

    @property
    @abstractmethod
    def mean(self) -> float:
        """The expected value."""

    @property
    @abstractmethod
    def std(self) -> float:
        """The standard deviation."""

    @property
    @abstractmethod
    def support(self) -> tuple[float, float]:
        """The least and the greatest possible value. Either may be infinite."""

    def ppf(self, u: ArrayLike) -> Any:
        """The value that the uniform `u` stands for, or an array of them for an array."""
        uniforms = self._floats(u, "ppf")
        outside = (uniforms < 0) | (uniforms > 1)
        if outside.any():
            raise InputError(
                f"{type(self).__name__}.ppf takes a probability from 0 to 1, "
                f"not {uniforms[outside][0]}."
            )
        with np.errstate(all="ignore"):  # log(0) and the like are right at the ends of the support
            values = self._ppf(uniforms.ravel())
        return values.reshape(uniforms.shape) if uniforms.ndim else values.item()

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a value at or below `x`, or an array of them for an array."""
        points = self._floats(x, "cdf")
        low, high = self.support
        shares = np.where(points >= high, 1.0, 0.0)
        inside = (points >= low) & (points < high) & np.isfinite(points)
        if inside.any():
            with np.errstate(all="ignore"):
                shares[inside] = self._cdf(points[inside])
        return shares if points.ndim else shares.item()

    # What these give is a subclass, so its module cannot be imported before this one is done.

    def __add__(self, number: float) -> Distribution:
        """The distribution of each value plus a number, which may come first."""
        from procsim.inputs.arithmetic import plus

        return plus(self, number)

    def __radd__(self, number: float) -> Distribution:
        return self + number

    def __sub__(self, number: float) -> Distribution:
        """The distribution of each value minus a number, which may come first."""
        from procsim.inputs.arithmetic import plus

        return plus(self, number, sign=-1)

    def __rsub__(self, number: float) -> Distribution:
        from procsim.inputs.arithmetic import taken_from

        return taken_from(self, number)

    def __mul__(self, number: float) -> Distribution:
        """The distribution of each value times a number, which may come first."""
        from procsim.inputs.arithmetic import times

        return times(self, number)

    def __rmul__(self, number: float) -> Distribution:
        return self * number

    def __neg__(self) -> Distribution:
        """The distribution of each value with its sign changed."""
        return self * -1

    def __truediv__(self, number: float) -> Distribution:
        """The distribution of each value divided by a number."""
        from procsim.inputs.arithmetic import over

        return over(self, number)

    def __rtruediv__(self, number: float) -> NoReturn:
        raise InputError(
            f"a number cannot be divided by {self!r}. Make a stream of it, and divide by each "
            'value, as in "distance / speed()".'
        )

    def _is_smooth(self) -> bool:
        """Whether the cdf is known to have no step, and the support no gap."""
        return False

    def _is_always_finite(self) -> bool:
        """False if it lists labels, or infinity, as for a customer with endless patience."""
        return True

    @abstractmethod
    def _ppf(self, u: Floats) -> NDArray[Any]:
        """`ppf` for a flat array within [0, 1]."""

    def _ppf_inside(self, u: Floats) -> NDArray[Any]:
        """The same for uniforms that are neither 0 nor 1, as a stream's own are."""
        return self._ppf(u)

    @abstractmethod
    def _cdf(self, x: Floats) -> Floats:
        """`cdf` for a flat array of finite points, from the support's low end to below its high."""

    def _floats(self, given: ArrayLike, method: str) -> Floats:
        array = np.asarray(given)
        if array.dtype.kind in "iuf" or all(map(is_number_or_bool, array.flat)):
            floats = array.astype(np.float64, copy=False)
            if not np.isnan(floats).any():
                return floats
        raise InputError(
            f"{type(self).__name__}.{method} takes a number or an array of numbers, with no NaN, "
            f"not {reprlib.repr(given)}."
        )

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        # attrs keeps only the parameters, and a copy or a worker must know the unit too.
        if (unit := unit_of(self)) is None:
            return super().__reduce_ex__(protocol)
        parameters: Any = self
        return in_unit, (attrs.evolve(parameters), unit)

    # For subclasses, which are frozen, to check their parameters and store them as plain numbers.

    def _set(self, field: str, value: object) -> None:
        object.__setattr__(self, field, value)

    def _label(self, parameter: str) -> str:
        return f"{type(self).__name__}'s {parameter}"

    def _require(self, holds: bool, advice: str) -> None:
        if not holds:
            raise InputError(f"{self!r}: {advice}")

    def _reals(self, *fields: str) -> None:
        for field in fields:
            self._set(field, real(getattr(self, field), self._label(field)))

    def _not_negative(self, *fields: str) -> None:
        self._reals(*fields)
        for field in fields:
            self._require(getattr(self, field) >= 0, f"{field} cannot be negative.")

    def _positive(self, *fields: str) -> None:
        self._reals(*fields)
        for field in fields:
            self._require(getattr(self, field) > 0, f"{field} must be above 0.")

    def _ordered(self, low: float, high: float) -> None:
        self._require(low <= high, "low is above high. Give the smaller one first.")


def in_unit(distribution: Distribution, unit: str | None) -> Distribution:
    """Mark a new distribution with the unit of time of the data that it was made from."""
    distribution._set("_unit", unit)
    return distribution


def unit_of(distribution: Distribution) -> str | None:
    """The unit that `in_unit` gave it."""
    return getattr(distribution, "_unit", None)


class Continuous(Distribution):
    """A distribution over an interval, which may shrink to a point, as when `std` is 0."""

    __slots__ = ()

    def _is_smooth(self) -> bool:
        low, high = self.support
        return low < high

    def _ppf(self, u: Floats) -> Floats:
        values = self._ppf_inside(u)
        values[u == 0], values[u == 1] = self.support
        return values

    def _ppf_inside(self, u: Floats) -> Floats:
        low, high = self.support
        if low == high:
            return np.full(u.shape, low)
        # Rounding must not carry a value outside the support: a duration of -1e-17 is an error.
        values = np.maximum(self._invert(u), low)
        return values if high == math.inf else np.minimum(values, high)

    @abstractmethod
    def _invert(self, u: Floats) -> Floats:
        """The inverse of `_cdf`, for a support that is wider than a point."""
