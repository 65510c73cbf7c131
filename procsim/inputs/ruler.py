"""The times in a log, measured by the clock on the wall, which is what customers keep to.

A log with a real time zone is read in that zone. One with bare offsets, such as +01:00 in winter
and +02:00 in summer, is read as it is written.
"""

from __future__ import annotations

import itertools
import math
import reprlib
from bisect import bisect_left
from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Any

import numpy as np

from procsim._caller import warn
from procsim.errors import InputError
from procsim.inputs.tables.column import column_behind, unit_behind
from procsim.inputs.units import unit_length
from procsim.inputs.values import is_series, plain, real

DAY, _HOUR, _SECOND = timedelta(days=1), timedelta(hours=1), timedelta(seconds=1)
NOISE = 1e-9  # of a step: in floats 0.3 / 0.1 falls short of 3
_ANY_DAY = date(2001, 1, 1)  # for times of day
_WEEKS = (7, 168, 10_080, 604_800)  # in days, hours, minutes and seconds


class Ruler:
    """Measures a log's times from the start of a period, in the unit that the rates are to have.

    `places` are those of the `times`. Dates count from midnight on the first one's Monday.
    """

    def __init__(self, times: Any, unit: str | None, method: str) -> None:
        given = list(times) if is_series(times) else []
        if not given:
            raise InputError(f"{method} takes one or more times, not {reprlib.repr(times)}.")
        self._method, self._column = method, column_behind(times)
        own = unit_behind(times)
        self.length = None if (unit := unit or own) is None else unit_length(unit)
        self.times = [plain(each, self.label(i)) for i, each in enumerate(given)]
        if own and self.length:
            scale = unit_length(own) / self.length
            self.times = [None if each is None else each * scale for each in self.times]
        self.undated = method == "from_counts" and all(isinstance(t, time) for t in self.times)
        if self.undated:
            self.times = [datetime.combine(_ANY_DAY, each) for each in self.times]
        self.timed = isinstance(self.times[0], date | timedelta)
        self._monday: datetime | None = None
        self._zoned: list[datetime] = []  # the times that have a zone, in order
        if isinstance(first := self.times[0], date):
            self._monday = datetime.combine(first - first.weekday() * DAY, time(), None)
            if getattr(first, "tzinfo", None):
                self._zoned = sorted(
                    (t for t in self.times if getattr(t, "tzinfo", None)), key=_utc
                )
        zones = (when.tzinfo for when in self._zoned if when.tzinfo)
        self._zone = next((zone for zone in zones if zone.utcoffset(None) is None), None)
        self._offsets = {when.utcoffset() for when in self._zoned}
        self.places = np.array([self.place(t, self.label(i)) for i, t in enumerate(self.times)])
        self._switches = [] if self._zone else _switches(self._zoned)

    def label(self, index: int) -> str:
        """What a message calls one of the times."""
        return f"times[{index}]" if self._column is None else self._column.place.cell(index)

    def span(self, value: Any, label: str) -> float:
        """A length of time."""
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
                f'Schedule.{self._method}(..., unit="minutes").'
            )
        return value / self.length

    def place(self, value: Any, label: str) -> float:
        """Where a time lies on the wall clock."""
        value = plain(value, label)
        if value is None or (self._monday is None and not isinstance(value, date)):
            return self.span(value, label)
        if self._monday is None or not isinstance(value, date):
            raise InputError(f"{label} is {value}, but the times must be all dates or none.")
        when = _as_datetime(value)
        if (when.tzinfo is not None) != bool(self._zoned):
            raise InputError(f"{label} and times[0] must both have a time zone, or both have none.")
        return self.span(self._local(when).replace(tzinfo=None) - self._monday, label)

    def _local(self, when: datetime) -> datetime:
        if self._zone is not None:
            return when.astimezone(self._zone)
        if when.tzinfo is None or when.utcoffset() in self._offsets:
            return when
        nearest = min(bisect_left(self._zoned, when), len(self._zoned) - 1)
        return when.astimezone(self._zoned[nearest].tzinfo)

    def instant(self, index: int) -> Any:
        """One of the times, in a form in which adding and subtracting go by elapsed time."""
        when = self.times[index]
        if isinstance(when, date):
            return _utc(when) if self._zoned else _as_datetime(when)
        return self.as_given(float(self.places[index]))

    def as_given(self, span: float) -> Any:
        """A length of time as a timedelta, unless the times are plain numbers."""
        return self.length * span if self.timed and self.length else span

    def day(self, period: float) -> float | None:
        """The length of a day. With no unit it is known only if the period is plainly a week."""
        if self.length is not None:
            return DAY / self.length
        return period / 7 if period in _WEEKS else None

    def jumps(self, first: float, last: float) -> Iterator[tuple[float, float]]:
        """The places from which and to which the clocks were moved, between two others."""
        if self._monday is None or self.length is None:
            return
        monday, changes = self._monday.replace(tzinfo=UTC), self._switches
        if self._zone is not None:
            ends = monday + first * self.length - DAY, monday + last * self.length + DAY
            changes = list(_changes_in(self._zone, *ends))
        for when, before, after in changes:
            yield (when + before - monday) / self.length, (when + after - monday) / self.length

    def witnesses(self) -> tuple[datetime, ...]:
        """Enough of the times to tell later whether a time zone is the one they were noted in."""
        if self._monday is None or self._zone is not None:
            return ()
        monthly = {(when.year, when.month, when.utcoffset()): when for when in self._zoned}
        return tuple(monthly.values()) or (self._monday,)

    def timetable(
        self, rates: list[float], cycle: float, phase: float = 0.0
    ) -> tuple[dict[Any, float], Any]:
        """The steps and the period of a Schedule whose `rates` go round, the first from `phase`.

        Dates keep their phase under any `start`, as times of day if they can, or else as dates.
        """
        size, period = len(rates), self.as_given(cycle)
        origin = self.as_given(phase)
        if self._monday is not None:
            origin += self._monday + period * math.floor(self.places.min() / cycle + NOISE)
        if self._zoned:
            origin = origin.replace(tzinfo=self._zone or self._zoned[0].tzinfo)
        times = [origin + period * i / size for i in range(size)]
        if self._monday is not None and period == DAY:
            times = [when.timetz() for when in times]
        return dict(zip(times, rates, strict=True)), period


def noted_in(witnesses: tuple[datetime, ...], zone: tzinfo | None) -> bool:
    """Whether a log may have been written by the clocks of a simulation's time zone."""
    offsets = {when.utcoffset() for when in witnesses}
    if not offsets or None in offsets:
        return bool(offsets)
    if zone is None:
        return len(offsets) > 1
    if (fixed := zone.utcoffset(None)) is not None:
        return fixed in offsets
    return all(when.astimezone(zone).utcoffset() == when.utcoffset() for when in witnesses)


def _switches(times: list[datetime]) -> list[tuple[datetime, timedelta, timedelta]]:
    """When the clocks changed and between which offsets, where the times around it tell."""
    pairs = [(a, b) for a, b in itertools.pairwise(times) if a.utcoffset() != b.utcoffset()]
    if any(abs(_offset(a) - _offset(b)) > _HOUR for a, b in pairs) or any(
        later - earlier < 7 * DAY for (_, earlier), (_, later) in itertools.pairwise(pairs)
    ):
        warn(
            f"the times have offsets that daylight saving does not explain, as in {pairs[0][0]} "
            f"and {pairs[0][1]}. Each is read by its own clock. If they are to be read by one, "
            "convert them with astimezone."
        )
        return []
    return [
        (_utc(max(a, b.replace(minute=0, second=0, microsecond=0))), _offset(a), _offset(b))
        for a, b in pairs
        if b - a <= 3 * _HOUR
    ]


def _changes_in(
    zone: tzinfo, start: datetime, end: datetime
) -> Iterator[tuple[datetime, timedelta, timedelta]]:
    """When a zone's clocks changed, and between which offsets."""

    def offset(seconds: int) -> timedelta:
        return _offset((start + seconds * _SECOND).astimezone(zone))

    start, day = start.replace(microsecond=0), DAY // _SECOND
    for low in range(0, (end - start) // _SECOND, day):
        if (before := offset(low)) != (after := offset(low + day)):
            jump = low + bisect_left(range(low, low + day), True, key=lambda s: offset(s) == after)
            yield start + jump * _SECOND, before, after


def _as_datetime(value: date) -> datetime:
    return value if isinstance(value, datetime) else datetime.combine(value, time())


def _offset(when: datetime) -> timedelta:
    return when.utcoffset() or timedelta()


def _utc(when: Any) -> datetime:
    return _as_datetime(when).astimezone(UTC)
