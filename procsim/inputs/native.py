"""The interpreter's counterpart of `native.pxd`."""

from typing import Any


def doubles(array: memoryview) -> Any:
    """An array to be indexed. In C it is a pointer, so the caller must keep the array alive."""
    return array
