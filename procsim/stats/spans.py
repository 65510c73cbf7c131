"""A value's time, split exactly among the periods, and among the levels that it takes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from enum import Enum
from math import inf, nan
from typing import TYPE_CHECKING, Any

from procsim.stats.figures import Figures, ratio

if TYPE_CHECKING:
    from procsim.stats.slicing import Slicing


class Span:
    """Some time, the area and the extremes of a value in it, and the time at each of its labels."""

    def __init__(self) -> None:
        self.time = self.area = 0.0
        self.low, self.high = inf, -inf
        self.time_at: dict[Hashable, float] = {}

    def add(self, time: float, first: float, last: float, label: Hashable) -> None:
        """Take in a time in which the value went straight from `first` to `last`."""
        self.time += time
        self.area += time * (first if first == last else (first + last) / 2)
        self.low, self.high = min(self.low, first, last), max(self.high, first, last)
        if label is not ...:
            self.time_at[label] = self.time_at.get(label, 0.0) + time

    def copy(self) -> Span:
        """Another that is the same."""
        span = Span()
        span.time, span.area, span.low, span.high = self.time, self.area, self.low, self.high
        span.time_at = self.time_at.copy()
        return span

    def figures(self) -> Figures:
        """The mean and the extremes."""
        low, high = (self.low, self.high) if self.time else (nan, nan)
        return {"mean": ratio(self.area, self.time), "min": low, "max": high}

    def shares(self, labels: Iterable[Hashable]) -> Figures:
        """The share of the time at each of some labels."""
        times: dict[str, float] = {}
        for label in labels:
            name = share_name(label)
            times[name] = times.get(name, 0.0) + self.time_at.get(label, 0.0)
        return {name: ratio(time, self.time) for name, time in times.items()}


def share_name(label: Hashable) -> str:
    """What the report calls the share of time at a label."""
    return f"share.{label.name if isinstance(label, Enum) else label}"


class Spans:
    """A span for each period, and under None one for the whole run."""

    def __init__(self, slicing: Slicing) -> None:
        self._slicing = slicing
        self._whole = Span()
        self._by_period: dict[int, Span] = {}
        self._period, self._latest = -1, self._whole  # the last that was added to, and its span

    def add(self, begin: float, end: float, first: float, last: float, label: Hashable) -> None:
        """Take in a stretch. Its `label` is `...` if no shares are wanted."""
        slicing = self._slicing
        self._whole.add(end - begin, first, last, label)
        if not slicing.length or end <= begin:
            return
        period, slope = slicing.periods_before(begin), (last - first) / (end - begin)
        final = slicing.periods_before(end)
        crossed = period < final
        if first == last and slicing.in_cycle and final - period > slicing.in_cycle:
            cycles = (final - period - 1) // slicing.in_cycle  # all at once, however many
            for each in range(slicing.in_cycle):
                self._span(each).add(cycles * slicing.length, first, last, label)
            period += cycles * slicing.in_cycle
            begin += cycles * slicing.in_cycle * slicing.length
        while period < final:
            edge = min((period + 1) * slicing.length, end)
            value = first if first == last else first + slope * (edge - begin)
            self._span(period).add(edge - begin, first, value, label)
            period, begin, first = period + 1, edge, value
        # What rounding leaves beyond the end of a period is no part of the next.
        if not crossed or end - begin > 1e-9 * slicing.length:
            self._span(period).add(end - begin, first, last, label)

    def _span(self, period: int) -> Span:
        if period != self._period:
            place = self._slicing.fold(period)
            if place not in self._by_period:
                self._by_period[place] = Span()
            self._period, self._latest = period, self._by_period[place]
        return self._latest

    def followed_by(self, stretches: list[tuple[Any, ...]]) -> dict[int | None, Span]:
        """The spans as they would be with more stretches. Nothing changes here."""
        spans: Spans = Spans(self._slicing)
        spans._whole = self._whole.copy()
        for period, span in self._by_period.items():
            spans._by_period[period] = span.copy()
        for stretch in stretches:
            if stretch[1] > stretch[0]:
                spans.add(*stretch)
        return defaultdict(Span, [(None, spans._whole), *spans._by_period.items()])
