"""Warning the modeller, at their own line."""

import warnings

from procsim.diagnostics import blame
from procsim.errors import SimulationWarning


def warn(message: str, category: type[SimulationWarning] = SimulationWarning) -> None:
    """Give a `SimulationWarning`."""
    warnings.warn(message, category, stacklevel=blame.stack_level())


class Warner:
    """Gives each of one simulation's warnings once."""

    def __init__(self) -> None:
        self._given: set[str] = set()

    def __call__(self, message: str, category: type[SimulationWarning] = SimulationWarning) -> None:
        if message not in self._given:
            self._given.add(message)
            warn(message, category)
