"""How many are somewhere, such as in a queue, and the most there have been for any time."""

from __future__ import annotations

from math import nan
from typing import TYPE_CHECKING, Any

from procsim.stats.level import Level
from procsim.stats.series import Series

if TYPE_CHECKING:
    from procsim.stats.clock import Clock
    from procsim.stats.figures import Figures
    from procsim.stats.slicing import Slice


class Headcount:
    """A count, `size`. In a recorded run it keeps a `series` too.

    Its owner sums the times that each stayed, which gives the mean over the whole run for less.
    """

    def __init__(self, clock: Clock, record: bool, levels: bool = False) -> None:
        self.size = 0
        self.series: Any = Series(clock) if record else None
        self.level = (
            Level(clock, clock.now, 0, False, levels) if levels or clock.slicing.length else None
        )
        self._by_kind: list[Level | None] = []
        self._clock = clock
        self._peak = -1  # of the earlier counts
        self._born = self._since = max(clock.now, clock.warmup)

    def change(self, step: int, kind: int) -> None:
        """Count some more of a kind, or some fewer."""
        if self._clock.now > self._since:
            self._since = self._clock.now
            if self.size > self._peak:
                self._peak = self.size
        self.size += step
        if kind or self.series is not None or self.level is not None:
            self._change_in_detail(step, kind)

    def _change_in_detail(self, step: int, kind: int) -> None:
        if self.series is not None:
            self.series.add(self.size)
        if self.level is not None:
            self.level.set(self.size)
        if kind:
            level = self._by_kind[kind] if kind < len(self._by_kind) else None
            if level is None:
                self._by_kind += [None] * (kind + 1 - len(self._by_kind))
                level = self._by_kind[kind] = Level(self._clock, self._born, 0)
            level.set(level.value + step)

    def peak(self) -> float:
        """The greatest count that has lasted a while since the warm-up."""
        peak = self.reached() if self._clock.now > self._since else self._peak
        return peak if peak >= 0 else nan

    def reached(self) -> int:
        """The same, or the present count if that is greater, though it has yet to last."""
        return max(self._peak, self.size)

    def shares(self) -> Figures:
        """The share of time at each count, if it keeps `levels`."""
        figures = {} if self.level is None else self.level.figures()
        return {name: figures[name] for name in figures if name.startswith("share.")}

    def kinds(self) -> set[int]:
        """Those that have been counted."""
        return {kind for kind, level in enumerate(self._by_kind) if level is not None}

    def sliced(self, kinds: set[int]) -> dict[Slice, Figures]:
        """The mean for each of those kinds and each period, and for all kinds the maximum too."""
        figures: dict[Slice, Figures] = {}
        if self.level is not None:
            for period, found in self.level.by_period().items():
                figures[0, period] = {name: found[name] for name in found if name != "min"}
        for kind in kinds - {0}:
            level = self._by_kind[kind] if kind < len(self._by_kind) else None
            level = level or Level(self._clock, self._born, 0)
            for each, found in [(None, level.figures()), *level.by_period().items()]:
                figures[kind, each] = {"mean": found["mean"]}
        return figures
