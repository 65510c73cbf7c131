"""Numbers and tables as plain text."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence

from procsim import _display


def number(value: float) -> str:
    """A figure for a table: counts in full, others to four significant digits, NaN as a dash."""
    if math.isnan(value):
        return "-"
    if abs(value) < 1e15 and (value == int(value) or abs(value) >= 1000):
        return str(round(value))
    return f"{value:.4g}"


class Grid(str):
    """A table as text, which remembers its cells so that it can be shown as HTML too."""

    rows: Sequence[Sequence[str]]
    left: Container[int]


class Shown:
    """Something that prints as paragraphs and tables, and shows the same in a notebook."""

    __slots__ = ()

    def _parts(self) -> list[str]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n\n".join(filter(None, self._parts()))

    def _repr_html_(self) -> str:
        return _display.html(self, self._parts())


def parts_of(thing: Shown) -> list[str]:
    """The paragraphs and tables that it prints."""
    return thing._parts()


def columns(rows: Sequence[Sequence[str]], left: Container[int] = (0,)) -> Grid:
    """Line up cells in columns, to the right except for the columns numbered in `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell.ljust(width) if i in left else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )
    grid = Grid("\n".join(lines))
    grid.rows, grid.left = rows, left
    return grid


def brief(value: object) -> str:
    """A parameter's value, as it would be written but cut short."""
    text = getattr(value, "__name__", None) or repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
