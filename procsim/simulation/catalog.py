"""The named parts of one simulation, from which its report is made."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol, TypeVar

import numpy as np

from procsim.errors import InputError, ModelError, UnknownName
from procsim.inputs.registry import Streams
from procsim.inputs.units import UnitCheck
from procsim.inputs.values import is_number
from procsim.kernel.place import Place
from procsim.kernel.scheduler import Scheduler
from procsim.recording.recording import History, Recording
from procsim.resources.resource import Resource
from procsim.simulation.launch import refuse_if_closed
from procsim.stats.figures import Figures, Gathered
from procsim.stats.report import Report
from procsim.stats.slicing import WHOLE, Slice


class Part(Protocol):
    """Something with statistics. A figure with the empty name goes under the part's own."""

    def _statistics(self) -> Figures: ...
    def _sliced_statistics(self) -> dict[Slice, Figures]: ...


P = TypeVar("P", bound=Part)


class Output:
    """A figure that the modeller computes."""

    def __init__(self, name: str, function: Callable[[], Any]) -> None:
        if not callable(function):
            raise InputError(
                f"output {name!r} takes a function, to call for each report, not {function!r}. "
                f'Write "sim.output({name!r}, lambda: ...)".'
            )
        self._name = name
        self._function = function
        self._computing = False

    def _sliced_statistics(self) -> dict[Slice, Figures]:
        return {}

    def _statistics(self) -> Figures:
        if self._computing:
            return {}  # it has asked for a report, to be computed from the other figures
        self._computing = True
        try:
            value = self._function()
        finally:
            self._computing = False
        if not is_number(value) and not isinstance(value, bool | np.bool_):
            raise InputError(f"output {self._name!r} must be a number, not {value!r}.")
        return {"": value if type(value) is int else float(value)}


class Catalog:
    """Arrivals, resources, stores, tanks, states, signals, tallies and outputs, each named once."""

    def __init__(self, scheduler: Scheduler, streams: Streams) -> None:
        self._streams = streams
        streams.units = UnitCheck(scheduler.timebase.unit)
        streams.owner = scheduler
        self.parts: dict[str, Any] = {}
        self.kinds: dict[str, str] = {}
        self.resources: list[Resource] = []
        self._scheduler = scheduler
        self._frozen: dict[str, dict[Slice, Figures]] = {}
        self._latest: dict[str, dict[Slice, Figures]] = {}

    def add(self, kind: str, name: str, make: Callable[[], P]) -> P:
        """Make a part under a name that is not yet taken."""
        if not isinstance(name, str) or not name:
            raise InputError(
                f'the first argument is a name, as in sim.{kind}("name"), not {name!r}.'
            )
        if name in self.parts:
            raise ModelError(
                f"the name {name!r} is used twice. Give each its own"
                + (" with name=." if kind == "arrivals" else ", or start from a new Simulation.")
            )
        refuse_if_closed(self._scheduler)
        parts, resources = len(self.parts), len(self.resources)
        try:
            with self._streams.all_or_none():
                part = self.parts[name] = make()
        except BaseException:  # forget the members that a pool had made
            del self.resources[resources:]
            while len(self.parts) > parts:
                del self.kinds[self.parts.popitem()[0]]
            raise
        self.kinds[name] = kind
        if isinstance(part, Resource):
            self.resources.append(part)
        return part

    def find(self, name: str) -> Any:
        """The part of that name."""
        if name not in self.parts:
            raise UnknownName.among("part of the simulation", name, self.parts)
        return self.parts[name]

    def places(self) -> list[Place]:
        """The parts at which processes wait."""
        return [part for part in self.parts.values() if isinstance(part, Place)]

    def _reported(self) -> list[tuple[str, Any]]:
        """All but the members that a pool made for itself."""
        return [each for each in self.parts.items() if self.kinds[each[0]] != "member"]

    def freeze(self) -> None:
        """Keep the figures as they are, whatever the processes do as they unwind."""
        for name, part in self._reported():
            with suppress(Exception):  # an output that fails is for the report to raise
                if name not in self._frozen:
                    self._frozen[name] = self._statistics_of(part)

    def freeze_as_reported(self) -> None:
        """The same, for less, if nothing has happened since the last report."""
        self._frozen = self._latest

    def _statistics_of(self, part: Part) -> dict[Slice, Figures]:
        sliced = part._sliced_statistics() if self._scheduler.slicing.active else {}
        return {WHOLE: part._statistics(), **sliced}

    def report(self) -> Report:
        """Every statistic under its full name."""
        clock, gathered = self._scheduler, Gathered()
        rows: dict[str, str] = {}
        sliced = {}
        for name, part in self._reported():
            sliced[name] = self._frozen.get(name) or self._statistics_of(part)
            for (kind, period), figures in sliced[name].items():
                row = f"{name}[{clock.slicing.names[kind]}]" if kind else name
                rows[row] = self.kinds[name]
                gathered.add(row, figures, "" if period is None else f"@{period}")
        self._latest = sliced
        span = clock.now, clock.warmup, self._streams.seed, self._streams.replication
        terms = clock.timebase.unit, clock.slicing.length or None, clock.timebase.start
        return Report(
            gathered.figures,
            rows,
            *span,
            *terms,
            gathered.weights,
            gathered.samples,
            gathered.later,
        )

    def recording(self, purpose: str) -> Recording:
        """All that was recorded so far."""
        clock, log = self._scheduler, self._scheduler.log
        if log is None:
            raise ModelError(f"{purpose} needs a recorded run. Write Simulation(record=True).")
        histories = {
            name: getattr(part, "_history", History)() for name, part in self.parts.items()
        }
        span = clock.now, clock.warmup, clock.timebase.unit
        return Recording(*span, self.kinds.copy(), histories, log.rows, log.priorities)

    def check(self) -> None:
        """Raise if an invariant does not hold."""
        for place in self.places():
            if faults := place._faults():
                raise ModelError(f"an invariant of {place.name} is broken: {'; '.join(faults)}.")
        if self._scheduler.conditions is not None:
            self._scheduler.conditions.check()
