"""Tidy tables as data frames, CSV and JSON."""

from __future__ import annotations

import csv
import io
import json
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.stats.text import brief

if TYPE_CHECKING:
    import pandas as pd


class Exportable:
    """Something that is a tidy table: a row for each statistic, a column for each figure."""

    __slots__ = ()

    def _rows(self) -> list[dict[str, Any]]:
        raise NotImplementedError

    def _document(self) -> dict[str, Any]:
        raise NotImplementedError

    def to_frame(self) -> pd.DataFrame:
        """The figures as a data frame, with a row for each statistic of each scenario."""
        import pandas as pd

        return pd.DataFrame(self._rows())

    def to_csv(self, path: str | os.PathLike[str] | None = None) -> str:
        """The figures as CSV, also written to `path` if one is given. NaN is an empty cell."""
        rows = self._rows()
        names = list(dict.fromkeys(name for row in rows for name in row))
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(_cell, names))
        writer.writerows([_cell(row.get(name)) for name in names] for row in rows)
        # Without the mark, Excel takes UTF-8 for the local code page.
        return _save(text.getvalue(), path, "utf-8" if text.getvalue().isascii() else "utf-8-sig")

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """The figures and how they were made as JSON, also written to `path`. NaN is null."""
        return _save(json.dumps(strict(self._document()), indent=2) + "\n", path, "utf-8")


def strict(value: Any) -> Any:
    """A value in the types that JSON has."""
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if hasattr(value, "item") and getattr(value, "ndim", 1) == 0:
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int | str) else brief(value)


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return "" if math.isnan(value) else float(value)
    value = strict(value)
    if value is None or isinstance(value, int | float):
        return value
    text = str(value)
    # A spreadsheet would run such a cell as a formula. The apostrophe keeps it text.
    return (
        f"'{text}"
        if text.lstrip().startswith(("=", "+", "-", "@")) or text[:1] in ("\t", "\r")
        else text
    )


def _save(text: str, path: str | os.PathLike[str] | None, encoding: str) -> str:
    if path is not None:
        try:
            Path(path).write_text(text, encoding=encoding, newline="")
        except OSError as error:
            raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}.") from None
    return text
