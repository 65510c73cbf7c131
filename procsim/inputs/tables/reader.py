"""Reading a file into a table: bytes, then rows, then columns, then values."""

from __future__ import annotations

import gc
import os
import reprlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from procsim.errors import InputError
from procsim.inputs.tables import cells, decoding, dialect, layout, workbook
from procsim.inputs.tables.table import Header, Table
from procsim.inputs.values import real

MAX_BYTES = 250_000_000


def read_table(
    path: str | os.PathLike[str],
    *,
    header: bool | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    types: Mapping[Any, str] | None = None,
    max_bytes: float = MAX_BYTES,
) -> Table:
    """The table in a CSV, TSV, whitespace-separated or xlsx file.

    Every option is worked out from the file, and an error asks for one that cannot be. `header` is
    True, False or the header's row, counted from 1. `delimiter=" "` is any white space. `decimal`
    is "." or ",". `sheet` is a name or a position. `types` has columns read as "text", "time",
    "duration", "h:mm", "m:ss" or "serial date". A file past `max_bytes`, packed or unpacked, is
    refused.

    >>> from pathlib import Path
    >>> _ = Path("log.csv").write_text("Arrival;Service\\n0;4,5\\n2;1,25\\n")
    >>> read_table("log.csv")["service"]
    [4.5, 1.25]
    """
    check_options(header, delimiter, decimal, dayfirst, types)
    limit = int(min(real(max_bytes, "max_bytes", finite=False), 2**62))
    data = load(path, limit)
    source = Path(path).name
    with _collector_paused():
        rows, delimiter = split_rows(data, source, delimiter, decimal, encoding, sheet, limit)
        found = layout.find_columns(rows, source, header, spaced=delimiter == " ")
        del data, rows
        names = Header([place.label for place, *_ in found])
        declared = {names.position(name): kind for name, kind in (types or {}).items()}
        drafts = [
            cells.Draft(place, column, declared.get(i) or cells.type_under(entry, column))
            for i, (place, column, entry) in enumerate(found)
        ]
        # Semicolons are the sign of a country where a point may group thousands.
        return Table._of(cells.to_columns(drafts, decimal, dayfirst, delimiter != ";"))


def split_rows(
    data: bytes,
    source: str,
    delimiter: str | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | int | None,
    limit: int,
) -> tuple[list[list[Any]], str | None]:
    if workbook.is_workbook(data):
        return workbook.sheet_rows(data, source, sheet, limit), None
    if sheet is not None:
        raise InputError(f"{source} is text, and has no sheets. Leave sheet= out.")
    return dialect.split(decoding.decode(data, source, encoding), source, delimiter, decimal)


def check_options(header: Any, delimiter: Any, decimal: Any, dayfirst: Any, types: Any) -> None:
    if not (header is None or isinstance(header, int)):
        raise InputError(f"header= takes True, False or the header's row, not {header!r}.")
    if delimiter is not None and (
        not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\r\n'
    ):
        raise InputError(f'delimiter= takes one character, such as ";", not {delimiter!r}.')
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal= takes "." or ",", not {decimal!r}.')
    if dayfirst not in (None, True, False):
        raise InputError(f"dayfirst= takes True or False, not {dayfirst!r}.")
    if types is not None and not (
        isinstance(types, Mapping) and all(kind in cells.TYPES for kind in types.values())
    ):
        raise InputError(f"types= takes {{column: one of {cells.TYPES}}}, not {types!r}.")


def load(path: str | os.PathLike[str], limit: int) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"read_table takes a file's path, not {reprlib.repr(path)}. "
            "For a data frame, write Table(frame)."
        )
    try:
        with open(os.path.expanduser(path), "rb") as file:
            size, blocks = os.fstat(file.fileno()).st_size, []
            if size <= limit:
                size = 0  # counted afresh, since a pipe does not tell its size
                while size <= limit and (block := file.read(1 << 20)):
                    blocks.append(block)
                    size += len(block)
    except OSError as error:
        raise InputError(f"{os.fspath(path)} cannot be read: {error.strerror}.") from None
    if size > limit:
        raise InputError(
            f"{Path(path).name} is past the limit of {limit:,} bytes. "
            "Split the file, or raise max_bytes=."
        )
    return b"".join(blocks)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Rows hold no cycles, and the collector would search a million of them again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
