"""What Markdown and R write around a table. Lines are emptied, so that rows keep their numbers."""

from __future__ import annotations

import re

from procsim.inputs.tables.margins import is_value

_FENCE = re.compile(r"^ *(?:```+|~~~+) ?[\w-]* *$", re.MULTILINE)
_RULE = re.compile(r"(?=.*\|)(?=.*(?:--|:-|-:|\| - \|))[-|:+ ]+").fullmatch
_BORDER = re.compile(r"[-|:+= ]*[-=]{3}[-|:+= ]*").fullmatch
_EMPHASIS = re.compile(r"(\*\*|`)([^*`]+)\1").fullmatch
_PIPE = re.compile(r"(?<!\\)\|").split
_NAMES_A_COUNTER = re.compile(r"(?i)(.*[\W_])?(id|n[or]?|num(ber)?|index|row|#)\.?").fullmatch


def unfenced(text: str) -> str:
    """The text without its code fences. One within a quoted cell is part of the cell."""
    if "```" not in text and "~~~" not in text:
        return text
    quotes = counted = 0

    def emptied(fence: re.Match[str]) -> str:
        nonlocal quotes, counted
        quotes, counted = quotes + text.count('"', counted, fence.start()), fence.start()
        return fence[0] if quotes % 2 and text.find('"', counted) >= 0 else ""

    return _FENCE.sub(emptied, text)


def is_pipe_table(text: str) -> bool:
    """Whether the second line with a | in it is a rule, such as |---|--:|, or lines box it in."""
    piped = [line.strip() for line in text[:20_000].split("\n") if "|" in line][:2]
    boxed = len(piped) == 2 and all(line[0] == line[-1] == "|" for line in piped)
    return len(piped) == 2 and (bool(_RULE(piped[1])) or (boxed and "+---" in text[:20_000]))


def pipe_rows(text: str) -> list[list[str]]:
    lines = [line.strip() for line in text.split("\n")]
    piped = [number for number, line in enumerate(lines) if "|" in line]
    boxed = lines[piped[0]].startswith("|")
    rows: list[list[str]] = [[] for _ in lines]
    for number in range(piped[0], piped[-1] + 1):
        line = lines[number]
        if not (_RULE(line) if number == piped[1] else line[:1] == "+" and _BORDER(line[:80])):
            cells = _PIPE(line.removeprefix("|").removesuffix("|") if boxed else line)
            rows[number] = [_unmarked(cell.strip()) for cell in cells]
    return rows


def _unmarked(cell: str) -> str:
    return (marked[2] if (marked := _EMPHASIS(cell)) else cell).replace("\\|", "|")


def without_row_names(rows: list[list[str]], text: str, delimiter: str) -> list[list[str]]:
    """The rows without the numbers that R puts before each. Names stay, in a column with none.

    R's write.table has no cell for them in the header. Under write.csv's, they are a column.
    """
    filled = [row for row in rows if row and not row[0].startswith("# ")]
    if len(filled) < 2:
        return rows
    header, *body = filled
    if len(header) != len(body[0]) - 1 or not all(header) or any(map(is_value, header)):
        return rows
    names = [row[0] for row in body]
    if len(set(names)) < len(names) or len(set(map(len, body))) > 1:
        return rows
    if not _lacks_first_name(header, body, text, delimiter):
        return rows
    header.insert(0, "")
    if all(map(str.isdigit, names)):
        for row in filled:
            del row[0]
    return rows


def _lacks_first_name(header: list[str], body: list[list[str]], text: str, delimiter: str) -> bool:
    """Whether a short header is R's. Otherwise a later name may be missing, or a comma decimal."""
    lines = (line for line in text[:100_000].lstrip().split("\n") if not line.startswith("# "))
    top, under = next(lines, ""), next(lines, "")
    if not under or not any(row[-1] for row in body):
        return False
    # R quotes every name, and no number.
    quoted = top.count('"') == 2 * len(header) and under[0] == '"'
    quoted = quoted and under.count('"') < 2 * len(body[0])
    if quoted and all(row[0].isdigit() for row in body):
        return True
    if delimiter == "," and not any("." in "".join(row) for row in body[:200]):
        return False
    counted = all(row[0] == str(number) for number, row in enumerate(body, 1))
    return (quoted and len(header) > 1) or (counted and not _NAMES_A_COUNTER(header[0][:80]))
