"""A recorded run as data frames."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from procsim._display import view_of
from procsim.recording.requests import Asked, read_requests
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation

if TYPE_CHECKING:
    import pandas as pd


@view_of(Simulation, "stages")
def stages_frame(sim: Simulation) -> pd.DataFrame:
    """A row for each stage of each process."""
    import pandas as pd

    names = ["process", "stage", "subject", "start", "end", "units", "outcome"]
    stages = backstage.recording(sim, "this view").stages()
    rows = [[getattr(stage, name) for name in names] for stage in stages]
    frame = pd.DataFrame(rows, columns=names).astype({"start": float, "end": float})
    frame.insert(5, "duration", frame["end"] - frame["start"])
    return frame


@view_of(Simulation, "requests")
def requests_frame(sim: Simulation) -> pd.DataFrame:
    """A row for each request, those that were met or refused at once included."""
    import pandas as pd

    rows = read_requests(backstage.recording(sim, "this view").rows, sim.now)
    frame = pd.DataFrame(map(attrs.astuple, rows), columns=list(attrs.fields_dict(Asked)))
    return frame.astype({"asked": float, "wait": float, "units": int})


@view_of(Simulation, "series")
def series_frame(sim: Simulation, name: str) -> pd.DataFrame:
    """A row for each time at which one of a part's series changes."""
    import pandas as pd

    recording = backstage.recording(sim, "a time series")
    sim[name]  # an unknown name gets the usual suggestions
    columns = recording.series(name)
    if len(columns) == 1:
        ((label, points),) = columns.items()
        return pd.DataFrame(points, columns=["time", label])
    frame = pd.DataFrame({label: pd.Series(dict(points)) for label, points in columns.items()})
    types = {"queue": int, "in_use": int, "down": bool}
    frame = frame.sort_index().ffill().astype({k: v for k, v in types.items() if k in columns})
    return frame.rename_axis("time").reset_index()
