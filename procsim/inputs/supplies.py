"""Making a stream: telling what the modeller gave, and choosing the supply that serves it.

A supply is a callable that returns a list or an array of a stream's next values.
"""

from __future__ import annotations

import functools
import itertools
import math
import reprlib
from collections.abc import Iterator, Mapping, Set
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from procsim.errors import InputError
from procsim.inputs.distributions import Distribution
from procsim.inputs.foreign import FromScipy, is_scipys
from procsim.inputs.schedule import Schedule
from procsim.inputs.sources import GivenUniforms, OwnUniforms
from procsim.inputs.streams import Stream
from procsim.inputs.tables.replay import trace_of
from procsim.inputs.values import (
    is_distribution,
    is_number_or_bool,
    is_series,
    plain,
    plain_list,
    real,
    whole,
)

# A call of numpy costs as much as some hundreds of our values. Scipy's can be far dearer.
FIRST_BLOCK, FIRST_OF_SCIPYS = 256, 32
LARGEST_BLOCK = 8192


def make_stream(
    name: str,
    what: Any,
    *,
    seed: int,
    replication: int,
    antithetic: bool = False,
    source: Any = None,
) -> Stream:
    """The stream `name` of one replication.

    `what` is a number, a timedelta, a distribution (ours or scipy's) or a trace.
    A distribution turns uniforms into values: those of `source` if there is one, and 1 - u for
    each u if `antithetic`. Constants and traces use no uniforms.

    >>> from procsim.inputs import Uniform
    >>> walk = make_stream("walk", Uniform(0, 10), seed=1, replication=0, source=[0.5, 0.25])
    >>> walk(), walk()
    (5.0, 2.5)
    """
    if not isinstance(name, str):
        raise InputError(
            f"a stream's name must be text, not {reprlib.repr(name)}. "
            'The name comes first, as in sim.stream("service", Exponential(mean=2)).'
        )
    label = f"stream {name!r}"
    if isinstance(what, Distribution) or is_scipys(what):
        uniforms = (
            OwnUniforms(name, whole(seed, "the seed"), whole(replication, "the replication"))
            if source is None
            else GivenUniforms(name, source)
        )
        return Stream(name, what, _Inversion(label, what, uniforms, antithetic))

    if isinstance(what, np.ndarray) and what.ndim == 0:
        what = what[()]
    what = plain(trace_of(what, label), label)
    if is_number_or_bool(what) or isinstance(what, timedelta):
        if not isinstance(what, int | timedelta):
            what = real(what, label, finite=False)
        return Stream(name, what, functools.partial(_copies, what))
    if isinstance(what, Iterator):
        # One at a time, since an iterator may be shared, or may read the model's state.
        return Stream(name, what, functools.partial(_next_value, what, label), is_trace=True)
    if is_series(what):
        trace = tuple(plain_list(what, label))
        return Stream(name, trace, functools.partial(_next_block, iter(trace)), is_trace=True)
    raise InputError(f"{label} cannot be made from {_objection(what)}")


def _copies(constant: object) -> list[Any]:
    return [constant] * 256


def _next_value(trace: Iterator[Any], label: str) -> list[Any]:
    return plain_list(itertools.islice(trace, 1), label)


def _next_block(trace: Iterator[Any]) -> list[Any]:
    return list(itertools.islice(trace, LARGEST_BLOCK))


class _Inversion:
    """Supplies a distribution's values, one for each uniform, in blocks that grow."""

    def __init__(
        self, label: str, what: Any, uniforms: OwnUniforms | GivenUniforms, antithetic: bool
    ) -> None:
        self._label = label
        self._uniforms = uniforms
        self._antithetic = antithetic
        is_ours = isinstance(what, Distribution)
        self._distribution: Distribution = what if is_ours else FromScipy(what, label)
        self._finite = self._distribution._is_always_finite()
        self._size = FIRST_BLOCK if is_ours else FIRST_OF_SCIPYS

    def __call__(self) -> NDArray[Any]:
        u = self._uniforms.take(self._size)
        self._size = min(4 * self._size, LARGEST_BLOCK)
        if self._antithetic:
            u = 1 - u
        with np.errstate(all="ignore"):
            is_own = type(self._uniforms) is OwnUniforms
            values = self._distribution._ppf_inside(u) if is_own else self._distribution._ppf(u)
            is_doubtful = self._finite and not math.isfinite(np.add.reduce(values, dtype=float))
        if is_doubtful and not (usable := np.isfinite(values.astype(float))).all():
            first = usable.argmin()
            advice = (
                "This distribution needs uniforms strictly between 0 and 1."
                if u[first] in (0, 1)
                else "Check the distribution's parameters."
            )
            raise InputError(
                f"{self._label}: the uniform {u[first]} gives the value {values[first]}, "
                f"which is not finite. {advice}"
            )
        return values


def _objection(what: Any) -> str:
    """What `what` is, and what to write instead."""
    shown = reprlib.repr(what)
    if isinstance(what, type) and is_distribution(what):
        return f"the class {what.__name__}. Call it with its parameters: {what.__name__}(...)."
    if is_distribution(what) and hasattr(what, "freeze"):
        return (
            "a scipy distribution that is not frozen. Call it, with its parameters if it has any, "
            "as in scipy.stats.gamma(2, scale=3)."
        )
    if isinstance(what, str | bytes):
        return f"the text {shown}. Write a number without quotes, and a trace as a list."
    if isinstance(what, Mapping):
        return "a dict. For values with probabilities, write Discrete({value: probability})."
    if isinstance(what, Schedule):
        return "a Schedule. For arrivals whose rate varies, write rate=, not every=."
    if isinstance(what, Set):
        return "a set, which has no order. Use a list for a trace, or Discrete for a choice."
    if getattr(what, "ndim", 1) > 1:
        return f"a table of shape {what.shape}. Give one column of it."
    if isinstance(what, Stream):
        return f"another stream, {what.name!r}. Use that one as it is, or give its .what."
    if callable(what):
        return (
            "a function, whose values would not follow the seed. Give a distribution, or call the "
            "function in the model. For a generator function, pass the generator that it returns."
        )
    return (
        f"{shown}. Give a number, a distribution such as Exponential(mean=2), "
        "one of scipy's, or a sequence of values."
    )
