"""The interpreter's counterparts of the C in `native.pxd`."""

import sys
from collections.abc import Callable
from types import GeneratorType
from typing import Any

# In C, a bare return makes `send` give the generator itself, and raise nothing.
send: Callable[[Any, Any], Any] = GeneratorType.send

throw: Callable[[Any, BaseException], Any] = GeneratorType.throw

is_a = isinstance  # in C, for classes with one base each

pop: Callable[[list[Any]], Any] = list.pop  # in C, of a list that is not empty and keeps its room

references: Callable[[object], int] = sys.getrefcount


def _alone() -> int:
    probe = object()
    return references(probe)


# What `references` gives for an object that one local variable has to itself.
ALONE = _alone()
