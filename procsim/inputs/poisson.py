# cython: cdivision=True
"""Arrivals at random, at a rate that is constant or follows a `Schedule`.

Calls come at 2 a minute until nine, and then at 5. An exponential gap of mean 1 is taken as an area
under that rate, and the next call comes when so much has gone by. Unlike thinning, this takes one
draw for each arrival, so two scenarios stay in step.
"""

from __future__ import annotations

from math import inf, isinf
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.inputs.continuous import Exponential
from procsim.inputs.schedule import Schedule
from procsim.inputs.values import is_number_or_bool

if TYPE_CHECKING:
    from procsim.inputs.registry import Streams
    from procsim.inputs.timebase import TimeBase

_NEVER = inf
_UNIT_GAPS = Exponential(1)


class PoissonTimes:
    """The times of one source's arrivals. `is_endless` says whether they go on for ever."""

    def __init__(self, rate: Any, streams: Streams, name: str, clock: TimeBase, now: float) -> None:
        if is_number_or_bool(rate):
            rate = Schedule({0: rate})
        if not isinstance(rate, Schedule):
            raise InputError(f"rate= takes a number or a Schedule({{time: rate}}), not {rate!r}.")
        if isinf(peak := rate.peak):
            raise InputError("an arrival rate must be finite.")
        self.is_endless = (rate.steps[-1][1] if rate.period is None else peak) > 0
        schedule = rate._on(clock)
        self.gaps = streams.make(f"{name}.gap", _UNIT_GAPS)
        self._time, self._rate = now, schedule.at(now)
        self._changes = schedule.changes(now)
        self._next_rate: float
        self._change, self._next_rate = next(self._changes, (inf, 0))

    def next(self) -> float:
        """The time of the next arrival, or infinity."""
        if self.gaps.is_trace and self.gaps.exhausted:
            return _NEVER
        gap = self.gaps.draw()
        if not ((type(gap) is float or is_number_or_bool(gap)) and float(gap) >= 0):
            raise InputError(
                f"stream {self.gaps.name!r} gave the gap {gap!r}, which is not 0 or more."
            )
        area = float(gap)
        while not self._rate or self._time + area / self._rate >= self._change:
            if self._change == _NEVER:
                return _NEVER
            area = max(0.0, area - self._rate * (self._change - self._time))
            self._time, self._rate = self._change, self._next_rate
            self._change, self._next_rate = next(self._changes, (inf, 0))
        self._time += area / self._rate
        return self._time
