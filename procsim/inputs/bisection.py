"""Finding the very float at which a test turns true.

A step of a cdf lies at one float, and the float beside it is a value that is never drawn. So the
search halves the number of floats between its ends, not the distance, and is over in 64 rounds.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from procsim.inputs.distributions import Floats

_SIGN_BIT = np.int64(-(2**63))


def least_float(
    holds: Callable[[Floats, NDArray[Any]], NDArray[Any]], low: Floats, high: Floats
) -> Floats:
    """For each pair of ends, the least float above `low` that passes a test which `high` passes.

    `holds(x, which)` tests the points `x` of the searches whose indices are `which`.
    """
    below, above = _in_order(low.view(np.int64)), _in_order(high.view(np.int64))
    while len(which := np.flatnonzero(below + 1 < above)):
        a, b = below[which], above[which]
        middle = (a >> 1) + (b >> 1) + (a & b & 1)  # their sum may overflow
        passed = holds(_in_order(middle).view(np.float64), which)
        below[which], above[which] = np.where(passed, a, middle), np.where(passed, middle, b)
    return _in_order(above).view(np.float64)


def _in_order(bits: NDArray[np.int64]) -> NDArray[np.int64]:
    """Floats' bits as integers that sort as the floats do. Done twice, it gives the bits back."""
    return np.where(bits < 0, _SIGN_BIT - bits, bits)
