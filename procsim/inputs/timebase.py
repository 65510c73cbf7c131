"""What the clock's numbers mean: their unit, the date of time 0, and the grid that they keep to."""

from __future__ import annotations

import math
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from procsim.errors import InputError, moment
from procsim.inputs.checks import (
    EXACT,
    as_choice,
    as_duration,
    as_number,
    as_timedelta,
    is_timedelta,
)
from procsim.inputs.units import UNITS
from procsim.inputs.wall_clock import WallClock, has_seasons

Time: TypeAlias = float | timedelta | datetime | date
_EXACT, _FOREVER = float(EXACT), math.inf
UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=timezone(timedelta(0), "Unix time"))


class TimeBase:
    """Turns timedeltas and datetimes into the clock's floats, and back."""

    def __init__(self, unit: str | None, start: date | None, resolution: Any) -> None:
        if unit is not None:
            unit = as_choice(f"{unit}s" if f"{unit}s" in UNITS else unit, "unit", UNITS)
        self.unit = unit
        self._length = timedelta(**{unit or "days": 1})
        self._microseconds = self._length // timedelta(microseconds=1)
        self.start = None if start is None else _as_datetime(start)
        if start is not None and self.start is None:
            raise InputError(f"start must be the datetime of time 0, not {start!r}.")
        if start is not None and unit is None:
            raise InputError('start needs a unit too, as in Simulation(unit="minutes", start=...).')
        self.resolution = None if resolution is None else self.duration(resolution, "resolution")
        if self.resolution is not None:
            if not 0 < self.resolution < math.inf:
                raise InputError(f"resolution must be above 0 and finite, not {resolution!r}.")
            # As a ratio of integers, so that three steps of 0.1 are the float written 0.3.
            exact = Fraction(self.resolution)
            simple = exact.limit_denominator(10**12)
            grid = simple if float(simple) == self.resolution else exact
            self._numerator, self._denominator = grid.as_integer_ratio()

    def snap(self, when: float) -> float:
        """The nearest time on the grid."""
        if self.resolution is None or not -_FOREVER < when < _FOREVER:
            return when
        return round(when / self.resolution) * self._numerator / self._denominator

    def snap_up(self, when: float) -> float:
        """The first time on the grid that is not earlier, but for rounding."""
        nearest = self.snap(when)
        if self.resolution is None or nearest >= when - 4 * math.ulp(when):
            return nearest
        return self.snap(nearest + self.resolution)

    def mend(self, when: float, now: float) -> float:
        """A time made from timedeltas, moved onto the whole microsecond that rounding has missed.

        So three times twenty minutes is an hour. A time that is not that close to one stays.
        """
        if not when < _EXACT:
            return when
        whole = round(when * self._microseconds) / self._microseconds
        is_close = whole == when or abs(whole - when) <= 4 * math.ulp(when)
        return max(whole, now) if is_close else when

    def after(self, now: float, value: Any, what: str) -> float:
        """The time at which a duration that begins now ends."""
        when = now + self.duration(value, what)
        return self.mend(when, now) if is_timedelta(value) else when

    def duration(self, value: Any, what: str) -> float:
        """A length of time in the clock's unit."""
        if type(value) is float and value >= 0:
            return value
        if type(value) is timedelta and value.days >= 0:
            return self._count(value, what)
        duration = as_duration(value, what)
        return self._count(duration, what) if isinstance(duration, timedelta) else duration

    def number(self, value: Any, what: str) -> float:
        """A number as itself, a timedelta in the clock's unit, a datetime as the clock reads it."""
        if type(value) is float and value == value:
            return value
        if isinstance(value, np.timedelta64):
            value = as_timedelta(value, what)
        if isinstance(value, timedelta):
            return self._count(value, what)
        if isinstance(value, int | np.integer) and int(as_number(value, what)) != int(value):
            raise InputError(
                f"{what} is too large to keep exactly: {value}. Subtract a base from it."
            )
        if isinstance(value, time):
            raise InputError(
                f"{what} is a time of day. Give its date too: datetime.combine(day, time). "
                'For a length of time from a table, read it with types={"column": "duration"}.'
            )
        when = _as_datetime(value)
        if when is None:
            return as_number(value, what)
        if self.start is None:
            raise InputError(
                f"{what} is a date, but time 0 has none. "
                'Write Simulation(unit="minutes", start=datetime(...)).'
            )
        if self.start.tzinfo is None and when.tzname() == UNIX_EPOCH.tzname():
            when = when.replace(tzinfo=None)  # a start with no zone is taken to be in UTC
        if (when.tzinfo is None) != (self.start.tzinfo is None):
            raise InputError(f"{what} and the start must both have a time zone, or both have none.")
        return self._count(_absolute(when) - _absolute(self.start), what)

    def future(self, value: Any, what: str, now: float) -> float:
        """A time that is not in the past."""
        when = self.snap(self.number(value, what))
        if when < now:
            rounding = (
                " Simulation(resolution=...) mends rounding." if math.isclose(when, now) else ""
            )
            raise InputError(f"{what} is {when!r}, in the past: it is now {now!r}.{rounding}")
        return when

    def wall_clock(self, zone: tzinfo | None) -> WallClock | None:
        """That of a time zone, by default the start's. None if it keeps in step with this clock."""
        if self.start is None or self.start.tzinfo is None or self.unit is None:
            return None
        zone = zone or self.start.tzinfo
        return WallClock(self.start, self._length, zone) if has_seasons(zone) else None

    def time_of_day(self, clock: time, what: str, now: float = 0.0) -> float:
        """The first time, from `now` on, at which a clock on the wall shows `clock`."""
        first, day = self.first_reading(clock, what), self._count(timedelta(days=1), what)
        wall, days = self.wall_clock(clock.tzinfo), max(0, math.floor((now - first) / day) - 1)
        while True:
            when = first + days * day if wall is None else wall.time_of(first + days * day)
            if (when := self.mend(when, 0.0) if days else when) >= now - 4 * math.ulp(now):
                return max(when, now)
            days += 1

    def first_reading(self, clock: time, what: str) -> float:
        """How long after the start the wall shows `clock`, if the clocks do not change."""
        if self.start is None:
            raise InputError(
                f"{what} is a time of day, but time 0 has none. "
                'Write Simulation(unit="minutes", start=datetime(...)).'
            )
        start = self.start
        if clock.tzinfo is not None:
            if start.tzinfo is None:
                raise InputError(f"{what} has a time zone, so the start must have one too.")
            start = start.astimezone(clock.tzinfo)
        ahead = datetime.combine(start, clock, None) - start.replace(tzinfo=None)
        return self._count(ahead % timedelta(days=1), what)

    def date(self, when: float) -> datetime:
        """The datetime at which the clock reads `when`."""
        if self.start is None or self.unit is None:
            raise InputError(
                f"t={moment(when)} has no date. "
                'Write Simulation(unit="minutes", start=datetime(...)).'
            )
        result = _absolute(self.start) + timedelta(**{self.unit: when})
        return result if self.start.tzinfo is None else result.astimezone(self.start.tzinfo)

    def _count(self, span: timedelta, what: str) -> float:
        if self.unit is None:
            raise InputError(
                f"{what} is a timedelta, but the clock has no unit. "
                'Write Simulation(unit="minutes").'
            )
        return span / self._length


def _as_datetime(value: Any) -> datetime | None:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    if isinstance(value, datetime):
        return value if value == value else None  # pandas' NaT passes for a datetime
    return datetime.combine(value, time()) if isinstance(value, date) else None


def _absolute(when: datetime) -> datetime:
    # Python subtracts datetimes of one zone by the wall clock, which drops daylight saving's hour.
    return when if when.tzinfo is None else when.astimezone(UTC)
