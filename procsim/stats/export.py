"""Tidy tables as data frames, CSV and JSON."""

from __future__ import annotations

import json
import math
import os
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.stats.text import brief

if TYPE_CHECKING:
    import pandas as pd

# What some reader takes for the end of a cell or a row, and spaces that it might trim. The csv
# module quotes fewer of these, and which ones depends on the version of Python.
_NEEDS_QUOTES = re.compile(r'[",;\x00-\x1f\x7f-\x9f\u2028\u2029]|^\s|\s$')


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
        lines: list[list[Any]] = [names, *([row.get(name) for name in names] for row in rows)]
        text = "".join(",".join(map(_cell, line)) + "\n" for line in lines)
        # Without the mark, Excel takes UTF-8 for the local code page.
        return _save(text, path, "utf-8" if text.isascii() else "utf-8-sig")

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


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value))
    value = strict(value)
    if value is None or isinstance(value, int | float):
        return "" if value is None else str(value)
    text = str(value).encode(errors="backslashreplace").decode()  # half a character has no UTF-8
    if _is_like_a_formula(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _is_like_a_formula(text: str) -> bool:
    """Whether a spreadsheet might run it. One may skip what is invisible, and read wide signs."""
    first = next((each for each in text if each.isprintable() and each != " "), "")
    sign = unicodedata.normalize("NFKC", first)
    return sign in ("=", "+", "-", "@") or text.startswith(("\t", "\r"))


def _save(text: str, path: str | os.PathLike[str] | None, encoding: str) -> str:
    if path is not None:
        try:
            Path(path).write_text(text, encoding=encoding, newline="")
        except OSError as error:
            raise InputError(f"cannot write {os.fspath(path)}: {error.strerror}.") from None
    return text
