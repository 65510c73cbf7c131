# cython: boundscheck=False, wraparound=False
"""The trace as it is written during a run. `trace.py` has what a modeller reads."""

from __future__ import annotations

from typing import Any

from procsim.stats import native
from procsim.stats.ledger import Ledger

# The kinds of value. A record's number is the float itself, or the place of the object in a list.
_FLOAT, _UNIT, _NOTHING, _OBJECT = range(4)
_KINDS = 4
_SLOTS = 1021
_ONE: Any = 1


class Log:
    """Records of four numbers, which become rows only when they are read.

    They are the time, the process's id, a number for the value, and a code for the rest. A tuple
    for each record, and a name for each process, would cost more than the run itself.
    """

    def __init__(self) -> None:
        self.priorities: dict[int, float] = {}  # by the place of a record. See `mark_priority`
        self._records = Ledger(4)
        self._enrolled = Ledger(2)
        self._codes: dict[tuple[str, str | None], int] = {}
        self._recent: list[tuple[str, str | None, int] | None] = [None] * _SLOTS
        self._phrases: list[tuple[str, str | None]] = []
        self._objects: list[Any] = []
        self._rows: list[tuple[Any, ...]] = []
        self._who: list[tuple[str | None, int | None]] = [(None, None)]

    def _code(self, words: str, subject: str | None) -> int:
        """The place of a pair in `_phrases`."""
        # Compiled, hashing would cost more than the rest of a record, so first go by address.
        slot = (native.address(words) + native.address(subject)) % _SLOTS
        recent = self._recent[slot]
        if recent is None or recent[0] is not words or recent[1] is not subject:
            if (words, subject) not in self._codes:
                self._codes[words, subject] = len(self._phrases)
                self._phrases.append((words, subject))
            recent = self._recent[slot] = words, subject, self._codes[words, subject]
        return recent[2]

    def enrol(self, label: str, number: int) -> int:
        """Take in a process, and return its id. Its name is the label, with the number unless 0."""
        self._enrolled.add(self._code(label, None), number, 0.0, 0.0)
        return self._enrolled.size

    def add(self, time: float, who: int, action: str, subject: str | None, value: Any) -> None:
        """Add a record of the process with that id, or with 0 of none."""
        number = 0.0
        if value is None:
            kind = _NOTHING
        elif value is _ONE:
            kind = _UNIT
        elif type(value) is float:
            kind, number = _FLOAT, value
        else:
            kind, number = _OBJECT, len(self._objects)
            self._objects.append(value)
        self._records.add(time, who, number, self._code(action, subject) * _KINDS + kind)

    def mark_priority(self, priority: float) -> None:
        """Say with what priority the process of the last record has joined a queue."""
        self.priorities[self._records.size - 1] = priority

    def size(self) -> int:
        """How many records there are."""
        return self._records.size

    def rows(self) -> list[tuple[Any, ...]]:
        """The records so far, each with the fields of a `TraceRecord`."""
        enrolled = zip(*self._enrolled.columns().astype(int).tolist(), strict=True)
        self._who += [
            (self._name(code, serial), who)
            for who, (code, serial) in enumerate(enrolled, len(self._who))
        ]
        self._enrolled.clear()
        self._rows += [
            self._row(time, int(who), number, int(code))
            for time, who, number, code in zip(*self._records.columns().tolist(), strict=True)
        ]
        self._records.clear()
        self._objects.clear()
        return self._rows

    def _name(self, code: int, number: int) -> str:
        label = self._phrases[code][0]
        return f"{label}-{number}" if number else label

    def _row(self, time: float, who: int, number: float, code: int) -> tuple[Any, ...]:
        kind = code % _KINDS
        if kind == _OBJECT:
            value = self._objects[int(number)]
        else:
            value = number if kind == _FLOAT else _ONE if kind == _UNIT else None
        action, subject = self._phrases[code // _KINDS]
        name, identity = self._who[who]
        return time, name, action, subject, value, identity
