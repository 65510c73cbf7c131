"""What a resource tells the report and the views, beyond its main figures."""

from __future__ import annotations

from math import inf, nan
from typing import TYPE_CHECKING

from procsim.recording.recording import History
from procsim.stats.figures import Figures, Weighted, named
from procsim.stats.slicing import Slice

if TYPE_CHECKING:
    from procsim.resources.resource import Resource


def utilization(busy: float, duty: float) -> Weighted:
    """The unit-time in use over that on duty."""
    # Two sums of the same time can differ in their last digit.
    return (min(1.0, max(0.0, busy) / duty) if duty else nan), duty if duty < inf else 1.0


def sliced_figures(resource: Resource) -> dict[Slice, Figures]:
    """Its figures for each kind and each period."""
    queue = resource._queue.sliced_figures(resource._use.kinds())
    use = resource._use.sliced({kind for kind, _ in queue})
    figures = {each: named("in_use", use[each]) | queue[each] for each in queue}
    if resource._scheduler.slicing.length:
        busy, duty = resource._use.level.spans(), resource._capacity.duty.spans()  # type: ignore[union-attr]
        for period, outage in resource._capacity.outage.by_period().items():
            figures[0, period] = {
                "utilization": utilization(busy[period].area, duty[period].area),
                **figures[0, period],
                "preempted": resource._preempted.at((0, period)),
                "down": outage["mean"],
                **({} if resource._modes is None else resource._modes.figures(period)),
            }
    return figures


def history(resource: Resource) -> History:
    """What the views may read of it."""
    capacity = resource._capacity
    tracks = {
        "queue": resource._queue.series.array,
        "in_use": resource._use.series.array,
        "capacity": capacity.changes.copy,
        "down": capacity.outage.series.copy,  # type: ignore[union-attr]
    }
    members = resource._members()
    return History(
        tracks,
        "rank" if resource._ranking is not None else resource._discipline,
        any(member._capacity.schedule is not None for member in members),
        tuple([cycle.units for cycle in capacity.cycles]),
        members=tuple([member.name for member in members if member is not resource]),
    )
