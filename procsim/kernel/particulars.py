"""What is the same for most processes of a kind, kept apart so that a million take less memory.

All the customers share one set of particulars. One who is suspended, say, gets a set of its own.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim.kernel import native
from procsim.kernel.native import zero

if TYPE_CHECKING:
    from procsim.errors import Interrupted, Preempted
    from procsim.kernel.request import Request


class Particulars:
    """Where a process came from, what has befallen it, and who waits for its end."""

    label: str
    source: Any
    shared: bool
    joiners: dict[Request, None] | None
    id: int  # given when it first appears in the trace
    pending: list[Interrupted | Preempted] | None  # to be raised at its next waits
    stalls: int  # the reasons for its `wait_for` time to stand still
    stalled_since: float
    suspended: bool
    parked: bool  # it was enabled while suspended
    cancelling: int  # how often it has been told that it is cancelled

    def own(self) -> Particulars:
        """These, or if they are shared a copy that can be written to."""
        if not self.shared:
            return self
        copy = of_kind(self.label, self.source)
        copy.shared = False
        return copy


def of_kind(label: str, source: Any) -> Particulars:
    """Particulars for processes to share. `source` hears of their end, unless it is None."""
    about = Particulars()
    about.label, about.source, about.shared, about.joiners = label, source, True, None
    return about


native.without_init(Particulars)
zero(Particulars, id=0, pending=None, stalls=0, stalled_since=0.0)
zero(Particulars, suspended=False, parked=False, cancelling=0)
