"""Values that the whole kernel shares."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING, Final

if TYPE_CHECKING:
    from procsim.kernel.scheduler import Scheduler

# The ranks of notices: the order in which things due at one instant occur.
CAPACITY: Final = -1
ACTIVITY: Final = 0  # the rank that a notice has unless it is given another
EVICTION: Final = 1
ARRIVAL: Final = 2
TIMEOUT: Final = 3

# What a request answers when it cannot be met at once.
WAITING: Final = object()

# The `_id` of a process that is left out of the trace.
UNTRACED: Final = -1


class _Running(threading.local):
    scheduler: Scheduler | None = None


# The innermost scheduler at work on this thread, for the verbs, which take no simulation.
RUNNING: Final = _Running()
