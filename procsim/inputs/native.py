"""The interpreter's counterpart of `native.pxd`."""

from collections.abc import Callable
from typing import Any


def doubles(array: memoryview) -> Any:
    """An array to be indexed. In C it is a pointer, so the caller must keep the array alive."""
    return array


def make_direct(stream: object, draw: Callable[[Any], Any]) -> None:
    """Have a call of a compiled stream go straight to `draw`, with no tuple of arguments."""
