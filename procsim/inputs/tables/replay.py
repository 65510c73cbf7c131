"""Putting a table to work: as a stream's trace, or as the times at which entities arrive."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from datetime import datetime, time
from itertools import pairwise
from typing import Any

from procsim._caller import warn
from procsim.errors import InputError
from procsim.inputs.tables import naming
from procsim.inputs.tables.column import Column, column_behind
from procsim.inputs.tables.table import Table, is_frame
from procsim.inputs.values import is_number

_NOT_A_TIME = re.compile(
    r"inter.?arriv|\biat\b|gap|between|since|duration|service|wait|rate|count|\b(id|no|nr|number)\b"
).search
_AN_IDENTITY = re.compile(r"#|n|index|row|customer|job|patient|order|call|ticket").fullmatch
_NAMES_OF_TIMES = (
    re.compile(r"arriv").search,
    re.compile(r"(t|at|time|date ?time|time ?stamp|clock|when)( ?[(\[].*)?").fullmatch,
)


def as_table(value: Any) -> Table | None:
    """`value` as a table, if it is one or a data frame."""
    return Table(value) if isinstance(value, Table) or is_frame(value) else None


def column_of(what: Any) -> Column | None:
    """The column that a stream's `what` is, if it is one or a table of one."""
    return what._column(0) if isinstance(what, Table) else column_behind(what)


def trace_of(what: Any, label: str) -> Any:
    """The values of a column or a one-column table. Anything else is left as it is."""
    if isinstance(what, Table) and len(what.columns) != 1:
        raise InputError(
            f"{label} cannot be made from a table with the columns {what.columns}. "
            f"Give one column of it, as in table[{(what.columns or [0])[-1]!r}]."
        )
    column = column_of(what)
    if column is None:
        return what
    if column.kind == "times of day":
        raise InputError(
            f"{label} is given times of day, in {column.place}. If they are durations, read the "
            f"file with types={{{column.place.label!r}: 'duration'}}."
        )
    return column.filled()


def arrival_column(table: Table, name: str | int | None, counted: Column | None = None) -> Column:
    """The column of arrival times. Times of day take their dates from a column of dates.

    With a column that is `counted`, they are the times at which its intervals begin.
    """
    columns = table._columns
    days = [c for c in columns if c.kind == "dates" and all(map(_is_day, c.values))]
    dated = len(days) == 1 and any(column.kind == "times of day" for column in columns)
    if name is not None:
        chosen = table._column(name)
    else:
        chosen = _evident([c for c in columns if not (dated and c is days[0])], counted)
        if not counted:
            _mind_counts(chosen, columns)
    if not (dated and chosen.kind == "times of day"):
        return chosen
    return Column(chosen.place, list(map(datetime.combine, days[0].filled(), chosen.filled())))


def _is_day(value: Any) -> bool:
    return not isinstance(value, datetime) or value.time() == time()


def _evident(columns: list[Column], counted: Column | None) -> Column:
    if len(columns) > 1 and _numbers_the_rows(columns[0]) and columns[1].place.label != 1:
        columns = columns[1:]
    columns = [column for column in columns if column is not counted]
    if counted and len(clocks := [*filter(_marks_intervals, columns)]) == 1:
        return clocks[0]
    possible = [column for column in columns if not _NOT_A_TIME(_name(column))]
    for is_named in _NAMES_OF_TIMES:
        named = [c for c in possible if is_named(_name(c))]
        if found := [c for c in named if c.kind != "text"] or named:
            break
    moments = [c for c in possible if c.kind in ("dates", "times of day")]
    found = found or moments
    if not found and possible and possible[0] is columns[0]:
        alike = len(columns) == 1 or all(c.kind in ("numbers", "nothing") for c in columns)
        found = [columns[0]] if alike and not _AN_IDENTITY(_name(columns[0])) else []
    if len(found) != 1:
        labels = [column.place.label for column in found or columns]
        example = (found or possible or columns)[0].place.label if columns else 0
        raise InputError(
            f"it is not evident which of the columns {labels} holds the arrival times. Choose, as "
            f"in column={example!r}. Gaps between arrivals go in every=table[name]."
        )
    return found[0]


def _numbers_the_rows(column: Column) -> bool:
    """Whether it is the index, with no name, that R and pandas write first."""
    count = len(column.values)
    return column.place.label == 0 and column.values in ([*range(count)], [*range(1, count + 1)])


def _name(column: Column) -> str:
    return naming.words_of(column.place.label)


def _mind_counts(chosen: Column, columns: list[Column]) -> None:
    """A table may have a row for each interval, with how many came, and not for each arrival."""
    even = [column for column in columns if _marks_intervals(column)]
    if not even:  # the first rows show that, and the rest takes whole columns
        return
    tallies = [c for c in columns if c.kind == "numbers" and all(map(_is_a_tally, c.values))]
    named = [column for column in tallies if naming.is_a_count(column.place.label)]
    clocks = [column for column in even if column not in named]
    if chosen in clocks and named:
        counts, times = named[0], chosen
    elif chosen in tallies and (others := [c for c in clocks if c is not chosen]):
        counts, times = chosen, others[-1]
        # Under another name they may well be times, beside a column that is even by chance.
        if counts not in named and (
            times.kind in ("numbers", "durations") or len(times.values) < 3
        ):
            return
    else:
        return
    count, when = repr(counts.place.label), repr(times.place.label)
    unit = "" if times.kind == "numbers" else ", unit=sim.unit"
    message = (
        f"the numbers in {counts.place} look like counts for the intervals in column {when}. "
        f"To have that many arrive in each, write column={when}, counts={count}. For a rate, "
        f"write rate=Schedule.from_counts(table[{when}], table[{count}]{unit}). If each row is "
        f"one arrival, write column={chosen.place.label!r}."
    )
    if chosen in named:
        raise InputError(message)
    warn(message)


def _is_a_tally(value: Any) -> bool:
    return value is None or (is_number(value) and value >= 0 and value % 1 == 0)


def _marks_intervals(column: Column) -> bool:
    """Whether most of a column's times are one step apart."""
    kind, values = column.kind, [value for value in column.values[:200] if value is not None]
    is_timed = kind in ("dates", "times of day", "durations")
    if column.stray or not (
        is_timed or (kind == "numbers" and naming.is_a_step_of_time(column.place.label))
    ):
        return False
    if kind == "times of day":
        values = [datetime.combine(datetime.min, value, None) for value in values]
    with suppress(TypeError):  # some have a time zone, and some have none
        steps = Counter(later - earlier for earlier, later in pairwise(values))
        return any(step and 3 * often >= 2 * steps.total() for step, often in steps.items())
    return False
