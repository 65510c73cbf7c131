"""What each parameter may be: whole numbers, choices, or any number in an interval."""

from __future__ import annotations

import math
import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from procsim.errors import InputError
from procsim.inputs.values import is_number, is_series, plain_list, real

_FINENESS = 10_000  # an interval is searched in at least this many steps
_FORMS = "a range of whole numbers, a list of choices, or a pair (low, high) for an interval"


@attrs.frozen
class Interval:
    """The round numbers from `low` to `high`, and those two, as a sequence."""

    low: float
    high: float

    @property
    def _digits(self) -> int:
        return -math.floor(math.log10((self.high - self.low) / _FINENESS) + 1e-9)

    def _steps(self, value: float) -> float:
        return round(value * 10.0**self._digits, 6)

    def __len__(self) -> int:
        return math.ceil(self._steps(self.high)) - math.floor(self._steps(self.low)) + 1

    def __getitem__(self, index: int) -> float:
        digits = self._digits
        value = round((math.floor(self._steps(self.low)) + index) / 10.0**digits, digits)
        return min(max(value, self.low), self.high)


@attrs.frozen
class Axis:
    """A parameter's values by position. If they are `ordered`, neighbours are taken to be alike."""

    name: str
    values: Sequence[Any] | Interval
    ordered: bool

    def end_at(self, position: int) -> str | None:
        """ "low" or "high" at an end of a range or an interval, beyond which there may be more."""
        if isinstance(self.values, list) or len(self.values) < 2:
            return None
        return {0: "low", len(self.values) - 1: "high"}.get(position)


def as_axes(space: Any) -> list[Axis]:
    """The axes of what a modeller gave."""
    if not isinstance(space, Mapping) or not all(isinstance(name, str) for name in space):
        raise InputError(
            'the space has names and what each may be, as in {"nurses": range(1, 16)}, '
            f"not {reprlib.repr(space)}."
        )
    if not space:
        raise InputError(f"the space is empty. Give a parameter {_FORMS}.")
    return [_as_axis(name, given) for name, given in space.items()]


def _as_axis(name: str, given: Any) -> Axis:
    if isinstance(given, tuple):
        if len(given) != 2 or not all(map(is_number, given)):
            raise InputError(
                f"{name} is {reprlib.repr(given)}, but a tuple is an interval, with two numbers. "
                "Choices go in a list."
            )
        low, high = (real(end, f"an end of {name}'s interval") for end in given)
        if low > high:
            raise InputError(f"{name}'s interval {given} is empty. Give the low end first.")
        return Axis(name, Interval(low, high) if low < high else [low], True)
    if isinstance(given, range):
        values: Sequence[Any] = given if given.step > 0 else given[::-1]
    elif is_series(given):
        values = plain_list(given, name)
    else:
        raise InputError(
            f"{name} needs {_FORMS}, not {reprlib.repr(given)}. "
            "A value that stays the same goes in params=."
        )
    if not values:
        raise InputError(f"{name} has no values to try: {given!r} is empty.")
    if isinstance(values, range):
        return Axis(name, values, True)
    if all(is_number(value) and value == value for value in values):
        return Axis(name, sorted(set(values)), True)
    return Axis(name, values, False)
