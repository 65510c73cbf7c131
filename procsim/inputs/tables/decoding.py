"""From a text file's bytes to its characters."""

from __future__ import annotations

import codecs
import re

from procsim._caller import warn
from procsim.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]").search
# Western text has its accented letters among plain ones, and few symbols.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f]{3}|[^\x00-\x7fÀ-ÿœ€£°µ§ºª²½±·«»¿¡–—‘’“”…\xa0]|[a-z][À-Þ]|[a-z][£§±«“–][a-z]"
).search


def decode(data: bytes, source: str, encoding: str | None) -> str:
    """The text, with every line ended by a newline alone and no byte-order marks."""
    encoding = encoding or _marked(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f'encoding={encoding!r} is unknown. Try "utf-8" or "cp1252".') from None
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(
                f"{source}, row {row} is not valid {encoding}. Give the file's own encoding=."
            ) from None
        if _is_damaged_utf8(data):
            raise InputError(
                f"{source} is UTF-8, but row {row} has a byte that is not. "
                "Type that row again, or give encoding=."
            ) from None
        text = _legacy(data, source, row)
    text = text.rstrip("\x00\x1a")
    if control := _CONTROL(text, 0, 10_000):
        row = text.count("\n", 0, control.start()) + 1
        raise InputError(
            f"{source} is neither text nor a workbook: row {row} has the control character "
            f"{control[0]!r}. Save it as CSV or xlsx, or give encoding=."
        )
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _marked(data: bytes) -> str | None:
    """The encoding shown by a byte-order mark, or by the zeros that pad wide characters."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4000]
    padded = tuple(head[offset::4].count(0) > len(head) / 10 for offset in range(4))
    wide: dict[tuple[bool, ...], str] = {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }
    return wide.get(padded)


def _is_damaged_utf8(data: bytes) -> bool:
    """Whether most of what is beyond ASCII is good UTF-8, which a code page's bytes seldom are."""
    text = data.decode("utf-8", "replace")
    beyond = len(text) - len(text.encode("ascii", "ignore"))
    return 2 * text.count("\ufffd") < beyond


def _legacy(data: bytes, source: str, row: int) -> str:
    """Text in a code page, which the file does not name."""
    western = data.decode("cp1252", "replace")
    if not _NOT_WESTERN(western) or _CONTROL(western, 0, 10_000):
        return western
    from charset_normalizer import from_bytes

    telling = [line for line in data.splitlines() if not line.isascii()]
    if (guess := from_bytes(b"\n".join(telling[:1000])).best()) is None:
        raise InputError(
            f'{source}, row {row} is not UTF-8. Name its code page, as in encoding="cp1250".'
        )
    warn(
        f"{source} does not say what its encoding is. Read as {guess.encoding}, row {row} is "
        f"{telling[0].decode(guess.encoding, 'replace')[:60]!r}. Give encoding= to settle it."
    )
    return data.decode(guess.encoding, "replace")
