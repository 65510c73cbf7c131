"""Telling the notes beside and below a table from its data. What may be data is left in."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

from procsim.inputs.tables.cells import kind_of_cell

SAMPLE_ROWS = 200
_FAILURE = re.compile(
    r"#(DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN)!"
    r"|#NAME\?|#{3,}|Err:\d+|=[-+]?[\w($\"'].*",
    re.DOTALL,
).fullmatch
_OPENS_A_NOTE = re.compile(r"(?i)(exported|generated|printed|source|notes?)\b[a-z :]*").fullmatch
_WORDS = re.compile(r"[^\W\d_]{3,}").findall


def kind_in_layout(cell: Any) -> str:
    """A cell's kind. An error or a formula is "failed": it stands for a value, and is no name."""
    return "failed" if isinstance(cell, str) and _FAILURE(cell) else kind_of_cell(cell)


def is_value(cell: Any) -> bool:
    return kind_in_layout(cell) not in ("text", "nothing")


def trimmed(row: list[Any]) -> list[Any]:
    cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def core(head: dict[int, list[Any]]) -> dict[int, list[Any]]:
    """The top rows without what looks like notes, which would mislead the search for the header."""
    filled = Counter(i for row in head.values() for i, cell in enumerate(row) if cell != "")
    most = max(filled.values())
    edge = max(i for i in filled if 2 * filled[i] >= most or most < 3)
    gap = next(i for i in range(edge, max(filled) + 2) if i not in filled)
    rows = {n: cells for n, row in head.items() if (cells := trimmed(row[:gap]))}
    numbers = list(rows)
    while numbers and len(rows[numbers[-1]]) == 1 and not is_value(rows[numbers[-1]][0]):
        numbers.pop()
    if len(numbers) > 1 and len(rows[numbers[-1]]) > 1 and any(map(is_value, rows[numbers[-1]])):
        return {n: rows[n] for n in numbers}
    return rows


def names_without_notes(names: list[Any], body: list[list[Any]]) -> list[Any]:
    """The header, less what stands beyond an empty column and heads no column of its own."""
    for gap in range(1, len(names) - 1):
        if names[gap] == "" and names[gap - 1] != "" and not any(_filled(r, gap) for r in body):
            beside = names[gap:]
            under = sum(bool(trimmed(row[gap:])) for row in body)
            remark = any(is_value(name) or _is_remark(str(name)) for name in beside)
            if body and (not under or (remark and 2 * under <= len(body))):
                return names[:gap]
            break
    return names


def _filled(row: list[Any], position: int) -> bool:
    return position < len(row) and bool(str(row[position]).strip())


def clear_sides(body: list[list[Any]], width: int, aligned: bool) -> None:
    """Cut the notes off the rows that run past `width`. A row that may have shifted stays long.

    Cells are `aligned` in a sheet, where no delimiter in a cell can push the others along.
    """
    long = [row for row in body if len(row) > width and trimmed(row[width:])]
    if not long:
        return
    adjoining = sum(_filled(row, width) for row in long)
    sample = [row for row in body[:SAMPLE_ROWS] if not _filled(row, width)]
    kinds = [
        {is_value(str(row[i]).strip()) for row in sample if _filled(row, i)} for i in range(width)
    ]
    for row in long:
        cells = trimmed(row)
        apart = cells[width] == ""
        worded = not is_value(next(cell for cell in cells[width:] if cell != ""))
        # What stands beside most rows is a column that lacks its name, unless it is words apart.
        beside = len(long) if apart else adjoining
        if not (apart or worded) or (not (apart and worded) and 2 * beside > len(body)):
            continue
        fits = all(
            kind_of_cell(cell) == "nothing" or not kind or is_value(cell) in kind
            for cell, kind in zip(cells, kinds, strict=False)
        )
        # Words could have been pushed out of a last column of words, but not out of one of values.
        if (aligned and apart) or (worded and fits and (apart or kinds[-1] == {True})):
            del row[width:]


def notes_below(body: list[list[Any]], numbers: list[int], named: int, spaced: bool) -> int:
    """How many of the last rows are notes: words and no values, under rows that have values."""
    near_the_end = range(len(body), 0, -1)[:SAMPLE_ROWS]
    end = next((n for n in near_the_end if _has_data(trimmed(body[n - 1]), spaced)), len(body))
    if end == len(body):
        return 0
    last, width = trimmed(body[end - 1]), named or max(map(len, body))
    double_spaced = end > 1 and numbers[end - 1] - numbers[0] >= 2 * (end - 1)
    start = len(body)
    for index in reversed(range(end, len(body))):
        cells = trimmed(body[index])
        position = next(i for i, cell in enumerate(cells) if cell != "")
        first = " ".join(cells) if spaced else cells[position]
        if not _WORDS(first) or (first[0].isdigit() and len(_WORDS(first)) < 2):
            break
        misplaced = position >= width or any(map(is_value, last[position : position + 1]))
        if position and not misplaced:
            break
        set_off = not double_spaced and numbers[index] - numbers[end - 1] > index - end + 1
        phrase = len(last) > 1 and len(cells) == 1 and " " in first
        if set_off + misplaced + _is_remark(first) + (phrase and misplaced) < 2:
            break
        start = index
    return len(body) - start


def _has_data(cells: list[Any], spaced: bool) -> bool:
    """Whether a row has a value, other than one in a note such as "Printed 2026-03-04"."""
    label = str(cells[0])
    noted = _OPENS_A_NOTE(label) or (spaced and label.endswith(":"))
    return not noted and any(map(is_value, cells))


def _is_remark(text: str) -> bool:
    return len(text.split()) > 2 or ": " in text + " " or text.startswith("*")
