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
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from procsim.errors import InputError
from procsim.inputs.tables.column import SPREADSHEET_DAY_0
from procsim.inputs.tables.limits import Limits

_BUILT_IN_FORMATS = {
    **dict.fromkeys(("14", "15", "16", "17", "22"), "d"),
    **dict.fromkeys(("18", "19", "20", "21", "45", "47"), "h"),
    "46": "[h]",
}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\][]*\]|general|am/pm').sub
_ESCAPES = re.compile(r"_x(00[0-9A-Fa-f]{2})_").sub
_IS_TEXT = re.compile(r"(.*})?t").fullmatch
_DAYS_1900_TO_1904 = 1462
_FIRST_LIKELY_DATE = 10_000  # in 1927
_BLOCK = 1 << 16
_LARGEST_ELEMENT = 40_000_000  # bytes


class Overrun(timedelta):
    """A day or more in a cell formatted as a clock: 01:00 the next morning, or else 25 hours."""


class Book:
    """`shown` tells of each sheet, by name, whether it is a worksheet in sight."""

    def __init__(self, archive: zipfile.ZipFile, limits: Limits) -> None:
        self._archive, self.limits = archive, limits
        self._members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        parts = {
            link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
            for link in self._children("xl/_rels/workbook.xml.rels", ".")
        }
        self._parts: dict[str, str] = {}
        self.shown: dict[str, bool] = {}
        for sheet in self._children("xl/workbook.xml", "{*}sheets"):
            about = {key.rpartition("}")[2]: value for key, value in sheet.items()}
            part = self._parts[about["name"]] = parts.get(about["id"], "")
            visible = about.get("state", "visible") == "visible"
            self.shown[about["name"]] = visible and "chartsheets/" not in part
        settings = self._children("xl/workbook.xml", ".")
        from_1904 = any(setting.get("date1904") in ("1", "true") for setting in settings)
        self.days_late = _DAYS_1900_TO_1904 * from_1904
        codes = _BUILT_IN_FORMATS | {
            each.attrib["numFmtId"]: each.attrib["formatCode"]
            for each in self._children("xl/styles.xml", "{*}numFmts")
        }
        self._meanings = {
            str(number): _meaning(codes.get(style.get("numFmtId", ""), ""))
            for number, style in enumerate(self._children("xl/styles.xml", "{*}cellXfs"))
        }
        self._characters = 0
        self._strings = list(map(_text, self._children("xl/sharedstrings.xml", ".")))

    def rows(self, name: str) -> list[list[Any]]:
        rows: list[list[Any]] = []
        number = width = filled = self._characters = 0
        part = self._parts[name].lower()
        self._count_ahead(part)
        for element in self._children(part, "{*}sheetData"):
            before, number = number, int(element.get("r") or number + 1)
            if number <= before:
                raise ValueError(f"row {number} is out of order")
            self.limits.check_rows(number)
            row: list[Any] = []
            column, stored = 0, element.tag.removesuffix("row") + "v"
            for cell in element:
                place = cell.get("r")
                column = _column_number(place.rstrip("0123456789")) if place else column + 1
                try:
                    value = self._value(cell, cell.findtext(stored))
                except OverflowError:
                    raise InputError(
                        f"{self.limits.source}, row {number}, column {column} is "
                        f"{float(cell.findtext(stored, '')):g} days, too long for its format of "
                        "hours and minutes. Format it as a number."
                    ) from None
                if value == "":
                    continue
                if column != len(row) + 1:
                    if column <= len(row):
                        raise ValueError(f"the cells of row {number} are out of order")
                    row += [""] * (column - 1 - len(row))
                row.append(value)
                filled += 1
            if row:
                width = max(width, len(row))
                self.limits.check_rectangle(number, width, filled)
                while len(rows) < number - 1:
                    rows.append([])
                rows.append(row)
        return rows

    def _count_ahead(self, part: str) -> None:
        """Refuse too many rows or cells by their tags, which is far quicker than to parse them."""
        rows = cells = 0
        with self._archive.open(self._members[part]) as file:
            while block := file.read(1 << 20):
                rows, cells = rows + block.count(b"<row"), cells + block.count(b"<c")
                self.limits.check_rows(rows)
                self.limits.check_cells(cells)

    def _children(self, part: str, parent: str) -> Iterator[Element]:
        """The elements within `parent`, a few at a time, so that the tree is never held whole."""
        if part not in self._members:
            return
        builder = TreeBuilder()
        top, parser = builder.start("top", {}), XMLParser(target=builder)
        found, held = None, 0
        with self._archive.open(self._members[part]) as file:
            while block := file.read(_BLOCK + held):
                held += len(block)
                if held > _LARGEST_ELEMENT or b"<!ENTITY" in block:
                    raise ValueError(f"{part} would fill the memory")
                parser.feed(block)
                found = top[0].find(parent) if found is None and len(top) else found
                if found is not None and len(found) > 1:
                    yield from found[:-1]  # the last may be unfinished
                    del found[:-1]
                    held = 0
        parser.close()
        yield from top.iterfind(f"*/{parent}/*")

    def _value(self, cell: Element, stored: str | None) -> Any:
        kind = cell.get("t", "n")
        if not stored:
            if kind == "inlineStr":
                return "".join(map(_text, cell.iterfind("{*}is")))
            formula = cell.findtext("{*}f") if len(cell) else None
            if formula is None or (kind == "str" and stored == ""):
                return "#VALUE!" if kind == "e" else ""
            return f"={formula or '(formula)'}"
        if kind == "n":
            try:
                number = float(stored)
            except ValueError:
                return stored
            meaning = self._meanings.get(cell.get("s", "0"))
            return self._timed(number, meaning) if meaning else number
        if kind == "s":
            # A string is stored once, however many cells hold it.
            text = self._strings[int(stored)]
            self._characters += len(text)
            if self._characters > self.limits.room:
                self.limits.check_bytes(self._characters, packed=True)
            return text
        if kind == "b":
            return "FALSE" if stored in ("0", "false") else "TRUE"
        return stored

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
            late = timedelta(self.days_late or days < 60)
            return days if days < 0 else SPREADSHEET_DAY_0 + late + span
        except OverflowError:
            if meaning == "date":
                return days
            raise


def opened(data: bytes, limits: Limits) -> Book | None:
    """The book in a zip, or None if it is another kind of workbook."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    return Book(archive, limits) if "xl/workbook.xml" in archive.namelist() else None


def _text(string: Element) -> str:
    """A string, joined from its runs, without the guide to how it is said."""
    runs = (run for run in string if not run.tag.endswith("rPh"))
    text = "".join(part.text or "" for run in runs for part in run.iter() if _IS_TEXT(part.tag))
    return _ESCAPES(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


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
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"no column is called {letters[:20]!r}")
    return functools.reduce(lambda number, letter: 26 * number + ord(letter) % 32, letters, 0)
