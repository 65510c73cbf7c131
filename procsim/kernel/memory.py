"""Arrays, addresses and prefetching, which the compiled kernel gets from C in `memory.pxd`."""

from typing import Any


def doubles(array: memoryview) -> Any:
    """An array to be indexed, which in C is a pointer."""
    return array


integers = doubles

address = id  # in C, its lower bits


def prefetch(*where: Any) -> None:
    """Start to fetch from memory an item of a list, an object, or sixteen floats of an array."""


prefetch_object = prefetch_sixteen = prefetch
