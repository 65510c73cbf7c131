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


def read_values(values: Any, unit: str | None) -> tuple[Floats, bool]:
    """The observations as floats in `unit`, and whether they had to be converted to it."""
    if not is_series(values):
        raise InputError(
            f'fit takes a sequence of numbers, like table["service"], not {reprlib.repr(values)}.'
        )
    length = None if unit is None else unit_length(unit)
    numbers, timed, column = [], 0, column_behind(values)
    for position, value in enumerate(values.tolist() if _is_numeric(values) else values):
        if type(value) is not float or not math.isfinite(value):
            label = f"values[{position}]" if column is None else column.place.cell(position)
            value = plain(value, label)
            if value is None or type(value).__name__ == "NAType":
                raise InputError(f"{label} is missing. Fill it in or leave it out.")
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


def grid_of(values: Floats) -> float:
    """The widest step of which every value is a multiple, or 0 if they are not rounded."""
    distinct = np.unique(values)
    scales: list[float] = list(_GRIDS)
    if 3 < len(distinct) < 0.9 * len(values):
        scales.append(1 / float(np.diff(distinct).min()))
    for scale in scales:
        if float(np.abs(distinct).max()) * scale > 1e12:
            continue  # floats this large are all nearly whole
        points = np.rint(distinct * scale)
        if points[0] != points[-1] and np.abs(distinct * scale - points).max() < _OFF_GRID:
            # Two or three values share a divisor by chance: 0 and 1000 show no grid of 1000.
            return (int(np.gcd.reduce(points.astype(np.int64))) if len(points) > 3 else 1) / scale
    return 0.0


@attrs.frozen(eq=False)
class Sample:
    """Sorted `values`, each standing for a cell of width `step`, and the distinct ones counted."""

    values: Floats
    step: float
    points: Floats
    counts: Floats

    @classmethod
    def of(cls, values: Floats, step: float) -> Sample:
        values = np.sort(np.rint(values / step) * step if step else values)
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
