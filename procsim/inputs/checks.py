"""Checks on the arguments of verbs and parts, with errors that say what was meant."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from datetime import time, timedelta
from typing import Any, TypeAlias, TypeVarTuple

import numpy as np

from procsim.errors import TIME_OF_DAY_HINT, InputError
from procsim.inputs.values import is_distribution, is_number

Duration: TypeAlias = float | timedelta

Args = TypeVarTuple("Args")
# A function that takes Args. Against a lone Callable, mypy cannot infer `lambda i=i: ...`.
Taking: TypeAlias = Callable[[*Args], object] | Callable[[*Args], None]

_TIMEDELTAS = timedelta, np.timedelta64
EXACT = 2**53  # a float holds every whole number below this


def is_timedelta(value: object) -> bool:
    """Whether a value is a length of time that has a unit of its own."""
    return isinstance(value, _TIMEDELTAS)


def as_number(value: Any, what: str) -> float:
    """A real number that is not NaN, as a float."""
    if type(value) is float or type(value) is int or is_number(value):
        if value == value:
            return float(value)
        raise InputError(f"{what} is NaN. Look for an empty cell or a mean of nothing.")
    if is_distribution(value):
        hint = ' Make a stream of it, s = sim.stream("name", distribution), and pass s().'
    elif isinstance(value, time):
        hint = TIME_OF_DAY_HINT
    elif callable(value):
        hint = ' Call it to get a value: write "service()", not "service".'
    else:
        hint = ""
    raise InputError(f"{what} must be a number, not {value!r}.{hint}")


def as_finite(value: Any, what: str) -> float:
    """A finite number, as a float."""
    number = as_number(value, what)
    if math.isinf(number):
        raise InputError(f"{what} must be finite, not {number}.")
    return number


def as_count(value: Any, what: str, least: int = 0) -> int:
    """A whole number no less than `least`."""
    number = as_number(value, what)
    if not number.is_integer() or number < least:
        raise InputError(f"{what} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def as_capacity(value: Any, what: str, least: int = 0) -> float:
    """A whole number no less than `least`, or infinity."""
    return (
        math.inf if isinstance(value, float) and value == math.inf else as_count(value, what, least)
    )


def as_timedelta(value: Any, what: str) -> timedelta:
    """One of numpy's durations as Python's."""
    span = value.astype("timedelta64[us]").item()
    if not isinstance(span, timedelta) or np.datetime_data(value.dtype)[0] in ("Y", "M", "generic"):
        raise InputError(f"{what} is {value!r}, of no fixed length. Give days or a finer unit.")
    return span


def as_duration(value: Any, what: str) -> Duration:
    """A length of time that is not negative: a float, or a timedelta yet to be given a unit."""
    if isinstance(value, np.timedelta64):
        value = as_timedelta(value, what)
    duration = value if isinstance(value, timedelta) else as_number(value, what)
    if (duration.total_seconds() if isinstance(duration, timedelta) else duration) < 0:
        raise InputError(
            f"{what} is negative ({value}), and time cannot run backwards. If it is drawn at "
            "random, bound the distribution: Normal(mean, std, low=0). If it is the time left "
            "until a deadline, write max(0, ...)."
        )
    return duration


def as_choice(value: Any, what: str, choices: Sequence[str]) -> str:
    """One of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{what} must be {' or '.join(map(repr, choices))}, not {value!r}.")
    return str(value)
