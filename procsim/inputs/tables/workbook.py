"""From a workbook's sheet to rows of cells."""

from __future__ import annotations

import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import IO, Any
from xml.etree.ElementTree import ParseError

from procsim.errors import InputError, UnknownName
from procsim.inputs.tables import calamine_process, packing, spelling, xlsx
from procsim.inputs.tables.cells import Draft
from procsim.inputs.tables.column import Formula, Place, key_of
from procsim.inputs.tables.limits import Limits
from procsim.inputs.tables.margins import is_value, kind_in_layout

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    """Told by the content, since a file's name often misleads."""
    return data.startswith((packing.ZIP, _OLD_EXCEL))


def sheet_rows(data: bytes, sheet: str | int | None, limits: Limits) -> tuple[list[list[Any]], int]:
    """A sheet's rows, and by how many days the book's count of days starts late, as in 1904."""
    try:
        book = xlsx.opened(data, limits) if data.startswith(packing.ZIP) else None
        return _choose(book or _OtherBook(data, limits), sheet), book.days_late if book else 0
    except (InputError, UnknownName):
        raise
    except (*packing.DAMAGE, ParseError, LookupError) as error:
        raise InputError(
            f"{limits.source} cannot be opened as a workbook ({error}). "
            "Save it again as xlsx or CSV, with no password."
        ) from None


def settled(place: Place, cells: Sequence[Any], declared: str | None, late: int) -> Sequence[Any]:
    """A column's cells, with those put right whose meaning hangs on the column's name or type."""
    if declared != "text":
        cells = [_unfailed(cell) if type(cell) is str else cell for cell in cells]
    if declared == "serial date" and late:
        cells = [_later(cell, late) for cell in cells]
    if xlsx.Overrun not in set(map(type, cells)):
        return cells
    spans = [cell + timedelta() if type(cell) is xlsx.Overrun else cell for cell in cells]
    if declared != "time" and any(type(cell) is xlsx.Overrun and cell.days > 1 for cell in cells):
        return spans
    clocks = [(datetime.min + c).time() if type(c) is xlsx.Overrun else c for c in cells]
    trial = Draft(place, clocks, declared, of_sheet=True)
    trial.read(None)
    return spans if trial.kind == "durations" else clocks


def _unfailed(cell: str) -> str:
    """An error, such as #DIV/0!, is an empty cell."""
    if cell == "#N/A" or (cell[:1] in ("#", "=") and kind_in_layout(cell) == "failed"):
        return Formula(cell) if cell[0] == "=" else ""
    return cell


def _later(cell: Any, days: int) -> Any:
    readings = spelling.number(cell) if isinstance(cell, str) else (cell,)
    return next((float(x + days) for x in readings if isinstance(x, int | float)), cell)


class _OtherBook:
    """An xls, xlsb or ods workbook."""

    def __init__(self, data: bytes, limits: Limits) -> None:
        self._data, self.limits = data, limits
        with self._asked() as answer:
            self.shown: dict[str, bool] = pickle.load(answer)

    def rows(self, name: str) -> list[list[Any]]:
        with self._asked(name) as answer:
            self.limits.check_rectangle(*pickle.load(answer))
            return [list(map(_plain, row)) for row in pickle.load(answer)]

    @contextmanager
    def _asked(self, *name: str) -> Iterator[IO[bytes]]:
        command = [sys.executable, "-P", calamine_process.__file__, str(self.limits.cells), *name]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as child:
            assert child.stdin and child.stdout
            try:
                with child.stdin:
                    child.stdin.write(self._data)
                yield child.stdout
            except (EOFError, pickle.UnpicklingError):
                raise ValueError(
                    "it is damaged, or has cells so far apart that it is past the limit that "
                    "max_bytes= sets"
                ) from None
            finally:
                child.kill()


def _plain(cell: Any) -> Any:
    if isinstance(cell, bool):
        return str(cell).upper()
    return datetime.combine(cell, time()) if type(cell) is date else cell


def _choose(book: xlsx.Book | _OtherBook, sheet: str | int | None) -> list[list[Any]]:
    """The rows of the sheet asked for, or else of the only one in sight that holds data."""
    source, names = book.limits.source, list(book.shown)
    if sheet is not None:
        for position, name in enumerate(names):
            if sheet == position or key_of(name) == key_of(str(sheet)):
                return book.rows(name)
        raise UnknownName.among(f"sheet of {source}", sheet, names)
    valued: dict[str, bool] = {}
    chosen: list[list[Any]] = []
    for name in names:
        if book.shown[name] and (rows := book.rows(name)):
            valued[name] = _has_values(rows)
            chosen = rows if valued[name] or not chosen else chosen
    used = [name for name in valued if valued[name]] or list(valued)
    if len(used) > 1:
        listed = ", ".join(map(repr, used))
        raise InputError(f"{source} has the sheets {listed}. Choose, as in sheet={used[0]!r}.")
    return chosen or book.rows(names[0])


def _has_values(rows: list[list[Any]]) -> bool:
    """Whether it has numbers or times near the top, as a sheet of notes does not."""
    top = [row for row in rows[:1000] if row][:50]
    return any(is_value(cell) for row in top for cell in row)
