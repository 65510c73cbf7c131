"""An estimate: the mean of independent values, with a confidence interval."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable
from typing import Any

import attrs

from procsim.errors import InputError
from procsim.inputs.checks import as_number


def as_confidence(value: Any) -> float:
    """A confidence level, strictly between 0 and 1."""
    level = as_number(value, "confidence")
    if not 0 < level < 1:
        raise InputError(f"confidence lies between 0 and 1, not at {value!r}. Write 0.95 for 95%.")
    return level


def _floats(values: Iterable[float]) -> tuple[float, ...]:
    # One NaN object throughout, so that equal estimates compare equal.
    return tuple(float(value) if value == value else math.nan for value in values)


@functools.lru_cache(maxsize=256)
def t_quantile(freedom: int, confidence: float) -> float:
    """The half-width of an interval, in standard errors."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, (1 + confidence) / 2))


@attrs.frozen(repr=False)
class Estimate:
    """The mean of `values`, with Student's t interval from `low` to `high`.

    NaNs are left out: `n` counts the rest and `missing` counts them.

    >>> wait = ps.Estimate([2.0, 3.0, 4.0, 3.0])
    >>> wait
    3.0 ± 1.3
    >>> round(wait.low, 3), 2.5 in wait
    (1.701, True)
    """

    values: tuple[float, ...] = attrs.field(converter=_floats)
    confidence: float = attrs.field(default=0.95, converter=as_confidence)
    n: int = attrs.field(init=False, eq=False)
    mean: float = attrs.field(init=False, eq=False)
    std: float = attrs.field(init=False, eq=False)

    def __attrs_post_init__(self) -> None:
        known = [value for value in self.values if value == value]
        n, mean, std = len(known), math.nan, math.nan
        if known and not all(map(math.isfinite, known)):
            mean = sum(known)
        elif known:
            mean = known[0] if min(known) == max(known) else math.fsum(known) / n
            if n > 1:
                std = math.sqrt(math.fsum((value - mean) ** 2 for value in known) / (n - 1))
        for name, value in (("n", n), ("mean", mean), ("std", std)):
            object.__setattr__(self, name, value)

    @property
    def missing(self) -> int:
        """How many of the values are NaN."""
        return len(self.values) - self.n

    @property
    def half_width(self) -> float:
        """Half the interval's width. NaN for fewer than two values."""
        if self.n < 2:
            return math.nan
        return t_quantile(self.n - 1, self.confidence) * self.std / math.sqrt(self.n)

    @property
    def low(self) -> float:
        """The interval's lower end."""
        return self.mean - self.half_width

    @property
    def high(self) -> float:
        """The interval's upper end."""
        return self.mean + self.half_width

    def to_dict(self) -> dict[str, float]:
        """`mean`, `half_width`, `low`, `high`, `n` and `missing`."""
        names = ("mean", "half_width", "low", "high", "n", "missing")
        return {name: getattr(self, name) for name in names}

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def __float__(self) -> float:
        return self.mean

    def __format__(self, spec: str) -> str:
        return f"{self.mean:{spec}} ± {self.half_width:{spec}}" if spec else repr(self)

    def __repr__(self) -> str:
        """The half-width to two digits, and the mean to the same place."""
        width = self.half_width
        if width <= 1e-13 * abs(self.mean):  # rounding alone
            return f"{self.mean:.6g} ± 0"
        if math.isnan(width):
            return f"{self.mean:.6g}" + (" ± ?" if self.n else "")
        places = 1 - math.floor(math.log10(width))
        return f"{self:.{max(places, 0)}f}" if places < 9 else f"{self.mean:.6g} ± {width:.2g}"
