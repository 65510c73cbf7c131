"""A recorded run as the views read it: the trace, each part's series, and who was where."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

import attrs
import numpy as np

from procsim.errors import InputError
from procsim.recording.stages import Row, Stage, read_stages

Points = list[tuple[float, Any]]


@attrs.frozen
class History:
    """What one part kept of a recorded run.

    Each of its `tracks` gives, when called, the time and new value of every change: as a list of
    pairs, or for counts as an array of two columns.
    """

    tracks: Mapping[str, Callable[[], Any]] = attrs.Factory(dict)
    discipline: str = "fifo"
    on_shifts: bool = False
    failing_units: tuple[float, ...] = ()  # of each cycle of breakdowns
    numeric: bool = True  # False if its values are labels
    members: tuple[str, ...] = ()  # of a pool


@attrs.frozen(eq=False)
class Recording:
    """A run from time 0 to `now`. It is for reading before the run goes on, and changes nothing."""

    now: float
    warmup: float
    unit: str | None
    kinds: Mapping[str, str]
    histories: Mapping[str, History]
    _rows: Callable[[], Sequence[Row]]
    _priorities: Mapping[int, float]

    @property
    def rows(self) -> Sequence[Row]:
        """The trace, with the fields of a `TraceRecord` in each row."""
        return self._rows()

    def stages(self) -> list[Stage]:
        """Every process's stages, as they began. They overlap where it both holds and waits."""
        return read_stages(self.rows, self._priorities, self.now)[0]

    def stages_of(self, process_ids: set[int], most: int) -> tuple[list[Stage], bool]:
        """The first stages of some processes alone, and whether they had more than `most`."""
        return read_stages(self.rows, self._priorities, self.now, process_ids, most)

    def turn(self, stage: Stage) -> tuple[float, int, int]:
        """A sort key that puts waiters in their queue's order, or else by joining."""
        if stage.stage == "preempted":
            return stage.priority, 0, -stage.first
        history = self.histories.get(stage.subject or "")
        lifo = history is not None and history.discipline == "lifo"
        return stage.priority, 1, -stage.first if lifo else stage.first

    def changes(self, name: str, track: str) -> Points:
        """Every change of one of a part's tracks, several in an instant too."""
        points = self.histories[name].tracks[track]()
        if isinstance(points, list):
            return points
        return list(zip(points[:, 0].tolist(), points[:, 1].astype(int).tolist(), strict=True))

    def arrays(self, name: str, track: str) -> tuple[Any, Any]:
        """The same as an array of times and one of values, which is quicker for a long run."""
        points = self.histories[name].tracks[track]()
        if isinstance(points, list):
            points = np.fromiter(chain.from_iterable(points), float).reshape(-1, 2)
        return points[:, 0], points[:, 1]

    def series(self, name: str) -> dict[str, Points]:
        """The `(time, value)` points of each of a part's time series, up to now.

        A value holds until the next point, except for a tank's, which runs straight to it.
        """
        kind, tracks = self.kinds[name], self.histories[name].tracks
        if not tracks:
            advice = " Its observations are in .values." * (kind == "tally")
            raise InputError(f"the {kind} {name!r} has no time series.{advice}")
        if kind == "tank":
            return {track: self.changes(name, track) for track in tracks}
        return {track: list(_lasting(self.changes(name, track), self.now)) for track in tracks}


def _lasting(points: Points, now: float) -> Iterator[tuple[float, Any]]:
    """The last value of each instant, if it is a change, and a closing point at `now`."""
    last: tuple[float, Any] | None = None
    for point in dict(points).items():
        if last is None or point[1] != last[1]:
            yield (last := point)
    if last is not None and last[0] < now:
        yield now, last[1]
