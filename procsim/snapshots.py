"""The textbook's simulation table: the state of the system after each event."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, overload

import attrs

from procsim.catalog import Catalog
from procsim.kernel.scheduler import Scheduler
from procsim.kernel.trace import TraceRecord
from procsim.stats.text import Shown, columns, number

if TYPE_CHECKING:
    import pandas as pd

MOST_EVENTS = 5000
MOST_LISTED = 12
_ROWS_SHOWN = 40
_LISTED = 4


@attrs.frozen
class Snapshot:
    """The system after one event, and after all that the event enabled.

    `state` has each resource's use and queue, and each state's, store's and tank's value. `queues`
    has the first names in each queue. `future` has the first notices as `(time, what)`, of
    `pending` in all. `statistics` are running totals since the warm-up.
    """

    clock: float
    event: str
    state: dict[str, Any]
    queues: dict[str, list[str]]
    future: list[tuple[float, str]]
    pending: int
    statistics: dict[str, float]


class Camera:
    """Takes a `Snapshot` after each of a recorded run's first events."""

    def __init__(self, scheduler: Scheduler, catalog: Catalog) -> None:
        self.taken: list[Snapshot] = []
        self._scheduler, self._catalog = scheduler, catalog
        self._next: tuple[float, str] | None = None
        self._traced = 0
        scheduler.after_step.append(self._take)

    def _take(self) -> None:
        scheduler = self._scheduler
        if scheduler.ready is not None:
            return
        state: dict[str, Any] = {}
        queues: dict[str, list[str]] = {}
        totals: dict[str, float] = {}
        for name, kind in self._catalog.kinds.items():
            part = self._catalog.parts[name]
            if kind == "resource":
                queue = part._queue
                state[f"{name}.queue"], state[f"{name}.in_use"] = queue.size, part.in_use
                queues[name] = [grant.process.name for grant in islice(queue, MOST_LISTED)]
                busy = part._busy + part._holding(scheduler.now) if scheduler.counting else 0.0
                totals[f"{name}.busy"] = busy
                # As in the textbooks, the present length counts though it has yet to last.
                longest = max(queue.peak.value, queue.size)
                totals[f"{name}.queue.max"] = longest if scheduler.counting else 0
                totals[f"{name}.wait.total"] = part.wait.total
            elif kind == "arrivals":
                totals[f"{name}.arrived"], totals[f"{name}.finished"] = part.arrived, part.finished
                totals[f"{name}.time.total"] = part.time.total
            elif kind == "tally":
                totals[f"{name}.count"], totals[f"{name}.total"] = part.count, part.total
            elif kind in ("state", "store", "tank"):
                state[name] = part._measure()
        notices = islice(scheduler.notices(), MOST_LISTED)
        future = [(notice._key, notice._describe()) for notice in notices]
        event = self._event()
        self._next = future[0] if future else None
        self.taken.append(
            Snapshot(scheduler.now, event, state, queues, future, scheduler.pending(), totals)
        )
        if len(self.taken) == MOST_EVENTS:
            self._put_away()

    def _event(self) -> str:
        """What has just occurred: the notice that was next, unless the modeller stepped in."""
        trace = self._scheduler.trace
        assert trace is not None
        first, self._traced = self._traced, len(trace)
        if self._next is not None and self._next[0] == self._scheduler.now:
            return self._next[1]
        rows = (TraceRecord(*row) for row in trace[first:] if row[0] == self._scheduler.now)
        return next((f"{r.process or ''} {r.text}".strip() for r in rows), "")

    def _put_away(self) -> None:
        hooks = self._scheduler.after_step
        place = hooks.index(self._take)
        del hooks[place]
        if place < len(hooks):
            hooks[place]()  # the loop over the hooks would now skip it


class Snapshots(Sequence[Snapshot], Shown):
    """A `Snapshot` for each event. `complete` is False if the run went on beyond those kept."""

    def __init__(self, rows: list[Snapshot], complete: bool = True) -> None:
        self._rows = rows
        self.complete = complete

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Snapshot]:
        return iter(self._rows)

    @overload
    def __getitem__(self, index: int) -> Snapshot: ...
    @overload
    def __getitem__(self, index: slice) -> Snapshots: ...
    def __getitem__(self, index: int | slice) -> Snapshot | Snapshots:
        return Snapshots(self._rows[index]) if isinstance(index, slice) else self._rows[index]

    def to_frame(self) -> pd.DataFrame:
        """The table as a data frame. Queues and the event list are lists in their cells."""
        import pandas as pd

        return pd.DataFrame([_flat(row, row.queues, row.future) for row in self])

    def _cells(self) -> tuple[list[list[str]], set[int], str]:
        """The first rows as text under a heading, the columns that hold words, and a footnote."""
        rows = []
        for row in self[:_ROWS_SHOWN]:
            queues = {k: _listing(v, row.state[f"{k}.queue"], ", ") for k, v in row.queues.items()}
            future = _listing(
                [f"{time:.6g} {what}" for time, what in row.future], row.pending, "; "
            )
            rows.append(_flat(row, queues, future) | {"clock": f"{row.clock:.6g}"})
        names = list(dict.fromkeys(name for row in reversed(rows) for name in row)) or ["clock"]
        words = {
            i for i, name in enumerate(names) if i and any(type(r.get(name)) is str for r in rows)
        }
        more = len(self) - len(rows)
        notes = [f"... and {more} more events."] * bool(more)
        notes += [f"Only the first {MOST_EVENTS} events are kept."] * (not self.complete)
        return (
            [names, *([_text(r.get(name, "")) for name in names] for r in rows)],
            words,
            " ".join(notes),
        )

    def _parts(self) -> list[str]:
        cells, words, note = self._cells()
        return [columns(cells, left=words), note]


def _flat(row: Snapshot, queues: dict[str, Any], future: Any) -> dict[str, Any]:
    members = {f"{name}.members": names for name, names in queues.items()}
    return {
        "clock": row.clock,
        "event": row.event,
        **row.state,
        **row.statistics,
        **members,
        "future": future,
    }


def _listing(items: list[str], total: int, separator: str) -> str:
    return separator.join(items[:_LISTED]) + f" and {total - _LISTED} more" * (total > _LISTED)


def _text(value: Any) -> str:
    return number(value) if type(value) in (int, float) else str(getattr(value, "name", value))
