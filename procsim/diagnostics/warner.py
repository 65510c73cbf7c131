"""Warning the modeller, at their own line."""

from procsim._caller import warn as warn
from procsim.errors import SimulationWarning


class Warner:
    """Gives each of one simulation's warnings once."""

    def __init__(self) -> None:
        self._given: set[str] = set()

    def __call__(self, message: str, category: type[SimulationWarning] = SimulationWarning) -> None:
        if message not in self._given:
            self._given.add(message)
            warn(message, category)
