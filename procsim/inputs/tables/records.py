"""Reading a table whose columns' names are known beforehand, such as one of settings.

A log is long and full, so its header can be told by its looks. A table of settings is short and
mostly empty, and a row called "day" or "average" is neither a row of units nor a total.
"""

from __future__ import annotations

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

from procsim.inputs.tables import cells, layout, reader, workbook
from procsim.inputs.tables.column import Column, key_of
from procsim.inputs.tables.limits import Limits


def read_records(
    path: str | os.PathLike[str],
    expected: Collection[str],
    texts: Collection[str],
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> list[Column]:
    """The columns under the first row with the most `expected` names. Those in `texts` stay text.

    Only an empty cell is None. A word such as "none" is kept, for the caller to judge.
    """
    reader.check_options(None, delimiter, decimal, dayfirst, None)
    limits = Limits(Path(path).name)
    rows, delimiter, late = reader.read_grid(path, limits, delimiter, decimal, encoding, sheet)
    keys, text_keys = set(map(key_of, expected)), set(map(key_of, texts))
    hits = [sum(key_of(str(cell).removeprefix("# ")) in keys for cell in row) for row in rows]
    header = hits.index(max(hits)) + 1 if any(hits) else True
    found = layout.find_columns(rows, limits, header, delimiter, settings=True)
    found = [(place, workbook.settled(place, row, None, late), unit) for place, row, unit in found]
    # Text is settled as a sheet is, so it too may have formulas.
    drafts = [
        cells.Draft(
            place, written, "text" if key_of(str(place.label)) in text_keys else None, of_sheet=True
        )
        for place, written, _ in found
    ]
    columns = cells.to_columns(drafts, decimal, dayfirst, delimiter != ";")
    return [
        Column(place, list(map(_or_as_written, column.values, written)))
        for column, (place, written, _) in zip(columns, found, strict=True)
    ]


def _or_as_written(value: Any, written: Any) -> Any:
    return (written or None) if value is None else value
