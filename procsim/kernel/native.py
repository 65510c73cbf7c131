"""The interpreter's counterparts of the C in `native.pxd`."""

import sys
from collections.abc import Callable
from types import GeneratorType
from typing import Any

from procsim.kernel.runs import Runs

# In C, a bare return makes `send` give the generator itself, and raise nothing.
send: Callable[[Any, Any], Any] = GeneratorType.send

throw: Callable[[Any, BaseException], Any] = GeneratorType.throw

is_a = isinstance  # in C, for classes with one base each

pop: Callable[[list[Any]], Any] = list.pop  # in C, of a list that is not empty and keeps its room

stamp = Runs.stamp  # in C, with no call unless some run has a fault


def keep(spares: list[Any], request: Any) -> None:
    """Keep a spent request to use again, since making one costs as much as meeting it."""
    if len(spares) < 64:
        spares.append(request)


def spare(spares: list[Any]) -> Any:
    """A kept request to which nothing else refers, so that no one sees it change. Or None."""
    request, alone = spares.pop() if spares else None, object()
    return request if sys.getrefcount(request) == sys.getrefcount(alone) else None


def flags_of(function: Any) -> int:
    """Those of a plain function's code."""
    return int(function.__code__.co_flags)
