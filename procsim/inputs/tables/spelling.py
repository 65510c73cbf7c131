"""The ways in which people write a number, a date, a time of day or a duration.

Some spellings mean one thing in Boston and another in Berlin, so each has two readings, either of
which may be None: with a decimal point or comma, day or month first, as h:mm or as m:ss.
"""

from __future__ import annotations

import functools
import re
from datetime import datetime, time, timedelta
from typing import Any, TypeAlias

Readings: TypeAlias = tuple[Any, Any]
NEITHER: Readings = (None, None)

# What programs and people write for a value that is missing.
MISSING = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "\\n", "-"})


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{grouped})(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?")


_WITH_POINT = _number_pattern(r"\.", ",").fullmatch
_WITH_COMMA = _number_pattern(",", r"\.").fullmatch
_TYPOGRAPHY = str.maketrans("\u2212\u2019\xa0\u202f\u2009", "-'   ") | {
    full_width: full_width - 0xFEE0 for full_width in range(0xFF01, 0xFF5F)
}

_ISO_CLOCK = re.compile(r"(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d)?", re.ASCII).fullmatch
_CLOCK = re.compile(
    r"(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?|(?= ?[ap]))"
    r"(?: ?([ap])\.?m\.?)?(?: ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?))?",
    re.IGNORECASE,
).fullmatch
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?(?:[-/]|\.? |\.)"
    r"(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?(?:[-/]|[.,]? |\.)"
    r"(\d{4}|\d{1,2})(?:(?:,? +|t|:)(\d.*))?",
    re.IGNORECASE,
).fullmatch
_RUN_TOGETHER = re.compile(r"(\d\d?)([a-z]{3})(\d{4}|\d\d)(?:[: ](\d.*))?", re.IGNORECASE).fullmatch
_ISO_BASIC = re.compile(r"(\d{4})(\d\d)(\d\d)T(\d{4}.*)").fullmatch
# After a date, 08.00, 8h00 and 0800 can only be a time.
_OTHER_CLOCK = re.compile(r"(\d\d|\d(?=[.h]))[.h]?(\d\d)(?:\.?(\d\d))?(|[ .,Z+-].*)").fullmatch
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, 9)
}
_STOPWATCH = re.compile(
    r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d+))?"
).fullmatch
_AMOUNT = r"(\d+(?:\.\d+|,\d\d?)?) ?"
_WITH_UNITS = re.compile(
    rf"(?:p(?=[\d.]+d|t))?(?:{_AMOUNT}d(?:ays?)?,? ?)?t?(?:{_AMOUNT}h(?:ours?|rs?)?,? ?)?"
    rf"(?:{_AMOUNT}m(?:in(?:ute)?s?)?,? ?)?(?:{_AMOUNT}s(?:ec(?:ond)?s?)?)?(?:{_AMOUNT}ms)?",
    re.IGNORECASE,
).fullmatch
_UNITS = ("days", "hours", "minutes", "seconds", "milliseconds")


def read(text: str) -> Readings:
    """The readings of a cell, whichever kind of value it spells."""
    if not text.isascii():
        text = text.translate(_TYPOGRAPHY)
    for reader in (moment, clock, duration) if ":" in text else (number, moment, clock, duration):
        if (readings := reader(text)) != NEITHER:
            return readings
    return NEITHER


def number(text: str) -> Readings:
    """With a decimal point, and with a decimal comma. A currency sign is passed over."""
    text = text.strip("$€£¥ ")
    if text.lower() in ("inf", "-inf", "infinity"):
        return float(text), float(text)
    return (
        _bare(text.replace(",", "")) if _WITH_POINT(text) else None,
        _bare(text.replace(".", "").replace(",", ".")) if _WITH_COMMA(text) else None,
    )


def _bare(text: str) -> float:
    text = text.replace(" ", "").replace("'", "")
    return int(text) if text.lstrip("+-").isdigit() and len(text) < 300 else float(text)


def clock(text: str) -> Readings:
    """A time of day, which reads only one way."""
    if _ISO_CLOCK(text):
        value = time.fromisoformat(text)
        return value, value
    if not (match := _CLOCK(text)):
        return NEITHER
    hours, minutes, seconds, fraction, half, zone = match.groups("")
    hour = int(hours)
    if (half and hour > 12) or hour > 23:
        return NEITHER
    if half:
        hour = hour % 12 + (12 if half in "pP" else 0)
    offset = "Z" if zone.isalpha() else zone
    try:
        value = time.fromisoformat(
            f"{hour:02}:{minutes or '00'}:{seconds or '00'}.{fraction or '0'}{offset}"
        )
    except ValueError:
        return NEITHER
    return value, value


def moment(text: str) -> Readings:
    """A date with or without a time: day first, and month first."""
    if not (match := _DATE(text) or _RUN_TOGETHER(text) or _ISO_BASIC(text)):
        return NEITHER
    first, second, third, rest = match.groups()
    one, other = _days(first, second, third)
    if not rest:
        return one, other
    if match := _OTHER_CLOCK(rest):
        rest = ":".join(filter(None, match.groups()[:3])) + match[4]
    if (at := clock(rest)[0]) is None:
        return NEITHER
    return one and datetime.combine(one, at), other and datetime.combine(other, at)


@functools.lru_cache(maxsize=1024)  # a log has many rows for each day
def _days(first: str, second: str, third: str) -> Readings:
    if len(first) == 4 and first.isdigit():
        return (_day(first, second, third),) * 2
    day_first, month_first = _day(third, second, first), _day(third, first, second)
    if first.isalpha() or second.isalpha():
        return (day_first or month_first,) * 2
    return day_first, month_first


def _day(year: str, month: str, day: str) -> datetime | None:
    if len(year) not in (2, 4):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
    try:
        return datetime(century + int(year), _MONTHS.get(month.lower()) or int(month), int(day))
    except ValueError:
        return None


def duration(text: str) -> Readings:
    """A length of time. Two parts, as in 4:30, read as hours and minutes, and as m:ss."""
    try:
        if match := _STOPWATCH(text):
            days, first, second, third, fraction = match.groups("")
            extra = timedelta(int(days or 0), float(f"0.{fraction}"))
            long = extra + timedelta(0, int(first) * 3600 + int(second) * 60 + int(third or 0))
            if third or days:
                return long, long
            short = extra + timedelta(0, int(first) * 60 + int(second))
            return short if fraction else long, short
        if (match := _WITH_UNITS(text)) and any(match.groups()):
            amounts = (float(amount.replace(",", ".")) for amount in match.groups("0"))
            value = timedelta(**dict(zip(_UNITS, amounts, strict=True)))
            return value, value
    except (OverflowError, ValueError):
        pass
    return NEITHER
