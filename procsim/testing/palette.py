"""The values worth trying for a distribution: round ones, so that they tie, and its extremes."""

from __future__ import annotations

import functools
import math
from typing import Any

import attrs
import numpy as np

from procsim.inputs import Discrete, Geometric, Integers, Mixture, Poisson
from procsim.inputs.arithmetic import Transformed
from procsim.inputs.foreign import FromScipy, as_ours
from procsim.inputs.mixture import parts_of

_RARE = 1e-6  # the quantile that stands for the end of a support that has none
_MOST_POINTS = 50  # of a mixture's single values, which may be a whole log of observations
_SHARES = (0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98)


@attrs.frozen
class Palette:
    """`values` lie within the support, simplest first.

    `usual` is a typical one. `greatest` is as large as is of any use: as a gap it ends the day.
    """

    values: tuple[Any, ...]
    usual: Any
    greatest: Any
    continuous: bool


def palette(distribution: Any, horizon: float | None) -> Palette:
    """The palette for a run that lasts until `horizon`, if that is known."""
    try:
        return _remembered(distribution, repr(distribution), horizon)
    except TypeError:  # it cannot be hashed
        return _palette(distribution, horizon)


@functools.lru_cache(maxsize=256)
def _remembered(distribution: Any, text: str, horizon: float | None) -> Palette:
    return _palette(distribution, horizon)  # `text` keeps {1: p} apart from its equal {True: p}


def _palette(distribution: Any, horizon: float | None) -> Palette:
    distribution = as_ours(distribution)
    if _is_composite(distribution):
        return _of_parts(distribution, horizon)
    usual = distribution.ppf(0.5)
    if isinstance(distribution, Discrete):
        listed = list(dict.fromkeys(distribution.ppf(_midpoints(distribution)).tolist()))
        if not all(isinstance(value, int | float) for value in listed):
            return Palette(tuple(listed), usual, usual, False)
        return Palette(tuple(sorted(listed)), usual, max(listed), False)
    low, high = map(float, distribution.support)
    quantiles = [distribution.ppf(u) for u in (_RARE, *_SHARES, 1 - _RARE)]
    if not _is_continuous(distribution, usual):
        ends = [distribution.ppf(u) for u, end in ((1e-300, low), (1, high)) if abs(end) < math.inf]
        values = sorted({*quantiles, *ends})
        if isinstance(_root(distribution), Integers | Poisson | Geometric | FromScipy):
            # Any whole number may be the one that a model gets wrong by one.
            values = sorted({*values, *(distribution.ppf(k / 50) for k in range(1, 50))})
        return Palette(tuple(values), usual, usual if values == [0, 1] else values[-1], False)
    if low == high:
        return Palette((usual,), usual, usual, False)
    # A support's end counts only if values come near it: 0 does for an exponential gap.
    near = (quantiles[-2] - quantiles[1]) / 1000
    least = low if quantiles[0] - low <= near else _round_within(quantiles[0], low, usual)
    most = high if high - quantiles[-1] <= near else _round_within(quantiles[-1], usual, high)
    step = 10.0 ** math.floor(math.log10((quantiles[-3] - quantiles[2]) / 2 or 1))
    grid = {round(x / step) for x in quantiles[1:-1]} | {round(usual / step) + k for k in (-1, 1)}
    inside = {x for k in grid if least <= (x := float(f"{k * step:.12g}")) <= most}
    values = sorted({least, most, *inside})
    usual = min(inside or {usual}, key=lambda x: (x == 0, abs(x - usual)))
    if low >= 0 and high == math.inf:
        reach = 1000 * usual if horizon is None else horizon
        most = max(most, 10.0 ** (math.floor(math.log10(max(reach, most))) + 1))
    return Palette(tuple(values), usual, most, True)


def _root(distribution: Any) -> Any:
    """What the arithmetic, if there is any, was done on."""
    return _root(distribution.base) if isinstance(distribution, Transformed) else distribution


def _is_composite(distribution: Any) -> bool:
    """Whether quantiles could miss a rare part of it, and round numbers fall between its parts."""
    root = _root(distribution)
    return isinstance(root, Mixture) or (isinstance(root, Discrete) and root is not distribution)


def _of_parts(distribution: Any, horizon: float | None) -> Palette:
    """The palettes of a mixture's parts together, however unlikely each is."""
    parts = parts_of(distribution)
    if not parts.spreads:
        colours = _palette(Discrete(weights=_likeliest(parts.points)), horizon)
        return attrs.evolve(colours, usual=distribution.ppf(0.5))
    palettes = [_palette(spread, horizon) for spread, _ in parts.spreads]
    kind = int if parts.are_whole() else float
    listed = {*_likeliest(parts.points), *(value for each in palettes for value in each.values)}
    values = sorted(kind(value) if math.isfinite(value) else value for value in listed)
    median = distribution.ppf(0.5)
    # As a duration or a gap, a usual value of 0 would let no time pass.
    usual = min(values, key=lambda x: (x == 0, x != median, abs(x - median)))
    greatest = max(values[-1], *(kind(each.greatest) for each in palettes))
    return Palette(tuple(values), usual, greatest, any(each.continuous for each in palettes))


def _likeliest(points: dict[Any, float]) -> dict[Any, float]:
    """The likeliest of many single values, and the extremes."""
    if len(points) <= _MOST_POINTS or not all(isinstance(x, int | float) for x in points):
        return points
    kept = sorted(points, key=points.__getitem__, reverse=True)[:_MOST_POINTS]
    return {value: points[value] for value in sorted({*kept, min(points), max(points)})}


def _midpoints(distribution: Discrete) -> Any:
    """A uniform for each of a table's values, however unlikely."""
    chances = np.array([chance for chance in distribution.probabilities if chance > 0])
    return np.minimum(chances.cumsum() - chances / 2, 1.0)


def _is_continuous(distribution: Any, usual: Any) -> bool:
    if isinstance(distribution, Transformed):
        return _is_continuous(distribution.base, distribution.base.ppf(0.5))
    if isinstance(distribution, FromScipy):
        return not distribution.is_discrete
    return type(usual) is float and getattr(distribution, "interpolate", True)


def _round_within(value: float, low: float, high: float) -> float:
    """`value` to as few digits as keep it strictly between the two."""
    rounded = (float(f"{value:.{digits}g}") for digits in range(2, 18))
    return next((x for x in rounded if low < x < high), value)


def odd_value(distribution: Any, u: float) -> float:
    """A value that is not round, but still short enough to read."""
    distribution = as_ours(distribution)
    if _is_composite(distribution):
        spreads = [spread for spread, _ in parts_of(distribution).spreads]
        smooth = [each for each in spreads if _is_continuous(each, each.ppf(0.5))]
        place, rest = divmod(u * len(smooth), 1)
        return odd_value(smooth[int(place)], min(max(rest, 0.01), 0.99))
    value: float = distribution.ppf(u)
    width = distribution.ppf(min(u + 0.01, 1 - _RARE)) - distribution.ppf(max(u - 0.01, _RARE))
    short = _round_within(value, value - width / 10, value + width / 10)
    low, high = distribution.support
    return short if low <= short <= high else value
