"""The interpreter's counterpart of `calls.pxd`."""

from collections.abc import Callable
from typing import Any


def make_direct(stream: object, draw: Callable[[Any], Any]) -> None:
    """Have a call of a compiled stream go straight to `draw`, with no tuple of arguments."""
