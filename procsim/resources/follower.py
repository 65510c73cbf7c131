"""Whatever must keep in step with a resource: a pool that it is in, its modes, its maintenance."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from procsim.resources.grant import Grant


class Follower:
    """Hears of each change as it is made, before anyone is served. See `Resource._add_follower`."""

    def follow(self, grant: Grant | None) -> None:
        """Hear that a grant holds more or fewer units, or with None of any other change."""

    def freed(self, grant: Grant, units: int) -> None:
        """Hear, after `follow`, that units were given back. A preemption is no such thing."""

    def holder_changed(self, grant: Grant) -> None:
        """Hear that a grant has changed hands, or that its process is doing something else."""
