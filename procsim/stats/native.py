"""Arrays, addresses and prefetching, which compiled modules get from C in `native.pxd`."""

from typing import Any


def doubles(array: memoryview) -> Any:
    """An array to be indexed. In C it is a pointer, so the caller must keep the array alive.

    Cython's own typed views would more than double the time that each module takes to compile.
    """
    return array


integers = doubles

address = id  # in C, its lower bits


def prefetch(*where: Any) -> None:
    """Start to fetch from memory an item of a list, an object, or sixteen floats of an array."""


prefetch_object = prefetch_sixteen = prefetch
