"""The trace: what happened, to whom and when."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, overload

import attrs

from procsim.errors import moment
from procsim.stats.text import Shown, columns

if TYPE_CHECKING:
    import pandas as pd

PHRASES = {
    "arrive": "arrives",
    "start": "starts",
    "end": "ends",
    "event": "event {subject}",
    "wait_for": "waits for {value}{mode}",
    "wait_until": "waits until {subject}{value}",
    "queue": "queues for {units}",
    "capture": "captures {units}",
    "free": "frees {units}",
    "balk": "balks at {subject}",
    "push_out": "is pushed out of the queue for {subject} by {value}",
    "leave": "leaves the queue for {subject}",
    "timeout": "times out of {value}",
    "preempt": "is preempted from {subject} by {value}",
    "regain": "regains {units}",
    "assign": "is given {value} by {subject}",
    "requeue": "queues again for {units}",
    "pass": "passes {subject} to {value}",
    "receive": "takes over {units}",
    "ride": "rides {subject}",
    "reach": "is at the end of {subject}",
    "join": "joins {subject}",
    "batch": "goes into {subject} as part of {value}",
    "unbatch": "comes out of {subject}",
    "interrupt": "is interrupted {value}",
    "suspend": "is suspended",
    "resume": "is resumed",
    "cancel": "is cancelled",
    "wait_put": "waits for room in {subject}",
    "wait_get": "waits to get from {subject}",
    "put": "puts {value} in {subject}",
    "get": "gets {value} from {subject}",
    "set": "{subject} becomes {value}",
    "rate": "{subject} flows at {value}",
    "fire": "{subject} fires {value}",
    "capacity": "{subject} has capacity {value}",
    "down": "{subject} breaks down",
    "up": "{subject} is repaired",
}
_SHOWN = 60


@attrs.frozen
class TraceRecord:
    """One thing that happened.

    `process` is None when no process did it. `subject` names the resource, store and so on, and
    `value` is the duration, units, item or the like. `process_id` tells namesakes apart.
    """

    time: float
    process: str | None
    action: str
    subject: str | None
    value: Any
    process_id: int | None = attrs.field(default=None, eq=False, repr=False)

    @property
    def text(self) -> str:
        """What happened, in words."""
        value = moment(self.value) if isinstance(self.value, float) else self.value
        return (
            PHRASES.get(self.action, self.action + " {subject} {value}")
            .format(
                subject=self.subject or "",
                value="" if value is None else value,
                mode=f" ({self.subject})" if self.subject else "",
                units=self.subject if _is_one(value) else f"{value} of {self.subject}",
            )
            .strip()
        )

    def __str__(self) -> str:
        return " ".join(filter(None, [f"t={moment(self.time)}", self.process, self.text]))


def _is_one(value: object) -> bool:
    return type(value) is int and value == 1


class Trace(Sequence[TraceRecord], Shown):
    """The records of a run, in order. `print` shows all of them; a slice is a trace too."""

    def __init__(self, rows: list[tuple[Any, ...]]) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> TraceRecord: ...
    @overload
    def __getitem__(self, index: slice) -> Trace: ...
    def __getitem__(self, index: int | slice) -> TraceRecord | Trace:
        if isinstance(index, slice):
            return Trace(self._rows[index])
        return TraceRecord(*self._rows[index])

    def __iter__(self) -> Iterator[TraceRecord]:
        return (TraceRecord(*row) for row in self._rows)

    def __eq__(self, other: object) -> bool:
        return list(self) == list(other) if isinstance(other, Sequence) else NotImplemented

    def of(self, name: str) -> Trace:
        """The records about one process, resource, store, state, tank or signal."""
        return Trace([row for row in self._rows if name in (row[1], row[3])])

    def to_frame(self) -> pd.DataFrame:
        """A data frame with a row for each record."""
        import pandas as pd

        names = ["time", "process", "action", "subject", "value"]
        return pd.DataFrame([row[:5] for row in self._rows], columns=names)

    def __str__(self) -> str:
        return f"{self._table()}"

    def _table(self) -> str:
        rows = [[moment(record.time), record.process or "", record.text] for record in self]
        return columns([["time", "process", "action"], *rows], left={1, 2})

    def _parts(self) -> list[str]:
        more = len(self) - _SHOWN
        return [self[:_SHOWN]._table(), f"... and {more} more" * (more > 0)]
