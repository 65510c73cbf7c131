"""An arrival rate for each part of the day, or of any other period, from a log of arrivals.

The rate in a step is the arrivals that fell in it over the time for which it was watched. A log
from Monday noon to Wednesday night has watched each morning twice and each afternoon three times.
"""

from __future__ import annotations

import math
import reprlib
import warnings
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import numpy as np

from procsim.errors import InputError, SimulationWarning
from procsim.inputs.distributions import Floats
from procsim.inputs.tables.column import unit_behind
from procsim.inputs.units import unit_length
from procsim.inputs.values import is_series, plain, real

_DAY = timedelta(days=1)
_MOST_STEPS = 10**6
_NOISE = 1e-9  # of a step: in floats 0.3 / 0.1 falls short of 3


class _Ruler:
    """Measures times from the start of a period, in the unit that the rates are to have."""

    def __init__(self, first: Any, unit: str | None) -> None:
        self.length = None if unit is None else unit_length(unit)
        self.origin: datetime | None = None
        self.timed = isinstance(first, date | timedelta)
        if isinstance(first, date):
            day = _as_datetime(first)
            monday = day.date() - timedelta(days=day.weekday())
            self.origin = datetime.combine(monday, time(), day.tzinfo)

    def span(self, value: Any, label: str) -> float:
        value = plain(value, label)
        if value is None:
            raise InputError(f"{label} is missing. Fill it in or leave it out.")
        if isinstance(value, time):
            raise InputError(f"{label} is a time of day. Add its date, with datetime.combine.")
        if not isinstance(value, timedelta):
            return real(value, label)
        if self.length is None:
            raise InputError(
                "a rate is so many for each unit of time. Name the simulation's unit, as in "
                'Schedule.from_arrivals(times, period, step, unit="minutes").'
            )
        return value / self.length

    def place(self, value: Any, label: str) -> float:
        value = plain(value, label)
        if value is None or (self.origin is None and not isinstance(value, date)):
            return self.span(value, label)
        if self.origin is None or not isinstance(value, date):
            raise InputError(f"{label} is {value}, but the times must be all dates or none.")
        when = _as_datetime(value)
        if (when.tzinfo is None) != (self.origin.tzinfo is None):
            raise InputError(f"{label} and times[0] must both have a time zone, or both have none.")
        if when.tzinfo is not None:
            when = when.astimezone(self.origin.tzinfo)
        # By the clock on the wall, which is what customers keep to across daylight saving.
        return self.span(when.replace(tzinfo=None) - self.origin.replace(tzinfo=None), label)


def _as_datetime(value: date) -> datetime:
    return value if isinstance(value, datetime) else datetime.combine(value, time())


def rate_profile(
    times: Any, period: Any, step: Any, start: Any, end: Any, unit: str | None, skip_empty: bool
) -> tuple[dict[Any, float], Any]:
    """The steps and the period of the `Schedule` that `Schedule.from_arrivals` describes."""
    given = list(times) if is_series(times) else []
    if not given:
        raise InputError(f"from_arrivals takes one or more times, not {reprlib.repr(times)}.")
    ruler = _Ruler(plain(given[0], "times[0]"), unit)
    if ruler.length is not None and (own := unit_behind(times)):
        scale = unit_length(own) / ruler.length
        given = [None if each is None else each * scale for each in given]
    width, cycle = ruler.span(step, "step"), ruler.span(period, "period")
    if not 0 < width <= cycle:
        raise InputError(f"step must be above 0 and at most the period of {period}, not {step}.")
    if abs((size := round(cycle / width)) - cycle / width) > 1e-6 or size > _MOST_STEPS:
        raise InputError(
            f"the period {period} must be a whole number of steps of {step}, and at most a million."
        )
    width = cycle / size
    # From here on, time is counted in steps.
    places = np.array([ruler.place(t, f"times[{i}]") for i, t in enumerate(given)]) / width
    cells = np.floor(places + _NOISE + 4 * np.spacing(np.abs(places))).astype(np.int64)
    first = cells.min() // size * size if start is None else ruler.place(start, "start") / width
    last = (cells.max() // size + 1) * size if end is None else ruler.place(end, "end") / width
    if last <= first:
        raise InputError("the observation must end after it starts. Check start= and end=.")
    if len(outside := np.flatnonzero((places < first - 1e-6) | (places > last + 1e-6))):
        raise InputError(
            f"times[{outside[0]}] is {given[outside[0]]}, which is not between start= and end=."
        )
    cells = np.minimum(cells, math.ceil(last - 1e-6) - 1)  # one at the very end has no next step
    counts = np.bincount(cells % size, minlength=size)
    watched = _watched(last, size) - _watched(first, size)
    busy = np.unique(cells // size)
    if skip_empty:
        watched = np.zeros(size)
        for number in busy * size:
            watched += _watched(min(last, number + size), size) - _watched(max(first, number), size)
    elif start is None or end is None:
        periods = math.ceil(last / size - _NOISE) - math.floor(first / size + _NOISE)
        if (empty := periods - len(busy)) and periods * math.exp(-len(given) / periods) < 0.01:
            _warn(
                f"{empty} of the {periods} periods had no arrival, which lowers every rate. If no "
                "one was counting then, write skip_empty=True. Otherwise give start= and end=."
            )
    if unseen := int((watched < 1e-6).sum()):
        _warn(f"{unseen} of the {size} steps lie outside the observation, and get a rate of 0.")
    rates = np.divide(counts, watched * width, out=np.zeros(size), where=watched >= 1e-6)
    if start is None and _cut_short(rates * width, cells, size, int(cells.min()) % size):
        _warn("the log seems to begin partway through a period. Say when with start=.")
    if end is None and _cut_short(rates[::-1] * width, cells, size, ~int(cells.max()) % size):
        _warn("the log seems to stop partway through a period. Say when with end=.")
    return _timetable(
        ruler, rates.tolist(), cycle, given[int(places.argmin())], places.min() * width
    )


def _watched(until: float, size: int) -> Floats:
    """How much of each step has gone by from time 0 to `until`, all periods together."""
    periods, rest = divmod(float(until), size)
    return periods + np.clip(rest - np.arange(size, dtype=np.float64), 0, 1)


def _cut_short(expected: Floats, cells: Any, size: int, silent: int) -> bool:
    """Whether a period's first `silent` steps are too busy on other days to be empty by chance."""
    others = int(cells.max() // size - cells.min() // size)
    return float(expected[:silent].sum()) * (others + 1) * math.log1p(1 / max(others, 1)) > 7


def _timetable(
    ruler: _Ruler, rates: list[float], cycle: float, earliest: Any, place: float
) -> tuple[dict[Any, float], Any]:
    """Dates keep their phase under any `start`, as times of day if they can, or else as dates."""
    size = len(rates)
    if not ruler.timed or ruler.length is None:
        return {i * cycle / size: rate for i, rate in enumerate(rates)}, cycle
    period = ruler.length * cycle
    if ruler.origin is None:
        return {period * i / size: rate for i, rate in enumerate(rates)}, period
    zone = ruler.origin.tzinfo
    origin = ruler.origin + period * math.floor(place / cycle + _NOISE)
    if period == _DAY:
        clocks = [(origin + period * i / size).time().replace(tzinfo=zone) for i in range(size)]
        return dict(zip(clocks, rates, strict=True)), period
    if zone is not None:  # at the offset of the first arrival, so that the steps are all equal
        offset = _as_datetime(plain(earliest, "times")).astimezone(zone).utcoffset()
        origin = origin.replace(tzinfo=UTC) - (offset or timedelta())
    return {origin + period * i / size: rate for i, rate in enumerate(rates)}, period


def _warn(message: str) -> None:
    warnings.warn(message, SimulationWarning, stacklevel=4)
