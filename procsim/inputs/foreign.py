"""scipy's frozen distributions and its random variables, made to behave like ours."""

from __future__ import annotations

import copyreg
import math
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from procsim.errors import InputError
from procsim.inputs.distributions import Distribution, Floats

_TAIL = 1e-12


def is_scipys(what: object) -> bool:
    """Told by its attributes, so that only those who use scipy.stats wait for it to load."""
    return not isinstance(what, type) and any(
        all(hasattr(what, attribute) for attribute in attributes)
        for attributes in (("dist", "ppf", "support"), ("icdf", "standard_deviation", "support"))
    )


def as_ours(distribution: Any, label: str = "a distribution") -> Any:
    """One of scipy's with the methods of ours. Anything else is left as it is."""
    return FromScipy(distribution, label) if is_scipys(distribution) else distribution


def mend_copying() -> None:
    """Have `scipy.stats.Normal(mu=5, sigma=1)` survive being copied or pickled.

    Its `__new__` is then given no arguments, so the copy would be a standard normal.
    """
    if (normal := getattr(sys.modules.get("scipy.stats"), "Normal", None)) is not None:
        copyreg.pickle(normal, _as_itself)


def _as_itself(variable: Any) -> Any:
    return object.__new__, (type(variable),), vars(variable)


def _is_spoiled(variable: Any) -> bool:
    """Whether a random variable, or one inside it, was copied without `mend_copying`."""
    if type(variable).__name__ == "StandardNormal":
        return bool(getattr(variable, "_original_parameters", None))
    inner = [variable._dist] if hasattr(variable, "_dist") else getattr(variable, "components", ())
    return any(map(_is_spoiled, inner))


class FromScipy(Distribution):
    """A frozen distribution such as `norm(5, 1)`, or a random variable such as `Normal()`."""

    def __init__(self, theirs: Any, label: str) -> None:
        self._theirs = theirs
        self._is_frozen = hasattr(theirs, "dist")
        if _is_spoiled(theirs):
            raise InputError(
                f"{label}: this scipy.stats.Normal was copied or pickled, and scipy has made a "
                "standard normal of it. Make it afresh, or use procsim.Normal(mean, std)."
            )
        try:
            low, high = theirs.support()
        except TypeError:
            low = high = math.nan
        if np.ndim(low) or np.ndim(high) or not low <= high:
            fault = (
                f"{theirs.dist.name} cannot use the parameters {theirs.args} {theirs.kwds}"
                if self._is_frozen
                else f"{theirs} cannot use its parameters"
            )
            raise InputError(
                f"{label}: scipy's {fault}. "
                "Each must be a single number, in the range that scipy allows."
            )
        self._support = float(low), float(high)
        # Every random variable has a pmf, and scipy does not export the class of the discrete.
        self.is_discrete = (
            hasattr(theirs.dist, "pmf")
            if self._is_frozen
            else any(kind.__name__ == "DiscreteDistribution" for kind in type(theirs).__mro__)
        )

    @property
    def mean(self) -> float:
        return float(self._theirs.mean())

    @property
    def std(self) -> float:
        return float(self._theirs.std() if self._is_frozen else self._theirs.standard_deviation())

    @property
    def support(self) -> tuple[float, float]:
        return self._support

    def _is_smooth(self) -> bool:
        return not self.is_discrete

    def _ppf(self, u: Floats) -> NDArray[Any]:
        low, high = self._support
        if self._is_frozen:  # a discrete one's ppf(0) is one below the support
            values: Floats = np.maximum(self._theirs.ppf(u), low).astype(np.float64)
        else:  # a mixture's search for an end of its support stops short
            values = np.select([u == 0, u == 1], [low, high], self._theirs.icdf(u)).clip(low, high)
        if not self.is_discrete:
            return values
        # Value by value, since a shift or a table of its own can put it off the whole numbers.
        return np.array([int(v) if v.is_integer() else v for v in values.tolist()], dtype=object)

    def _cdf(self, x: Floats) -> Floats:
        if self.is_discrete and not self._is_frozen:
            x = np.floor(x)  # Binomial's cdf goes on rising between whole numbers
        shares: Floats = self._theirs.cdf(x)
        if np.isnan(shares).any():  # as a truncated one's is, within rounding of its ends
            least, most = self._ppf(np.array([_TAIL, 1 - _TAIL]))
            shares = np.select([~np.isnan(shares), x <= least, x >= most], [shares, 0, 1], np.nan)
            self._require(not np.isnan(shares).any(), "scipy cannot work out its cdf.")
        return shares

    def __repr__(self) -> str:
        return repr(self._theirs)
