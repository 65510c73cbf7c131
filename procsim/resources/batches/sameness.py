"""Telling that a function is one that was seen before, though it was made anew.

A packer's loop has `get(belt, 3, by=lambda part: part.order)`. That is a new function each time
round, and sorting the whole store again for it would make a long run crawl.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from operator import attrgetter, itemgetter, methodcaller
from types import BuiltinMethodType, CellType, FunctionType, MethodType
from typing import Any

_DEEPEST = 8  # a function may refer to itself
_BY_VALUE = {int, float, str, bytes, bool, type(None), BuiltinMethodType}


def likeness(thing: Any, depth: int = 0) -> Hashable:
    """A key that is equal for functions with the same code, which refer to the same things."""
    kind: Any = type(thing)
    if kind in _BY_VALUE:
        return kind, thing
    parts = _parts(thing) if depth < _DEEPEST else None
    if parts is None:
        return _Itself(thing)
    return kind, *[likeness(part, depth + 1) for part in parts]


def _parts(thing: Any) -> list[Any] | None:
    kind = type(thing)
    if kind is FunctionType:
        code, named = thing.__code__, thing.__globals__
        return [
            code,
            thing.__defaults__,
            *(thing.__kwdefaults__ or {}).values(),
            *map(_contents, thing.__closure__ or ()),
            *[_unless_function(named[name]) for name in code.co_names if name in named],
        ]
    if kind is MethodType:
        return [thing.__self__, thing.__func__]
    if kind is partial:
        return [thing.func, thing.args, *thing.keywords.items()]
    if kind in (attrgetter, itemgetter, methodcaller):
        return list(thing.__reduce__())
    return list(thing) if kind is tuple and len(thing) < 20 else None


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
