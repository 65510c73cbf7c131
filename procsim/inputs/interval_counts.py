"""Arrival rates from counts by interval: 5 callers in the ten minutes from 06:30 are 0.5 a minute.

An interval with no row, or with a blank count, was not watched. That is not the same as a 0.
"""

from __future__ import annotations

import reprlib
from datetime import datetime
from typing import Any

import numpy as np

from procsim._caller import warn
from procsim.errors import InputError
from procsim.inputs.distributions import Floats
from procsim.inputs.rate_profile import Cycle
from procsim.inputs.ruler import DAY, Ruler
from procsim.inputs.sample import is_missing
from procsim.inputs.tables.column import column_behind
from procsim.inputs.values import is_series, plain, real

_SLACK = 1e-4  # of a step
_IF_ZERO = "If no one came then, write missing_is_zero=True."


class Intervals:
    """The rows of a log in order of time. Each has a start, a length in steps, and a count."""

    def __init__(self, ruler: Ruler, counts: Any, step: Any, missing_is_zero: bool) -> None:
        numbers = _read_counts(counts, len(ruler.times))
        self._ruler, self._missing_is_zero = ruler, missing_is_zero
        self._rows = sorted(range(len(numbers)), key=ruler.instant)
        self._starts = [ruler.instant(row) for row in self._rows]
        self._places = ruler.places[self._rows]
        self._counts = (
            np.nan_to_num(numbers[self._rows]) if missing_is_zero else numbers[self._rows]
        )
        elapsed = np.array([ruler.span(each - self._starts[0], "times") for each in self._starts])
        if len(twice := np.flatnonzero(np.diff(elapsed) == 0)):
            raise InputError(
                f"{self._label(twice[0])} and {self._label(twice[0] + 1)} are the same time. Add "
                "up counts that belong to one interval, or tell them apart by a date or time zone."
            )
        self._width = self._evident_step() if step is None else ruler.span(step, "step")
        if self._width <= 0:
            raise InputError(f"step must be above 0, not {step}.")
        # Across a change of the clocks, the next row is a step later by one clock or the other.
        gaps, on_the_wall = np.diff(elapsed) / self._width, np.diff(self._places) / self._width
        gaps[np.abs(gaps - 1) < _SLACK] = 1
        joined = (gaps == 1) | (np.abs(on_the_wall - 1) < _SLACK)
        if len(early := np.flatnonzero(~joined & (gaps < 1))):
            raise InputError(
                f"{self._label(early[0] + 1)} is less than a step of {self._step} after "
                f"{self._label(early[0])}. step= is the length of the interval that a row counts."
            )
        self._joined, self._lengths = np.append(joined, False), np.r_[np.where(joined, gaps, 1), 1]

    @property
    def _step(self) -> Any:
        return self._ruler.as_given(self._width)

    def _label(self, index: int) -> str:
        return self._ruler.label(self._rows[index])

    def _evident_step(self) -> float:
        gaps = np.diff(np.unique(self._places))
        if not len(gaps):
            raise InputError("one time does not show how long its interval is. Give step=.")
        # From all the shortest gaps, since a single one carries the rounding of large floats.
        width = float(f"{gaps[gaps < gaps.min() * (1 + _SLACK)].mean():.15g}")
        self._cells(width, "so the length of the intervals is not evident. Give step=.")
        return width

    def _cells(self, width: float, advice: str) -> Any:
        """How many steps after the first row each one comes."""
        steps = (self._places - self._places[0]) / width
        if len(off := np.flatnonzero(np.abs(steps - np.rint(steps)) > _SLACK)):
            raise InputError(
                f"{self._label(off[0])} is not a whole number of steps of "
                f"{self._ruler.as_given(width)} after {self._label(0)}, {advice}"
            )
        return np.rint(steps).astype(np.int64)

    def folded(self, period: Any) -> tuple[dict[Any, float], Any]:
        """The steps and the period of a Schedule that has each step's rate over all the periods."""
        ruler = self._ruler
        cycle = Cycle(ruler, period, self._step)
        if ruler.undated and ruler.as_given(cycle.length) != DAY:
            raise InputError("times of day repeat daily. For another period, add their dates.")
        before, phase = divmod(self._places[0] / cycle.width + _SLACK, 1)
        phase = 0.0 if phase < 2 * _SLACK else phase - _SLACK
        cells = int(before) + self._cells(
            cycle.width, "so the intervals do not fold into a period."
        )
        known = ~np.isnan(self._counts)
        steps = cells[known] % cycle.size
        counts = np.bincount(steps, self._counts[known], cycle.size)
        watched = np.bincount(steps, self._lengths[known], cycle.size).astype(np.float64)
        if self._missing_is_zero:
            watched = np.maximum(watched, cycle.watched(*cycle.extent(cells)))
        else:
            absent = cycle.watched(cells[0], cells[-1] + 1) - np.bincount(
                cells % cycle.size, self._lengths, cycle.size
            )
            if self._counts[known].min() == 1 and (absent[watched > 0] > 0.5).any():
                warn(
                    "some intervals have no row and no count is 0, as when a log leaves its zeros "
                    f"out. They are taken as not watched, which raises the rates. {_IF_ZERO}"
                )
        rates = cycle.rates(counts, watched, "" if self._missing_is_zero else _IF_ZERO)
        return ruler.timetable(rates, cycle.length, float(phase) * cycle.width)

    def in_turn(self) -> tuple[dict[Any, float], None]:
        """The steps of a Schedule that follows the log, and is 0 where that has no count."""
        steps: dict[Any, float] = {}
        rates = np.nan_to_num(self._counts) / (self._lengths * self._width)
        for start, rate, joined in zip(self._starts, rates.tolist(), self._joined, strict=True):
            steps[start] = rate
            if not joined:
                steps[start + self._step] = 0
        gap_after = np.append(~self._joined[:-1], False)
        if self._ruler.undated:
            steps = self._round_the_clock(steps, gap_after)
        holes = np.flatnonzero(gap_after | np.isnan(self._counts))
        if len(holes) and not self._missing_is_zero:
            where = "for" if np.isnan(self._counts[holes[0]]) else "for the interval after"
            more = f", or in {len(holes) - 1} more places" if len(holes) > 1 else ""
            warn(
                f"there is no count {where} {self._label(holes[0])}{more}. That time was not "
                f"watched, but gets a rate of 0. {_IF_ZERO} With period=, other days stand in."
            )
        return steps, None

    def _round_the_clock(self, steps: dict[datetime, float], gap_after: Any) -> dict[Any, float]:
        """By times of day. The longest gap lies outside the log, and is struck from `gap_after`."""
        gaps = np.diff([*self._starts, self._starts[0] + DAY])
        gap_after[-1] = gaps[-1] > self._step
        gap_after[gaps.argmax()] = False
        return {when.timetz(): rate for when, rate in reversed(steps.items())}


def _read_counts(counts: Any, size: int) -> Floats:
    """The counts, with NaN for those that are blank."""
    if not is_series(counts):
        raise InputError(
            f'counts takes a number for each time, like table["calls"], not {reprlib.repr(counts)}.'
        )
    numbers, column = [], column_behind(counts)
    for index, count in enumerate(counts):
        label = f"counts[{index}]" if column is None else column.place.cell(index)
        numbers.append(np.nan if is_missing(count) else real(plain(count, label), label))
        if numbers[-1] < 0:
            raise InputError(f"{label} is {count}. A count is 0 or more, or blank if not known.")
    if len(numbers) != size:
        raise InputError(f"there are {size} times and {len(numbers)} counts. Give one for each.")
    if np.isnan(numbers).all():
        raise InputError("every count is blank, so there is no rate to give.")
    return np.array(numbers)
