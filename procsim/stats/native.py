"""Arrays, bits, addresses and prefetching, which compiled modules get from C in `native.pxd`."""

import struct
from typing import Any


def doubles(array: Any) -> Any:
    """An array to be indexed. In C it is a pointer, so the caller must keep the array alive.

    Cython's own typed views would more than double the time that each module takes to compile.
    """
    return array


integers = doubles


def bucket(value: float) -> int:
    """A float's leading 19 bits, rounded up so that only 0 gives 0."""
    bits: int = struct.unpack("Q", struct.pack("d", value + 0.0))[0]
    return (bits + 2**45 - 1) >> 45


address = id  # in C, its lower bits


def prefetch(*where: Any) -> None:
    """Start to fetch from memory an item of a list, an object, or sixteen floats of an array."""


prefetch_object = prefetch_sixteen = prefetch


def whole_part(value: float) -> int:
    """`int(value)`, which in C makes no object."""
    return int(value)
