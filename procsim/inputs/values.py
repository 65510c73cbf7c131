"""Turning what a modeller passes into plain Python values, or saying why it will not do."""

from __future__ import annotations

import math
import numbers
import reprlib
from collections.abc import Iterable, Mapping, Set
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from procsim.errors import TIME_OF_DAY_HINT, InputError

_NUMBERS = frozenset({float, int})
_ALREADY_PLAIN = _NUMBERS | {bool, str}
_FINER_THAN_PYTHON = ("ns", "ps", "fs", "as")


def is_number(value: object) -> bool:
    """Whether a value is a real number. Truth values and numpy's durations only look like one."""
    if type(value) in _NUMBERS:  # asking an abstract class is slow
        return True
    real = isinstance(value, numbers.Real | Decimal)
    return real and not isinstance(value, bool | np.timedelta64)


def is_number_or_bool(value: object) -> bool:
    """Whether a value can stand in numeric data, where True and False count as 1 and 0."""
    return isinstance(value, bool) or is_number(value)


def is_distribution(value: object) -> bool:
    """Whether a value has quantiles: a distribution of ours or scipy's, or a class of them."""
    return hasattr(value, "ppf") or hasattr(value, "icdf")


def real(value: Any, label: str, *, finite: bool = True) -> float:
    """`value` as a float. `label` says in an error whose value it is."""
    if type(value) in _NUMBERS and math.isfinite(value):
        return float(value)
    if not is_number(value):
        advice = ""
        if isinstance(value, timedelta | np.timedelta64):
            advice = " Give it in the simulation's time unit, as in duration / timedelta(hours=1)."
        elif isinstance(value, time):
            advice = TIME_OF_DAY_HINT
        elif isinstance(value, str):
            advice = " Convert text with float()."
        raise InputError(f"{label} must be a number, not {reprlib.repr(value)}.{advice}")
    number = float(value)
    if math.isnan(number):
        raise InputError(f"{label} must be a number, not NaN. Is a value missing from the data?")
    if finite and math.isinf(number):
        raise InputError(f"{label} must be finite, not {number}.")
    return number


def whole(value: Any, label: str) -> int:
    """`value` as an int. 3.0 will do, and 3.5 will not."""
    real(value, label)
    if value != int(value):
        raise InputError(f"{label} must be a whole number, not {value}.")
    return int(value)


def is_series(value: object) -> bool:
    """Whether `value` yields values in an order of its own, as text, sets and tables do not."""
    return (
        isinstance(value, Iterable)
        and not isinstance(value, str | bytes | bytearray | Mapping | Set | type)
        and getattr(value, "ndim", 1) == 1
    )


def plain(value: Any, label: str) -> Any:
    """The Python counterpart of a numpy or pandas scalar. Anything else is left as it is."""
    if type(value) in _ALREADY_PLAIN:
        return value
    if isinstance(value, datetime | timedelta | np.datetime64 | np.timedelta64):
        return _plain_time(value, label)
    if isinstance(value, np.floating):
        return float(value)
    if isinstance(value, np.void) and value.dtype.names:
        return tuple(plain(value[field], label) for field in value.dtype.names)
    if value is np.ma.masked:
        raise InputError(f"{label} has a masked value. Fill it in or leave it out.")
    return value.item() if isinstance(value, np.generic) else value


def plain_list(values: Any, label: str) -> list[Any]:
    """A copy of a series, as plain values."""
    if type(values) is np.ndarray and values.dtype.kind in "biuf":
        values = values.tolist()
    return [plain(value, label) for value in values]


def _plain_time(value: Any, label: str) -> Any:
    """A datetime or timedelta, to the nearest microsecond, which is all that they can hold."""
    if value != value:
        raise InputError(f"{label} has a missing time (NaT). Fill it in or leave it out.")
    if hasattr(value, "to_pydatetime"):
        rounded = value + np.timedelta64(500, "ns") if value.nanosecond else value
        return rounded.to_pydatetime(warn=False)
    if hasattr(value, "to_timedelta64"):
        value = value.to_timedelta64()
    if not isinstance(value, np.datetime64 | np.timedelta64):
        return value
    unit = np.datetime_data(value.dtype)[0]
    if isinstance(value, np.timedelta64) and unit in ("Y", "M", "generic"):
        raise InputError(f"{label} has {value!r}, of no fixed length. Use days or a finer unit.")
    # numpy's own item() gives a bare integer for nanoseconds, and a date for days.
    rounded = value + np.timedelta64(500, "ns") if unit in _FINER_THAN_PYTHON else value
    result = rounded.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(result, int):
        raise InputError(f"{label} has {value!r}, which is beyond the range of Python's datetime.")
    return result
