"""Reading a file into a table: bytes, then rows, then columns, then values."""

from __future__ import annotations

import gc
import os
import reprlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from procsim.errors import InputError
from procsim.inputs.tables import cells, decoding, dialect, layout, packing, workbook
from procsim.inputs.tables.limits import MAX_BYTES, Limits
from procsim.inputs.tables.table import Header, Table
from procsim.inputs.values import real


class Grid(NamedTuple):
    """A file's rows. A workbook has no `delimiter`, and its count of days may start late."""

    rows: list[list[Any]]
    delimiter: str | None
    days_late: int = 0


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
    """The table in a CSV, TSV, whitespace-separated or xlsx file, compressed or not.

    Every option is worked out from the file, and an error asks for one that cannot be. `header` is
    True, False or the header's row, counted from 1. `delimiter=" "` is any white space. `decimal`
    is "." or ",". `sheet` is a name or a position. `types` has columns read as "text", "time",
    "duration", "h:mm", "m:ss", "serial date", "unix time" or "boolean". A file past `max_bytes`,
    packed or unpacked, is refused. So is one of over 5 million rows or 25 million cells, limits
    that rise in step with `max_bytes`.

    >>> from pathlib import Path
    >>> _ = Path("log.csv").write_text("Arrival;Service\\n0;4,5\\n2;1,25\\n")
    >>> read_table("log.csv")["service"]
    [4.5, 1.25]
    """
    check_options(header, delimiter, decimal, dayfirst, types)
    if not isinstance(path, str | os.PathLike):
        raise InputError(
            f"read_table takes a file's path, not {reprlib.repr(path)}. "
            "For a data frame, write Table(frame)."
        )
    limits = Limits(Path(path).name, int(min(real(max_bytes, "max_bytes", finite=False), 2**62)))
    with _collector_paused():
        rows, delimiter, late = read_grid(path, limits, delimiter, decimal, encoding, sheet)
        found = layout.find_columns(rows, limits, header, delimiter)
        del rows
        names = Header([place.label for place, *_ in found])
        declared = {names.position(name): kind for name, kind in (types or {}).items()}
        drafts = []
        for position, (place, column, entry) in enumerate(found):
            kind = declared.get(position) or cells.type_under(entry, column)
            if delimiter is None:
                column = workbook.settled(place, column, kind, late)
            drafts.append(cells.Draft(place, column, kind, of_sheet=delimiter is None))
        # Semicolons are the sign of a country where a point may group thousands.
        return Table._of(cells.to_columns(drafts, decimal, dayfirst, delimiter != ";"))


def read_grid(
    path: str | os.PathLike[str],
    limits: Limits,
    delimiter: str | None,
    decimal: str | None,
    encoding: str | None,
    sheet: str | int | None,
) -> Grid:
    data = packing.load(path, limits)
    if workbook.is_workbook(data):
        rows, days_late = workbook.sheet_rows(data, sheet, limits)
        return Grid(rows, None, days_late)
    if sheet is not None:
        raise InputError(f"{limits.source} is text, and has no sheets. Leave sheet= out.")
    if len(data) > limits.rows:  # counted before decoding, which takes several times the memory
        limits.check_rows(max(map(data.count, b"\n\r")))
        limits.check_cells(max(map(data.count, b",;\t|")))
    text = decoding.decode(data, limits.source, encoding)
    del data
    return Grid(*dialect.split(text, limits, delimiter, decimal))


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
