"""What the interpreter has to be told, and the compiled kernel gets from C."""

from collections.abc import Callable
from types import GeneratorType
from typing import Any

from procsim._loading import COMPILED

# In `native.pxd`, a bare return makes `send` give the generator itself, and raise nothing.
send: Callable[[Any, Any], Any] = GeneratorType.send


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
