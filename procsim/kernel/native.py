"""What the interpreter has to be told, and the compiled kernel gets from C in `native.pxd`."""

import sys
from collections.abc import Callable
from types import GeneratorType
from typing import Any

from procsim._loading import COMPILED

INTERPRETED = not COMPILED

# In C, a bare return makes `send` give the generator itself, and raise nothing.
send: Callable[[Any, Any], Any] = GeneratorType.send

throw: Callable[[Any, BaseException], Any] = GeneratorType.throw

is_a = isinstance  # in C, for classes with one base each

pop: Callable[[list[Any]], Any] = list.pop  # in C, of a list that is not empty and keeps its room

references: Callable[[object], int] = sys.getrefcount


def _alone() -> int:
    probe = object()
    return references(probe)


# What `references` gives for an object that one local variable has to itself. A used request is
# made new again only then, so whoever has kept one never sees it change.
ALONE = _alone()


def without_init(cls: type) -> None:
    """Say that a class has no `__init__`, so that compiled code can make its instances sooner."""


def zero(cls: type, **fields: Any) -> None:
    """Have fields start as None, 0 or False without a constructor setting them.

    C does that for nothing. For the interpreter they become class attributes.
    """
    assert not any(fields.values())
    if not COMPILED:
        for name, value in fields.items():
            setattr(cls, name, value)
