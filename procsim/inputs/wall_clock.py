"""The clock on the wall, which jumps when daylight saving begins and ends.

Its readings are numbers, as the simulation's are, and the two agree at time 0.
"""

from __future__ import annotations

from datetime import UTC, datetime, timedelta, timezone, tzinfo


def has_seasons(zone: tzinfo | None) -> bool:
    """Whether a time zone's clocks may ever change."""
    return zone is not None and not isinstance(zone, timezone)


class WallClock:
    """That of a time zone, in a simulation that begins at `start` and counts in `unit`."""

    def __init__(self, start: datetime, unit: timedelta, zone: tzinfo) -> None:
        self._start, self._unit, self._zone = start.astimezone(UTC), unit, zone
        self._face = start.astimezone(zone).replace(tzinfo=None)
        self._offset = start.astimezone(zone).utcoffset()
        self.day = timedelta(days=1) / unit

    def shift(self, time: float) -> float:
        """How far it is ahead of the simulation's clock at a time."""
        offset = (self._start + time * self._unit).astimezone(self._zone).utcoffset()
        return (offset - self._offset) / self._unit  # type: ignore[operator]

    def reading_of(self, when: datetime) -> float:
        """What it reads at a datetime that has a time zone."""
        return (when.astimezone(self._zone).replace(tzinfo=None) - self._face) / self._unit

    def time_of(self, reading: float) -> float:
        """When it first shows a reading, or jumps over it."""
        before, after = self.shift(reading - self.day), self.shift(reading + self.day)
        for shift in (before, after):
            if before == after or self.shift(reading - shift) == shift:
                return reading - shift
        face = (self._face + reading * self._unit).replace(second=0, microsecond=0)
        while self.shift(reading - after) != after:
            face += timedelta(minutes=1)  # the clocks change on the minute
            reading = (face - self._face) / self._unit
        return reading - after
