"""The families that `fit` tries, and the search for the likeliest member of each.

A family is searched in coordinates of its own, such as the logarithm of a scale, in which every
point is a distribution and a step of one `width` makes a comparable change.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from procsim.errors import InputError
from procsim.inputs.arithmetic import Shifted
from procsim.inputs.continuous import (
    Beta,
    Exponential,
    Gamma,
    Lognormal,
    Triangular,
    Uniform,
    Weibull,
)
from procsim.inputs.discrete import Bernoulli, Geometric, Integers, Poisson
from procsim.inputs.distributions import Distribution, Floats
from procsim.inputs.normal import Normal
from procsim.inputs.sample import Sample

_MOST_CELLS = 400  # the search merges neighbouring cells beyond this many
_CANCELLED = 1e-10  # a smaller difference of two cdfs has lost its digits


@attrs.frozen
class Family:
    """`make(*start)` is a first guess, or the maximum itself if `exact`."""

    make: Callable[..., Distribution]
    start: tuple[float, ...]
    widths: tuple[float, ...]
    exact: bool = False


def count_families(sample: Sample) -> Iterator[Family]:
    """The distributions of whole numbers that could have given the sample."""
    low, high = float(sample.points[0]), float(sample.points[-1])
    mean = float(sample.values.mean())
    if (low, high) == (0, 1):
        yield Family(Bernoulli, (mean,), (mean * (1 - mean),), exact=True)
    if low >= 0:
        yield Family(Poisson, (mean,), (math.sqrt(mean),), exact=True)
    if low >= 1:
        yield Family(Geometric, (1 / mean,), ((mean - 1) / mean**2,), exact=True)
    if (low, high) != (0, 1):
        yield Family(Integers, (low, high), (0, 0), exact=True)


def measure_families(sample: Sample) -> Iterator[Family]:
    """The continuous distributions that could have given the sample.

    If no observation is negative then neither is any value of theirs, so each serves as a duration.
    """
    x, step = sample.values, sample.step
    low, high, mean, std = float(x[0]), float(x[-1]), float(x.mean()), float(x.std())
    floor, span, exact = (0.0 if low >= 0 else -math.inf), high - low, not step
    if low >= 0:
        yield Family(lambda m: Exponential(math.exp(m)), (math.log(mean),), (1,), exact)
    # With less spread than this they cannot be told from the normal, and their formulas cancel.
    if (low > 0 or (low == 0 and step)) and std > 1e-4 * mean:
        logs = np.log(np.maximum(x, step / 4))
        mu, sigma = float(logs.mean()), float(logs.std())
        gap = max(math.log(float(np.exp(logs).mean())) - mu, 1e-9)
        shape = (3 - gap + math.sqrt((gap - 3) ** 2 + 24 * gap)) / (12 * gap)
        yield Family(gamma_at, (math.log(mean), math.log(shape)), (shape**-0.5, 1))
        yield Family(weibull_at, (mu + 0.45 * sigma, math.log(1.28 / sigma)), (sigma, 1))
        yield Family(lognormal_at, (mu, math.log(sigma)), (sigma, 1), exact)
    shares = (low >= 0 and high <= 1 and 0 < step < 0.5) or (low > 0 and high < 1)
    if shares and high > 0.1:  # far from 1 it only repeats the gamma
        total = max(mean * (1 - mean) / std**2 - 1, 0.1)
        if total < 1e8:
            odds = math.log(mean / (1 - mean))
            yield Family(_beta, (odds, math.log(total)), (std / (mean * (1 - mean)), 1))
    if low < 0 or mean > 9 * std:  # no draw reaches nine standard deviations
        yield Family(lambda m, s: Normal(m, math.exp(s)), (mean, math.log(std)), (std, 1), exact)
    else:
        yield Family(_positive_normal, (mean, math.log(std)), (std, 1))
    ends, widths = (low - step / 4, high + step / 4), (step, step)
    yield Family(lambda a, b: Uniform(max(a, floor), b), ends, widths, exact)
    if low != 0 or step:
        margin = span / math.sqrt(len(x)) + step / 2
        a, b = max(low - margin, floor), high + margin
        mode = min(max(3 * mean - a - b, low + span / 20), high - span / 20)
        yield Family(
            lambda a, c, b: Triangular(max(a, floor), min(max(c, a, floor), b), b),
            (a, mode, b),
            (span / 4,) * 3,
        )


def gamma_at(log_mean: float, log_shape: float) -> Gamma:
    return Gamma(math.exp(log_shape), math.exp(log_mean - log_shape))


def weibull_at(log_scale: float, log_shape: float) -> Weibull:
    return Weibull(math.exp(log_shape), math.exp(log_scale))


def lognormal_at(mu: float, log_sigma: float) -> Lognormal:
    variance = math.exp(2 * log_sigma)
    mean = math.exp(mu + variance / 2)
    return Lognormal(mean, mean * math.sqrt(math.expm1(variance)))


def _beta(log_odds: float, log_total: float) -> Beta:
    b = math.exp(log_total) / (1 + math.exp(log_odds))
    return Beta(b * math.exp(log_odds), b)


def _positive_normal(mu: float, log_sigma: float) -> Normal:
    return Normal(max(mu, 0.0), math.exp(log_sigma), low=0)


def log_density(d: Distribution, x: Floats) -> Any:
    """The logarithm of a candidate's density at `x`, or of its mass if it is discrete."""
    from scipy.special import betaln, gammaln, log_ndtr, xlog1py, xlogy

    match d:
        case Shifted():
            return log_density(d.base, x - d.shift)
        case Exponential():
            return -x / d.mean - math.log(d.mean)
        case Gamma():
            z = x / d.scale
            return (d.shape - 1) * np.log(z) - z - math.lgamma(d.shape) - math.log(d.scale)
        case Weibull():
            z = np.log(x / d.scale)
            return (d.shape - 1) * z - np.exp(d.shape * z) + math.log(d.shape / d.scale)
        case Lognormal():
            mu, sigma = d._of_logarithm()
            return _log_bell(np.log(x), mu, sigma) - np.log(x)
        case Normal():
            kept = 0.0 if d.low is None else log_ndtr((d.mu - d.low) / d.sigma)
            return _log_bell(x, d.mu, d.sigma) - kept
        case Beta():
            return (d.a - 1) * np.log(x) + (d.b - 1) * np.log1p(-x) - betaln(d.a, d.b)
        case Uniform():
            return np.log(((x >= d.low) & (x <= d.high)) / (d.high - d.low))
        case Triangular():
            side = np.where(x < d.mode, d.low, d.high)
            height = np.where(x == d.mode, 1, (x - side) / (d.mode - side))
            inside = (x >= d.low) & (x <= d.high)
            return np.log(np.where(inside, height, 0) * 2 / (d.high - d.low))
        case Bernoulli():
            return xlogy(x, d.p) + xlog1py(1 - x, -d.p)
        case Poisson():
            return xlogy(x, d.mean) - d.mean - gammaln(x + 1)
        case Geometric():
            return xlog1py(x - 1, -d.p) + math.log(d.p)
    low, high = d.support
    return np.full(x.shape, -math.log(high - low + 1))


def _log_bell(x: Floats, mu: float, sigma: float) -> Any:
    return -0.5 * ((x - mu) / sigma) ** 2 - math.log(sigma * math.sqrt(2 * math.pi))


def _cells_likelihood(d: Distribution, lows: Floats, highs: Floats, counts: Floats) -> float:
    shares = d.cdf(highs) - d.cdf(lows)
    logs = np.log(shares)
    if (far := shares < _CANCELLED).any():
        lows, highs = np.maximum(lows[far], d.support[0]), highs[far]
        logs[far] = log_density(d, (lows + highs) / 2) + np.log(highs - lows)
    return float((counts * logs).sum())


def log_likelihood(d: Distribution, sample: Sample, discrete: bool) -> float:
    """Of the values themselves, or if they are rounded, of the cells that they stand for."""
    if sample.step and not discrete:
        half = sample.step / 2
        return _cells_likelihood(d, sample.points - half, sample.points + half, sample.counts)
    return float((sample.counts * log_density(d, sample.points)).sum())


def _merged_cells(sample: Sample) -> tuple[Floats, Floats, Floats]:
    """The cells' ends and counts. Merging spares the tails, where single values matter."""
    size = len(sample.points)
    firsts = np.arange(size)
    if size > _MOST_CELLS:
        spread = (1 - np.cos(np.linspace(0, np.pi, _MOST_CELLS))) / 2
        firsts = np.unique(np.r_[0:20, size - 20 : size, (spread * (size - 1)).astype(int)])
    lasts, half = np.append(firsts[1:], size) - 1, sample.step / 2
    counts = np.add.reduceat(sample.counts, firsts)
    return sample.points[firsts] - half, sample.points[lasts] + half, counts


def likeliest(family: Family, sample: Sample) -> Floats:
    """The coordinates at which the family's likelihood is greatest."""
    start, widths = np.array(family.start), np.array(family.widths)
    if family.exact:
        return start
    from scipy.optimize import minimize

    cells = _merged_cells(sample) if sample.step else None

    def cost(move: Floats) -> float:
        try:
            d = family.make(*(start + widths * move).tolist())
            total = _cells_likelihood(d, *cells) if cells else log_likelihood(d, sample, False)
        except (InputError, ArithmeticError, ValueError):
            return 1e300
        return -total if math.isfinite(total) else 1e300

    simplex = np.vstack([np.zeros(len(start)), 0.1 * np.eye(len(start))])
    options: Any = {"initial_simplex": simplex, "xatol": 1e-5, "fatol": 1e-4, "maxfev": 600}
    move = minimize(cost, simplex[0], method="Nelder-Mead", options=options).x
    found: Floats = start + widths * move
    return found
