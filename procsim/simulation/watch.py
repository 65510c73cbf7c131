"""Gathering from a simulation what `diagnostics/` needs in order to notice a slip."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf
from typing import TYPE_CHECKING, Any

from procsim.diagnostics import blame, forever, timing
from procsim.errors import ClockWarning, StallWarning
from procsim.simulation.arrivals import Arrivals
from procsim.simulation.launch import Event

if TYPE_CHECKING:
    from procsim.kernel.scheduler import Scheduler

_MOST_PROCESSES = 1000  # that are read, of the oldest and of the youngest


def endless_run(scheduler: Scheduler, parts: Iterable[Any]) -> None:
    """Warn if a run that was given no end has none of its own."""
    sources = [part for part in parts if isinstance(part, Arrivals)]
    living = [each for each in scheduler.living.oldest_first() if not each._background]
    living = living[:_MOST_PROCESSES] + living[-_MOST_PROCESSES:]
    frames = [each for p in living for each in forever.frames_of(p._body, p._frame())]
    frames = list({(frame.f_code, frame.f_lasti): frame for frame in frames}.values())
    routines = [(e._routine, e._args) for e in scheduler.events if isinstance(e, Event)]
    complaint = forever.endless_run(
        [source._door.endless_at for source in sources if source._door.endless_at],
        [f"{blame.line_of(frame)}" for frame in frames if forever.ticks_for_ever(frame)],
        [*routines, *frames, *((source._body, source._door._args) for source in sources)],
    )
    if complaint:
        scheduler.warn(complaint, StallWarning)


def end_of_run(scheduler: Scheduler, begun: float, until: float) -> None:
    """Warn of what rounding, or a change of the clocks, has done to a run that has just ended."""
    notice = scheduler.events.first()
    is_whole_run = begun == 0 and scheduler.warmup < until < inf
    if is_whole_run and notice and not notice._background and notice._key < until * (1 + 1e-13):
        words = timing.missed_by_rounding(notice._describe(), notice._key, until)
        scheduler.warn(words, ClockWarning)
    wall = scheduler.timebase.wall_clock(None) if scheduler.slicing.in_cycle else None
    if wall is not None:
        counted = max(scheduler.now - scheduler.warmup, 0)
        times = [scheduler.now - counted * step / 12 for step in range(13)]
        if any(map(wall.shift, times)):
            scheduler.warn(timing.CYCLE_DRIFTS, ClockWarning)
