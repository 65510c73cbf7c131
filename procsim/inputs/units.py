"""The unit of time that data came in, and whether it is the one that the clock counts.

A 4.5 from a log kept in minutes is four and a half hours to a simulation that counts hours. Plain
numbers are not converted behind the modeller's back, who may be dividing by 60 already.
"""

from __future__ import annotations

import math
import re
from datetime import timedelta

from procsim._caller import warn
from procsim.errors import InputError

UNITS = ("microseconds", "milliseconds", "seconds", "minutes", "hours", "days", "weeks")
# "m" is left out: it is as likely to be metres.
_SHORT = {
    **dict.fromkeys(("ms", "msec"), "milliseconds"),
    **dict.fromkeys(("s", "sec", "secs"), "seconds"),
    **dict.fromkeys(("min", "mins"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs"), "hours"),
    "d": "days",
}
_IN_BRACKETS = re.compile(r"[(\[](?:in )?([^()\[\]]*)[)\]]$").search


def unit_name(unit: str) -> str:
    """The name of a unit of time, in the plural."""
    name = f"{unit}s" if f"{unit}s" in UNITS else unit
    if name not in UNITS:
        raise InputError(f"unit must be one of {', '.join(UNITS)}, not {unit!r}.")
    return name


def unit_length(unit: str) -> timedelta:
    """How long a named unit of time lasts."""
    return timedelta(**{unit_name(unit): 1})


def unit_after_scaling(unit: str | None, factor: float) -> str | None:
    """The unit of values that were multiplied: 60 times hours are minutes, and twice are hours."""
    if unit is None:
        return None
    ratios = {name: unit_length(unit) / unit_length(name) for name in UNITS}
    return next((name for name in UNITS if math.isclose(ratios[name], factor)), unit)


def unit_spelled(cell: object) -> str | None:
    """The unit of time in a cell such as `min` or `[Hours]`, if it holds one."""
    word = str(cell).casefold().strip("()[]. ").removeprefix("in ")
    return next((name for name in UNITS if name in (word, f"{word}s")), _SHORT.get(word))


def unit_in_name(name: object) -> str | None:
    """The unit that ends a column's name, as in `Service (min)` or `wait_seconds`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(name)).casefold().replace("_", " ")
    words = text.split()
    if not words or "per" in words or "/" in text:
        return None
    if match := _IN_BRACKETS(text):
        return unit_spelled(match[1])
    # In the singular, "hour" and "day" say when, and "min" may be a minimum.
    return unit_spelled(words[-1]) if words[-1].endswith("s") and words[-1] != "s" else None


class UnitCheck:
    """Warns of data that are not in the clock's unit or, if it has none, in each other's."""

    def __init__(self, clock: str | None = None) -> None:
        self._unit, self._witness = clock, "the simulation counts"

    def meet(self, what: str, unit: str | None, remedy: str) -> None:
        """Take note that `what` is in `unit`, if that is known."""
        if unit is None or unit == self._unit:
            return
        if self._unit is None:
            self._unit, self._witness = unit, f"the simulation has no unit= and {what} is in"
            return
        warn(
            f"{what} is in {unit}, but {self._witness} {self._unit}, and plain numbers are not "
            f"converted. {remedy}"
        )
