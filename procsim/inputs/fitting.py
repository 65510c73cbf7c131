"""From observations to a distribution: which of the usual ones describes these service times?"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, overload

import attrs
import numpy as np

from procsim import _display
from procsim._caller import warn
from procsim.errors import EstimateWarning, InputError
from procsim.inputs.arithmetic import Scaled, Shifted
from procsim.inputs.distributions import Distribution, Floats, in_unit
from procsim.inputs.ranking import FEW, Fit, rank, stand_in
from procsim.inputs.sample import grid_of, read_values, serial_correlation
from procsim.inputs.tables.column import unit_behind
from procsim.inputs.units import unit_name

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Fit", "Fits", "fit", "in_short"]

_FEWEST = 5
_CORRELATED, _SLIGHT_CORRELATION = 0.005, 0.05


@attrs.frozen(repr=False)
class Fits(Sequence[Fit]):
    """The candidates, lowest AIC first. It prints as a table.

    `data` are the observations in their order, in `unit` if that is known. `discrete` says whether
    they were taken as counts, and `step` is the grid that they lie on, or 0. `skipped` is how
    many missing values were left out.

    >>> fits = ps.fit([0, 1, 0, 0, 2, 1, 3, 1, 0, 2, 1, 1, 4, 2, 0, 1, 2, 3, 1, 0])
    >>> [candidate.name for candidate in fits], fits.discrete
    (['Poisson', 'Integers'], True)
    """

    _fits: tuple[Fit, ...]
    data: tuple[float, ...]
    discrete: bool
    step: float
    unit: str | None
    skipped: int = 0

    @property
    def best(self) -> Distribution:
        """The distribution with the lowest AIC."""
        return self._fits[0].distribution

    @overload
    def __getitem__(self, index: int) -> Fit: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Fit]: ...
    def __getitem__(self, index: int | slice) -> Fit | Sequence[Fit]:
        return self._fits[index]

    def __len__(self) -> int:
        return len(self._fits)

    def to_frame(self) -> pd.DataFrame:
        """A data frame with one row for each candidate, indexed by the family's name."""
        import pandas as pd

        index = pd.Index([candidate.name for candidate in self], name="family")
        return pd.DataFrame([attrs.asdict(one, recurse=False) for one in self], index=index)

    def _cells(self) -> tuple[str, list[list[str]]]:
        heading = f"{len(self.data)} {'counts' if self.discrete else 'values'}"
        heading += f" in {self.unit}" if self.unit else ""
        heading += f", rounded to {self.step:.6g}" if self.step and not self.discrete else ""
        heading += f", in steps of {self.step:.0f}" if self.step > 1 and self.discrete else ""
        heading += f" ({self.skipped} missing left out)" if self.skipped else ""
        rows = [["distribution", "aic", "statistic", "p_value", "distance"]]
        for one in self:
            figures = (one.statistic, one.p_value, one.distance)
            cells = ["-" if math.isnan(figure) else f"{figure:.3f}" for figure in figures]
            rows.append([in_short(one.distribution), f"{one.aic:.1f}", *cells])
        return heading, rows

    def _remarks(self) -> list[str]:
        advice = _second_choice(self)
        return [f"The first fails its test of fit, but {advice}."] if advice else []

    def _repr_html_(self) -> str:
        heading, rows = self._cells()
        return _display.html(self, ". ".join([heading, *self._remarks()]), rows)

    def __repr__(self) -> str:
        heading, rows = self._cells()
        first, *rest = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], rest)]) for row in rows]
        return "\n".join([heading, "", *lines, *(f"\n{each}" for each in self._remarks())])


def fit(
    values: Iterable[Any],
    *,
    unit: str | None = None,
    discrete: bool | None = None,
    skip_missing: bool = False,
) -> Fits:
    """Fit the usual distributions by maximum likelihood, and rank them by AIC.

    Give `values` in the order observed. Timedeltas need `unit`. Whole numbers are taken as counts
    if a distribution of counts fits them, and otherwise as rounded measurements; `discrete` settles
    it. A warning says if the values are few or autocorrelated, or the best fails its test.
    A column that its file gives a unit is converted to `unit`, or else keeps its own. Shifted
    families, such as `2 + Gamma(...)`, join the ranking only if one of them is clearly the best.
    Counts that come in tens, say, get a distribution that does too. `skip_missing` leaves out
    blanks, None and NaN.

    >>> service = ps.Simulation(seed=1).stream("service", ps.Lognormal(mean=5, std=4))
    >>> best = ps.fit([service() for _ in range(2000)]).best
    >>> type(best).__name__, round(best.mean)
    ('Lognormal', 5)
    """
    unit = unit_behind(values) if unit is None else unit_name(unit)
    given, timed = read_values(values, unit, skip_missing)
    data = given[~np.isnan(given)]
    if len(data) < _FEWEST:
        raise InputError(
            f"fit needs at least {_FEWEST} values, and got {len(data)}. With so few, use an "
            "expert's Triangular(low, mode, high)."
        )
    if data.max() - data.min() <= 1e-12 * np.abs(data).max():
        raise InputError(
            f"every value is {data[0]:.12g}, so there is nothing to fit. The number itself serves "
            "wherever a distribution does."
        )
    broken = np.flatnonzero(given % 1 > 0)
    if discrete and len(broken):
        raise InputError(
            f"discrete=True takes whole numbers, but values[{broken[0]}] is {given[broken[0]]}."
        )
    step, offset = grid_of(data)
    if discrete is None and (timed or len(broken) or (unit and step > 1)):
        discrete = False
    fits, counted = rank(data, step, offset, None if discrete is None else bool(discrete))
    if not fits:
        raise InputError("no distribution can be fitted to these values. Use Empirical(values).")
    for one in fits:
        in_unit(one.distribution, unit)
    for doubt in _doubts(data, fits):
        warn(doubt, EstimateWarning)
    step = max(step, 1.0) if counted else step
    return Fits(tuple(fits), tuple(data.tolist()), counted, step, unit, len(given) - len(data))


def _doubts(data: Floats, fits: list[Fit]) -> Iterator[str]:
    if len(data) < FEW:
        yield f"{len(data)} values are too few to tell distributions apart: the ranking is weak."
    else:
        lag, correlation, p_value = serial_correlation(data)
        if p_value < _CORRELATED and abs(correlation) > _SLIGHT_CORRELATION:
            yield (
                f"the values are autocorrelated ({correlation:.2f} at lag {lag}), but draws from a "
                "distribution are independent, so a model would misjudge its queues. Unless they "
                "were merely sorted, replay them as a trace, or if they follow the time of day, "
                "fit each part apart or use Schedule.from_arrivals."
            )
    best, advice = fits[0], _second_choice(fits)
    if advice or best.rejected:
        verdict = "the first in the ranking does not fit" if advice else "nothing fits well"
        yield (
            f"{verdict}: {in_short(best.distribution)} has p = {best.p_value:.3f}, and its cdf is "
            f"up to {best.distance:.3f} from the data's. "
            + (f"But {advice}. Consider it, or " if advice else "Consider ")
            + "Empirical(values)."
        )
    elif abs(best.distribution.mean - data.mean()) > data.std() * max(5 / len(data) ** 0.5, 0.2):
        yield (
            f"{in_short(best.distribution)} ranks first, but its mean is far from the data's "
            f"{data.mean():.4g}: they say too little about its tail. Consider Empirical(values)."
        )


def _second_choice(fits: Sequence[Fit]) -> str | None:
    if (place := stand_in(fits)) is None:
        return None
    other = fits[place]
    return (
        f"{in_short(other.distribution)} passes with p = {other.p_value:.3f}, and is "
        f"{other.aic - fits[0].aic:.1f} behind in AIC: it is fits[{place}].distribution"
    )


def in_short(distribution: Any) -> str:
    """Its repr, with only as many digits as its spread calls for."""
    ratio = abs(distribution.mean) / distribution.std if distribution.std else 1
    digits = 4 + int(math.log10(max(ratio, 1)))
    if isinstance(distribution, Shifted):
        base, shift = in_short(distribution.base), distribution.shift
        size = abs(shift) if isinstance(shift, int) else format(abs(shift), f".{digits}g")
        return f"{base} - {size}" if shift < 0 else f"{size} + {base}"
    if isinstance(distribution, Scaled):
        base, inner = in_short(distribution.base), isinstance(distribution.base, Shifted)
        return f"{distribution.factor} * {f'({base})' if inner else base}"
    shown = [
        f"{field.alias}={value if isinstance(value, int) else format(value, f'.{digits}g')}"
        for field in attrs.fields(type(distribution))
        if (value := getattr(distribution, field.name)) is not None
    ]
    return f"{type(distribution).__name__}({', '.join(shown)})"
