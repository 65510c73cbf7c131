"""Arrival times that are listed.

They come as an iterator of `(time, extra arguments for the process)`.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from datetime import time as time_of_day
from operator import itemgetter
from typing import Any, TypeAlias

import attrs

from procsim._caller import warn
from procsim.errors import InputError
from procsim.inputs import by_interval
from procsim.inputs.continuous import Uniform
from procsim.inputs.registry import Streams
from procsim.inputs.tables.column import SPREADSHEET_DAY_0, Column, column_behind
from procsim.inputs.tables.replay import arrival_column, as_table
from procsim.inputs.tables.table import Table
from procsim.inputs.timebase import TimeBase
from procsim.inputs.units import UnitCheck
from procsim.inputs.values import is_number_or_bool, is_series, plain

Times: TypeAlias = Iterator[tuple[float, tuple[Any, ...]]]

_HALF_A_DAY = timedelta(hours=12)


@attrs.frozen
class Listing:
    """Arrival times as the modeller gave them: `at=`, and the arguments that go with it."""

    at: Any
    column: str | int | None
    counts: Any
    sort: bool


def listing(at: Any, column: str | int | None, counts: Any, sort: bool) -> Listing | None:
    """Those arguments together, or None with no `at`."""
    table = as_table(at)
    if table is None and column is not None:
        raise InputError("column= chooses the times of a table given as at=. Leave it out.")
    if at is None and (sort or counts is not None):
        raise InputError("counts= and sort= go with at=, which has the times.")
    return (
        None if at is None else Listing(at if table is None else table, column, counts, bool(sort))
    )


def listed(given: Listing, streams: Streams, name: str, clock: TimeBase, now: float) -> Times:
    """Their times. A list or a table is checked at once, and an iterator as it is read."""
    counts = None if given.counts is None else _counts_of(given)
    times = _as_listed(given, counts, clock, now, streams.owner.warmup)
    if counts is None and not given.sort:
        return times
    rows = list(times)
    if counts is None:
        return iter(sorted(rows, key=itemgetter(0)))
    return by_interval.spread(rows, counts, streams.make(f"{name}.spread", Uniform(0, 1)))


def _counts_of(given: Listing) -> Column:
    if isinstance(given.at, Table) and isinstance(given.counts, str | int):
        return given.at._column(given.counts)
    if not is_series(given.counts):
        raise InputError(
            "counts= takes the name of a column of the table in at=, or a count for each of the "
            f"times, not {given.counts!r}. For a limit on the number in all, write count=."
        )
    return column_behind(given.counts) or Table({"counts": given.counts})._column(0)


def _as_listed(
    given: Listing, counts: Column | None, clock: TimeBase, now: float, warmup: float
) -> Times:
    at, units = given.at, UnitCheck(clock.unit)
    column = (
        arrival_column(at, given.column, counts) if isinstance(at, Table) else column_behind(at)
    )
    if column is not None:
        for each in at._columns if isinstance(at, Table) else [column]:  # the process has them all
            each.show_to(units)
        _mind_serial_dates(column, clock.start)
        _mind_unix_time(column, max(now, warmup))
        rows = zip(at) if isinstance(at, Table) else itertools.repeat(())
        return zip(_recorded(column, clock, now, given.sort), rows, strict=False)
    at = plain(at, "at=")
    if is_number_or_bool(at) or isinstance(at, date | timedelta):
        at = [at]
    if not is_series(at):
        raise InputError(
            f"at= takes arrival times, such as [0, 4, 9], not {at!r}. Gaps go in every=."
        )
    times = _in_order(at, clock, now, given.sort)
    return times if isinstance(at, Iterator) else iter(list(times))


def _recorded(column: Column, clock: TimeBase, now: float, any_order: bool) -> list[float]:
    times: list[float] = []
    for index, value in enumerate(column.filled()):
        what = column.place.cell(index)
        if isinstance(value, time_of_day):
            time = _on_the_clock(column, index, clock, any_order)
        else:
            time = clock.number(value, what)
        time = clock.future(time, what, -math.inf if times and not any_order else now)
        if times and time < times[-1] and not any_order:
            raise _out_of_order(column, index)
        times.append(time)
    return times


def _mind_serial_dates(column: Column, start: datetime | None) -> None:
    """A spreadsheet saves 4 March 2026 as 46085, which would pass for so many minutes."""
    if start is None or column.kind != "numbers" or column.unit:
        return
    first = column.filled()[0]
    if abs(first - (start.date() - SPREADSHEET_DAY_0.date()).days) <= 31:
        warn(
            f"{column.place.cell(0)} is {first}, which is taken as a time on the clock but looks "
            "like a spreadsheet's date near the simulation's start. If so, read the file with "
            f"types={{{column.place.label!r}: 'serial date'}}."
        )


def _mind_unix_time(column: Column, begun: float) -> None:
    """1772611200 is 4 March 2026. Taken as it is, all the figures would be over that long a run."""
    if column.kind != "numbers":
        return
    first, last = min(column.filled()), max(column.filled())
    is_recent = any(6e8 * scale < first < 4e9 * scale for scale in (1, 1e3, 1e6, 1e9))
    if is_recent and last < 1.5 * first and begun < first / 2:
        place = column.place
        remedy = f"read it with types={{{place.label!r}: 'unix time'}}"
        warn(
            f"{place.cell(0)} is {column.values[0]}, which is taken as a time on the clock but "
            f"looks like Unix time. If so, {remedy if place.source else 'make dates of it'}, and "
            "give the simulation a unit and a start. A start with no time zone is in UTC."
        )


def _on_the_clock(column: Column, index: int, clock: TimeBase, any_order: bool) -> float:
    """A time of day is the next day's only if it is over half a day earlier than the last."""
    value, what = column.values[index], column.place.cell(index)
    time = clock.time_of_day(value, what)
    if index and not any_order:
        before = column.values[index - 1]
        if value < before and _since_midnight(before) - _since_midnight(value) <= _HALF_A_DAY:
            raise _out_of_order(column, index)
    elif time > clock.number(max(_since_midnight(value), _HALF_A_DAY), what):
        raise InputError(
            f"{what} is {value}, before the simulation's start. "
            "Give Simulation(start=...) a time no later than the first arrival."
        )
    return time


def _since_midnight(value: time_of_day) -> timedelta:
    return timedelta(0, value.second, value.microsecond, minutes=value.minute, hours=value.hour)


def _out_of_order(column: Column, index: int) -> InputError:
    before, value = column.values[index - 1 : index + 1]
    advice = (
        "Sort the rows with sort=True. A log of times of day must end within a day of the "
        "simulation's start: for a longer one, add a column of dates."
        if isinstance(value, time_of_day)
        else "Sort the rows with sort=True, or if these are gaps give the column as every=. "
        "If they are counts by interval, name their column in counts=."
    )
    return InputError(
        f"{column.place.cell(index)} is {value}, earlier than {before} in row "
        f"{column.place.rows[index - 1]}. {advice}"
    )


def _in_order(values: Iterable[Any], clock: TimeBase, now: float, any_order: bool) -> Times:
    last, shown = -math.inf, None
    for number, value in enumerate(values, 1):
        if type(value) is float and value >= last and value >= now and not clock.resolution:
            last = shown = value
            yield value, ()  # with no need of the words for an error
            continue
        what = f"arrival time number {number}"
        if (time := clock.number(value, what)) < last and not any_order:
            raise InputError(
                f"{what} is {value}, earlier than the one before it, {shown}. Sort the times "
                "with sort=True, or if they are gaps give them as every=."
            )
        last, shown = time, value
        yield clock.future(time, what, now), ()
