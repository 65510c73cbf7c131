"""scipy's frozen distributions, made to behave like ours."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from procsim.errors import InputError
from procsim.inputs.distributions import Distribution, Floats


def is_frozen_scipy(what: object) -> bool:
    """Told by its attributes, so that only those who use scipy.stats wait for it to load."""
    return all(hasattr(what, attribute) for attribute in ("ppf", "support", "dist"))


class ScipyPpf:
    """A frozen scipy distribution's `ppf`, made to behave like ours."""

    def __init__(self, frozen: Any, label: str) -> None:
        try:
            low, high = frozen.support()
        except TypeError:
            low = high = math.nan
        if np.ndim(low) or np.ndim(high) or not low <= high:
            raise InputError(
                f"{label}: scipy's {frozen.dist.name} cannot use the parameters {frozen.args} "
                f"{frozen.kwds}. Each must be a single number, in the range that scipy allows."
            )
        self.frozen = frozen
        self._low = low

    def __call__(self, u: Floats) -> NDArray[Any]:
        # For a discrete distribution, scipy's ppf(0) is one below the support.
        values: Floats = np.maximum(self.frozen.ppf(u), self._low).astype(np.float64)
        if not hasattr(self.frozen.dist, "pmf"):
            return values
        # Value by value, since a shift or a table of its own can put it off the whole numbers.
        return np.array([int(v) if v.is_integer() else v for v in values.tolist()], dtype=object)


class FromScipy(Distribution):
    """A frozen scipy distribution as a component of a mixture."""

    def __init__(self, frozen: Any, label: str) -> None:
        self.frozen = frozen
        self._quantiles = ScipyPpf(frozen, label)

    @property
    def mean(self) -> float:
        return float(self.frozen.mean())

    @property
    def std(self) -> float:
        return float(self.frozen.std())

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.frozen.support()
        return (float(low), float(high))

    def _is_smooth(self) -> bool:
        return not hasattr(self.frozen.dist, "pmf")

    def _ppf(self, u: Floats) -> NDArray[Any]:
        return self._quantiles(u)

    def _cdf(self, x: Floats) -> Floats:
        shares: Floats = self.frozen.cdf(x)
        return shares
