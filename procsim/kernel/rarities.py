# cython: language_level=3, annotation_typing=False
"""What few processes ever need. It is kept apart, so that a million of them take less memory."""

from __future__ import annotations

from typing import TYPE_CHECKING

from procsim.kernel import native
from procsim.kernel.native import zero

if TYPE_CHECKING:
    from procsim.errors import Interrupted, Preempted
    from procsim.kernel.request import Request


class Rarities:
    """What has befallen a process, and who waits for its end."""

    error: BaseException | None  # to be raised in it when it resumes
    pending: list[Interrupted | Preempted] | None  # to be raised at its next waits
    stalls: int  # the reasons for its `wait_for` time to stand still
    stalled_since: float
    suspended: bool
    parked: bool  # it was enabled while suspended
    cancelling: int  # how often it has been told that it is cancelled
    joiners: dict[Request, None] | None


native.without_init(Rarities)
zero(Rarities, error=None, pending=None, stalls=0, stalled_since=0.0)
zero(Rarities, suspended=False, parked=False, cancelling=0, joiners=None)

NONE = Rarities()  # shared by all that have none, and never written to
