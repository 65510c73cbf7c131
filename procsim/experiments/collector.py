"""Keeping Python's garbage collector from taking a tenth of a study's time.

A short replication outlives several of its rounds, and so is taken for long-lived. Every few dozen
of them then set off a search through all that the program has ever imported.
"""

from __future__ import annotations

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS = 10_000  # between rounds, by which time a short replication is over


@contextmanager
def unhurried() -> Iterator[None]:
    """Meanwhile, have it come round less often. A modeller's own setting of more, or 0, stays."""
    first, *others = gc.get_threshold()
    if not 0 < first < _NEW_OBJECTS:
        yield
        return
    gc.set_threshold(_NEW_OBJECTS, *others)
    try:
        yield
    finally:
        gc.set_threshold(first, *others)
