"""Something with a value that processes can wait on: a state, a store's count, a tank's level."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NoReturn

from procsim.errors import ModelError
from procsim.kernel.place import Place
from procsim.resources import thresholds
from procsim.resources.thresholds import Thresholds

if TYPE_CHECKING:
    from procsim.kernel.scheduler import Scheduler
    from procsim.resources.thresholds import Threshold


class Gauge(Place):
    """Gives thresholds on its value, as in `wait_until(tank.below(2400))`."""

    __slots__ = ("_thresholds",)

    def __init__(self, scheduler: Scheduler, name: str) -> None:
        Place.__init__(self, scheduler, name)
        self._thresholds = Thresholds(self)

    def below(self, limit: float) -> Threshold:
        """The condition that the value is less than `limit`."""
        return thresholds.new_threshold(self, "below", limit)

    def at_most(self, limit: float) -> Threshold:
        """The condition that the value is `limit` or less."""
        return thresholds.new_threshold(self, "at_most", limit)

    def equals(self, value: Any) -> Threshold:
        """The condition that the value is `value`."""
        return thresholds.new_threshold(self, "equals", value)

    def at_least(self, limit: float) -> Threshold:
        """The condition that the value is `limit` or more."""
        return thresholds.new_threshold(self, "at_least", limit)

    def above(self, limit: float) -> Threshold:
        """The condition that the value is more than `limit`."""
        return thresholds.new_threshold(self, "above", limit)

    def _measure(self) -> Any:
        raise NotImplementedError

    def _reading(self) -> str:
        """What to write for its value."""
        raise NotImplementedError

    def _mistaken_for_value(self) -> ModelError:
        kind = type(self).__name__.lower()
        return ModelError(f'{self.name} is a {kind}, not its value. Write "{self._reading()}".')

    def _could_hold(self, value: object) -> bool:
        return isinstance(value, int | float)

    def __eq__(self, other: object) -> bool:
        # Otherwise `shelf == 0` would be false for ever, without a word.
        if self._could_hold(other):
            raise self._mistaken_for_value()
        return self is other

    def __lt__(self, other: object) -> NoReturn:
        raise self._mistaken_for_value()

    def __le__(self, other: object) -> NoReturn:
        raise self._mistaken_for_value()

    def __gt__(self, other: object) -> NoReturn:
        raise self._mistaken_for_value()

    def __ge__(self, other: object) -> NoReturn:
        raise self._mistaken_for_value()

    def __hash__(self) -> int:
        return id(self)

    def _is_numeric(self) -> bool:
        return True

    def _trend(self) -> float:
        """The rate at which the value moves by itself."""
        return 0.0

    def _faults(self) -> list[str]:
        missed = ["a threshold that holds has woken its waiters"] * self._thresholds.missed()
        return missed + Place._faults(self)
