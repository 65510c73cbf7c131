"""A timetable: a value that changes at set times, such as the staff on duty or an arrival rate."""

from __future__ import annotations

import itertools
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime, time, timedelta
from typing import Any

import attrs

from procsim.errors import InputError
from procsim.inputs.even_steps import even_steps
from procsim.inputs.interval_counts import Intervals
from procsim.inputs.rate_profile import mind_counts, rate_profile
from procsim.inputs.ruler import Ruler, noted_in
from procsim.inputs.timebase import TimeBase
from procsim.inputs.values import plain, real
from procsim.inputs.wall_clock import WallClock


@attrs.frozen(init=False, repr=False)
class Schedule:
    """Values that each hold from their time to the next, and repeat every `period` if there is one.

    Before the first time the value is 0, or in a repeating schedule that of the last. With a unit
    and a start, times may be timedeltas, datetimes or times of day; the last repeat daily.

    >>> staff = ps.Schedule({0: 2, 8: 5, 17: 1}, period=24)
    >>> staff.at(9), staff.at(24 + 18), staff.peak
    (5, 1, 5)
    """

    steps: tuple[tuple[Any, float], ...]
    period: Any
    _per: timedelta | None = None  # the unit of time of rates that were estimated in a named one
    _witnesses: tuple[datetime, ...] = attrs.field(default=(), eq=False)  # see Ruler.witnesses

    def __init__(self, steps: Mapping[Any, float], period: float | timedelta | None = None) -> None:
        if not hasattr(steps, "items") or not len(steps):
            raise InputError(
                f"a Schedule takes times and values, as in {{0: 2, 8: 5, 17: 1}}, not {steps!r}."
            )
        pairs = [(_time(when), _value(value, when)) for when, value in steps.items()]
        try:
            pairs.sort(key=lambda pair: pair[0])
        except TypeError:
            raise InputError("a Schedule's times must all be of one kind.") from None
        first, last = pairs[0][0], pairs[-1][0]
        period = plain(period, "a Schedule's period")
        if isinstance(first, time):
            if period not in (None, timedelta(days=1)):
                raise InputError("times of day repeat daily. Leave period out.")
            period = timedelta(days=1)
        elif period is not None:
            if not isinstance(period, timedelta):
                period = real(period, "a Schedule's period")
            if (period.total_seconds() if isinstance(period, timedelta) else period) <= 0:
                raise InputError(f"a Schedule's period must be above 0, not {period}.")
            span = last - first if isinstance(first, date) else last
            if isinstance(span, timedelta) == isinstance(period, timedelta) and span >= period:
                raise InputError(f"the time {last} does not lie within one period of {period}.")
        self.__attrs_init__(tuple(pairs), period)

    @classmethod
    def every(
        cls,
        step: float | timedelta,
        values: Iterable[float],
        start: float | timedelta | date | time = 0,
        repeat: bool = False,
    ) -> Schedule:
        """A schedule in which `values` follow one another from `start`, each for one `step`.

        The last value holds on. With `repeat` they go round instead, before `start` as after it.

        >>> ps.Schedule.every(60, [2, 5, 0], start=480)
        Schedule({480.0: 2, 540.0: 5, 600.0: 0})
        >>> ps.Schedule.every(8, [1, 3, 2], start=6, repeat=True)
        Schedule({6.0: 1, 14.0: 3, 22.0: 2}, period=24.0)
        """
        return cls(*even_steps(step, values, start, repeat))

    @classmethod
    def from_arrivals(
        cls,
        times: Iterable[Any],
        period: float | timedelta,
        step: float | timedelta,
        *,
        start: Any = None,
        end: Any = None,
        unit: str | None = None,
        skip_empty: bool = False,
    ) -> Schedule:
        """The arrival rate in each `step` of a repeating `period`, from logged arrival times.

        The log runs from `start` to `end`, by default over whole days, or whole periods if those
        are shorter. `skip_empty` leaves out periods with no arrival, and days too empty for chance.
        Datetimes and timedeltas need `unit`: the rates are for each such unit, and a simulation
        with another converts them.

        >>> ps.Schedule.from_arrivals([1, 5, 6, 7, 13, 15], period=8, step=4)
        Schedule({0.0: 0.125, 4.0: 0.625}, period=8.0)
        """
        ruler = Ruler(times, unit, "from_arrivals")
        mind_counts(times, ruler, period)
        schedule = cls(*rate_profile(ruler, period, step, start, end, skip_empty))
        return schedule._of_rates(ruler.length, ruler.witnesses())

    @classmethod
    def from_counts(
        cls,
        times: Iterable[Any],
        counts: Iterable[float | None],
        period: float | timedelta | None = None,
        step: float | timedelta | None = None,
        *,
        unit: str | None = None,
        missing_is_zero: bool = False,
    ) -> Schedule:
        """The arrival rate from `counts` in intervals that begin at `times` and last for `step`.

        It follows the log and then falls to 0, or with a `period` is a repeating profile. Times of
        day repeat daily. `step` is by default the least gap between the times. A missing row or a
        blank count was not watched, unless `missing_is_zero`. `unit` is as in `from_arrivals`.

        >>> ps.Schedule.from_counts([0, 10, 20], [2, 5, 9])
        Schedule({0.0: 0.2, 10.0: 0.5, 20.0: 0.9, 30.0: 0})
        >>> ps.Schedule.from_counts([0, 10, 20, 30], [2, 5, 4, None], period=20)
        Schedule({0.0: 0.3, 10.0: 0.5}, period=20.0)
        """
        ruler = Ruler(times, unit, "from_counts")
        intervals = Intervals(ruler, counts, step, missing_is_zero)
        schedule = cls(*(intervals.in_turn() if period is None else intervals.folded(period)))
        return schedule._of_rates(ruler.length, ruler.witnesses())

    def _of_rates(self, per: timedelta | None, witnesses: tuple[datetime, ...]) -> Schedule:
        object.__setattr__(self, "_per", per)
        object.__setattr__(self, "_witnesses", witnesses)
        return self

    @property
    def peak(self) -> float:
        """The largest value."""
        return max(value for _, value in self.steps)

    def at(self, when: float) -> float:
        """The value in force at a time. It, and the schedule's times, must be plain numbers."""
        if isinstance(when, date | time | timedelta) and isinstance(self.steps[0][0], float):
            raise InputError(f'at takes a number of the clock, not {when!r}. Write "at(sim.now)".')
        _, index = self._locate(when)
        return self.steps[index - 1][1] if index or self.period is not None else 0

    def __mul__(self, number: float) -> Schedule:
        """The same times, with each value multiplied by a number, which may come first."""
        factor = _factor(number, "multiplied")
        if factor == 0 and math.isinf(self.peak):
            raise InputError("this Schedule has an infinite value, and 0 × inf is no number.")
        return self._with_values(value * factor for _, value in self.steps)

    def __rmul__(self, number: float) -> Schedule:
        return self * number

    def __truediv__(self, number: float) -> Schedule:
        """The same times, with each value divided by a number."""
        if (divisor := _factor(number, "divided")) == 0:
            raise InputError("a Schedule cannot be divided by 0.")
        return self._with_values(value / divisor for _, value in self.steps)

    def _with_values(self, values: Iterable[float]) -> Schedule:
        pairs = zip(self.steps, values, strict=True)
        schedule = Schedule.__new__(Schedule)  # its times need no second check
        steps = [(when, _value(_mended(value), when)) for (when, _), value in pairs]
        schedule.__attrs_init__(tuple(steps), self.period, self._per, self._witnesses)
        return schedule

    def changes(self, after: float) -> Iterator[tuple[float, float]]:
        """The `(time, value)` of every change later than `after`."""
        cycle, index = self._locate(after)
        if self.period is None:
            yield from self.steps[index:]
        elif len({value for _, value in self.steps}) > 1:
            for number in itertools.count(cycle):
                # Multiplied, not summed, so that rounding cannot make the timetable drift.
                yield from ((number * self.period + t, value) for t, value in self.steps[index:])
                index = 0

    def values_from(self, when: float) -> set[float]:
        """Every value that holds at or after a time."""
        ahead = self.changes(when) if self.period is None else self.steps
        return {self.at(when), *(value for _, value in ahead)}

    def _locate(self, when: float) -> tuple[int, int]:
        """The cycle that a time lies in, and how many of that cycle's steps have begun."""
        if not isinstance(self.steps[0][0], float) or isinstance(self.period, timedelta):
            raise InputError(
                "a Schedule of dates, times of day or timedeltas is read by its simulation: give "
                'it to "r = sim.resource(name, schedule)" and read "r.capacity". To look values '
                "up yourself, write its times as numbers of the clock, as in "
                '"Schedule({8: 1, 17: 0}, period=24).at(sim.now)".'
            )
        cycle, origin = 0, 0.0
        if self.period is not None:
            cycle = math.floor(when / self.period)
            cycle += ((cycle + 1) * self.period <= when) - (cycle * self.period > when)
            origin = cycle * self.period
        return cycle, bisect_right(self.steps, when, key=lambda step: origin + step[0])

    def _on(self, calendar: TimeBase) -> Schedule:
        """This schedule in the numbers of a simulation's clock."""
        first, last = self.steps[0][0], self.steps[-1][0]
        if self._per is None and type(first) is float and not isinstance(self.period, timedelta):
            return self
        if self._per is not None and isinstance(first, float):
            # Its times are numbers of a named unit, which a clock with none is taken to count.
            size = calendar.number(self._per, "the unit of the rates") if calendar.unit else 1
            scaled = {t * size: rate / size for t, rate in self.steps}
            return Schedule(scaled, self.period and self.period * size)
        period = None if self.period is None else calendar.number(self.period, "the period")
        span = calendar.number(last - first, "the Schedule") if isinstance(first, date) else 0.0
        if period is not None and span >= period:
            raise InputError(f"the time {last} does not lie within one period of {self.period}.")
        steps: dict[float, float] = {}
        per = 1 if self._per is None else calendar.number(self._per, "the unit of the rates")
        wall, given = None, self.steps
        if isinstance(first, date | time) and period and self._keeps_to_the_wall(period, calendar):
            if calendar.start and noted_in(self._witnesses, zone := calendar.start.tzinfo):
                given = tuple((when.replace(tzinfo=zone), value) for when, value in given)
            wall = calendar.wall_clock(getattr(given[0][0], "tzinfo", None))
        for when, value in given:
            if isinstance(when, time):
                number = calendar.first_reading(when, "a time in the Schedule")
            else:
                number = calendar.number(when, "a time in the Schedule")
                number = number if wall is None else wall.reading_of(when)
            if isinstance(when, date):
                number = max(number, 0.0) if period is None else number % period
            steps[number] = value / per
        return Schedule(steps, period) if wall is None else _OnTheWall(steps, period, wall)

    def _keeps_to_the_wall(self, period: float, calendar: TimeBase) -> bool:
        """Whole days do, and so do rates from a log, unless a jump of an hour is lost on them."""
        if self._per is not None:
            return bool(timedelta(hours=1) % self.period)
        day = calendar.number(timedelta(days=1), "a day") if calendar.unit else math.nan
        return period >= day and math.isclose(period / day, round(period / day))

    def __repr__(self) -> str:
        period = "" if self.period is None else f", period={self.period!r}"
        text = f"Schedule({dict(self.steps)!r}{period})"
        return text if self._per is None else f"<{text} of rates per {self._per}>"


class _OnTheWall(Schedule):
    """A schedule that repeats by the wall clock. Its steps are that clock's readings."""

    _wall: WallClock

    def __init__(self, steps: Mapping[Any, float], period: Any, wall: WallClock) -> None:
        super().__init__(steps, period)
        object.__setattr__(self, "_wall", wall)

    def _since(self, when: float) -> tuple[float, Iterator[tuple[float, float]]]:
        """The value some hours before a time, and every change from then on."""
        reading = when + self._wall.shift(when) - self._wall.day / 8
        changes = ((self._wall.time_of(at), value) for at, value in Schedule.changes(self, reading))
        return Schedule.at(self, reading), changes

    def at(self, when: float) -> float:
        value, changes = self._since(when)
        past = itertools.takewhile(lambda change: change[0] <= when, changes)
        return [value, *(value for _, value in past)][-1]

    def changes(self, after: float) -> Iterator[tuple[float, float]]:
        return itertools.dropwhile(lambda change: change[0] <= after, self._since(after)[1])


def _time(when: Any) -> Any:
    if type(when) is float and 0 <= when < math.inf:
        return when
    when = plain(when, "a Schedule")
    if isinstance(when, date | time):
        return when
    if isinstance(when, str) and ":" in when:
        raise InputError(
            f"a Schedule's time is text: {when!r}. Write datetime.time(8, 30) for 08:30."
        )
    if not isinstance(when, timedelta):
        when = real(when, "a time in a Schedule")
    if when < when * 0:
        raise InputError(f"a Schedule's times begin at 0, so {when} is too early.")
    return when


def _value(value: Any, when: Any) -> float:
    is_usual = type(value) in (int, float) and value >= 0
    number = (
        float(value) if is_usual else real(value, f"the Schedule's value at {when}", finite=False)
    )
    if number < 0:
        raise InputError(f"the Schedule's value at {when} is negative: {value}.")
    return int(number) if number.is_integer() else number


def _factor(number: Any, verb: str) -> float:
    factor = real(number, f"what a Schedule is {verb} by")
    if factor < 0:
        raise InputError(f"a Schedule cannot be {verb} by {number}: no value may be negative.")
    return factor


def _mended(value: float) -> float:
    """In floats 1.1 * 50 is a little over 55, which would not do as a capacity."""
    if math.isfinite(value) and value >= 0.5 and abs(value - round(value)) <= 2 * math.ulp(value):
        return round(value)
    return value
