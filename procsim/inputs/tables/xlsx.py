"""The sheets of an xlsx workbook, cell by cell.

Calamine, which reads the other kinds of workbook, gives an error cell as empty and a negative time
as one before midnight, and holds a sheet as a full rectangle. Here an error is its text, such as
"#DIV/0!", a formula with no stored value is "=1+2", and a row ends at its last filled cell.
"""

from __future__ import annotations

import functools
import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from datetime import datetime, time, timedelta
from typing import Any
from xml.parsers import expat

from procsim.errors import InputError
from procsim.inputs.tables.cells import SPREADSHEET_DAY_0
from procsim.inputs.tables.limits import Limits

_BUILT_IN_FORMATS = {
    **dict.fromkeys(("14", "15", "16", "17", "22"), "d"),
    **dict.fromkeys(("18", "19", "20", "21", "45", "47"), "h"),
    "46": "[h]",
}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\][]*\]|general|am/pm').sub
_ESCAPES = re.compile(r"_x(00[0-9A-Fa-f]{2})_").sub
_DAYS_1900_TO_1904 = 1462
_FIRST_LIKELY_DATE = 10_000  # in 1927


class Overrun(timedelta):
    """A day or more in a cell formatted as a clock: 01:00 the next morning, or else 25 hours."""


class Book:
    """`shown` tells of each sheet, by name, whether it is a worksheet in sight."""

    def __init__(self, archive: zipfile.ZipFile, limits: Limits) -> None:
        self._archive, self.limits = archive, limits
        self._members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        parts = {
            link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:]
            for link in self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        }
        sheets = self._elements("xl/workbook.xml", "sheet")
        self._parts = {sheet["name"]: parts.get(sheet["id"], "") for sheet in sheets}
        self.shown = {
            sheet["name"]: sheet.get("state", "visible") == "visible"
            and "chartsheets/" not in self._parts[sheet["name"]]
            for sheet in sheets
        }
        settings = self._elements("xl/workbook.xml", "workbookPr")
        from_1904 = any(setting.get("date1904") in ("1", "true") for setting in settings)
        self.days_late = _DAYS_1900_TO_1904 * from_1904
        codes = _BUILT_IN_FORMATS | {
            each["numFmtId"]: each["formatCode"]
            for each in self._elements("xl/styles.xml", "numFmt", within="numFmts")
        }
        styles = self._elements("xl/styles.xml", "xf", within="cellXfs")
        self.meanings = {
            str(number): _meaning(codes.get(style.get("numFmtId", ""), ""))
            for number, style in enumerate(styles)
        }
        self.strings: list[str] = []
        if "xl/sharedstrings.xml" in self._members:
            self._read("xl/sharedStrings.xml")

    def rows(self, name: str) -> list[list[Any]]:
        return self._read(self._parts[name]).rows

    def _read(self, part: str) -> _Cells:
        cells = _Cells(self)
        self._parse(part, cells.start, cells.end, cells.pieces.append)
        return cells

    def _elements(self, part: str, tag: str, within: str = "") -> list[dict[str, str]]:
        """The attributes of each such element."""
        found = []
        inside = not within

        def start(name: str, attributes: dict[str, str]) -> None:
            nonlocal inside
            inside = inside or _local(name) == within
            if inside and _local(name) == tag:
                found.append({_local(key): value for key, value in attributes.items()})

        def end(name: str) -> None:
            nonlocal inside
            inside = inside and _local(name) != within

        if part in self._members:
            self._parse(part, start, end, None)
        return found

    def _parse(
        self,
        part: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None],
        text: Callable[[str], None] | None,
    ) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = text
        parser.StartDoctypeDeclHandler = _refuse_doctype
        with self._archive.open(self._members[part.lower()]) as file:
            while block := file.read(1 << 22):
                parser.Parse(block)
        parser.Parse(b"", True)


def opened(data: bytes, limits: Limits) -> Book | None:
    """The book in a zip, or None if it is another kind of workbook."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    return Book(archive, limits) if "xl/workbook.xml" in archive.namelist() else None


class _Cells:
    """Gathers a sheet's rows, or the book's shared strings, as the parser meets their elements."""

    def __init__(self, book: Book) -> None:
        self.rows: list[list[Any]] = []
        self.pieces: list[str] = []
        self._book = book
        self._row = self._column = self._width = self._filled = 0
        self._attributes: dict[str, str] = {}
        self._text = ""
        self._formula: str | None = None
        self._phonetic = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.pieces.clear()
        if ":" in name:
            name = _local(name)
        if name == "c":
            self._attributes, self._text, self._formula = attributes, "", None
            self._column += 1
            if reference := attributes.get("r"):
                letters = reference.rstrip("0123456789")
                self._column, self._row = _column_number(letters), int(reference[len(letters) :])
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif name == "rPh":
            self._phonetic = True

    def end(self, name: str) -> None:
        if ":" in name:
            name = _local(name)
        if name == "v":
            self._text = "".join(self.pieces)
        elif name == "c":
            if (value := self._value()) != "":
                self._put(value)
        elif name == "t" and not self._phonetic:
            self._text += _ESCAPES(lambda code: chr(int(code[1], 16)), "".join(self.pieces))
        elif name == "si":
            self._book.strings.append(self._text)
            self._text = ""
        elif name == "f":
            self._formula = "".join(self.pieces)
        elif name == "rPh":
            self._phonetic = False

    def _value(self) -> Any:
        kind, text = self._attributes.get("t", "n"), self._text
        if not text:
            if self._formula is None or kind == "str":
                return "#VALUE!" if kind == "e" else ""
            return f"={self._formula or '(formula)'}"
        if kind == "n":
            try:
                number = float(text)
            except ValueError:
                return text
            meaning = self._book.meanings.get(self._attributes.get("s", "0"))
            return self._timed(number, meaning) if meaning else number
        if kind == "s":
            return self._book.strings[int(text)]
        if kind == "b":
            return "FALSE" if text in ("0", "false") else "TRUE"
        return text

    def _timed(self, days: float, meaning: str) -> float | datetime | time | timedelta:
        try:
            span = timedelta(milliseconds=round(days * 86_400_000))
            if meaning == "duration" or (meaning == "clock" and days < 0):
                return span
            if 0 <= days < 1:
                return (datetime.min + span).time()
            if meaning == "clock" and days < _FIRST_LIKELY_DATE:
                return Overrun(span.days, span.seconds, span.microseconds)
            # Spreadsheets that count from 1900 count a 29 February in it, which never was.
            late = timedelta(self._book.days_late or days < 60)
            return days if days < 0 else SPREADSHEET_DAY_0 + late + span
        except (OverflowError, ValueError):
            if meaning == "date":
                return days
            raise InputError(
                f"{self._book.limits.source}, row {self._row}, column {self._column} is {days:g} "
                "days, too long for its format of hours and minutes. Format it as a number."
            ) from None

    def _put(self, value: Any) -> None:
        rows, column = self.rows, self._column
        self._filled += 1
        if self._row < 1:
            raise ValueError("a cell lies above the first row")
        if self._row > len(rows) or column > self._width:
            self._width = max(self._width, column)
            height = max(self._row, len(rows))
            self._book.limits.check_rectangle(height, self._width, self._filled)
            rows.extend([] for _ in range(height - len(rows)))
        row = rows[self._row - 1]
        if len(row) < column:
            row.extend([""] * (column - len(row)))
        row[column - 1] = value


def _refuse_doctype(*_: object) -> None:
    raise ValueError("it declares entities, which can swell without bound")


def _local(name: str) -> str:
    return name.rpartition(":")[2]


@functools.lru_cache(maxsize=256)
def _meaning(code: str) -> str | None:
    """What a number format makes of a number: a "date", a "clock", a "duration" or nothing."""
    code = _LITERALS("", code.lower()).partition(";")[0]
    if re.search(r"\[[hms]", code):
        return "duration"
    if re.search("[hs]", code) and not re.search("[dy]", code):
        return "clock"
    return "date" if re.search("[dmy]", code) else None


@functools.lru_cache(maxsize=16_384)
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,7}", letters):
        raise ValueError(f"no column is called {letters[:20]!r}")
    return functools.reduce(lambda number, letter: 26 * number + ord(letter) % 32, letters, 0)
