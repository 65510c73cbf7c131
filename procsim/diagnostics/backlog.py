"""Noticing that a run ends with so many still waiting that the counted waits mislead.

A wait is counted when it ends. Serve the newest first in an overloaded shop, and the mean wait
looks short, since those who have waited longest are still in the queue when the run stops.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

# Of the rise from its mean to its end that a queue would show if it grew evenly from empty.
_LEAST_RISE = 0.4


class Line(NamedTuple):
    """A queue, or the entities present, in the mean of some replications."""

    left: float  # how many are in it at the end
    served: float  # how many waits were counted
    length: float  # its time average
    waited: float  # the total of the counted waits
    span: float  # the time that was counted
    replications: int

    def grows(self, warmup: float) -> bool:
        """Whether it ends well above its mean, and longer than chance would make it."""
        rise = self.span / (self.span + 2 * warmup) if self.span > 0 else 1
        return self.is_crowded and self.left > self.length * (1 + _LEAST_RISE * rise)

    @property
    def is_crowded(self) -> bool:
        """After n customers chance leaves about √n in a queue at load 1, and fewer at less."""
        return self.left > sqrt(self.served) * self._margin

    @property
    def _margin(self) -> float:
        """For the luck of so few replications."""
        return 1 + 1 / sqrt(self.replications)

    @property
    def uncounted(self) -> float:
        """The time spent in it that no counted wait accounts for."""
        return self.length * self.span - self.waited

    def strands(self, counted: float) -> bool:
        """Whether those left have waited longer than all the `counted`, and half the run too."""
        return self.left > 0.5 and self.uncounted > max(counted * self._margin, self.span / 2)


class Backlog(NamedTuple):
    """Those whom a part's figures leave out. `figure` is "wait", "time" or "stay"."""

    part: str
    figure: str
    left: float
    grows: bool

    def remark(self) -> str:
        """What a reader of those figures must know."""
        crowd, who, instead = {
            "wait": (f"The queue for {self.part}", "still waiting", "queue.mean or within"),
            "time": (f"The queue of {self.part} in the system", "still there", "in_system.mean"),
            "stay": (f"The queue in {self.part}", "still there", f"{self.part}.mean"),
        }[self.figure]
        return (
            f"{crowd} {'grows' if self.grows else 'does not clear'}: a run ends with about "
            f"{float(f'{self.left:.2g}'):g} {who}. {self.figure}.mean leaves out those in it, as "
            f"does any tally of their {self.figure}s, so go by {instead}."
        )


def warning(decision: str, statistic: str, remarks: Sequence[str]) -> str:
    """For a decision that was drawn from a figure which leaves them out."""
    return (
        f"{decision} rests on {statistic}, which is not to be trusted here. {' '.join(remarks)} "
        "Or close the doors with arrivals(until=...), and run until all have been served."
    )
