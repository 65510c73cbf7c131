"""Observations made ready for fitting: checked, and with their rounding recognised.

A service logged as 3 minutes lasted between 2.5 and 3.5. Taken at face value, such data are full of
ties and zeros that no continuous distribution could give, so the grid they lie on is found first.
"""

from __future__ import annotations

import math
import reprlib
from datetime import timedelta
from typing import Any

import attrs
import numpy as np

from procsim.errors import InputError
from procsim.inputs.distributions import Floats
from procsim.inputs.tables.column import column_behind, unit_behind
from procsim.inputs.units import unit_length
from procsim.inputs.values import is_series, plain, real

# Grid points in a unit: decimal places, and seconds or minutes counted in a larger unit.
_GRIDS = (1, 10, 60, 100, 1000, 1440, 3600, 10**4, 60_000, 86_400, 10**5, 10**6)
_OFF_GRID = 1e-3  # of a step: differences of large timestamps carry this much float error
_LONG_ODDS = 500  # against a common factor being chance


def is_missing(value: Any) -> bool:
    """Whether a value is None, or one of the ways in which numpy and pandas say so."""
    if value is None or value is np.ma.masked or type(value).__name__ == "NAType":
        return True
    return (value != value) is True or (value != value) is np.True_


def read_values(values: Any, unit: str | None, skip_missing: bool) -> tuple[Floats, bool]:
    """The observations as floats in `unit` or NaN if missing, and whether they were converted."""
    if not is_series(values):
        raise InputError(
            f'fit takes a sequence of numbers, like table["service"], not {reprlib.repr(values)}.'
        )
    length = None if unit is None else unit_length(unit)
    numbers, timed, column = [], 0, column_behind(values)
    for position, value in enumerate(values.tolist() if _is_numeric(values) else values):
        if type(value) is not float or not math.isfinite(value):
            label = f"values[{position}]" if column is None else column.place.cell(position)
            if is_missing(value):
                if not skip_missing:
                    raise InputError(
                        f"{label} is missing{' (NaN)' * isinstance(value, float)}. Fill it in, or "
                        "leave such values out with skip_missing=True, which is --skip-missing on "
                        "the command line."
                    )
                numbers.append(math.nan)
                continue
            value = plain(value, label)
            if isinstance(value, timedelta):
                if length is None:
                    raise InputError(
                        f"{label} is a timedelta. Name the simulation's unit, as in "
                        'fit(values, unit="minutes").'
                    )
                value, timed = value / length, timed + 1
            value = float(value) if isinstance(value, bool) else real(value, label)
        numbers.append(value)
    data = np.array(numbers, dtype=np.float64)
    if length is not None and (own := unit_behind(values)) and unit_length(own) != length:
        return data * unit_length(own).total_seconds() / length.total_seconds(), True
    return data, timed > 0


def _is_numeric(values: Any) -> bool:
    return type(values) is np.ndarray and values.dtype.kind in "biuf"


def grid_of(values: Floats) -> tuple[float, float]:
    """The step and offset of the widest grid that the values show, or 0 and 0 if there is none."""
    distinct, counts = np.unique(values, return_counts=True)
    grids: list[tuple[float, float]] = [(scale, 0.0) for scale in _GRIDS]
    if 3 < len(distinct) < 0.9 * len(values):
        grids += [(1 / float(np.diff(distinct).min()), base) for base in (0.0, float(distinct[0]))]
    for scale, base in grids:
        if float(np.abs(distinct).max()) * scale > 1e12:
            continue  # floats this large are all nearly whole
        points = np.rint(scaled := (distinct - base) * scale).astype(np.int64)
        if points[0] != points[-1] and np.abs(scaled - points).max() < _OFF_GRID:
            # Two measurements lie on a grid as wide as their gap, whatever their rounding was.
            telling = len(values) - int(counts.max()) if len(points) > 2 or scale == 1 else 0
            stride = _stride(points, telling)
            return stride / scale, (base + int(points[0] % stride) / scale) % (stride / scale)
    return 0.0, 0.0


def _stride(points: Any, telling: int) -> int:
    """The widest spacing of whole numbers that is not down to chance.

    Each of the `telling` values, those apart from the commonest, is even by chance half the time.
    """
    divisor, stride = int(np.gcd.reduce(points)), 1
    tens = divisor // int(str(divisor).rstrip("0"))
    for wider in tens, divisor, int(np.gcd.reduce(np.diff(points))):
        if telling > 3 and telling * math.log(wider / stride) > math.log(_LONG_ODDS):
            stride = wider
    return stride


@attrs.frozen(eq=False)
class Sample:
    """Sorted `values`, each standing for a cell of width `step`, and the distinct ones counted."""

    values: Floats
    step: float
    points: Floats
    counts: Floats

    @classmethod
    def of(cls, values: Floats, step: float, offset: float = 0.0) -> Sample:
        values = np.sort(np.rint((values - offset) / step) * step + offset if step else values)
        points, counts = np.unique(values, return_counts=True)
        return cls(values, step, points, counts.astype(np.float64))


def serial_correlation(values: Floats) -> tuple[int, float, float]:
    """The lag of the strongest rank autocorrelation, its size, and Ljung and Box's p-value.

    Ranks keep one huge value from hiding a correlation, or two from faking one.
    """
    from scipy.special import chdtrc

    _, which, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (np.cumsum(counts) - counts / 2)[which]
    ranks -= ranks.mean()
    n = len(ranks)
    lags = np.arange(1, min(5, max(1, n // 20)) + 1)
    r = np.array([(ranks[lag:] * ranks[:-lag]).sum() for lag in lags]) / (ranks**2).sum()
    statistic = n * (n + 2) * float((r**2 / (n - lags)).sum())
    strongest = int(np.abs(r).argmax())
    return strongest + 1, float(r[strongest]), float(chdtrc(len(lags), statistic))
