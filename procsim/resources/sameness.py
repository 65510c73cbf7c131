"""Telling that a function is one that was seen before, though it was made anew.

A packer's loop has `get(belt, 3, by=lambda part: part.order)`. That is a new function each time
round, and sorting the whole store again for it would make a long run crawl. Likewise a thousand
patients may each wait with a `match` of their own, and have only four blood groups among them.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Hashable
from functools import partial
from operator import attrgetter, itemgetter, methodcaller
from types import (
    BuiltinMethodType,
    CellType,
    FrameType,
    FunctionType,
    MethodType,
    MethodWrapperType,
)
from typing import Any

_DEEPEST = 8  # a function may refer to itself
_BY_VALUE = {int, float, str, bytes, bool, type(None), BuiltinMethodType, MethodWrapperType}

Variables = Callable[[FunctionType], list[Any]]


def likeness(function: Any) -> Hashable:
    """A key that is equal for functions with the same code, which refer to the same things."""
    return _key(function, _values_now, 0)


def lasting_likeness(function: Any, frame: FrameType | None) -> Hashable:
    """Likewise, for functions that will stay alike as long as a process waits in that frame."""
    return _key(function, partial(_values_that_last, frame), 0)


def _key(thing: Any, variables: Variables, depth: int) -> Hashable:
    kind: Any = type(thing)
    if kind in _BY_VALUE:
        return kind, thing
    parts = _parts(thing, variables) if depth < _DEEPEST else None
    if parts is None:
        return _Itself(thing)
    return kind, *[_key(part, variables, depth + 1) for part in parts]


def _parts(thing: Any, variables: Variables) -> list[Any] | None:
    kind = type(thing)
    if kind is FunctionType:
        by_name = (thing.__kwdefaults__ or {}).values()
        return [thing.__code__, thing.__defaults__, *by_name, *variables(thing)]
    if kind is MethodType:
        return [thing.__self__, thing.__func__]
    if kind is partial:
        return [thing.func, thing.args, *thing.keywords.items()]
    if kind in (attrgetter, itemgetter, methodcaller):
        return list(thing.__reduce__())
    return list(thing) if kind is tuple and len(thing) < 20 else None


def _values_now(function: FunctionType) -> list[Any]:
    named = function.__globals__
    return [
        *map(_contents, function.__closure__ or ()),
        *[_unless_function(named[name]) for name in function.__code__.co_names if name in named],
    ]


def _values_that_last(frame: FrameType | None, function: FunctionType) -> list[Any]:
    """A variable that other code could assign to stands for itself, and not for its value.

    None can if only the function holds its cell, or besides it the waiting frame that made it.
    """
    code, cells = function.__code__, function.__closure__ or ()
    made_here = frame is not None and any(each is code for each in frame.f_code.co_consts)
    alone = 2 + made_here  # the argument of `getrefcount` is a reference too
    private = [sys.getrefcount(cells[index]) <= alone for index in range(len(cells))]
    values = [_contents(cell) if own else cell for cell, own in zip(cells, private, strict=True)]
    return [function.__globals__, *values]


def _contents(cell: CellType) -> Any:
    try:
        return cell.cell_contents
    except ValueError:  # a variable that is yet to be assigned
        return cell


def _unless_function(value: Any) -> Any:
    """A module's function is not made anew, so what it refers to need not be followed."""
    return _Itself(value) if type(value) is FunctionType else value


class _Itself:
    """Equal only for the very same object, which it keeps alive so that no other has its id."""

    __slots__ = ("_thing",)

    def __init__(self, thing: Any) -> None:
        self._thing: Any = thing._thing if type(thing) is _Itself else thing

    def __hash__(self) -> int:
        return id(self._thing)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Itself) and other._thing is self._thing
