"""From lines of text to rows of cells.

In `1,5;2,5` the commas outnumber the semicolon, so counting marks does not find the delimiter. Each
is tried instead, and the one that leaves the most of a line as numbers and times is taken.
"""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from statistics import median

from procsim._caller import warn
from procsim.errors import InputError
from procsim.inputs.tables import markup
from procsim.inputs.tables.cells import kind_of_cell
from procsim.inputs.tables.limits import Limits
from procsim.inputs.tables.margins import is_value

_WHOLE_LINE = "\x1f"  # a delimiter that no line has
_SPACES = {
    "wide spaces": re.compile(r'"[^"]*"|\S+(?: \S+)*'),
    "spaces, but not within a time": re.compile(
        r'"[^"]*"|(?:\d+[-/.]\w+[-/.]\d+ )?\d+:\d\S*(?: [AaPp][Mm]\b)?|\S+'
    ),
    " ": re.compile(r'"[^"]*"|\S+'),
}
_CANDIDATES = (_WHOLE_LINE, "\t", ";", "|", ",", *_SPACES)
_HAS_MARK = re.compile(r"[\t;|,]").search
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE).match
_SENTENCE = re.compile(r"[*( ]*[^\W\d]+[:.]?(?: [^\W\d](?:[^\t;|,]|, )*)?").fullmatch
_DITTO = re.compile(r'^([^"]*[\t;|, ])?"(?=[\t;|, ][^"]*$|$)').sub
_SAMPLE_LINES = 200
_SAMPLE_LINE_LENGTH = 20_000


def split(
    text: str, limits: Limits, delimiter: str | None, decimal: str | None
) -> tuple[list[list[str]], str]:
    """Every row, blank ones too, and the delimiter, which is " " for any white space."""
    text = markup.unfenced(text)
    if declared := _SEP_LINE(text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if delimiter in (None, "|") and markup.is_pipe_table(text):
        limits.check_cells(text.count("|"))
        return markup.pipe_rows(text), "|"
    way = delimiter or _detect(text, limits.source, decimal)
    if way in _SPACES:
        _count_words(text, limits)
        rows, delimiter = _split_at_spaces(text, way), " "
    else:
        limits.check_cells(text.count(way) + text.count("\n"))
        rows, delimiter = _split_minding_quotes(text, limits.source, way), way
    return markup.without_row_names(rows, text, delimiter), delimiter


def _count_words(text: str, limits: Limits) -> None:
    if len(text) > 2 * limits.cells:
        words = 0
        for start in range(0, len(text), 1 << 20):
            words += len(text[start : start + (1 << 20)].split())
            limits.check_cells(words)


def _split_minding_quotes(text: str, source: str, mark: str) -> list[list[str]]:
    """A " alone in a cell opens a quotation, unless the rows are more even with it as a ditto."""
    if '"' not in text:
        return _split_at_mark(text, source, mark)
    edge = re.escape(mark)
    unpadded = re.sub(rf'" +(?={edge}|$)', '"', text, flags=re.MULTILINE)
    dittoed = re.sub(rf'(?<![^{edge}\n]) ?"(?![^{edge}\n])', '""""', unpadded)
    readings, refusals = [], []
    for spelled in dict.fromkeys((text, unpadded, dittoed)):
        try:
            readings.append(_split_at_mark(spelled, source, mark))
        except InputError as refusal:
            refusals.append(refusal)
    if not readings:
        raise refusals[0]
    rows = min(readings, key=lambda rows: (_uneven(rows), -len(rows)))
    if len(rows) < text.count("\n") + (not text.endswith("\n")):
        _tell_of_merged_rows(rows, source, mark)
    return rows


def _uneven(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if row)
    return widths.total() - max(widths.values(), default=0)


def _tell_of_merged_rows(rows: list[list[str]], source: str, mark: str) -> None:
    """Warn of a quoted cell that has just the delimiters of the lines it spans, and a value."""
    for number, row in enumerate(rows, 1):
        for cell in row:
            if "\n" in cell and cell.count(mark) == cell.count("\n") * (len(row) - 1) > 0:
                parts = cell.replace("\n", mark).split(mark)[1:-1]
                if any(map(is_value, parts)):
                    warn(
                        f"{source}, row {number} has a quotation mark that makes one cell of "
                        f"{cell[:60]!r}. If these are rows of their own, remove the mark."
                    )
                    return


def _split_at_spaces(text: str, way: str) -> list[list[str]]:
    lines, find = text.split("\n"), _SPACES[way].findall
    if '"' in text:
        rows = [[cell if cell == '"' else cell.strip('"') for cell in find(line)] for line in lines]
    else:
        rows = list(map(str.split if way == " " else find, lines))
    if "#" in text:  # kept with its first word, since a comment may name the columns
        rows = [[" ".join(row[:2]), *row[2:]] if row[:1] == ["#"] else row for row in rows]
    return rows


def _split_at_mark(text: str, source: str, mark: str, strict: bool = True) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(
            csv.reader(io.StringIO(text), delimiter=mark, skipinitialspace=True, strict=strict)
        )
    except csv.Error as error:
        raise InputError(
            f"{source}, row {len(rows) + 1} cannot be split into cells ({error}). "
            "Look for a quotation mark that is not closed, or give delimiter=."
        ) from None
    return rows


def _detect(text: str, source: str, decimal: str | None) -> str:
    head = text[:100_000].split("\n")
    lines = [line for line in head if line.strip(' \t,;|"') and not line.startswith("# ")]
    lines = [line[:_SAMPLE_LINE_LENGTH] for line in lines[:_SAMPLE_LINES]]
    last = max((i for i, line in enumerate(lines) if not _SENTENCE(line)), default=0)
    if last and any(map(is_value, re.split(r"[\t;|, ]", lines[last]))):
        del lines[last + 1 :]  # sentences under the data are notes
    if not lines:
        return ","
    plain = [_DITTO(r"\1x", line) for line in lines]
    if '"' not in head and not any(line.count('"') % 2 for line in plain):
        lines = plain  # no quotation spans lines, so the marks that stood alone were dittos
    scores = {way: _score(lines, source, way) for way in _CANDIDATES}
    if scores["\t"][1] >= max(scores[way][1] for way in _SPACES) or _evenly_tabbed(lines):
        scores = {way: score for way, score in scores.items() if way not in _SPACES}
    best = max(scores, key=scores.__getitem__)
    if best in _SPACES and _names_are_comma_separated(lines, source, scores[","][1]):
        return ","
    if best == _WHOLE_LINE and scores[","][1] and _commas_divide(lines, source, decimal):
        return ","
    return best


def _names_are_comma_separated(lines: list[str], source: str, agreeing: int) -> bool:
    """Whether commas split a row of words just as they split all that follows it.

    Spaces can read more of `2026-03-13 08:00,4` as values, but no decimal comma stands in a header.
    """
    rows = (
        _split_at_mark("\n".join(lines[-agreeing:]), source, ",", False) if agreeing > 1 else [[]]
    )
    same_width = len({len(row) for row in rows}) == 1 and len(rows[0]) > 1
    words = (
        cell for cell in rows[0] if not any(map(str.isdigit, cell.strip()[:1] + cell.strip()[-1:]))
    )
    return same_width and len(list(words)) == len(rows[0])


def _evenly_tabbed(lines: list[str]) -> bool:
    """Whether every line has as many tabs as the first, as it does when they are delimiters."""
    counts = {line.count("\t") for line in lines[len(lines) // 2 :]}
    return len(counts) == 1 and counts != {0} and counts == {lines[0].count("\t")}


def _score(lines: list[str], source: str, way: str) -> tuple[float, int]:
    """How much of a usual line is values when it is split this way, and how many lines agree."""
    text = "\n".join(lines)
    rows = (
        _split_at_spaces(text, way) if way in _SPACES else _split_at_mark(text, source, way, False)
    )
    body = rows[len(rows) // 2 :]
    width = Counter(map(len, body)).most_common(1)[0][0]
    if way == _WHOLE_LINE:
        agreeing = sum(not _HAS_MARK(line) for line in lines)
    elif width > 1:
        agreeing = sum(len(row) == width for row in rows)
    else:
        return -1, 0
    return median(sum(_worth(cell.strip(), way) for cell in row) for row in body), agreeing


def _worth(cell: str, way: str) -> int:
    spaced = way in _SPACES or way == _WHOLE_LINE
    kind = kind_of_cell(cell)
    if kind == "text":
        return -100 if way in _SPACES and _HAS_MARK(cell) else 0
    if kind == "nothing" or (spaced and kind == "numbers" and " " in cell):
        return 0
    # A comma after a time is likelier to end the cell than to begin a fraction.
    doubtful = way in _SPACES and "," in cell and (":" in cell or cell.startswith(","))
    return len(cell.replace(" ", "")) - 2 * doubtful


def _commas_divide(lines: list[str], source: str, decimal: str | None) -> bool:
    """Whether lines such as 1,5 are two cells. They would also pass for one number."""
    start = next((i for i, line in enumerate(lines) if kind_of_cell(line.strip()) != "text"), None)
    if start is None or decimal == ".":
        return True
    if decimal == ",":
        return False
    if start:
        return "," in lines[start - 1]
    if any(kind_of_cell(line.strip()) == "text" for line in lines):
        return True
    if len({line.count(",") for line in lines}) > 1:
        return False
    raise InputError(
        f"{source} begins with {lines[0]!r}, which could be one number or several. "
        'Write delimiter="," if commas divide the columns, or decimal="," if they are decimal.'
    )
