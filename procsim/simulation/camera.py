"""Taking the snapshots of a recorded run.

Most recorded runs are never asked for them, so the figures are only noted as the run goes, and are
given their names afterwards.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

from procsim.kernel import waits
from procsim.kernel.process import Process
from procsim.recording.snapshots import MOST_EVENTS, Snapshot, Snapshots
from procsim.recording.trace import TraceRecord
from procsim.stats.report import RESOURCES

if TYPE_CHECKING:
    from procsim.kernel.scheduler import Scheduler
    from procsim.resources.resource import Resource
    from procsim.simulation.arrivals import Arrivals
    from procsim.simulation.catalog import Catalog

MOST_LISTED = 12


class Camera:
    """Notes the state of the system after each of a recorded run's first events."""

    def __init__(self, scheduler: Scheduler, catalog: Catalog) -> None:
        self._scheduler = scheduler
        self._kinds, self._parts = catalog.kinds, catalog.parts
        self._frames: list[tuple[Any, ...]] = []
        self._developed: list[Snapshot] = []
        scheduler.after_step.append(self._take)

    def _take(self) -> None:
        scheduler = self._scheduler
        if scheduler.first_enabled is not None:
            return
        figures: list[Any] = []
        for name, kind in self._kinds.items():
            part = self._parts[name]
            if kind in RESOURCES:
                self._note_resource(part, figures)
            elif kind == "arrivals":
                self._note_arrivals(part, figures)
            elif kind == "tally":
                figures += part.count, part.total
            elif kind in ("state", "store", "tank"):
                figures.append(part._measure())
        assert scheduler.log is not None
        sizes = len(self._kinds), scheduler.log.size(), scheduler.events.size
        self._frames.append((scheduler.now, sizes, figures, self._future()))
        if len(self._frames) == MOST_EVENTS:
            self._put_away()

    def _note_resource(self, resource: Resource, figures: list[Any]) -> None:
        scheduler, queue = self._scheduler, resource._queue
        waiting = []
        for waiter in islice(queue, MOST_LISTED) if queue.size else ():
            waiting.append(waiter.process)
        busy, longest = 0.0, 0
        if scheduler.counting:
            busy = resource._busy_time()
            # As in the textbooks, the present length counts though it has yet to last.
            longest = queue.reached()
        figures += queue.size, resource._in_use, waiting, busy, longest, resource.wait.total

    def _note_arrivals(self, arrivals: Arrivals, figures: list[Any]) -> None:
        figures += arrivals.arrived, arrivals.time.count, arrivals.time.total

    def _future(self) -> list[Any]:
        """The time of each of the first notices, and its words or else a process and its sleep."""
        future: list[Any] = []
        for notice in islice(self._scheduler.events, MOST_LISTED):
            process = notice if isinstance(notice, Process) else None
            if process is not None and process._is_waiting():  # the words can be made later
                future += notice._key, (process, process._sleep_duration)
            else:
                future += notice._key, notice._describe()
        return future

    def _put_away(self) -> None:
        hooks = self._scheduler.after_step
        place = hooks.index(self._take)
        del hooks[place]
        if place < len(hooks):
            hooks[place]()  # the loop over the hooks would now skip it

    def develop(self) -> Snapshots:
        """The snapshots so far."""
        for index in range(len(self._developed), len(self._frames)):
            time, (parts, _, pending), figures, future = self._frames[index]
            state, queues, totals = self._named(parts, iter(figures))
            pairs = list(zip(future[::2], map(_words, future[1::2]), strict=True))
            self._developed.append(
                Snapshot(time, self._event(index), state, queues, pairs, pending, totals)
            )
        return Snapshots(list(self._developed), len(self._frames) < MOST_EVENTS)

    def _named(self, parts: int, figures: Iterator[Any]) -> tuple[Any, Any, Any]:
        """The state, the queues and the totals, from the figures of the first so many parts."""
        state, queues, totals = {}, {}, {}
        for name, kind in islice(self._kinds.items(), parts):
            if kind in RESOURCES:
                state[f"{name}.queue"], state[f"{name}.in_use"] = islice(figures, 2)
                queues[name] = [process.name for process in next(figures)]
            elif kind in ("state", "store", "tank"):
                state[name] = next(figures)
            for suffix in _TOTALS.get(kind, ()):
                totals[f"{name}.{suffix}"] = next(figures)
        return state, queues, totals

    def _event(self, index: int) -> str:
        """What had just occurred: the notice that was next, unless the modeller stepped in."""
        time, (_, traced, _), _, _ = self._frames[index]
        _, (_, first, _), _, future = self._frames[index - 1] if index else (0, (0, 0, 0), 0, ())
        if future and future[0] == time:
            return _words(future[1])
        assert self._scheduler.log is not None
        for row in self._scheduler.log.rows()[first:traced]:
            if row[0] == time:
                record = TraceRecord(*row)
                return f"{record.process or ''} {record.text}".strip()
        return ""


def _words(noted: Any) -> str:
    return noted if isinstance(noted, str) else waits.end_of_activity(noted[0].name, noted[1])


_TOTALS = {
    **dict.fromkeys(RESOURCES, ("busy", "queue.max", "wait.total")),
    "arrivals": ("arrived", "finished", "time.total"),
    "tally": ("count", "total"),
}
