"""An arrival rate for each part of the day, or of any other period, from a log of arrivals.

The rate in a step is the arrivals that fell in it over the time for which it was watched. A log
from Monday noon to Wednesday night has watched each morning twice and each afternoon three times.
"""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from procsim._caller import warn
from procsim.errors import InputError
from procsim.inputs.distributions import Floats
from procsim.inputs.ruler import NOISE, Ruler
from procsim.inputs.tables.column import column_behind, key_of, unit_behind

_MOST_STEPS = 10**6
_UNLIKELY, _VERY_UNLIKELY = math.log(100), 7  # surprises: once in a hundred, and in a thousand
_NAMES_A_COUNT = re.compile(
    r"\b(n|num|number|counts?|volume|demand|arrivals|calls|visits|orders|customers|patients)\b"
).search


class Cycle:
    """A period of `size` steps, each `width` long. Its methods count time in steps."""

    def __init__(self, ruler: Ruler, period: Any, step: Any) -> None:
        width, self.length = ruler.span(step, "step"), ruler.span(period, "period")
        if not 0 < width <= self.length:
            raise InputError(
                f"step must be above 0 and at most the period of {period}, not {step}."
            )
        self.size = round(self.length / width)
        if abs(self.size - self.length / width) > 1e-6 or self.size > _MOST_STEPS:
            raise InputError(
                f"the period {period} must be a whole number of steps of {step}, and at most a "
                "million."
            )
        self._ruler, self.width = ruler, self.length / self.size
        # A log is taken to begin and end with a whole round: a day, or a period if that is less.
        day = ruler.day(self.length) or math.inf
        several = day < self.length and np.ptp(_floor(ruler.places / day)) > 0
        self.round = day / self.width if several else float(self.size)

    def extent(self, places: Floats) -> tuple[float, float]:
        """The start of the first round that has one of the `places`, and the end of the last."""
        rounds = _floor(places / self.round)
        return rounds.min() * self.round, (rounds.max() + 1) * self.round

    def watched(self, firsts: Any, lasts: Any) -> Floats:
        """How often each step goes by between each first and its last, as the clocks change."""
        total = self._gone_by(lasts) - self._gone_by(firsts)
        for jump in self._ruler.jumps(np.min(firsts) * self.width, np.max(lasts) * self.width):
            left, reached = (np.clip(place / self.width, firsts, lasts) for place in jump)
            total += self._gone_by(left) - self._gone_by(reached)
        return total

    def _gone_by(self, ends: Any) -> Floats:
        """How often each step goes by from time 0 to each of the `ends`, all added up."""
        steps, parts = np.divmod(np.atleast_1d(ends), 1)
        periods, cells = np.divmod(steps.astype(np.int64), self.size)
        later = len(cells) - np.cumsum(np.bincount(cells, minlength=self.size))
        total: Floats = periods.sum() + later + np.bincount(cells, parts, self.size)
        return total

    def rates(self, counts: Any, watched: Floats, advice: str = "") -> list[float]:
        """The arrivals in each step for each unit of time that it was watched."""
        seen = watched >= 1e-6
        if unseen := int((~seen).sum()):
            warn(
                f"{unseen} of the {self.size} steps lie outside the observation, and get a rate "
                f"of 0. {advice}".strip()
            )
        rates = np.divide(counts, watched * self.width, out=np.zeros(self.size), where=seen)
        return list(rates.tolist())

    def surprise(self, counts: Any, watched: Floats, firsts: Any, lasts: Any) -> Any:
        """Minus the log of the chance that no arrival fell between each first and its last."""
        each = counts * np.log1p(1 / np.maximum(watched - 1, 1))
        upto = np.append(0, np.cumsum(each))
        periods, rest = np.divmod([firsts, lasts], self.size)
        before, after = periods * upto[-1] + np.interp(rest, np.arange(self.size + 1), upto)
        return after - before


def rate_profile(
    ruler: Ruler, period: Any, step: Any, start: Any, end: Any, skip_empty: bool
) -> tuple[dict[Any, float], Any]:
    """The steps and the period of the `Schedule` that `Schedule.from_arrivals` describes."""
    cycle = Cycle(ruler, period, step)
    places = ruler.places / cycle.width
    first, last = cycle.extent(places)
    first = first if start is None else ruler.place(start, "start") / cycle.width
    last = last if end is None else ruler.place(end, "end") / cycle.width
    if last <= first:
        raise InputError("the observation must end after it starts. Check start= and end=.")
    if len(outside := np.flatnonzero((places < first - 1e-6) | (places > last + 1e-6))):
        raise InputError(
            f"{ruler.label(outside[0])} is {ruler.times[outside[0]]}, which is not between start= "
            "and end=."
        )
    places = np.minimum(places, last - 1e-5)  # one at the very end has no next step
    cells = _floor(places)
    counts, watched = (
        np.bincount(cells % cycle.size, minlength=cycle.size),
        cycle.watched(first, last),
    )

    firsts, lasts = _silences(places, cycle.round, first, last)
    surprises = cycle.surprise(counts, watched, firsts, lasts)
    rounds = math.ceil(last / cycle.round - NOISE) - math.floor(first / cycle.round + NOISE)
    if skip_empty:
        # Chance may leave a day of a week empty, and without those days the rates would be high.
        odd = surprises > _UNLIKELY
        periods = np.array(_silences(places, cycle.size, first, last))
        within = np.searchsorted(firsts, periods[0] + 1e-6) - 1  # the run that each lies in
        idle = np.c_[[firsts[odd], lasts[odd]], periods[:, ~odd[within]]]
        watched = watched - cycle.watched(*idle) if idle.size else watched
    elif None in (start, end) and (odd := surprises > _UNLIKELY + math.log(rounds)).any():
        daily = cycle.round < cycle.size
        empty = round(((lasts - firsts)[odd] if daily else lasts - firsts).sum() / cycle.round)
        warn(
            f"{empty} of the {rounds} {'days' if daily else 'periods'} had no arrival, which "
            "lowers the rates. If no one was counting then, write skip_empty=True. Otherwise give "
            "start= and end=."
        )
    rates = cycle.rates(counts, watched, "If no one came then, say so with start= and end=.")
    if start is None and cycle.surprise(counts, watched, first, cells.min()) > _VERY_UNLIKELY:
        warn("the log seems to begin partway through a day or period. Say when with start=.")
    if end is None and cycle.surprise(counts, watched, cells.max() + 1, last) > _VERY_UNLIKELY:
        warn("the log seems to stop partway through a day or period. Say when with end=.")
    return ruler.timetable(rates, cycle.length)


def mind_counts(times: Any, ruler: Ruler, period: Any) -> None:
    """Warn if the times are small whole numbers that are named like counts, or behave like them."""
    values, cycle = ruler.places, ruler.span(period, "period")
    if ruler.timed or unit_behind(times) or (values % 1).any() or values.min() < 0:
        return
    column = column_behind(times)
    name = key_of(str(column.place.label if column else getattr(times, "name", "")))
    jumbled = (np.diff(values) < 0).any()
    repeated = jumbled and len(values) >= max(8, 1.5 * len(np.unique(values)))
    named = _NAMES_A_COUNT(name) and "time" not in name
    if (named and (repeated or values.max() < cycle)) or (repeated and values.max() < cycle / 4):
        warn(
            f"{column.place if column else 'times'} is read as the time of each arrival, but its "
            "values look like counts. For counts by interval, write "
            "Schedule.from_counts(times, counts)."
        )


def _silences(places: Floats, length: float, first: float, last: float) -> tuple[Floats, Floats]:
    """Where each run of whole stretches of `length` with no arrival begins, and where it ends."""
    busy = np.unique(_floor(places / length))
    firsts, lasts = np.append(first, (busy + 1) * length), np.append(busy * length, last)
    real = lasts > firsts + 1e-6
    return firsts[real], lasts[real]


def _floor(places: Floats) -> Any:
    return np.floor(places + NOISE + 4 * np.spacing(np.abs(places))).astype(np.int64)
