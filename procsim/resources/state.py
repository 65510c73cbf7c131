"""A variable whose time average is kept, and whose changes processes can wait for."""

from __future__ import annotations

from collections.abc import Hashable
from enum import Enum
from math import isfinite
from typing import Any, NoReturn

import numpy as np

from procsim.errors import InputError
from procsim.inputs.checks import as_finite
from procsim.inputs.values import is_number
from procsim.kernel.scheduler import Scheduler
from procsim.recording.recording import History
from procsim.resources.gauge import Gauge
from procsim.stats.figures import Figures
from procsim.stats.level import Level
from procsim.stats.shares import Shares
from procsim.stats.slicing import Slice

_TRUTHS = bool, np.bool_


class State(Gauge):
    """A number or a label with a settable `value`, as returned by `Simulation.state`.

    The first value decides which. True and False are numbers, so the mean is a share of time.

    >>> sim = ps.Simulation(seed=1)
    >>> light = sim.state("light", "red")
    >>> _ = sim.schedule(light.set, "green", at=3)
    >>> sim.run(until=4)["light.share.red"]
    0.75
    """

    __slots__ = ("_monitor", "_value")

    def __init__(self, scheduler: Scheduler, name: str, value: Any, levels: bool) -> None:
        Gauge.__init__(self, scheduler, name)
        record = scheduler.log is not None
        self._value = value
        self._monitor: Level | Shares
        if isinstance(value, _TRUTHS) or (is_number(value) and not isinstance(value, Enum)):
            self._monitor = Level(scheduler, scheduler.now, self._as_number(value), record, levels)
        else:
            self._monitor = Shares(scheduler, self._as_label(value), record)

    @property
    def value(self) -> Any:
        """The value now."""
        return self._value

    @value.setter
    def value(self, value: Any) -> None:
        self._set(value)

    def set(self, value: Any) -> None:
        """Change the value: the same as assigning to `value`, in a form that can be scheduled."""
        self._set(value)

    def _set(self, value: Any) -> None:
        scheduler = self._scheduler
        self._vouch()
        if scheduler.closed:
            return
        if isinstance(self._monitor, Level):
            level = self._monitor
            level.set(self._as_number(value))
        else:
            shares = self._monitor
            shares.set(self._as_label(value))
        self._value = value
        if scheduler.log is not None:
            scheduler.note(scheduler.current, "set", self.name, value)
        self._changed()

    def _as_number(self, value: Any) -> float:
        usual = type(value) is int or (type(value) is float and isfinite(value))
        if usual or isinstance(value, _TRUTHS):
            return float(value)
        return as_finite(value, f"the value of {self.name!r}")

    def _as_label(self, value: Any) -> Hashable:
        try:
            if not callable(value) and hash(value) is not None:
                return value  # type: ignore[no-any-return]
        except TypeError:
            pass
        raise InputError(f"the value of {self.name!r} must be a number or a label, not {value!r}.")

    def _measure(self) -> Any:
        return self._value

    def _is_numeric(self) -> bool:
        return isinstance(self._monitor, Level)

    def _statistics(self) -> Figures:
        return self._monitor.figures()

    def _sliced_statistics(self) -> dict[Slice, Figures]:
        return {(0, period): figures for period, figures in self._monitor.by_period().items()}

    def _history(self) -> History:
        return History({"value": self._monitor.series.copy}, numeric=self._is_numeric())  # type: ignore[union-attr]

    def _reading(self) -> str:
        return f"{self.name}.value"

    def _could_hold(self, value: object) -> bool:
        return isinstance(value, str | int | float | Enum)

    def __bool__(self) -> NoReturn:
        raise self._mistaken_for_value()

    def __repr__(self) -> str:
        return f"<State {self.name}: {self._value!r}>"
