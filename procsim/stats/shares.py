"""The share of time that a label holds, such as a machine's "idle", "busy" and "blocked"."""

from __future__ import annotations

from collections.abc import Hashable
from math import nan

from procsim.stats.clock import Clock
from procsim.stats.figures import Figures
from procsim.stats.spans import Spans, share_name


class Shares:
    """A label that changes over time, with the time spent on each since the warm-up."""

    def __init__(self, clock: Clock, label: Hashable, record: bool = False) -> None:
        self.label = label
        self.series = [(clock.now, label)] if record else None
        self._clock = clock
        self._start = self._since = max(clock.now, clock.warmup)
        self._time = {label: 0.0}
        self._spans = Spans(clock.slicing) if clock.slicing.length else None

    def set(self, label: Hashable) -> None:
        """Take a new label from now on."""
        now = self._clock.now
        self._time.setdefault(label, 0.0)
        if now > self._since:
            self._time[self.label] += now - self._since
            if self._spans is not None:
                self._spans.add(self._since, now, 0.0, 0.0, self.label)
            self._since = now
        self.label = label
        if self.series is not None:
            self.series.append((now, label))

    def figures(self) -> Figures:
        """`share.<label>` for every label seen."""
        span = self._clock.now - self._start
        shares: dict[str, float] = {}
        for label, time in self._time.items():
            if label == self.label:
                time += self._clock.now - self._since
            name = share_name(label)
            shares[name] = shares.get(name, 0.0) + time / span if span > 0 else nan
        return {name: (share, max(span, 0.0)) for name, share in shares.items()}

    def by_period(self) -> dict[int, Figures]:
        """The same for each period."""
        if self._spans is None:
            return {}
        now = self._clock.now
        spans = self._spans.followed_by([(self._since, now, 0.0, 0.0, self.label)])
        return {each: spans[each].shares(self._time) for each in self._clock.slicing.periods(now)}
