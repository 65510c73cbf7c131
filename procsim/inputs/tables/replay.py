"""Putting a table to work: as a stream's trace, or as the times at which entities arrive."""

from __future__ import annotations

import re
from datetime import datetime, time
from typing import Any

from procsim.errors import InputError
from procsim.inputs.tables.column import Column, column_behind, key_of
from procsim.inputs.tables.table import Table, is_frame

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


def arrival_column(table: Table, name: str | int | None) -> Column:
    """The column of arrival times. Times of day take their dates from a column of dates."""
    columns = table._columns
    days = [c for c in columns if c.kind == "dates" and all(map(_is_day, c.values))]
    dated = len(days) == 1 and any(column.kind == "times of day" for column in columns)
    if name is not None:
        chosen = table._column(name)
    else:
        chosen = _evident([c for c in columns if not (dated and c is days[0])])
    if not (dated and chosen.kind == "times of day"):
        return chosen
    return Column(chosen.place, list(map(datetime.combine, days[0].filled(), chosen.filled())))


def _is_day(value: Any) -> bool:
    return not isinstance(value, datetime) or value.time() == time()


def _evident(columns: list[Column]) -> Column:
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


def _name(column: Column) -> str:
    return key_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(column.place.label)))
