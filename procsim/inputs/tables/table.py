"""A table: a log with one row for each customer, say, and one column for each thing noted."""

from __future__ import annotations

import operator
import reprlib
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from procsim import _display
from procsim.errors import InputError, UnknownName
from procsim.inputs.tables.column import Cells, Column, Place, Stray, column_behind, key_of
from procsim.inputs.values import is_series, plain

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 10


class Header:
    """The names of the columns, and the way from a name or a position to a column."""

    def __init__(self, labels: Sequence[str | int]) -> None:
        self.labels = tuple(labels)
        self._found: dict[str, int] = {}

    def position(self, name: str | int) -> int:
        if not isinstance(name, str):
            return self._numbered(name)
        if name not in self._found:
            self._found[name] = self._named(name)
        return self._found[name]

    def _numbered(self, number: int) -> int:
        count = len(self.labels)
        try:
            return range(count)[operator.index(number)]
        except TypeError:
            raise InputError(f"a column goes by name or by position, not {number!r}.") from None
        except IndexError:
            raise UnknownName(f"there is no column {number}: they are 0 to {count - 1}.") from None

    def _named(self, name: str) -> int:
        names = {i: label for i, label in enumerate(self.labels) if isinstance(label, str)}
        found = [i for i in names if names[i] == name]
        found = found or [i for i in names if key_of(names[i]) == key_of(name)]
        if len(found) > 1:
            raise InputError(f"the columns at {found} are all named {name!r}. Give a position.")
        if found:
            return found[0]
        if not names:
            raise UnknownName(
                f"no column is named {name!r}: the table has no header. "
                f"Give a position, from 0 to {len(self.labels) - 1}."
            )
        raise UnknownName.among("column", name, names.values())


class Row:
    """One row of a table. It gives a cell by name, by position or as an attribute, and unpacks.

    >>> (row,) = Table({"Arrival": [0], "Service time": [4]})
    >>> row["arrival"], row[1], row.service_time, tuple(row)
    (0, 4, 4, (0, 4))
    """

    __slots__ = ("_cells", "_header")

    def __init__(self, header: Header, cells: tuple[Any, ...]) -> None:
        self._header = header
        self._cells = cells

    def __getitem__(self, column: str | int | slice) -> Any:
        if isinstance(column, slice):
            return tuple(map(_usable, self._cells[column]))
        return _usable(self._cells[self._header.position(column)])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except UnknownName as error:
            raise AttributeError(str(error)) from None

    def __iter__(self) -> Iterator[Any]:
        return map(_usable, self._cells)

    def __len__(self) -> int:
        return len(self._cells)

    def __eq__(self, other: object) -> bool:
        return self._cells == (other._cells if isinstance(other, Row) else other)

    def __hash__(self) -> int:
        return hash(self._cells)

    def __repr__(self) -> str:
        cells = (
            f"{label}={cell!r}" if isinstance(label, str) else repr(cell)
            for label, cell in zip(self._header.labels, self._cells, strict=True)
        )
        return f"Row({', '.join(cells)})"


def _usable(cell: Any) -> Any:
    if type(cell) is Stray:
        raise cell.error()
    return cell


class Table:
    """Columns of equal length, from `read_table`, a data frame or `{name: values}`.

    Iterating gives the rows. Indexing gives a column as a list, by position or by name, whatever
    the name's case or padding. A missing value is None.

    >>> log = Table({"Arrival": [0, 2, 6], "Service": [4, 1, 3]})
    >>> len(log), log.columns, log["service"]
    (3, ['Arrival', 'Service'], [4, 1, 3])
    >>> [row.arrival + row.service for row in log]
    [4, 3, 9]
    """

    ndim = 2  # as for arrays and data frames, so that nothing takes its rows for values

    def __init__(self, data: Any) -> None:
        if isinstance(data, Table):
            self._hold(data._columns)
            return
        if not (isinstance(data, Mapping) or is_frame(data)):
            raise InputError(
                f"a Table takes a data frame or {{name: values}}, not {reprlib.repr(data)}. "
                "For a file, write read_table(path)."
            )
        pairs = data.items() if hasattr(data, "items") else ((n, data[n]) for n in data.columns)
        columns = [_column(index, name, values) for index, (name, values) in enumerate(pairs)]
        if len({len(column.values) for column in columns}) > 1:
            lengths = ", ".join(f"{c.place.label!r} has {len(c.values)}" for c in columns)
            raise InputError(f"a table's columns must be equally long, but {lengths}.")
        self._hold(columns)

    @classmethod
    def _of(cls, columns: list[Column]) -> Table:
        table = cls.__new__(cls)
        table._hold(columns)
        return table

    def _hold(self, columns: list[Column]) -> None:
        self._columns: list[Column] = columns
        self._header = Header([column.place.label for column in columns])

    def _column(self, name: str | int) -> Column:
        return self._columns[self._header.position(name)]

    @property
    def columns(self) -> list[str | int]:
        """The columns' names. One that has no name is listed by its position."""
        return list(self._header.labels)

    def where(self, test: Callable[[Row], object]) -> Table:
        """The rows that pass a test, as a table whose columns keep their units and row numbers.

        >>> log = ps.Table({"Type": ["fast", "slow", "fast"], "Service": [4, 9, 3]})
        >>> log.where(lambda row: row.type == "fast")["service"]
        [4, 3]
        """
        if not callable(test):
            raise InputError(
                f"where takes a function of a row, not {reprlib.repr(test)}. "
                'Write table.where(lambda row: row["type"] == "urgent").'
            )
        kept = [index for index, row in enumerate(self) if test(row)]
        return Table._of([column.at(kept) for column in self._columns])

    def to_frame(self) -> pd.DataFrame:
        """The table as a pandas data frame."""
        try:
            import pandas as pd
        except ImportError:
            raise ImportError('to_frame() needs pandas. Run "pip install pandas".') from None
        frame = pd.DataFrame(dict(enumerate(column.checked() for column in self._columns)))
        return frame.set_axis(self.columns, axis="columns")

    def __len__(self) -> int:
        return len(self._columns[0].values) if self._columns else 0

    def __iter__(self) -> Iterator[Row]:
        rows = zip(*(column.values for column in self._columns), strict=True)
        return (Row(self._header, cells) for cells in rows)

    def __getitem__(self, column: str | int) -> list[Any]:
        if isinstance(column, bool):
            raise InputError(
                f"a column goes by name or by position, not {column}. "
                "To pick rows, write table.where(lambda row: ...)."
            )
        return Cells.of(self._column(column))

    def __contains__(self, name: object) -> bool:
        return (key_of(name) if isinstance(name, str) else name) in self._keys()

    def _keys(self) -> list[str | int]:
        return [key_of(label) if isinstance(label, str) else label for label in self.columns]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return NotImplemented
        return self._keys() == other._keys() and all(
            ours.values == theirs.values
            for ours, theirs in zip(self._columns, other._columns, strict=True)
        )

    def _shown(self) -> list[list[str]]:
        """Each column's name and its first and last cells, as text."""
        half, shown = _ROWS_SHOWN // 2, []
        for column in self._columns:
            cells = column.values
            if len(cells) > _ROWS_SHOWN:
                cells = [*cells[:half], "...", *cells[-half:]]
            shown.append(
                ["" if cell is None else str(cell) for cell in [column.place.label, *cells]]
            )
        return shown

    def _repr_html_(self) -> str:
        rows = list(zip(*self._shown(), strict=True)) or [()]
        return _display.html(self, "", rows, f"{len(self):,} rows")

    def __repr__(self) -> str:
        blocks = [[text.rjust(max(map(len, texts))) for text in texts] for texts in self._shown()]
        lines = ["  ".join(line).rstrip() for line in zip(*blocks, strict=True)]
        return "\n".join([*lines, f"({len(self):,} row{'' if len(self) == 1 else 's'})"])


def cells_of(table: Table) -> list[Any]:
    """Each column's cells as they are kept, those that cannot be used too."""
    return [column.values for column in table._columns]


def columns_of(table: Table) -> list[Column]:
    """The columns, which know where their cells came from."""
    return list(table._columns)


def is_frame(value: object) -> bool:
    """Told by its attributes, so that pandas need not be there."""
    return hasattr(value, "columns") and hasattr(value, "dtypes") and not isinstance(value, type)


def _column(position: int, name: object, values: Any) -> Column:
    label = position if name == position or not str(name).strip() else str(name).strip()
    if not is_series(values):
        raise InputError(f"column {label!r} must be a list of values, not {reprlib.repr(values)}.")
    if (origin := column_behind(values)) is not None:
        return Column(attrs.evolve(origin.place, label=label), origin.values)
    what = f"column {label!r}"
    absent = getattr(sys.modules.get("pandas"), "NA", None)
    cells = [
        None if cell is absent or cell is np.ma.masked or _is_nan(cell) else plain(cell, what)
        for cell in values
    ]
    return Column(Place("", label, range(1, len(cells) + 1)), cells)


def _is_nan(cell: Any) -> bool:
    return not isinstance(cell, np.ndarray) and bool(cell != cell)
