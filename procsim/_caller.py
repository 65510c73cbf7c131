"""Telling procsim's frames from the modeller's, so that any layer can warn at their line."""

import sys
import warnings
from types import FrameType

from procsim.errors import SimulationWarning


def is_ours(frame: FrameType) -> bool:
    """Whether a frame is procsim's. The ready models count as the modeller's code."""
    package, _, module = str(frame.f_globals.get("__name__")).partition(".")
    return package == "procsim" and not module.startswith("models")


def warn(message: str, category: type[SimulationWarning] = SimulationWarning) -> None:
    """Give a `SimulationWarning`, at the modeller's line."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and is_ours(frame):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
