"""Cutting a run's figures by kind of process, and by period of time.

An urgent patient asks for a nurse at 9:20. Her wait counts in the whole, and in three *slices*:
that of the urgent, that of the hour from nine, and that of the urgent in that hour.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from enum import Enum
from math import ceil, inf, isclose
from typing import Any, TypeAlias

import numpy as np

from procsim.errors import InputError, ModelError, moment
from procsim.stats import native

Slice: TypeAlias = tuple[int, int | None]  # a kind's number, or 0 for all; a period, or None
WHOLE: Slice = (0, None)

MOST_KINDS = 100
MOST_PERIODS = 10_000
MOST_SLICES = 50_000
_KINDS_A_PERIOD = MOST_KINDS + 1
_ROUNDING = 1e-9  # of a period, so that 0.3 begins the fourth period of 0.1


class Slicing:
    """A simulation's periods, and the kinds that it has seen. `active` says if there are any."""

    def __init__(self, length: float | None = None, cycle: float | None = None) -> None:
        self.length = length or 0.0
        self.in_cycle = 0 if cycle is None else _periods_in(cycle, length)
        if length is not None and not 0 < length < inf:
            raise InputError(f"periods is the length of a period, above 0, and not {length:g}.")
        self.active = length is not None
        self.labels: list[Any] = [None]  # of the kinds, by number
        self.names = [""]
        self._numbers: dict[Any, int] = {None: 0}
        self._latest = -1  # the last period in which anything was counted
        self._set_last_time()

    def _set_last_time(self) -> None:
        most = min(MOST_PERIODS, MOST_SLICES // len(self.labels))
        self.last_time = most * self.length if self.length and not self.in_cycle else inf

    def too_long(self) -> ModelError:
        """The error for a run that goes past `last_time`."""
        kinds = f", with {len(self.labels) - 1} kinds" if len(self.labels) > 1 else ""
        return ModelError(
            f"the run goes past t={moment(self.last_time)}, which makes too many periods of "
            f"{self.length:g}: the limit is {round(self.last_time / self.length):,}{kinds}. "
            "Lengthen periods=, or fold them into a day or a week with cycle=."
        )

    def number_of(self, kind: Any) -> int:
        """A kind's number. None has 0."""
        try:
            return self._numbers[kind]
        except (KeyError, TypeError):
            pass
        label = kind.item() if isinstance(kind, np.generic) else kind
        name = _name_of(label)
        if name in self.names:
            other = self.labels[self.names.index(name)]
            raise InputError(f"the kinds {other!r} and {label!r} would share a row. Use one.")
        most = min(MOST_KINDS, MOST_SLICES // max(self.in_cycle, 1) - 1)
        if len(self.labels) > most:
            raise ModelError(
                f"there are more than {most} kinds: {', '.join(self.names[1:4])} and so on, and "
                f"now {name}. A kind is a group with its own rows in the report, such as "
                '"urgent". What tells one entity from another goes in its arguments.'
            )
        self._numbers[label] = len(self.labels)
        self.labels.append(label)
        self.names.append(name)
        self.active = True
        self._set_last_time()
        return len(self.labels) - 1

    def periods_before(self, time: float) -> int:
        """How many periods have ended by a time, whatever the cycle."""
        return native.whole_part(time / self.length + _ROUNDING)

    def fold(self, period: int) -> int:
        """A period's place in the cycle."""
        return period % self.in_cycle if self.in_cycle else period

    def cell(self, kind: int, time: float) -> int:
        """One number for a kind and the period of a time, in which something is to be counted."""
        period = self.fold(self.periods_before(time)) if self.length else -1
        self._latest = max(self._latest, period)
        return (period + 1) * _KINDS_A_PERIOD + kind

    def slices_of(self, cell: int) -> list[Slice]:
        """The slices, besides the whole, that what is in a cell counts in."""
        period, kind = divmod(cell, _KINDS_A_PERIOD)
        return _pairs([kind], [period - 1] if period else [])

    def periods(self, now: float) -> range:
        """The periods of a report. One that begins just now is left out, unless it has counts."""
        if self.in_cycle or not self.length:
            return range(self.in_cycle)
        return range(max(ceil(now / self.length - _ROUNDING), self._latest + 1))

    def all(self, kinds: Iterable[int], now: float) -> list[Slice]:
        """The slices of a report's rows for those kinds, and for all kinds together."""
        return _pairs(sorted(kinds, key=self.names.__getitem__), self.periods(now))


def _pairs(kinds: Iterable[int], periods: Iterable[int]) -> list[Slice]:
    times = [None, *periods]
    return [(kind, period) for kind in dict.fromkeys([0, *kinds]) for period in times][1:]


def _periods_in(cycle: float, length: float | None) -> int:
    if length is None:
        raise InputError("cycle= folds periods, so give their length too: periods=60, cycle=1440.")
    count = cycle / length if length > 0 else 1
    if count > MOST_PERIODS:
        raise InputError(f"a cycle has {MOST_PERIODS:,} periods at most, not {count:,.0f}.")
    if round(count) < 1 or not isclose(count, round(count)):
        raise InputError(f"a cycle of {cycle:g} is no whole number of periods of {length:g}.")
    return round(count)


def _name_of(label: Any) -> str:
    if (
        callable(label)
        or hasattr(label, "ppf")
        or hasattr(label, "icdf")
        or isinstance(label, dict)
    ):
        raise InputError(
            f"a kind is a label, not {label!r}. Draw one from a stream, as in "
            '"sim.current.kind = urgency()", or give arrivals kind=Discrete({label: share}).'
        )
    if not isinstance(label, Hashable) or label != label or label == "":
        raise InputError(f'a kind is a label such as "urgent", not {label!r}.')
    name = label.name if isinstance(label, Enum) else str(label)
    if "[" in name or "]" in name:
        raise InputError(f"the report puts a kind in brackets, so it can have none itself: {name}.")
    return name


class Count:
    """How often something has happened: in `total`, and in each slice."""

    def __init__(self, slicing: Slicing) -> None:
        self.total = 0
        self._slicing = slicing
        self._sliced: dict[Slice, int] = {}
        self._newly: dict[int, int] = {}  # by cell, until they are read

    def add(self, step: int, kind: int, time: float) -> None:
        """Count some of a kind and a time."""
        self.total += step
        if self._slicing.active:
            cell = self._slicing.cell(kind, time)
            self._newly[cell] = self._newly.get(cell, 0) + step

    def _by_slice(self) -> dict[Slice, int]:
        while self._newly:
            cell, count = self._newly.popitem()
            for each in self._slicing.slices_of(cell):
                self._sliced[each] = self._sliced.get(each, 0) + count
        return self._sliced

    def at(self, where: Slice) -> int:
        """The count in a slice."""
        return self.total if where == WHOLE else self._by_slice().get(where, 0)

    def kinds(self) -> set[int]:
        """Those that were counted."""
        return {kind for kind, _ in self._by_slice()}
