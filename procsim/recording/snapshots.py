"""The textbook's simulation table: the state of the system after each event."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, overload

import attrs

from procsim.stats.text import Shown, columns, number

if TYPE_CHECKING:
    import pandas as pd

MOST_EVENTS = 5000
_ROWS_SHOWN = 40
_LISTED = 4


@attrs.frozen
class Snapshot:
    """The system after one event, and after all that the event enabled.

    `state` has each resource's use and queue, and each state's, store's and tank's value. `queues`
    has the first names in each queue. `future` has the first notices as `(time, what)`, of
    `pending` in all. `statistics` are running totals since the warm-up.
    """

    time: float
    event: str
    state: dict[str, Any]
    queues: dict[str, list[str]]
    future: list[tuple[float, str]]
    pending: int
    statistics: dict[str, float]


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
            rows.append(_flat(row, queues, future) | {"clock": f"{row.time:.6g}"})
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
        "clock": row.time,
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
