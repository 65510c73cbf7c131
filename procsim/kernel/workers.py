# cython: language_level=3, annotation_typing=False
"""A pool of greenlets on which plain functions run as processes.

A new greenlet costs about ten times as much as a used one, so each serves one process after
another. Idle ones hold nothing of any simulation, and each thread has its own.
"""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, Any

from greenlet import getcurrent, greenlet

if TYPE_CHECKING:
    from collections.abc import Callable

_MOST_IDLE = 1024


class _Pool(threading.local):
    def __init__(self) -> None:
        self.idle: list[greenlet] = []


_POOL = _Pool()


def _serve() -> None:
    """Run job after job. The outcome of each, `(result, error)`, goes to whoever resumed it."""
    outcome: list[Any] = [None]
    while True:
        # Passed without a name, so that an idle greenlet keeps neither job nor outcome alive.
        outcome.append(_call(*getcurrent().parent.switch(outcome.pop())))  # type: ignore[union-attr]


def _call(function: Callable[..., Any], args: tuple[Any, ...]) -> tuple[Any, BaseException | None]:
    try:
        return function(*args), None
    except BaseException as error:
        return None, error


def hire() -> greenlet:
    """An idle greenlet, which runs `function(*args)` on `switch(function, args)`."""
    idle = _POOL.idle
    if idle:
        worker = idle.pop()
    else:
        worker = greenlet(_serve)
        worker.switch()
    # Context variables, such as numpy's error state, must read as they would in a generator.
    worker.gr_context = getcurrent().gr_context
    return worker


def retire(worker: greenlet) -> None:
    """Take back a greenlet whose job has ended."""
    idle = _POOL.idle
    if len(idle) < _MOST_IDLE:
        worker.gr_context = None
        idle.append(worker)
