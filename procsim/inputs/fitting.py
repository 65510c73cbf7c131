"""From observations to a distribution: which of the usual ones describes these service times?"""

from __future__ import annotations

import functools
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any, overload

import attrs
import numpy as np

from procsim import _display
from procsim.errors import InputError, SimulationWarning
from procsim.inputs.arithmetic import Shifted
from procsim.inputs.distributions import Distribution, Floats, in_unit
from procsim.inputs.families import (
    Family,
    count_families,
    likeliest,
    log_likelihood,
    measure_families,
)
from procsim.inputs.goodness import distance, goodness
from procsim.inputs.sample import Sample, grid_of, read_values, serial_correlation
from procsim.inputs.shifts import shifted_counts, shifted_measures
from procsim.inputs.tables.column import unit_behind
from procsim.inputs.units import unit_name

if TYPE_CHECKING:
    import pandas as pd

_FEWEST, _FEW = 5, 20
_REJECTED, _PASSED = 0.01, 0.05
# In AIC. Four shifted families each get a try, and by less than this one often wins by chance.
_CLEAR_LEAD = 10
_CORRELATED, _SLIGHT_CORRELATION = 0.005, 0.05


@attrs.frozen
class Fit:
    """The likeliest member of one family, and how well it describes the data.

    A lower `aic` is better. `statistic` is Anderson and Darling's, and a small `p_value` says that
    the data did not come from this family. `distance` is the largest gap between the two cdfs.

    >>> ps.fit([0, 1, 0, 0, 2, 1, 3, 1, 0, 2, 1, 1, 4, 2, 0, 1, 2, 3, 1, 0])[0].distribution
    Poisson(mean=1.25)
    """

    distribution: Distribution
    aic: float
    statistic: float
    p_value: float
    distance: float
    log_likelihood: float
    parameters: int

    @property
    def name(self) -> str:
        """The family's name, such as `"Gamma"` or `"Shifted Gamma"`."""
        if isinstance(self.distribution, Shifted):
            return f"Shifted {type(self.distribution.base).__name__}"
        return type(self.distribution).__name__

    @property
    def rejected(self) -> bool:
        """Whether the test of fit fails at the 1% level."""
        return self.p_value < _REJECTED


@attrs.frozen(repr=False)
class Fits(Sequence[Fit]):
    """The candidates, lowest AIC first. It prints as a table.

    `data` are the observations in their order, in `unit` if that is known. `discrete` says whether
    they were taken as counts, and `step` is the grid that they lie on, or 0.

    >>> fits = ps.fit([0, 1, 0, 0, 2, 1, 3, 1, 0, 2, 1, 1, 4, 2, 0, 1, 2, 3, 1, 0])
    >>> [candidate.name for candidate in fits], fits.discrete
    (['Poisson', 'Integers'], True)
    """

    _fits: tuple[Fit, ...]
    data: tuple[float, ...]
    discrete: bool
    step: float
    unit: str | None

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
        rows = [["distribution", "aic", "statistic", "p_value", "distance"]]
        for one in self:
            figures = (one.statistic, one.p_value, one.distance)
            cells = ["-" if math.isnan(figure) else f"{figure:.3f}" for figure in figures]
            rows.append([in_short(one.distribution), f"{one.aic:.1f}", *cells])
        return heading, rows

    def _repr_html_(self) -> str:
        return _display.html(self, *self._cells())

    def __repr__(self) -> str:
        heading, rows = self._cells()
        first, *rest = (max(map(len, column)) for column in zip(*rows, strict=True))
        lines = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], rest)]) for row in rows]
        return "\n".join([heading, "", *lines])


def fit(values: Iterable[Any], *, unit: str | None = None, discrete: bool | None = None) -> Fits:
    """Fit the usual distributions by maximum likelihood, and rank them by AIC.

    Give `values` in the order observed. Timedeltas need `unit`. Whole numbers are taken as counts
    if a distribution of counts fits them, and otherwise as rounded measurements; `discrete` settles
    it. A warning says if the values are few or autocorrelated, or the best fails its test.
    A column that its file gives a unit is converted to `unit`, or else keeps its own. Shifted
    families, such as `2 + Gamma(...)`, join the ranking only if one of them is clearly the best.

    >>> service = ps.Simulation(seed=1).stream("service", ps.Lognormal(mean=5, std=4))
    >>> best = ps.fit([service() for _ in range(2000)]).best
    >>> type(best).__name__, round(best.mean)
    ('Lognormal', 5)
    """
    unit = unit_behind(values) if unit is None else unit_name(unit)
    data, timed = read_values(values, unit)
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
    broken = np.flatnonzero(data != np.rint(data))
    if discrete and len(broken):
        raise InputError(
            f"discrete=True takes whole numbers, but values[{broken[0]}] is {data[broken[0]]}."
        )
    step = grid_of(data)
    if discrete is None and not timed and not len(broken):
        fits = _counts_or_measures(data, step)
    else:
        sample = Sample.of(data, 1.0 if discrete else step)
        fits = _ranked(sample, bool(discrete))
        if fits and (shifted := _challengers(fits[0], sample, bool(discrete))):
            fits = _by_aic([*fits, *shifted])
    if not fits:
        raise InputError("no distribution can be fitted to these values. Use Empirical(values).")
    for one in fits:
        in_unit(one.distribution, unit)
    counted = isinstance(fits[0].distribution.ppf(0.5), int)
    for doubt in _doubts(data, fits):
        warnings.warn(doubt, SimulationWarning, stacklevel=2)
    return Fits(tuple(fits), tuple(data.tolist()), counted, 1.0 if counted else step, unit)


def _counts_or_measures(data: Floats, step: float) -> list[Fit]:
    """The ranking for whole numbers, which holds either counts or measures."""
    samples = {True: Sample.of(data, 1.0), False: Sample.of(data, step)}
    plain = functools.cache(lambda discrete: _ranked(samples[discrete], discrete))
    # On a grid of 1 both likelihoods are probabilities of the same cells, so they can be compared.
    comparable = step == 1
    counts = plain(True)
    settled = bool(counts) and not counts[0].rejected
    counted = settled or bool(
        counts and (not plain(False) or (comparable and counts[0].aic <= plain(False)[0].aic))
    )
    if not (fits := plain(counted)):
        return fits
    rankings = [
        _by_aic([*plain(discrete), *shifted])
        for discrete in ([True, False] if comparable and not settled else [counted])
        if (shifted := _challengers(fits[0], samples[discrete], discrete))
    ]
    return min(rankings, key=lambda ranking: ranking[0].aic, default=fits)


def _ranked(sample: Sample, discrete: bool) -> list[Fit]:
    """The families that have no shift."""
    families = (count_families if discrete else measure_families)(sample)
    return _tested(_estimates(families, sample, discrete), sample)


def _challengers(best: Fit, sample: Sample, discrete: bool) -> list[Fit]:
    """The shifted families if the data call for a shift, and otherwise none.

    They do if one leads `best` clearly, or leads it and passes the test that `best` fails.
    """
    if len(sample.values) < _FEW:
        return []
    families = (shifted_counts if discrete else shifted_measures)(sample)
    found = [each for each in _estimates(families, sample, discrete) if each.is_shifted()]
    lead = best.aic - min((each.aic for each in found), default=math.inf)
    if lead <= (0 if best.rejected else _CLEAR_LEAD):
        return []
    if not (fits := _tested(found, sample)):
        return []
    lead, passes = best.aic - fits[0].aic, fits[0].p_value >= _PASSED
    return fits if lead > _CLEAR_LEAD or (best.rejected and lead > 0 and passes) else []


@attrs.frozen(eq=False)
class _Estimate:
    """A family's likeliest member, yet to be tested."""

    family: Family
    at: Floats
    distribution: Distribution
    likelihood: float

    @property
    def aic(self) -> float:
        return 2 * len(self.at) - 2 * self.likelihood

    def is_shifted(self) -> bool:
        return isinstance(self.distribution, Shifted) and self.distribution.shift != 0


def _estimates(families: Iterable[Family], sample: Sample, discrete: bool) -> list[_Estimate]:
    estimates = []
    with np.errstate(all="ignore"):  # the search strays to where the likelihood is 0
        for family in families:
            # Its parameters may be beyond what the distribution accepts.
            with suppress(InputError, OverflowError):
                at = likeliest(family, sample)
                found = family.make(*at.tolist())
                if math.isfinite(likelihood := log_likelihood(found, sample, discrete)):
                    estimates.append(_Estimate(family, at, found, likelihood))
    return estimates


def _tested(estimates: list[_Estimate], sample: Sample) -> list[Fit]:
    fits = []
    for each in estimates:
        with np.errstate(all="ignore"), suppress(InputError, OverflowError):
            found, (statistic, p_value) = each.distribution, goodness(each.family, each.at, sample)
            gap, size = distance(found, sample), len(each.at)
            fits.append(Fit(found, each.aic, statistic, p_value, gap, each.likelihood, size))
    return _by_aic(fits)


def _by_aic(fits: list[Fit]) -> list[Fit]:
    return sorted(fits, key=lambda one: one.aic)


def _doubts(data: Floats, fits: list[Fit]) -> Iterator[str]:
    if len(data) < _FEW:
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
    if (best := fits[0]).rejected:
        passing = [one for one in fits if one.p_value >= _PASSED]
        verdict = "the first in the ranking does not fit" if passing else "nothing fits well"
        other = f"{in_short(passing[0].distribution)} or " if passing else ""
        yield (
            f"{verdict}: {in_short(best.distribution)} has p = {best.p_value:.3f}, and its cdf is "
            f"up to {best.distance:.3f} from the data's. Consider {other}Empirical(values)."
        )
    elif abs(best.distribution.mean - data.mean()) > data.std() * max(5 / len(data) ** 0.5, 0.2):
        yield (
            f"{in_short(best.distribution)} ranks first, but its mean is far from the data's "
            f"{data.mean():.4g}: they say too little about its tail. Consider Empirical(values)."
        )


def in_short(distribution: Any) -> str:
    """Its repr, with only as many digits as its spread calls for."""
    ratio = abs(distribution.mean) / distribution.std if distribution.std else 1
    digits = 4 + int(math.log10(max(ratio, 1)))
    if isinstance(distribution, Shifted):
        base, shift = in_short(distribution.base), distribution.shift
        size = abs(shift) if isinstance(shift, int) else format(abs(shift), f".{digits}g")
        return f"{base} - {size}" if shift < 0 else f"{size} + {base}"
    shown = [
        f"{field.alias}={value if isinstance(value, int) else format(value, f'.{digits}g')}"
        for field in attrs.fields(type(distribution))
        if (value := getattr(distribution, field.name)) is not None
    ]
    return f"{type(distribution).__name__}({', '.join(shown)})"
