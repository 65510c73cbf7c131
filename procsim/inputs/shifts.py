"""Families that begin somewhere other than 0, as a service that takes two minutes at the least.

For a given shift, the other parameters are those of the plain family fitted to what is left of each
value. So only the gap between the shift and the least value is searched for.

With a shape under 1 the likelihood grows without bound as that gap closes. It is therefore kept as
wide as the data suggest: that between the two least values, or the exponential's expected one.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator

import numpy as np

from procsim.errors import InputError
from procsim.inputs.continuous import Exponential
from procsim.inputs.discrete import LARGEST_POISSON_MEAN, Geometric, Poisson
from procsim.inputs.distributions import Distribution, Floats
from procsim.inputs.families import Family, gamma_at, log_density, lognormal_at, weibull_at
from procsim.inputs.goodness import NUDGE
from procsim.inputs.sample import Sample

_WIDEST_GAP = 30  # standard deviations: from further off, each family is as good as a normal
_FIRST_TRIES = 7
_MOST_SHIFTS = 60  # of a Poisson, in one round of its search

# The coordinates of a family's likeliest member, and their widths, for values and their shares.
Estimate = Callable[[Floats, Floats], tuple[tuple[float, ...], tuple[float, ...]]]


def shifted_measures(sample: Sample) -> Iterator[Family]:
    """The continuous ones. With no negative value, the shift is not negative either."""
    x, step = sample.points, sample.step
    low, mean, std = float(x[0]), float(sample.values.mean()), float(sample.values.std())
    if low == 0 or len(x) < 5:  # with so few cells, three parameters would fit anything
        return
    floor = 0.0 if low > 0 else -math.inf
    shift = low - step / 4
    yield Family(
        functools.partial(_shifted, _exponential_at, floor),
        (shift, math.log(mean - shift)),
        (step or std, 1),
        exact=not step,
    )
    least = step / 4 or min(float(x[1]) - low, (mean - low) / (len(sample.values) - 1))
    least = max(least, 4 * math.ulp(low))
    most = min(low - floor, _WIDEST_GAP * std)
    if least >= most:
        return
    shares = sample.counts / len(sample.values)
    for make, estimate in (gamma_at, _gamma), (weibull_at, _weibull), (lognormal_at, _lognormal):
        gap = _likeliest_gap(make, estimate, x - low, shares, least, most)
        if gap < 0.99 * most:  # or else it is the plain family, or the normal, over again
            at, widths = estimate(x - low + gap, shares)
            shifted = functools.partial(_shifted, make, floor)
            yield Family(shifted, (low - gap, *at), (max(gap, std / 10), *widths), exact=not step)


def shifted_counts(sample: Sample) -> Iterator[Family]:
    """Those of whole numbers. A geometric that starts at 0 is one of them."""
    low, mean = int(sample.points[0]), float(sample.values.mean())
    if len(sample.points) < 3:
        return
    if low != 1:
        p = 1 / (mean - low + 1)
        yield Family(lambda k, q: int(k) + Geometric(q), (low - 1, p), (0, p * (1 - p)), exact=True)

    def likelihood(k: int) -> float:
        return float(sample.counts @ log_density(Poisson(mean - k), sample.points - k))

    # A Poisson's mean is its variance, so the shift is near the difference of the two.
    first, last = min(math.floor(mean - 4 * float(sample.values.var())), low), low
    first = max(first, 0) if low >= 0 else first
    if mean - first > LARGEST_POISSON_MEAN:
        return
    while True:
        stride = (last - first) // _MOST_SHIFTS + 1
        k = max(range(last, first - 1, -stride), key=likelihood)
        if stride == 1:
            break
        first, last = max(k - stride, first), min(k + stride, last)
    if k:
        # Where it could as well have been the next whole number, the test must allow for that.
        rivals = [likelihood(other) for other in (k - 1, k + 1) if other <= low]
        loose = max(rivals) > likelihood(k) - 2
        widths = (-1 / NUDGE if loose else 0, math.sqrt(mean - k))
        yield Family(lambda s, m: round(s) + Poisson(m - round(s)), (k, mean), widths, exact=True)


def _shifted(
    make: Callable[..., Distribution], floor: float, shift: float, *at: float
) -> Distribution:
    return max(shift, floor) + make(*at)


def _likeliest_gap(
    make: Callable[..., Distribution],
    estimate: Estimate,
    above: Floats,
    shares: Floats,
    least: float,
    most: float,
) -> float:
    """The best gap from `least` to `most`, for values that lie `above` the least of them."""
    from scipy.optimize import minimize_scalar

    def cost(log_gap: float) -> float:
        x = above + math.exp(log_gap)
        try:
            total = float((shares * log_density(make(*estimate(x, shares)[0]), x)).sum())
        except (InputError, ArithmeticError, ValueError):
            return 1e300
        return -total if math.isfinite(total) else 1e300

    # There may be a peak at the narrow end as well as one within, so look about first.
    tries = np.linspace(math.log(least), math.log(most), _FIRST_TRIES).tolist()
    costs = [cost(each) for each in tries]
    best = int(np.argmin(costs))
    if costs[best] == 1e300:
        return most
    bounds = tries[max(best - 1, 0)], tries[min(best + 1, _FIRST_TRIES - 1)]
    found = minimize_scalar(cost, bounds=bounds, method="bounded", options={"xatol": 1e-3})
    return math.exp(found.x if found.fun < costs[best] else tries[best])


def _exponential_at(log_mean: float) -> Exponential:
    return Exponential(math.exp(log_mean))


def _moments(values: Floats, shares: Floats) -> tuple[float, float]:
    mean = float((shares * values).sum())
    return mean, math.sqrt((shares * (values - mean) ** 2).sum())


def _lognormal(x: Floats, shares: Floats) -> tuple[tuple[float, ...], tuple[float, ...]]:
    mu, sigma = _moments(np.log(x), shares)
    return (mu, math.log(sigma)), (sigma, 1)


def _gamma(x: Floats, shares: Floats) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Newton's method on log(shape) - digamma(shape) = log(mean) - the mean logarithm."""
    from scipy.special import digamma, zeta

    mean = float((shares * x).sum())
    excess = -float((shares * np.log(x / mean)).sum())
    shape = (3 - excess + math.sqrt((excess - 3) ** 2 + 24 * excess)) / (12 * excess)
    for _ in range(3):
        shape -= (math.log(shape) - digamma(shape) - excess) / (1 / shape - zeta(2, shape))
    return (math.log(mean), math.log(shape)), (shape**-0.5, 1)


def _weibull(x: Floats, shares: Floats) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Newton's method on 1 / shape = the mean of the centred logarithms, weighted by x ** shape."""
    logs = np.log(x)
    mu, sigma = _moments(logs, shares)
    logs -= logs[-1]  # from the greatest, so that no power overflows
    shape, centre = 1.28 / sigma, mu - math.log(x[-1])
    for _ in range(30):
        weights = shares * np.exp(shape * logs)
        tilted, spread = _moments(logs, weights / weights.sum())
        change = (1 / shape - tilted + centre) / (1 / shape**2 + spread**2)
        shape = max(shape + change, shape / 2)
        if abs(change) < 1e-4 * shape:
            break
    log_scale = math.log(x[-1]) + math.log((shares * np.exp(shape * logs)).sum()) / shape
    return (log_scale, math.log(shape)), (sigma, 1)
