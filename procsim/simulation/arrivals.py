"""Arrivals: a door through which entities come, each to live as a process."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING, Any

from procsim.diagnostics import blame
from procsim.errors import InputError
from procsim.inputs import timing
from procsim.inputs.checks import as_capacity, as_count
from procsim.inputs.streams import Stream
from procsim.kernel import bodies, plain
from procsim.kernel.constants import ARRIVAL
from procsim.kernel.particulars import of_kind
from procsim.kernel.process import Process, Source
from procsim.stats.peak import Peak
from procsim.stats.series import Series
from procsim.stats.tally import Tally

if TYPE_CHECKING:
    from collections.abc import Callable

    from procsim.inputs.registry import Streams
    from procsim.kernel.scheduler import Scheduler


class Arrivals(Source):
    """A source of entities, as returned by `Simulation.arrivals`.

    `arrived` and `finished` count from the end of the warm-up. `present` is how many are in the
    system now, and `time` tallies how long each stayed.
    """

    def __init__(self, scheduler: Scheduler, name: str, body: Any, args: tuple[Any, ...]) -> None:
        record = scheduler.trace is not None
        self.name = name
        self._rank = ARRIVAL
        self._kind = of_kind(name, self)
        self.arrived = self.present = 0
        self.time = Tally(f"{name}.time", scheduler, record)
        self._scheduler = scheduler
        self._born = scheduler.now
        self._is_generator = bodies.is_generator_function(body, args)
        self._body = body
        self._args = self._next_args = args
        self._number = 0
        self._peak = Peak(scheduler)
        self._series = Series(scheduler, 1) if record else None
        if self._series is not None:
            self._series.add(0, 0)
        self._early_time = 0.0  # spent during the warm-up by those present at its end
        scheduler.after_warmup.append(self._end_warmup)

    @property
    def finished(self) -> int:
        """How many have left, for whatever reason."""
        return self.time.count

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
        self._closing = inf if until is None else timebase.future(until, "until", scheduler.now)
        self._closing -= (timebase.resolution or 0) / 2  # later times would be rounded up to it
        self._limit = int(min(inf if count is None else as_capacity(count, "count"), 2**62))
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
        self._stream = self._gap if type(self._gap) is Stream and self._gap_trace is None else None
        if first is None:
            self._plan()
        elif (
            self._limit and (time := timebase.future(first, "first", scheduler.now)) < self._closing
        ):
            scheduler.schedule(self, time)

    def _plan(self) -> None:
        """Schedule the next arrival, if there is to be one."""
        if self._number >= self._limit:
            return
        gap = None if self._stream is None else self._stream.draw()
        if type(gap) is float and gap >= 0.0:
            span = gap
            time = self._scheduler.now + span
        else:
            time = self._next_time(gap)
        if time < self._closing:
            self._scheduler.schedule(self, time)

    def _next_time(self, gap: Any) -> float:
        scheduler = self._scheduler
        if self._gap is None:
            time, row = next(self._times, (inf, ()))
            self._next_args = self._args + row
            return time
        if self._stream is None:
            if self._gap_trace is not None and self._gap_trace.exhausted:
                return inf
            gap = self._gap()
        span = gap if type(gap) is float or type(gap) is int else -1.0
        if span >= 0.0:
            return scheduler.now + span
        what = f"the gap between arrivals of {self.name}"
        return scheduler.timebase.after(scheduler.now, gap, what)

    def _occur(self) -> None:
        scheduler = self._scheduler
        try:
            if self._batch is not None or scheduler.after_step:
                self._occur_in_turn(self._next_args)
                return
            args = self._next_args
            number = self._number = self._number + 1
            self._plan()
            process = self._admit(args, number)
        except Exception as error:
            blame.attribute(error, f"arrivals of {self.name}", scheduler.now)
            raise
        if scheduler.ready is not None:
            scheduler.enable(process)
        else:
            process._occur()

    def _can_relay(self, hub: Any, has_worker: bool) -> bool:
        if self._is_generator or self._batch is not None or self._stream is None:
            return False
        return has_worker and self._stream._has_duration()

    def _relayed(self) -> Any:
        self._number += 1
        self._plan()
        return self._admit(self._args, self._number)

    def _occur_in_turn(self, args: tuple[Any, ...]) -> None:
        before = self._number
        size = 1 if self._batch is None else as_count(self._batch(), "batch")
        self._number = min(before + size, self._limit)
        self._plan()
        for number in range(before + 1, self._number + 1):
            self._scheduler.enable(self._admit(args, number))

    def _admit(self, args: tuple[Any, ...], number: int) -> Process:
        scheduler = self._scheduler
        if self._is_generator:
            process = Process.__new__(Process)
            process._prepare(scheduler, self._body(*args), self._kind, number)
        else:
            process = plain.calling(args)
            process._prepare(scheduler, self._body, self._kind, number)
        if self.present >= self._peak.value:
            self._peak.leave(self.present)
        self.present += 1
        if scheduler.counting:
            self.arrived += 1
        if self._series is not None:
            self._series.add(self.present, 0)
            scheduler.note(process, "arrive", None, None)
        return process

    def depart(self, process: Process) -> None:
        scheduler = self._scheduler
        if self.present > self._peak.value:
            self._peak.leave(self.present)
        self.present -= 1
        if self._series is not None:
            self._series.add(self.present, 0)
        if scheduler.counting:
            self.time._observe(scheduler.now - process._born)

    def _describe(self) -> str:
        return f"{self.name}-{self._number + 1} arrives"

    def stop(self) -> None:
        """Close the door: no more arrive. Those who are present carry on."""
        self._closing = -inf
        self._scheduler.cancel(self)

    def _staying(self, until: float) -> float:
        """The time that those now present will have spent by then, in all."""
        total = 0.0
        process = self._scheduler.youngest if self.present else None
        while process is not None:
            if process._about.source is self:
                total += until - process._born
            process = process._older
        return total

    def _end_warmup(self) -> None:
        self._early_time = self._staying(self._scheduler.warmup)

    def _statistics(self) -> dict[str, float]:
        times = self.time._figures("mean", "std", "min", "max")
        # The area under the number in the system is the sum of the times spent in it.
        area = self.time.total + self._staying(self._scheduler.now) - self._early_time
        return {
            "arrived": self.arrived,
            "finished": self.finished,
            "present": self.present,
            **{f"time.{name}": value for name, value in times.items()},
            "in_system.mean": self._scheduler.average(area, self._born),
            "in_system.max": self._peak.figure(self.present),
        }

    def __repr__(self) -> str:
        return f"<Arrivals {self.name}: {self.arrived} arrived, {self.present} present>"
