"""What a search is after: the least or greatest of one statistic, within limits on others."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

import attrs

from procsim.errors import InputError
from procsim.experiments.estimate import Estimate
from procsim.inputs.checks import as_finite

Verdict: TypeAlias = Literal["met", "too close to call", "not met"]

_ROUNDING = 1e-12


@attrs.frozen
class Limit:
    """A bound on the mean of a statistic. Its `sign` is 1 for at most, and -1 for at least."""

    statistic: str
    bound: float
    sign: int

    @property
    def scale(self) -> float:
        """By which a miss of this limit compares with a miss of another."""
        return abs(self.bound) or 1.0

    def excess(self, values: Any) -> Any:
        """How far some values are beyond it, on its scale."""
        return self.sign * (values - self.bound) / self.scale

    def value(self, excess: float) -> float:
        """The value that has an excess, without what rounding has added on the way."""
        return float(f"{self.bound + self.sign * self.scale * excess:.14g}")

    def holds(self, estimate: Estimate) -> bool:
        """Whether an estimate's mean is within it."""
        return self.sign * (estimate.mean - self.bound) <= _ROUNDING * self.scale

    def verdict(self, estimate: Estimate) -> Verdict:
        """It is met, or not, if the whole interval lies on one side."""
        excess = self.sign * (estimate.mean - self.bound)
        if excess + estimate.half_width <= _ROUNDING * self.scale:
            return "met"
        is_clear = excess > estimate.half_width or not estimate.n
        return "not met" if is_clear else "too close to call"

    def __str__(self) -> str:
        return f"at {'most' if self.sign > 0 else 'least'} {self.bound:g}"


def as_objective(minimize: Any, maximize: Any) -> tuple[str, int]:
    """The statistic, and the sign that makes it one to minimize."""
    name = maximize if minimize is None else minimize
    if not isinstance(name, str) or (minimize is not None and maximize is not None):
        raise InputError(
            'name one statistic, in one of minimize= and maximize=, as in minimize="cost". '
            "For a figure of your own, the model has sim.output(name, function)."
        )
    return name, -1 if minimize is None else 1


def as_limits(at_most: Any, at_least: Any) -> list[Limit]:
    """The limits that a modeller gave."""
    limits: list[Limit] = []
    for word, given, sign in ("at_most", at_most, 1), ("at_least", at_least, -1):
        given = {} if given is None else given
        if not isinstance(given, Mapping) or not all(isinstance(name, str) for name in given):
            raise InputError(
                f'{word} takes statistics and their limits, as in {{"nurse.within": 0.8}}, '
                f"not {given!r}."
            )
        limits += [Limit(n, as_finite(b, f"the limit of {n}"), sign) for n, b in given.items()]
    for name in (at_most or {}).keys() & (at_least or {}).keys():
        if at_least[name] > at_most[name]:
            raise InputError(
                f"{name} cannot be at least {at_least[name]} and at most {at_most[name]}."
            )
    return limits
