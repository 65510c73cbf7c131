"""The contest between families: each one's likeliest member, tested and put in order of AIC."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress

import attrs
import numpy as np

from procsim.errors import InputError
from procsim.inputs.arithmetic import Scaled, Shifted, Transformed
from procsim.inputs.distributions import Distribution, Floats
from procsim.inputs.families import (
    Family,
    count_families,
    likeliest,
    log_likelihood,
    measure_families,
)
from procsim.inputs.goodness import distance, goodness
from procsim.inputs.sample import Sample
from procsim.inputs.shifts import shifted_counts, shifted_measures

FEW = 20
_REJECTED, _PASSED = 0.01, 0.05
# In AIC. Four shifted families each get a try, and by less than this one often wins by chance.
_CLEAR_LEAD = 10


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
        family, shifted = self.distribution, False
        while isinstance(family, Transformed):  # what is added after scaling is the grid's offset
            family, shifted = family.base, not isinstance(family, Scaled)
        return "Shifted " * shifted + type(family).__name__

    @property
    def rejected(self) -> bool:
        """Whether the test of fit fails at the 1% level."""
        return self.p_value < _REJECTED


def rank(data: Floats, step: float, offset: float, discrete: bool | None) -> tuple[list[Fit], bool]:
    """The candidates for values on a grid, and whether they are distributions of counts.

    Counts are fitted as so many steps, so that orders of 10, 20 and 30 are 1, 2 and 3 packs.
    """
    size, rest = max(round(step), 1), round(offset)
    samples = {True: Sample.of((data - rest) / size, 1.0), False: Sample.of(data, step, offset)}
    plain = functools.cache(lambda counted: _ranked(samples[counted], counted))
    # On a grid both likelihoods are probabilities of the same cells, so they can be compared.
    undecided = False
    if discrete is None:
        counts = plain(True)
        settled = bool(counts) and not counts[0].rejected
        undecided = bool(step) and not settled
        discrete = settled or bool(
            counts and (not plain(False) or (undecided and counts[0].aic <= plain(False)[0].aic))
        )
    if not (fits := plain(discrete)):
        return fits, discrete
    rankings = [
        (_by_aic([*plain(counted), *shifted]), counted)
        for counted in ([True, False] if undecided else [discrete])
        if (shifted := _challengers(fits[0], samples[counted], counted))
    ]
    fits, discrete = min(rankings, key=lambda each: each[0][0].aic, default=(fits, discrete))
    if discrete and size > 1:
        packs = [size * one.distribution for one in fits]
        fits = [
            attrs.evolve(one, distribution=rest + pack if rest else pack)
            for one, pack in zip(fits, packs, strict=True)
        ]
    return fits, discrete


def stand_in(fits: Sequence[Fit]) -> int | None:
    """The place of the first candidate that passes its test, if the one in the lead does not.

    A leader that fails only narrowly is not questioned if its lead is clear.
    """
    best = fits[0]
    for place, one in enumerate(fits):
        close = best.rejected or one.aic - best.aic <= _CLEAR_LEAD
        if best.p_value < _PASSED <= one.p_value and close:
            return place
    return None


def _ranked(sample: Sample, discrete: bool) -> list[Fit]:
    """The families that have no shift."""
    families = (count_families if discrete else measure_families)(sample)
    return _tested(_estimates(families, sample, discrete), sample)


def _challengers(best: Fit, sample: Sample, discrete: bool) -> list[Fit]:
    """The shifted families if the data call for a shift, and otherwise none.

    They do if one leads `best` clearly, or leads it and passes the test that `best` fails.
    """
    if len(sample.values) < FEW:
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
