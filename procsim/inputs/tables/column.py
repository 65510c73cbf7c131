"""A column, which remembers where its cells came from so that an error can point at one."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from typing import Any

import attrs

from procsim.errors import InputError
from procsim.inputs.units import UnitCheck
from procsim.inputs.values import is_number_or_bool

SPREADSHEET_DAY_0 = datetime(1899, 12, 30)


def key_of(name: str) -> str:
    """What is left of a name when case, padding and the way its words are joined do not count."""
    return " ".join(name.casefold().replace("_", " ").split())


def kind_of(value: object) -> str:
    """The kind of a cell, in the words of an error."""
    if isinstance(value, date):
        return "dates"
    if isinstance(value, time):
        return "times of day"
    if isinstance(value, timedelta):
        return "durations"
    return "numbers" if is_number_or_bool(value) else "text"


@attrs.frozen
class Place:
    """Where a column is: its file if it has one, its name or position, and its cells' rows.

    `unit` is the unit of time that the file gives it.
    """

    source: str
    label: str | int
    rows: Sequence[int]
    unit: str | None = None

    def __str__(self) -> str:
        return f"column {self.label!r}" + (f" of {self.source}" if self.source else "")

    def cell(self, index: int) -> str:
        row = f"row {self.rows[index]}, column {self.label!r}"
        return f"{self.source}, {row}" if self.source else row


class Formula(str):
    """A workbook's formula whose value was never stored."""


@attrs.frozen(repr=False)
class Stray:
    """A cell unlike the rest of its column. It does no harm until someone asks for it."""

    value: Any
    kind: str
    where: str = attrs.field(eq=False)
    label: str | int = attrs.field(eq=False)

    def error(self) -> InputError:
        if type(self.value) is Formula:
            return InputError(
                f"{self.where} is the formula {self.value}, whose value is not in the file. Open "
                "the workbook in a spreadsheet program and save it, which stores the values."
            )
        return InputError(
            f"{self.where} is {str(self.value)!r}, in a column of {self.kind}. Correct the cell, "
            f"or read the column as text with types={{{self.label!r}: 'text'}}."
        )

    def __repr__(self) -> str:
        return repr(self.value)


@attrs.frozen
class Column:
    """The cells of a column, and the first stray among them."""

    place: Place
    values: list[Any]
    stray: Stray | None = None

    @property
    def kind(self) -> str:
        if self.stray is not None:
            return self.stray.kind
        return next((kind_of(value) for value in self.values if value is not None), "nothing")

    @property
    def unit(self) -> str | None:
        """The unit of time of its plain numbers, if the file gave one."""
        return self.place.unit if self.place.unit and self.kind == "numbers" else None

    def at(self, indexes: Sequence[int]) -> Column:
        """Some of its cells, which still know their rows."""
        place = attrs.evolve(self.place, rows=[self.place.rows[index] for index in indexes])
        values = [self.values[index] for index in indexes]
        return Column(place, values, next((v for v in values if type(v) is Stray), None))

    def show_to(self, check: UnitCheck) -> None:
        """Have its unit compared with that of the simulation that is to use it."""
        remedy = (
            f"Read the file with types={{{self.place.label!r}: 'duration'}}, which a simulation "
            "with a unit converts."
        )
        check.meet(str(self.place), self.unit, remedy)

    def checked(self) -> list[Any]:
        """The values, if there is no stray."""
        if self.stray is not None:
            raise self.stray.error()
        return self.values

    def filled(self) -> list[Any]:
        """The values, if there is no stray and none is missing."""
        if None in self.checked():
            others = self.values.count(None) - 1
            raise InputError(
                f"{self.place.cell(self.values.index(None))} is empty"
                f"{f', like {others} more below it' if others else ''}. "
                "Fill it in or remove the row."
            )
        return self.values


class Cells(list[Any]):
    """A column as a modeller gets it: a list like any other, which knows its rows until changed."""

    origin: Column | None = None

    @classmethod
    def of(cls, column: Column) -> Cells:
        cells = cls(column.checked())
        cells.origin = column
        return cells


def column_behind(values: object) -> Column | None:
    """The column that `values` was taken from, if it still is as it was."""
    if isinstance(values, Cells) and values.origin is not None and values == values.origin.values:
        return values.origin
    return None


def unit_behind(values: object) -> str | None:
    """The unit of time that a file gave to `values`, if they are a column of its numbers."""
    column = column_behind(values)
    return None if column is None else column.unit
