"""The search behind `staff`: add people where a period misses a limit, and then try fewer.

One period's queue spills into the next, so whole rosters are simulated. Yet a change shows mostly
in its own period and the few around it, so changes that lie apart are tried in the same runs.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, TypeAlias

import numpy as np

from procsim.experiments.search.standings import Standings
from procsim.experiments.search.trials import Spent, Trial, Trials

Roster: TypeAlias = Any  # an array, with a row for each list and a column for each period

_MARGIN = 1.3  # standard errors. More would put one too many in most rosters
_Z = 2.0
_LARGEST_RISE = 1024  # a period that still misses a limit is past helping
# Changes to periods in a row that save one: a queue may be cleared beforehand, or afterwards.
_SWAPS = (-2, 1), (1, -2), (-1, 1, -1)


class Rosterer:
    """Spends the budget of some `trials`, whose values are the total and then each period's."""

    def __init__(self, trials: Trials, start: Roster, kept: int) -> None:
        self._trials, self._roster = trials, start
        self._kept = kept  # the first periods, which stay as they are
        self._few = max(2, min(8, trials.left // 100))
        self._n, self._most = self._few, max(self._few, trials.left // 5)
        self._anchor: Trial | None = None  # has `_n` draws, and the others are paired with it
        self._allowance: Any = 0.0  # for the limits that no number of people can meet
        self._noise: Any = 0.0  # the excess of the latest roster that could be chance and margin
        self._in_doubt: list[Trial] = []  # turned down, but not clearly

    def run(self) -> None:
        """Search with a few draws, and then again with ever more, until nothing is in doubt."""
        with suppress(Spent):
            while True:
                self._anchor, self._in_doubt = None, []
                step = self._add_until_met()
                if self._n == self._few:
                    step = max(step, int(self._roster.max()) // 2)
                for power in range(step.bit_length())[::-1]:
                    while self._try((-(2**power),)):
                        pass
                while self._n > self._few and any([self._try(swap) for swap in _SWAPS]):  # noqa: C419
                    self._try((-1,))
                n = min(4 * self._n, self._most, self._trials.left // 2)
                if n < 1.5 * self._n or (self._n > self._few and self._is_clear()):
                    return
                self._n = n

    def ranking(self) -> list[Trial]:
        """The roster that it has come to, and then those that it had before."""
        leaders = [trial for _, trial in self._trials.leaders[::-1] if trial.error is None]
        return leaders or self._trials.usable()

    def rivals(self, best: Trial) -> list[Trial]:
        """The smaller rosters that may well meet the limits too."""
        return [each for each in dict.fromkeys(self._in_doubt) if sum(each.point) < sum(best.point)]

    def _is_clear(self) -> bool:
        standings = Standings(self.ranking()[0], [], self._n, margin=3)
        return (
            not self._in_doubt
            and not (standings.means[0, 1:] + standings.margins[0] > self._allowance).any()
        )

    def _excess(self, roster: Roster) -> tuple[Trial, Any, Any] | None:
        """How far a roster is beyond each limit, give or take. None if its model fails.

        It gets more draws only while that could change whether it meets them all.
        """
        trials, count = self._trials, max(self._few, self._n // 16) if self._anchor else self._n
        while found := trials.extend(trials.at([tuple(roster.ravel().tolist())]), count):
            (trial,) = found
            if self._anchor is None or self._anchor.error:
                self._anchor = trial
            standings = Standings(self._anchor, found, self._n, self._most, _MARGIN)
            excess = standings.means[-1, 1:] + standings.margins[-1] - self._allowance - 1e-12
            doubt = (standings.reach(_Z) * standings.errors)[-1, 1:]
            if (excess > doubt).any() or (excess < -doubt).all() or count >= self._n // 2:
                is_final = not (excess > doubt).any()
                self._noise = standings.margins[-1] * (1 + _Z / _MARGIN) + doubt
                return trial, excess, doubt * (not is_final)
            count *= 2
        return None

    def _periods(self, missed: Any) -> Any:
        """Those in which any limit is missed."""
        return missed.reshape(-1, self._roster.shape[1]).any(axis=0)

    def _add_until_met(self) -> int:
        """Add to the periods that miss a limit, twice as many each time. Returns the most added."""
        rises = np.ones(self._roster.shape[1], dtype=int)
        while rises.max() <= 2 * _LARGEST_RISE:
            if (found := self._excess(self._roster)) is None:
                short = self._roster.min(axis=0) == self._roster.min()
            else:
                trial, excess, doubt = found
                self._trials.lead(trial)
                if rises.max() > _LARGEST_RISE:
                    self._allowance = self._allowance + np.where(
                        excess > 0, excess + self._noise + 1e-3, 0
                    )
                    break
                if not (short := self._periods(excess > doubt)).any():
                    break
            self._roster = self._roster + rises * short
            rises[short] *= 2
        return max(1, int(rises.max()) // 2)

    def _try(self, change: tuple[int, ...]) -> bool:
        """Make a change wherever the limits allow it, and say if that was anywhere."""
        before = self._roster.sum()
        for row, periods in self._groups(len(change)):
            firsts = [
                k for k in periods if (self._roster[row, k : k + len(change)] + change >= 0).all()
            ]
            while firsts:
                roster = self._roster.copy()
                for first in firsts:
                    roster[row, first : first + len(change)] += change
                if (found := self._excess(roster)) is None:
                    firsts.remove(min(firsts, key=lambda k: roster[row, k : k + len(change)].min()))
                    continue
                trial, excess, doubt = found
                if not (missed := np.flatnonzero(self._periods(excess > doubt))).size:
                    self._roster = roster
                    self._trials.lead(trial)
                    break
                if (excess < self._noise).all():
                    self._in_doubt.append(trial)
                # A shortage is felt at once and later, and earlier only by those who asked last.
                middle = (len(change) - 1) / 2 + 0.6
                blamed = {min(firsts, key=lambda k, p=p: abs(k + middle - p)) for p in missed}  # type: ignore[misc]
                firsts = [first for first in firsts if first not in blamed]
        return bool(self._roster.sum() < before)

    def _groups(self, width: int) -> Iterator[tuple[int, range]]:
        """A list, and periods that lie far enough apart for a change at each to be told apart."""
        lists, periods = self._roster.shape
        for row in range(lists):
            for offset in range(width + 2):
                yield row, range(self._kept + offset, periods - width + 1, width + 2)
