"""From a workbook's sheet to rows of cells."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from datetime import date, datetime, time
from typing import Any

from procsim.errors import InputError, UnknownName
from procsim.inputs.tables.cells import kind_of_cell
from procsim.inputs.tables.column import key_of

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FAR_COLUMN = re.compile(rb' r="([A-Z]{2,3})\d').findall
_ROW_NUMBER = re.compile(rb'row r="(\d{1,9})"').findall
_BYTES_PER_CELL = 8


def is_workbook(data: bytes) -> bool:
    """Told by the content, since a file's name often misleads."""
    return data.startswith((_ZIP, _OLD_EXCEL))


def sheet_rows(data: bytes, source: str, sheet: str | int | None, limit: int) -> list[list[Any]]:
    """Every row of the sheet asked for, or else of the only one in sight that holds data."""
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(_ZIP):
            _check_size(data, source, limit)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            rows = _choose(book, source, sheet).to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{source} cannot be opened as a workbook ({error}). "
            "Save it again as xlsx or CSV, with no password."
        ) from None
    return [[cell if type(cell) is float else _plain(cell) for cell in row] for row in rows]


def _plain(cell: Any) -> Any:
    if isinstance(cell, bool):
        return str(cell).upper()
    return datetime.combine(cell, time()) if type(cell) is date else cell


def _choose(book: Any, source: str, sheet: str | int | None) -> Any:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    names: list[str] = book.sheet_names
    if sheet is not None:
        for position, name in enumerate(names):
            if sheet == position or key_of(name) == key_of(str(sheet)):
                return book.get_sheet_by_index(position)
        raise UnknownName.among(f"sheet of {source}", sheet, names)
    shown = [
        book.get_sheet_by_name(about.name)
        for about in book.sheets_metadata
        if about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet
    ]
    used = [candidate for candidate in shown if candidate.height]
    used = [candidate for candidate in used if _has_values(candidate)] or used
    if len(used) > 1:
        listed = ", ".join(repr(candidate.name) for candidate in used)
        raise InputError(f"{source} has the sheets {listed}. Choose, as in sheet={used[0].name!r}.")
    return used[0] if used else book.get_sheet_by_index(0)


def _has_values(sheet: Any) -> bool:
    """Whether it has numbers or times near the top, as a sheet of notes does not."""
    top = sheet.to_python(nrows=50)
    return any(kind_of_cell(cell) not in ("text", "nothing") for row in top for cell in row)


def _check_size(data: bytes, source: str, limit: int) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if (size := sum(member.file_size for member in archive.infolist())) > limit:
            raise InputError(
                f"{source} unpacks to {size:,} bytes, past the limit of {limit:,}. "
                "Save the sheet as CSV, or raise max_bytes=."
            )
        for member in archive.infolist():
            # Unpacking also shows up a member that is larger than it claims to be.
            with archive.open(member) as file:
                xml = file.read(member.file_size + 1)
            # A sheet is held as a full rectangle, so one far cell can take all the memory.
            if far := set(_FAR_COLUMN(xml)):
                width = max(map(_column_number, far))
                height = max(map(int, _ROW_NUMBER(xml)), default=0)
                if width * height * _BYTES_PER_CELL > limit:
                    raise InputError(
                        f"{source} has a sheet of {height:,} rows by {width:,} columns, past the "
                        "limit. Delete the cells far from the data, or raise max_bytes=."
                    )


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
