"""The times of a schedule whose steps are all of one length, such as a list of hourly rates."""

from __future__ import annotations

import reprlib
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from typing import Any

import numpy as np

from procsim.errors import InputError
from procsim.inputs.values import is_number, is_series, plain, real


def even_steps(step: Any, values: Any, start: Any, repeat: Any) -> tuple[dict[Any, Any], Any]:
    """The steps and the period of the `Schedule` that `Schedule.every` describes."""
    listed = list(values) if is_series(values) else []
    if not listed:
        raise InputError(
            "Schedule.every takes a step and then one or more values, as in "
            f"Schedule.every(60, [2, 5, 3]), but its values are {reprlib.repr(values)}."
        )
    if not isinstance(repeat, bool | np.bool_):
        raise InputError(
            f"repeat must be True or False, not {reprlib.repr(repeat)}. The period is the step "
            "times the number of values."
        )
    step, start = plain(step, "step"), plain(start, "start")
    if not isinstance(step, timedelta):
        step = real(step, "Schedule.every's step")
    if step <= step * 0:
        raise InputError(f"Schedule.every's step must be above 0, not {step}.")
    if isinstance(step, timedelta) and is_number(start) and start == 0:
        start = timedelta()
    if isinstance(step, timedelta) != isinstance(start, timedelta | date | time):
        raise InputError(
            f"the step {step!r} does not go with the start {start!r}. Give two numbers, or a "
            "timedelta with a start that is a timedelta, a datetime or a time of day."
        )
    lay_out = _by_timedeltas if isinstance(step, timedelta) else _by_numbers
    times, period = lay_out(step, start, len(listed), bool(repeat))
    if len(steps := dict(zip(times, listed, strict=True))) < len(listed):
        raise InputError(f"a step of {step} is too small to tell times apart at {start}.")
    return steps, period


def _by_numbers(step: Any, start: Any, count: int, repeat: bool) -> tuple[list[Any], Any]:
    (width, parts), (origin, others) = (
        _as_meant(step),
        _as_meant(real(start, "Schedule.every's start")),
    )
    width, origin, parts = width * others, origin * parts, parts * others  # all whole, so exact
    times = range(origin, origin + count * width, width)
    if not repeat:
        return [when / parts for when in times], None
    period = count * width
    # A time just short of the period may round up to it, and is then the next cycle's 0.
    return [when % period / parts % (period / parts) for when in times], period / parts


def _as_meant(number: float) -> tuple[int, int]:
    """The simple ratio that a float stands for, so that three steps of 0.1 end at 0.3."""
    if (
        not number.is_integer()
        and float(simple := Fraction(number).limit_denominator(10**6)) == number
    ):
        return simple.as_integer_ratio()
    return number.as_integer_ratio()


def _by_timedeltas(step: Any, start: Any, count: int, repeat: bool) -> tuple[list[Any], Any]:
    period, offsets = count * step if repeat else None, [index * step for index in range(count)]
    if isinstance(start, timedelta):
        times = [start + offset for offset in offsets]
        return times if period is None else [when % period for when in times], period
    if isinstance(start, time):
        if period != timedelta(days=1):
            raise InputError(
                "times of day repeat daily, so with such a start write repeat=True and give values "
                f"for all 24 hours (these last {count * step}). For one day, start at a datetime."
            )
        first = datetime.combine(date(2000, 1, 1), start)
        return [(first + offset).timetz() for offset in offsets], period
    first = start if isinstance(start, datetime) else datetime.combine(start, time())
    # Python adds by the wall clock, which suits only what repeats by the day or the week.
    if first.tzinfo is not None and (period is None or period % timedelta(days=1)):
        first = first.astimezone(UTC)
    return [first + offset for offset in offsets], period
