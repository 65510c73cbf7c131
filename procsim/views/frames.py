"""A recorded run as data frames."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from procsim.views import history

if TYPE_CHECKING:
    from procsim.simulation.simulation import Simulation


def stages_frame(sim: Simulation) -> pd.DataFrame:
    """A row for each stage of each process."""
    names = ["process", "stage", "subject", "start", "end", "units", "outcome"]
    rows = [[getattr(stage, name) for name in names] for stage in history.stages(sim)]
    frame = pd.DataFrame(rows, columns=names).astype({"start": float, "end": float})
    frame.insert(5, "duration", frame["end"] - frame["start"])
    return frame


def series_frame(sim: Simulation, name: str) -> pd.DataFrame:
    """A row for each time at which one of a part's series changes."""
    columns = history.series(sim, name)
    if len(columns) == 1:
        ((label, points),) = columns.items()
        return pd.DataFrame(points, columns=["time", label])
    frame = pd.DataFrame({label: pd.Series(dict(points)) for label, points in columns.items()})
    frame = frame.sort_index().ffill().astype({"queue": int, "in_use": int, "down": bool})
    return frame.rename_axis("time").reset_index()
