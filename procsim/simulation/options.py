"""The options that a simulation was made with, which can be read and never set.

`sim.warmup = 50` would otherwise make a new attribute, and the run would have no warm-up.
"""

from __future__ import annotations

from datetime import datetime
from typing import TYPE_CHECKING

from procsim.errors import ModelError
from procsim.simulation.launch import Launcher

# The argument of `Simulation` that each name stands for.
_OPTIONS = {"start_date": "start"} | {
    name: name
    for name in (
        *("seed", "replication", "warmup", "inputs", "record", "check", "unit", "start"),
        *("resolution", "antithetic", "shuffle_ties", "step_limit", "periods", "cycle"),
    )
}


class Options(Launcher):
    """The part of `Simulation` that shows its options. Other attributes are the modeller's own."""

    @property
    def warmup(self) -> float:
        """The time at which statistics start."""
        return self._scheduler.warmup

    @property
    def unit(self) -> str | None:
        """The clock's unit, in the plural, or None."""
        return self._scheduler.timebase.unit

    @property
    def resolution(self) -> float | None:
        """The grid that event times keep to, or None."""
        return self._scheduler.timebase.resolution

    @property
    def start_date(self) -> datetime | None:
        """The datetime of time 0, which was given as `start`, or None."""
        return self._scheduler.timebase.start

    @property
    def periods(self) -> float | None:
        """The length of the periods that the figures are also given for, or None."""
        return self._scheduler.slicing.length or None

    @property
    def cycle(self) -> float | None:
        """The time after which the periods come round again, or None."""
        return self._scheduler.slicing.in_cycle * self._scheduler.slicing.length or None

    if not TYPE_CHECKING:  # or mypy would allow any attribute to be set

        def __setattr__(self, name, value):
            if (option := _OPTIONS.get(name)) is not None:
                also = "" if option == "replication" else f" or replicate(model, n, {option}=...)"
                raise ModelError(
                    f"sim.{name} cannot be set: it is fixed when the simulation is made. "
                    f"Write Simulation({option}=...){also}."
                )
            super().__setattr__(name, value)
