# cython: language_level=3, annotation_typing=False
"""The trace as it is written during a run. `trace.py` has what a modeller reads."""

from __future__ import annotations

from typing import Any

_CELLS = 5


class Log:
    """Records in one flat list, which become rows only when they are read.

    A tuple for each record, and a name for each process, would cost more than the run itself.
    """

    def __init__(self) -> None:
        self._cells: list[Any] = []
        self._rows: list[tuple[Any, ...]] = []
        self._ids: list[Any] = [None]  # so that a process's records share one object
        self._names: list[Any] = [None]
        self._unnamed: list[Any] = []

    def enrol(self, label: str, number: int) -> int:
        """Take in a process, and return its id. Its name is the label, with the number unless 0."""
        self._unnamed.append(label)
        self._unnamed.append(number)
        self._ids.append(len(self._ids))
        return len(self._ids) - 1

    def add(self, time: float, who: int, action: str, subject: str | None, value: Any) -> None:
        """Add a record of the process with that id, or with 0 of none."""
        cells = self._cells
        cells.append(time)
        cells.append(self._ids[who])
        cells.append(action)
        cells.append(subject)
        cells.append(value)

    def size(self) -> int:
        """How many records there are."""
        return len(self._rows) + len(self._cells) // _CELLS

    def rows(self) -> list[tuple[Any, ...]]:
        """The records so far, each with the fields of a `TraceRecord`."""
        unnamed = zip(*[iter(self._unnamed)] * 2, strict=True)
        self._names += [f"{label}-{number}" if number else label for label, number in unnamed]
        self._unnamed.clear()
        self._rows += [
            (time, self._names[who or 0], action, subject, value, who)
            for time, who, action, subject, value in zip(*[iter(self._cells)] * _CELLS, strict=True)
        ]
        self._cells.clear()
        return self._rows
