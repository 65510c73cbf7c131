"""Finding the table among a file's rows: below the titles, under the header, above the total."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from procsim._caller import warn
from procsim.errors import InputError
from procsim.inputs.tables import margins
from procsim.inputs.tables.column import Place
from procsim.inputs.tables.limits import Limits
from procsim.inputs.tables.margins import is_value, kind_in_layout, trimmed
from procsim.inputs.units import unit_in_name, unit_spelled

_UNIT = re.compile(
    r"|[(\[].*[)\]]|[-=+: ]+|[$€£%]|[mk]?[msg]|[hd]|(sec|second|min|minute|hr|hour|day)s?|EUR|USD"
    r"|h?h:mm(:ss)?|mm:ss"
).fullmatch
_ADVICE = {
    None: "Name every column, and leave an empty one between the table and any notes",
    " ": "With spaces between cells, write NA for an empty one and quote any with a space",
    ",": "Put quotes round a cell that holds the delimiter, and name every column",
}
_TOTAL = re.compile(r"(grand )?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE).fullmatch
_STATISTIC = re.compile(r"(?i)(median|min(imum)?|max(imum)?|count|std?\.? ?(dev)?):?").fullmatch


def find_columns(
    rows: list[list[Any]],
    limits: Limits,
    header: bool | int | None,
    delimiter: str | None,
    settings: bool = False,
) -> list[tuple[Place, Sequence[Any], str]]:
    """Each column's place, cells and entry in a row of units. A sheet has no `delimiter`.

    A table of `settings` has no row of units, and "average" or "mean" may be the name of a row.
    """
    source, spaced = limits.source, delimiter == " "
    numbers = [n for n, row in enumerate(rows, 1) if row and not _is_blank(row)]
    if not numbers:
        raise InputError(f"{source} is empty.")
    limits.check_rectangle(len(numbers), max(map(len, rows)), sum(map(len, rows)))
    head = {n: trimmed(rows[n - 1]) for n in numbers[: margins.SAMPLE_ROWS]}
    if header is None or isinstance(header, bool):
        named, start = _find_header(margins.core(head), header)
    elif header in numbers:
        below = head.get(header + 1, [])
        has_units = not settings and _is_units(below) and any(map(_is_of_time, below))
        named, start = header, header + 1 + (has_units and _has_value(head.get(header + 2, [])))
    else:
        raise InputError(f"header={header!r}, but {source} has no such row. Rows count from 1.")
    names = [] if named is None else _uncommented(trimmed(rows[named - 1]))
    units = head.get(named + 1, []) if named and start > named + 1 else []
    repeat = None if named is None or not any(map(_has_value, head.values())) else rows[named - 1]
    numbers = [
        n for n in numbers if n >= start and (row := rows[n - 1]) != repeat and not _is_comment(row)
    ]
    if not settings:
        aligned = delimiter is None or len({len(rows[n - 1]) for n in (named, *numbers) if n}) == 1
        names, numbers = _without_notes(rows, names, numbers, spaced, aligned)
    while len(numbers) > 1 and _is_total(rows[numbers[-1] - 1], rows[numbers[-2] - 1], settings):
        warn(f"{source}, row {numbers.pop()} sums up the others, and is left out.")
    body = [rows[n - 1] for n in numbers]
    if delimiter is None and not names:
        width = max(map(len, body), default=0)
        body = [row + [""] * (width - len(row)) for row in body]
    width = _square(body, numbers, len(names), source, delimiter)
    found: list[tuple[Place, Sequence[Any], str]] = []
    for position in range(width):
        name, entry = (row[position] if position < len(row) else "" for row in (names, units))
        cells = _stripped(list(map(itemgetter(position), body)))
        if name != "" or any(cell != "" for cell in cells) or (found and not names):
            unit = unit_spelled(entry) or unit_in_name(name)
            found.append(
                (Place(source, _label(name) or len(found), numbers, unit), cells, str(entry))
            )
    while not names and found and not any(cell != "" for cell in found[-1][1]):
        found.pop()
    return found


def _without_notes(
    rows: list[list[Any]], names: list[Any], numbers: list[int], spaced: bool, aligned: bool
) -> tuple[list[Any], list[int]]:
    """The names, and the numbers of the rows, that are left when the notes have gone."""
    body = [rows[n - 1] for n in numbers]
    if names and not spaced:
        names = margins.names_without_notes(names, body)
        if max(map(len, body), default=0) > len(names):
            margins.clear_sides(body, len(names), aligned)
            numbers = [n for n in numbers if not _is_blank(rows[n - 1])]
            body = [rows[n - 1] for n in numbers]
    return names, numbers[: len(numbers) - margins.notes_below(body, numbers, len(names), spaced)]


def _label(name: Any) -> str:
    whole = isinstance(name, float) and name.is_integer()
    return " ".join(str(int(name) if whole else name).split())


def _stripped(cells: list[Any]) -> list[Any]:
    try:
        return list(map(str.strip, cells))
    except TypeError:
        return [cell.strip() if isinstance(cell, str) else cell for cell in cells]


def _is_blank(row: list[Any]) -> bool:
    return type(row[0]) is str and not row[0].strip() and not trimmed(row)


def _is_comment(row: list[Any]) -> bool:
    return type(row[0]) is str and row[0][:2] in ("#", "# ")


def _uncommented(row: list[Any]) -> list[Any]:
    return [row[0][2:], *row[1:]] if str(row[0]).startswith("# ") else row


def _has_value(row: list[Any]) -> bool:
    return any(map(is_value, row))


def _is_units(row: list[Any] | None) -> bool:
    # Alone in its row, "Minutes" is a column's name.
    return row is not None and all(
        _UNIT(str(cell)) or (len(row) > 1 and unit_spelled(cell)) for cell in row
    )


def _is_of_time(cell: Any) -> bool:
    return bool(unit_spelled(cell)) or "mm:" in str(cell) or ":mm" in str(cell)


def _is_total(row: list[Any], above: list[Any], settings: bool) -> bool:
    word = str(next(filter(None, trimmed(row)), ""))
    if settings and word.lower() in ("average", "mean"):
        return False
    # Max may be a customer, but not in a column of values or under another summary.
    label, over = str(row[0]).strip(), trimmed(above)[0]
    summary = _STATISTIC(label) and _has_value(trimmed(row)) and not settings
    summary = summary and (is_value(over) or bool(_TOTAL(str(over))))
    return bool(_TOTAL(word) or summary) and _has_value(above)


def _find_header(head: dict[int, list[Any]], wanted: bool | None) -> tuple[int | None, int]:
    """The header's row if there is one, and the row from which the data run."""
    kinds = {n: list(map(kind_in_layout, row)) for n, row in head.items()}
    data = [n for n in head if not _is_comment(head[n])] or list(head)
    body = [kinds[n] for n in data[len(data) // 2 :]]
    usual = Counter(map(_filled, body)).most_common(1)[0][0]
    valued = _valued_columns(body)
    if not valued:
        if wanted is False:
            return None, 0
        first = next(n for n in data if _filled(kinds[n]) >= usual)
        return first, first + 1

    def cells_that_fit(n: int) -> list[bool]:
        return [
            kind == "failed" or (kind != "text" and (kind == "numbers") == valued[i])
            for i, kind in enumerate(kinds[n])
            if i in valued and kind != "nothing"
        ]

    def is_worded(n: int) -> bool:
        return {kind for i, kind in enumerate(kinds[n]) if i in valued} - {"nothing"} == {"text"}

    def merit(n: int) -> tuple[int, bool, int]:
        """The fullest row names the columns. Of equals, one with no digits, then the nearest."""
        digits = any(map(str.isdigit, "".join(map(str, head[n]))))
        return min(_filled(kinds[n]), usual), not digits, n

    fitting = [n for n in data if (fit := cells_that_fit(n)) and all(fit)] or data[-1:]
    start = next((n for n in fitting if _filled(kinds[n]) >= usual), fitting[0])
    above = [n for n in head if n < start]
    worded = [n for n in above if is_worded(n)]
    names = [n for n in worded if _filled(kinds[n]) > 1 or usual == 1 or head[n][0] == ""]
    names = [n for n in names if not _is_comment(head[n]) or _filled(kinds[n]) == usual]
    units = [n for n in names[1:] if _is_units(head[n])]
    if wanted is not False and names:
        best = max(set(names) - set(units), key=merit)
        has_units = best + 1 in units or (usual > 1 and _is_units(head.get(best + 1)))
        return best, best + 1 + has_units
    # With no header, a first row that has a stray cell is still data.
    strays = (n for n in above if len(kinds[n]) >= usual and _has_value(head[n]))
    first = min(fitting[0], next(strays, start))
    return (first, first + 1) if wanted else (None, first)


def _filled(kinds: list[str]) -> int:
    return len(kinds) - kinds.count("nothing")


def _valued_columns(body: list[list[str]]) -> dict[int, bool]:
    """The positions of the columns that hold numbers (True) or times (False), not text."""
    valued = {}
    for position, kinds in enumerate(itertools.zip_longest(*body, fillvalue="nothing")):
        filled = _filled(list(kinds))
        known = filled - kinds.count("failed")
        if filled and 2 * kinds.count("text") <= known:
            valued[position] = 2 * kinds.count("numbers") >= known
    return valued


def _square(
    body: list[list[Any]], numbers: list[int], named: int, source: str, delimiter: str | None
) -> int:
    """Pad the short rows and give the width, or refuse a row whose cells may have shifted."""
    spaced, widths = delimiter == " ", Counter(map(len, body))
    usual = widths.most_common(1)[0][0] if body else 0
    width = named or usual
    if set(widths) <= {width}:
        return width
    for number, row in zip(numbers, body, strict=True):
        if len(row) < width and not spaced:
            row.extend([""] * (width - len(row)))
        elif len(row) != width and (spaced or len(trimmed(row)) > width):
            advice = _ADVICE.get(delimiter, _ADVICE[","])
            raise InputError(
                f"{source}, row {number} has {len(row)} cell{'s' * (len(row) != 1)}, but "
                f"{'the header has' if named else 'most rows have'} {width}. {advice}. "
                f"If the file is misread, give {'delimiter= or ' * bool(delimiter)}header=."
            )
    return width
