"""Turning cells into values, a whole column at a time.

03/04/2026 alone could be March or April, but not under 25/03/2026. A column's own cells are asked
first, then the other columns, and if none of them settles it the modeller is.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta
from typing import Any

from procsim.errors import InputError
from procsim.inputs.tables import naming, spelling, truth
from procsim.inputs.tables.column import SPREADSHEET_DAY_0, Column, Formula, Place, Stray, kind_of
from procsim.inputs.tables.spelling import MISSING, NEITHER, Readings
from procsim.inputs.timebase import UNIX_EPOCH
from procsim.inputs.units import unit_length
from procsim.inputs.values import is_number_or_bool

TYPES = ("text", "time", "duration", "h:mm", "m:ss", "serial date", "unix time", "boolean")

_DECLARED_KINDS = {"time": "times of day", "serial date": "dates", "unix time": "dates"}
_ONLY_NUMERALS = re.compile(r"[-+0-9eE.,]*").fullmatch
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}").fullmatch
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d[-+:.\dZ]*)?").fullmatch
_ON_THE_WALL = re.compile(r"[apz+]|utc|gmt", re.IGNORECASE).search
_FAR_FROM_MIDNIGHT = timedelta(hours=2)
# A doubtful duration is compared with only the first so many columns of times. With all of them,
# a wide file would take a time that grows with the square of its columns.
_MOST_CLOCKS = 20


class Draft:
    """A column whose cells have been read, some of them in two ways.

    `evidence` holds 0 if a cell can only be read the first way, and 1 if only the second.
    """

    def __init__(
        self, place: Place, cells: Sequence[Any], declared: str | None, *, of_sheet: bool
    ) -> None:
        self.place = place
        self.declared = declared
        self.kind = "text"
        self.by_its_name = False  # it would be times of day, but for a name that suggests durations
        self.evidence: set[int] = set()
        # A sheet's formula that has no stored value is of no kind, and is refused when it is used.
        self._formulas = (
            {i: c for i, c in enumerate(cells) if type(c) is Formula} if of_sheet else {}
        )
        self._cells = ["" if type(c) is Formula else c for c in cells] if self._formulas else cells
        self._readings: dict[Any, Readings] = {}
        self._values: list[Any] | None = None
        self._length: timedelta | None = None  # of the unit, if numbers are to become durations
        if declared == "duration" and place.unit and "numbers" in map(kind_of_cell, cells):
            self.declared, self._length = None, unit_length(place.unit)

    def read(self, decimal: int | None) -> None:
        if self.declared in ("text", "boolean") or (
            not self.declared and self._read_at_once(decimal)
        ):
            return
        present = [cell for cell in dict.fromkeys(self._cells) if not _is_missing(cell)]
        # Most cells of a long column of remarks differ, and a sample shows what they are.
        sample = present[:: len(present) // 500 + 1]
        if (
            not self.declared
            and sample != present
            and all(_readings(cell) == NEITHER for cell in sample)
        ):
            return
        reader = {"serial date": _serial_readings, "unix time": _unix_readings}.get(
            self.declared or "", _readings
        )
        readings = {cell: reader(cell) for cell in present}
        kinds = {cell: _kind(pair) for cell, pair in readings.items()}
        counts = Counter(filter(None, map(kinds.get, self._cells)))
        texts = counts.pop("text", 0)
        if self.declared:
            self.kind = _DECLARED_KINDS.get(self.declared, "durations")
        elif counts and counts.total() >= texts:
            self.kind = counts.most_common(1)[0][0]
            if self.kind == "times of day" and self._holds_durations(counts):
                self.kind = "durations"
        self._readings = readings
        for (cell, pair), kind in zip(readings.items(), kinds.values(), strict=True):
            if kind == "times of day" and self.kind == "durations":
                pair = readings[cell] = _as_duration(cell)
            elif kind != self.kind:
                pair = readings[cell] = NEITHER
            if (pair[0] is None) != (pair[1] is None):
                self.evidence.add(int(pair[0] is None))

    def _holds_durations(self, counts: Counter[str]) -> bool:
        if "durations" in counts:
            return True
        label, some = self.place.label, self._cells[:100]
        on_the_wall = any(
            isinstance(cell, str) and ":" in cell and _ON_THE_WALL(cell) for cell in some
        )
        self.by_its_name = not naming.is_surely_a_duration(label)
        return naming.is_a_duration(label) and not on_the_wall

    def keeps_step_with(self, other: Draft) -> bool:
        """Whether, as times of day, its cells would all lie close to those of such a column."""
        rows = zip(self._cells[:1000], other._cells, strict=False)
        pairs = [(_readings(a)[0], _readings(b)[0]) for a, b in rows]
        spans = [[_as_duration(t)[0] for t in p] for p in pairs if {*map(type, p)} == {time}]
        return bool(spans) and all(b > _FAR_FROM_MIDNIGHT and abs(a - b) < b / 3 for a, b in spans)

    def _read_at_once(self, decimal: int | None) -> bool:
        """Plain numbers and ISO dates, which long logs are made of, are read ten times faster."""
        cells = self._cells
        if set(map(type, cells)) == {float}:
            self.kind, self._values = "numbers", _alike(list(cells))
            return True
        with suppress(TypeError, ValueError):
            joined = "".join(cells)
            if joined and _ONLY_NUMERALS(joined):
                way = int("," in joined)
                mark = ".,"[way]
                if mark in joined:
                    settled = any(mark in cell and not _GROUPED(cell) for cell in cells)
                    if decimal == 1 - way or not settled or (way and "." in joined):
                        return False
                if joined.isdigit() or set(".,eE").isdisjoint(joined):
                    self._values = [int(cell) if cell else None for cell in cells]
                else:
                    self._values = _alike(
                        [float(cell.replace(",", ".")) if cell else None for cell in cells]
                    )
                self.kind, self.evidence = "numbers", {way} if mark in joined else set()
            elif joined and all(map(_ISO_DATE, filter(None, cells))):
                self._values = [datetime.fromisoformat(cell) if cell else None for cell in cells]
                self.kind = "dates"
        return self._values is not None

    def finish(self, given: int | None, likely: int | None) -> Column:
        """The column, read the `given` way, or as its cells show, or else the `likely` way."""
        column = self._chosen(given, likely)
        for index, formula in self._formulas.items():
            stray = Stray(formula, column.kind, self.place.cell(index), self.place.label)
            column.values[index] = stray
            column = Column(self.place, column.values, column.stray or stray)
        if (length := self._length) is None:
            return column
        try:
            spans = [
                length * value if is_number_or_bool(value) else value for value in column.values
            ]
        except OverflowError:
            raise InputError(f"{self.place} has a number too large to be a duration.") from None
        return Column(self.place, spans, column.stray)

    def _chosen(self, given: int | None, likely: int | None) -> Column:
        if self._values is not None:
            return Column(self.place, self._values)
        if self.declared == "boolean":
            return self._as_booleans()
        if self.kind == "text":
            texts = [_as_text(cell) for cell in self._cells]
            return Column(self.place, texts if self.declared else truth.with_truths(texts))
        way = given
        if way is None and len(self.evidence) < 2:
            way = next(iter(self.evidence), likely)
        chosen = {
            cell: self._only_reading(cell, pair) if way is None else pair[way]
            for cell, pair in self._readings.items()
        }
        values = list(map(chosen.get, self._cells))
        if self.kind == "numbers":
            values = _alike(values)
        first = None
        if None in chosen.values():
            for index, cell in enumerate(self._cells):
                if values[index] is None and cell in chosen:
                    values[index] = Stray(cell, self.kind, self.place.cell(index), self.place.label)
                    first = first or values[index]
        return Column(self.place, values, first)

    def _as_booleans(self) -> Column:
        values: list[Any] = []
        for index, cell in enumerate(self._cells):
            value: Any = truth.meaning(_as_text(cell) or "")
            if value is None and not _is_missing(cell):
                value = Stray(cell, "truth values", self.place.cell(index), self.place.label)
            values.append(value)
        return Column(self.place, values, next((v for v in values if type(v) is Stray), None))

    def _only_reading(self, cell: Any, pair: Readings) -> Any:
        one, other = pair
        if one is None or other is None or one == other:
            return other if one is None else one
        label = self.place.label
        if self.kind == "numbers":
            choice = f'decimal="." if it is {one}, or decimal="," if it is {other}'
        elif self.kind == "dates":
            choice = (
                f"dayfirst=True if it is {one.day} {one:%B}, "
                f"or dayfirst=False if it is {other.day} {other:%B}"
            )
        else:
            choice = (
                f"types={{{label!r}: 'h:mm'}} if it is hours and minutes, "
                f"or types={{{label!r}: 'm:ss'}} if it is minutes and seconds"
            )
        where = self.place.cell(self._cells.index(cell))
        raise InputError(f"{where} is {cell!r}, which can be read in two ways. Write {choice}.")


def to_columns(
    drafts: list[Draft], decimal: str | None, dayfirst: bool | None, point_likely: bool
) -> list[Column]:
    """The finished columns. With `point_likely`, 1.234 is a decimal unless the file denies it."""
    given = {
        "numbers": None if decimal is None else ".,".index(decimal),
        "dates": None if dayfirst is None else int(not dayfirst),
    }
    for draft in drafts:
        draft.read(given["numbers"])
    clocks = [draft for draft in drafts if draft.kind == "times of day"][:_MOST_CLOCKS]
    for draft in drafts:
        if (
            draft.kind == "durations"
            and draft.by_its_name
            and any(map(draft.keeps_step_with, clocks))
        ):
            draft.declared, draft.evidence = "time", set()
            draft.read(None)
    evidence: dict[str, set[int]] = defaultdict(set)
    for draft in drafts:
        evidence[draft.kind] |= draft.evidence
    columns = []
    for draft in drafts:
        seen = evidence[draft.kind]
        likely = next(iter(seen)) if len(seen) == 1 else None
        if draft.kind == "numbers" and not seen and point_likely and not _has_comma(draft):
            likely = 0
        way = {"h:mm": 0, "m:ss": 1}.get(draft.declared or "", given.get(draft.kind))
        columns.append(draft.finish(way, likely))
    return columns


def type_under(entry: str, cells: Sequence[Any]) -> str | None:
    """The type that a row of units declares: under "mm:ss", 04:30 is no time of day."""
    stopwatch = entry.strip("()[]") in ("mm:ss", "m:ss") and any(":" in str(c) for c in cells)
    return "m:ss" if stopwatch else None


def kind_of_cell(cell: Any) -> str:
    """What one cell looks like by itself, or "nothing"."""
    return "nothing" if _is_missing(cell) else _kind(_readings(cell))


def _has_comma(draft: Draft) -> bool:
    return any("," in str(cell) for cell, pair in draft._readings.items() if pair != NEITHER)


def _is_missing(cell: Any) -> bool:
    return isinstance(cell, str) and cell.lower() in MISSING


def _readings(cell: Any) -> Readings:
    return spelling.read(cell) if isinstance(cell, str) else (cell, cell)


def _serial_readings(cell: Any) -> Readings:
    """A spreadsheet's count of days, as a date."""
    pair = _readings(cell)
    if _kind(pair) != "numbers":
        return pair
    days = pair[pair[0] is None]
    if not 60 < days < 1_000_000:  # spreadsheets count a 29 February 1900, which never was
        return NEITHER
    when = SPREADSHEET_DAY_0 + timedelta(milliseconds=round(days * 86_400_000))
    return when, when


def _unix_readings(cell: Any) -> Readings:
    """A count of seconds since 1970, or by its size of milli-, micro- or nanoseconds, as a date."""
    pair = _readings(cell)
    if _kind(pair) != "numbers":
        return pair
    count = pair[pair[0] is None]
    for in_a_second in (1, 10**3, 10**6, 10**9):
        if 0 <= count < 10**11 * in_a_second:
            when = UNIX_EPOCH + timedelta(microseconds=round(count * 10**6 / in_a_second))
            return when, when
    return NEITHER


def _kind(pair: Readings) -> str:
    value = pair[pair[0] is None]
    return "text" if value is None else kind_of(value)


def _as_duration(cell: str | time) -> Readings:
    if isinstance(cell, str):
        return spelling.duration(cell)
    span: timedelta = datetime.combine(datetime.min, cell) - datetime.min
    return span, span


def _as_text(cell: Any) -> str | None:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell) or None


def _alike(numbers: list[Any]) -> list[Any]:
    """All as ints if all are whole, and otherwise all as floats."""
    if all(type(x) is not float or (x.is_integer() and abs(x) < 2**53) for x in numbers):
        return [None if x is None else int(x) for x in numbers]
    return [None if x is None else float(x) for x in numbers]
