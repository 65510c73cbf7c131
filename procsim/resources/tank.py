"""A tank: an amount of something, which may also flow in or out at a rate.

An oxygen tank drains at 30 a minute, and someone waits until it is below 2400. Nothing is stepped:
the tank works out when the level gets there, and puts one notice on the event list.
"""

from __future__ import annotations

from math import inf
from typing import Any

from procsim.errors import InputError, ModelError
from procsim.inputs.checks import as_finite, as_number
from procsim.kernel.conditions import AudienceOfOne
from procsim.kernel.event_list import Notice
from procsim.kernel.place import Waiter
from procsim.kernel.scheduler import Scheduler
from procsim.recording.recording import History
from procsim.resources.buffer import Buffer, Transfer
from procsim.resources.thresholds import warn_of_flow
from procsim.stats.clock import is_plain
from procsim.stats.figures import Figures
from procsim.stats.ramp import Ramp, tidy
from procsim.stats.slicing import Slice

# A thousand puts of a third must meet a get of their sum, though as floats they may fall short.
_ROUNDING = 1e-12
_FOREVER = inf


class Tank(Buffer):
    """An amount to `put` and `get`, as returned by `Simulation.tank`. It stops at empty and full.

    >>> sim = ps.Simulation(seed=1)
    >>> oxygen = sim.tank("oxygen", 5000, level=3000, rate=-30)
    >>> def alarm():
    ...     yield ps.wait_until(oxygen.below(2400))
    ...     print(sim.now, oxygen.level)
    >>> _ = sim.start(alarm)
    >>> report = sim.run()
    20.0 2400.0
    """

    __slots__ = ("_capacity", "_crossing", "_ramp")

    def __init__(
        self, scheduler: Scheduler, name: str, capacity: Any, level: Any, rate: Any
    ) -> None:
        Buffer.__init__(self, scheduler, name)
        self._capacity = as_number(capacity, f"the capacity of {name!r}")
        if self._capacity <= 0:
            raise InputError(f"the capacity of {name!r} must be above 0, not {capacity}.")
        record = scheduler.log is not None
        rate = as_finite(rate, f"the rate of {name!r}")
        self._ramp = Ramp(scheduler, self._as_level(level), rate, self._capacity, record)
        self._crossing = _Crossing(self)

    @property
    def capacity(self) -> float:
        """The most that it holds."""
        return self._capacity

    @property
    def level(self) -> float:
        """What it holds now. It can be set."""
        level = self._level()
        if self._scheduler.in_predicate and self._is_moving(level):
            warn_of_flow(self)
        return level

    @level.setter
    def level(self, level: float) -> None:
        self._adjust(self._as_level(level), self._ramp.rate, "set", level)

    @property
    def rate(self) -> float:
        """The flow in, per unit of time; negative for a flow out. It can be set."""
        return self._ramp.rate

    @rate.setter
    def rate(self, rate: float) -> None:
        self._adjust(self._level(), as_finite(rate, f"the rate of {self.name!r}"), "rate", rate)

    def _adjust(self, level: float, rate: float, action: str, value: float) -> None:
        scheduler = self._scheduler
        self._vouch()
        if not scheduler.closed:
            scheduler.note(scheduler.current, action, self.name, value)
            self._set(level, rate)
            self._changed()
            scheduler.settle()

    def _as_level(self, level: Any) -> float:
        number = as_finite(level, f"the level of {self.name!r}")
        if not 0 <= number <= self._capacity:
            raise InputError(
                f"the level of {self.name!r} must be 0 to {self._capacity:g}: {level}."
            )
        return number

    def _is_moving(self, level: float) -> bool:
        rate = self._ramp.rate
        return (rate > 0 and level < self._capacity) or (rate < 0 and level > 0)

    def _measure(self) -> float:
        return self._level()

    def _level(self) -> float:
        now, crossing = self._scheduler.now, self._crossing
        if not crossing._scheduled:
            return self._ramp.at(now)
        # Rounding must neither carry the level past the crossing nor leave it short.
        if now >= crossing._key:
            return crossing.level
        level = self._ramp.at(now)
        return min(level, crossing.level) if self._ramp.rate > 0 else max(level, crossing.level)

    def _reading(self) -> str:
        return f"{self.name}.level"

    def __bool__(self) -> bool:
        if self._scheduler.in_predicate:  # elsewhere, `if tank:` may ask whether one was given
            raise self._mistaken_for_value()
        return True

    def _trend(self) -> float:
        return self._ramp.rate

    def _set(self, level: float, rate: float) -> None:
        scheduler, crossing = self._scheduler, self._crossing
        if crossing._scheduled and crossing._key <= scheduler.now:
            crossing.sweep()
        scheduler.events.remove(crossing)
        self._ramp.set(max(level, 0.0), rate)
        self._plan()

    def _plan(self) -> None:
        """Schedule the next moment at which the flow brings a level that someone waits for."""
        ramp, scheduler, crossing = self._ramp, self._scheduler, self._crossing
        if not ramp.rate or (crossing._scheduled and crossing._key <= scheduler.now):
            return
        direction = 1 if ramp.rate > 0 else -1
        level = self._level()
        if crossing._scheduled and (crossing.target - level) * direction <= 0:
            return  # rounding has brought the level just ahead of the notice that tells the waiters
        ahead = [x for x in self._awaited_levels(direction) if (x - level) * direction > 0]
        target = (min if direction > 0 else max)(ahead, default=None)
        if crossing._scheduled and crossing.target == target:
            return
        scheduler.events.remove(crossing)
        if target is not None and 0 <= target <= self._capacity and target < _FOREVER:
            crossing.target = crossing.level = target
            exact = max(ramp.reaches(target), scheduler.now)
            time = scheduler.timebase.snap_up(exact)
            if time > exact:  # the flow goes on until the grid's next point
                crossing.level = (max if direction > 0 else min)(ramp.at(time), target)
            scheduler.events.schedule(crossing, time)

    def _awaited_levels(self, direction: int) -> list[float]:
        levels = self._thresholds.limits(direction)
        if direction > 0 and self._getters.size:
            levels.append(self._getters.first().load)
        if direction < 0 and self._putters.size:
            levels.append(self._capacity - self._putters.first().load)
        if any(isinstance(watcher, AudienceOfOne) for watcher in self._watchers):
            levels.append(self._capacity if direction > 0 else 0.0)
        return levels

    def _watchers_changed(self) -> None:
        self._plan()

    def _queue_changed(self, waiter: Waiter) -> None:
        self._plan()

    def _vet(self, putting: bool, load: Any, amount: Any, match: Any) -> Any:
        if match is not None:
            raise InputError(f"{self.name} is a tank, which has no items to match.")
        if (load is ...) == (amount is None):
            verb = "put" if putting else "get"
            raise InputError(f'{verb} needs one amount: "{verb}({self.name}, 10)".')
        amount = amount if load is ... else load
        amount = float(amount) if is_plain(amount) else as_finite(amount, "the amount")
        if amount < 0:
            raise InputError(f"the amount is negative ({amount:g}). Swap put and get instead.")
        if amount > self._capacity:
            raise ModelError(f"{amount:g} is more than {self.name} can hold, {self._capacity:g}.")
        return amount

    def _grouped_get(
        self, count: Any, amount: Any, match: Any, most: Any, by: Any, within: Any
    ) -> Transfer:
        raise InputError(
            f"{self.name} is a tank, which has no items to group with most=, by= or within=. "
            "To give up waiting, use timeout=."
        )

    def _possible(self, transfer: Transfer) -> bool:
        amount: float = transfer.load
        if transfer.putting:
            return self._level() + amount <= self._capacity * (1 + _ROUNDING)
        return self._level() >= amount * (1 - _ROUNDING)

    def _carry_out(self, transfer: Transfer) -> Any:
        if transfer.putting:
            self._add(transfer.load, self._capacity)
        else:
            self._add(-transfer.load, _FOREVER)
        return None if transfer.putting else transfer.load

    def _put_back(self, transfer: Transfer, value: Any) -> None:
        # The room may have been taken meanwhile. Better too full for a while than some lost.
        self._add(value, _FOREVER)

    def _add(self, change: float, most: float) -> None:
        level = self._level()
        self._set(min(tidy(level + change, level + abs(change)), most), self._ramp.rate)

    def _faults(self) -> list[str]:
        crossing = self._crossing
        if crossing._scheduled:
            slack = 2 * _ROUNDING * (self._capacity if self._putters.size else crossing.target)
            near = abs(self._level() - crossing.target) <= slack
            if near or crossing._key <= self._scheduler.now:
                return []  # the notice that wakes the waiter is due, or is but for rounding
        return Buffer._faults(self)

    def _statistics(self) -> Figures:
        return self._ramp.figures()

    def _sliced_statistics(self) -> dict[Slice, Figures]:
        return {(0, period): figures for period, figures in self._ramp.by_period().items()}

    def _history(self) -> History:
        return History({"level": self._ramp.points})

    def __repr__(self) -> str:
        flow = f", flowing at {self.rate:g}" if self.rate else ""
        return f"<Tank {self.name}: {self._level():g} of {self._capacity:g}{flow}>"


class _Crossing(Notice):
    """The notice of the moment at which a tank's flow brings it to `target`.

    `level` is what the tank holds then, which lies past the target if times keep to a grid.
    """

    def __init__(self, tank: Tank) -> None:
        self.target = self.level = 0.0
        self._tank = tank

    def _describe(self) -> str:
        return f"{self._tank.name} reaches {self.target:g}"

    def sweep(self) -> None:
        """Let those who wait for a level that the grid stepped over have it."""
        if self.level != self.target:
            self._tank._thresholds.pass_over(*sorted([self.target, self.level]))

    def _occur(self) -> None:
        tank = self._tank
        self.sweep()
        tank._set(self.level, tank.rate)
        tank._changed()
        tank._scheduler.settle()
