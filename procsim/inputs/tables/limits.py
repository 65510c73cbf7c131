"""How large a file may be. A few kilobytes can unpack to gigabytes, or span a billion cells."""

from __future__ import annotations

from typing import NoReturn

import attrs

from procsim.errors import InputError

MAX_BYTES = 250_000_000
_BYTES_PER_CELL = 10
_BYTES_PER_ROW = 50
_BYTES_PER_GAP = 50  # a gap is an empty cell of a table that is nearly all empty


@attrs.frozen
class Limits:
    """The limits on one file. Those on rows and cells rise with `max_bytes`, and never fall."""

    source: str
    max_bytes: int = MAX_BYTES

    @property
    def room(self) -> int:
        return max(self.max_bytes, MAX_BYTES)

    @property
    def rows(self) -> int:
        return self.room // _BYTES_PER_ROW

    @property
    def cells(self) -> int:
        return self.room // _BYTES_PER_CELL

    def check_bytes(self, size: int, packed: bool = False) -> None:
        if size > self.max_bytes:
            raise InputError(
                f"{self.source} {'unpacks to a size' if packed else 'is'} past the limit of "
                f"{self.max_bytes:,} bytes. Split the file, or raise max_bytes=."
            )

    def check_rows(self, rows: int) -> None:
        if rows > self.rows:
            self._refuse(rows, _BYTES_PER_ROW, f"{rows:,} rows or more", "rows")

    def check_cells(self, cells: int) -> None:
        if cells > self.cells:
            self._refuse(cells, _BYTES_PER_CELL, f"{cells:,} cells or more", "cells")

    def check_rectangle(self, rows: int, columns: int, filled: int) -> None:
        """Refuse a table by what it would take once every row is as long as the longest."""
        cells = rows * columns
        sparse = cells > 10 * filled
        bytes_each = _BYTES_PER_GAP if sparse else _BYTES_PER_CELL
        if cells * bytes_each > self.room:
            things = "cells that are nearly all empty" if sparse else "cells"
            advice = "Delete the cells far from the data" if sparse else "Split the file"
            self._refuse(cells, bytes_each, f"{rows:,} rows by {columns:,} columns", things, advice)

    def _refuse(
        self, count: int, bytes_each: int, found: str, things: str, advice: str = "Split the file"
    ) -> NoReturn:
        raise InputError(
            f"{self.source} has {found}, past the limit of {self.room // bytes_each:,} "
            f"{things}. {advice}, or raise max_bytes= to {count * bytes_each:_} or more."
        )
