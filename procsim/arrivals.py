# cython: language_level=3, annotation_typing=False
"""Arrivals: a door through which entities come, each to live as a process."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

from procsim.errors import InputError
from procsim.inputs import timing
from procsim.inputs.streams import Stream
from procsim.kernel import blame, bodies
from procsim.kernel.constants import ARRIVAL
from procsim.kernel.process import Process, Source
from procsim.kernel.values import as_capacity, as_count
from procsim.stats.level import Level
from procsim.stats.tally import Tally

if TYPE_CHECKING:
    from collections.abc import Callable

    from procsim.inputs.registry import Streams
    from procsim.kernel.scheduler import Scheduler


class Arrivals(Source):
    """A source of entities, as returned by `Simulation.arrivals`, and the notice of the next.

    `arrived` and `finished` count from the end of the warm-up. `present` is how many are in the
    system now, and `time` tallies how long each stayed.
    """

    __slots__ = (
        "_args",
        "_batch",
        "_body",
        "_born",
        "_closing",
        "_gap",
        "_gap_trace",
        "_in_system",
        "_is_generator",
        "_limit",
        "_number",
        "_row",
        "_scheduler",
        "_stream",
        "_times",
        "arrived",
        "finished",
        "name",
        "present",
        "time",
    )

    def __init__(self, scheduler: Scheduler, name: str, body: Any, args: tuple[Any, ...]) -> None:
        self.prepare()
        record = scheduler.trace is not None
        self.name = name
        self.arrived = self.finished = self.present = 0
        self.time = Tally(f"{name}.time", scheduler, record)
        self._scheduler = scheduler
        self._born = scheduler.now
        self._is_generator = bodies.is_generator_function(body)
        self._body = body
        self._args = args
        self._row: tuple[Any, ...] = ()
        self._number = 0
        self._in_system = Level(scheduler, 0, record)

    def _open(
        self,
        streams: Streams,
        every: Any,
        at: Any,
        rate: Any,
        first: Any,
        until: Any,
        count: Any,
        batch: Any,
    ) -> None:
        """Take in how the entities come, and schedule the first."""
        scheduler, name = self._scheduler, self.name
        timebase = scheduler.timebase
        if [every is None, at is None, rate is None].count(False) != 1:
            raise InputError(
                "arrivals need exactly one of every= (gaps), at= (times) and rate= (Poisson)."
            )
        if first is not None and every is None:
            raise InputError("first= goes with every=. Leave it out.")
        self._closing = inf if until is None else timebase.snap(timebase.number(until, "until"))
        self._limit = inf if count is None else as_capacity(count, "count")
        self._batch: Callable[[], Any] | None = None
        if isinstance(batch, int | float):
            batch = as_count(batch, "batch", 1)
        if type(batch) is not int or batch > 1:
            self._batch = streams.drawer(f"{name}.batch", batch)[0]
        self._gap: Any = None
        self._gap_trace = None
        if every is not None:
            if isinstance(every, int | float) and every == 0 and count is None:
                raise InputError("every=0 brings endless arrivals at one instant. Give a count.")
            self._gap, self._gap_trace = streams.drawer(f"{name}.gap", every)
        elif at is not None:
            self._times = timing.listed(at, timebase, scheduler.now)
        else:
            self._times = timing.poisson(rate, streams, name, timebase, scheduler.now)
        self._stream = self._gap if type(self._gap) is Stream else None
        if first is None:
            self._plan()
        elif (
            self._limit and (time := timebase.future(first, "first", scheduler.now)) < self._closing
        ):
            scheduler.schedule(self, time, ARRIVAL)

    def _plan(self) -> None:
        """Schedule the next arrival, if there is to be one."""
        scheduler = self._scheduler
        if self._number >= self._limit:
            return
        if self._gap is None:
            time, self._row = next(self._times, (inf, ()))
        elif self._gap_trace is not None and self._gap_trace.exhausted:
            return
        else:
            gap = self._gap() if self._stream is None else self._stream.draw()
            if (type(gap) is not float and type(gap) is not int) or not gap >= 0.0:
                gap = scheduler.timebase.duration(gap, f"the gap between arrivals of {self.name}")
            span = gap
            time = scheduler.now + span
        if scheduler.gridded:
            time = scheduler.timebase.snap(time)
        if time < self._closing:
            scheduler.schedule(self, time, ARRIVAL)

    def occur(self) -> None:
        scheduler = self._scheduler
        args = self._args + self._row if self._row else self._args
        number = self._number
        try:
            if self._batch is None:
                self._number = number + 1
            else:
                self._number = int(min(number + as_count(self._batch(), "batch"), self._limit))
            self._plan()
            if self._batch is not None or scheduler.after_step:
                while number < self._number:
                    number += 1
                    scheduler.enable(self._admit(args, number))
                return
            process = self._admit(args, number + 1)
        except Exception as error:
            blame.attribute(error, f"arrivals of {self.name}", scheduler.now)
            raise
        process._proceed()  # nothing else is enabled, and no condition is to be tested first

    def _admit(self, args: tuple[Any, ...], number: int) -> Process:
        scheduler = self._scheduler
        process = Process.__new__(Process)
        if self._is_generator:
            process._prepare(scheduler, self._body(*args), None, self.name, number)
        else:
            process._prepare(scheduler, self._body, args, self.name, number)
        process._source = self
        self.present += 1
        self._in_system.set(self.present)
        if scheduler.counting:
            self.arrived += 1
        if scheduler.trace is not None:
            scheduler.note(process, "arrive", None, None)
        return process

    def depart(self, process: Process) -> None:
        scheduler = self._scheduler
        self.present -= 1
        self._in_system.set(self.present)
        if scheduler.counting:
            self.finished += 1
            self.time._observe(scheduler.now - process._born)

    def stop(self) -> None:
        """Close the door: no more arrive. Those who are present carry on."""
        self._scheduler.cancel(self)

    def _statistics(self) -> dict[str, float]:
        times = self.time._figures("mean", "std", "min", "max")
        in_system = self._in_system.figures(self._born)
        return {
            "arrived": self.arrived,
            "finished": self.finished,
            "present": self.present,
            **{f"time.{name}": value for name, value in times.items()},
            "in_system.mean": in_system["mean"],
            "in_system.max": in_system["max"],
        }

    def __repr__(self) -> str:
        return f"<Arrivals {self.name}: {self.arrived} arrived, {self.present} present>"
