"""Arrivals: entities that come through a door, each to live as a process."""

from __future__ import annotations

from math import inf, ulp
from typing import TYPE_CHECKING, Any

from procsim.diagnostics import blame, bodies
from procsim.errors import InputError
from procsim.inputs import timing
from procsim.inputs.checks import as_capacity, as_count
from procsim.inputs.poisson import PoissonTimes
from procsim.inputs.streams import Stream
from procsim.inputs.values import is_distribution, is_series
from procsim.kernel import plain
from procsim.kernel.constants import ARRIVAL
from procsim.kernel.event_list import Notice
from procsim.kernel.process import Process
from procsim.kernel.roster import Origin
from procsim.recording.recording import History
from procsim.stats.census import MANY, Census
from procsim.stats.figures import Figures, named
from procsim.stats.headcount import Headcount
from procsim.stats.slicing import WHOLE, Count, Slice
from procsim.stats.tally import Tally

if TYPE_CHECKING:
    from collections.abc import Callable

    from procsim.inputs.registry import Streams
    from procsim.kernel.scheduler import Scheduler


class Arrivals(Origin):
    """A source of entities, as returned by `Simulation.arrivals`.

    `arrived` and `finished` count from the end of the warm-up. `present` is how many are in the
    system now, and `time` tallies how long each stayed.
    """

    def __init__(
        self, scheduler: Scheduler, name: str, body: Any, args: tuple[Any, ...], target: Any
    ) -> None:
        Origin.__init__(self, name)
        self.arrived = 0
        self._arrived_in = Count(scheduler.slicing)  # each period
        target = None if target is None else scheduler.timebase.duration(target, "target")
        self.time = Tally(f"{name}.time", scheduler, scheduler.log is not None, target)
        self._present = Headcount(scheduler, scheduler.log is not None)
        self._scheduler = scheduler
        self._born = scheduler.now
        self._is_generator = bodies.is_generator_function(body, args)
        self._body = body
        self._door = Door(scheduler, self, args)
        self._early_time = 0.0  # spent during the warm-up by those present at its end
        self._census: Census | None = None
        scheduler.after_warmup.append(self._end_warmup)

    @property
    def present(self) -> int:
        """How many are in the system now."""
        return self._present.size

    @property
    def finished(self) -> int:
        """How many have left, for whatever reason."""
        return self.time.count

    @property
    def within(self) -> float:
        """The share who stayed no longer than the `target`, of those who left or are past it."""
        return self.time._within(self._take_census().overdue().total)[0]

    def stop(self) -> None:
        """Close the door: no more arrive. Those who are present carry on."""
        self._door.close()

    def _admit(self, args: tuple[Any, ...], number: int, kind: int) -> Process:
        scheduler = self._scheduler
        if self._is_generator:
            process = Process.__new__(Process)
            process._prepare(scheduler, self._body(*args), self, number, kind)
        else:
            process = plain.calling(args)
            process._prepare(scheduler, self._body, self, number, kind)
        self._present.change(1, 0)
        if self._census is not None:
            self._count(1, process)
        self.arrived += scheduler.counting
        if scheduler.slicing.length and scheduler.counting:
            self._arrived_in.add(1, 0, scheduler.now)
        if scheduler.log is not None:
            scheduler.note(process, "arrive", None, None)
        return process

    def _depart(self, process: Process) -> None:
        self._present.change(-1, 0)
        if self._census is not None:
            self._count(-1, process)
        if self._scheduler.counting:
            self.time._observe(self._scheduler.now - process._born, process._kind, process._born)

    def _staying(self, until: float) -> float:
        """The time that those now present will have spent by then, in all."""
        total = 0.0
        process = self._scheduler.living.youngest if self._present.size else None
        while process is not None:
            if process._origin is self:
                total += until - process._born
            process = process._older
        return total

    def _end_warmup(self) -> None:
        self._early_time = self._staying(self._scheduler.warmup)

    def _take_census(self) -> Census:
        census, living = self._census, self._scheduler.living
        if census is None:
            census = Census(self._scheduler, self.time._limit)
            for process in living.oldest_first() if self._present.size else ():
                if process._origin is self:
                    census.change(1, process._kind, process._born, 0.0)
            self._census = census if living.size > MANY else None
        return census

    def _count(self, step: int, process: Process) -> None:
        if self._census is not None:
            self._census.change(step, process._kind, process._born, 0.0)
            if self._census.is_stale(self._scheduler.living.size):
                self._census = None

    def _stays(self, where: Slice, overdue: Count) -> Figures:
        time = self.time._at(where)
        figures = named("time", time._figures())
        if time._target is not None:
            figures["within"] = time._within(overdue.at(where))
        return figures

    def _statistics(self) -> Figures:
        # The area under the number in the system is the sum of the times spent in it.
        clock = self._scheduler
        is_crowded = clock.living.size > MANY
        staying = self._take_census().staying() if is_crowded else self._staying(clock.now)
        area = self.time.total + staying - self._early_time
        overdue = (
            Count(clock.slicing) if self.time._target is None else self._take_census().overdue()
        )
        return {
            "arrived": self.arrived,
            "finished": self.finished,
            "present": self.present,
            **self._stays(WHOLE, overdue),
            "in_system.mean": clock.average(area, self._born),
            "in_system.max": self._present.peak(),
        }

    def _sliced_statistics(self) -> dict[Slice, Figures]:
        clock, sliced = self._scheduler, {}
        census, in_system = self._take_census(), self._present.sliced(set())
        present, overdue = {kind: n for kind, n in census.by_kind.items() if n}, census.overdue()
        for each in clock.slicing.all({*present, *self.time._kinds()}, clock.now):
            kind, period = each
            figures: Figures = {} if kind else {"arrived": self._arrived_in.at(each)}
            figures["finished"] = self.time._at(each).count
            if period is None:
                figures["present"] = present.get(kind, 0)
            figures |= self._stays(each, overdue) | named("in_system", in_system.get(each, {}))
            sliced[each] = figures
        return sliced

    def _history(self) -> History:
        return History({"in_system": self._present.series.array})

    def __repr__(self) -> str:
        return f"<Arrivals {self.name}: {self.arrived} arrived, {self.present} present>"


class Door(Notice):
    """When a source's entities come, and the notice of the next."""

    def __init__(self, scheduler: Scheduler, arrivals: Arrivals, args: tuple[Any, ...]) -> None:
        self._rank = ARRIVAL
        self._arrivals = arrivals
        self._scheduler = scheduler
        self._args = self._next_args = args
        self._entered = 0
        self._gap_in_words = f"the gap between arrivals of {arrivals.name}"

    def open(
        self,
        streams: Streams,
        every: Any,
        at: Any,
        rate: Any,
        first: Any,
        until: Any,
        count: Any,
        batch: Any,
        kind: Any,
    ) -> None:
        """Take in how the entities come, and schedule the first."""
        scheduler, name = self._scheduler, self._arrivals.name
        timebase = scheduler.timebase
        if [every is None, at is None, rate is None].count(False) != 1:
            raise InputError(
                "arrivals need exactly one of every= (gaps), at= (times) and rate= (Poisson)."
            )
        if first is not None and every is None:
            raise InputError("first= goes with every=. Leave it out.")
        self._closing = inf if until is None else scheduler.at(until, "until")
        self._closing -= (timebase.resolution or 0) / 2  # later times would be rounded up to it
        self._limit = int(min(inf if count is None else as_capacity(count, "count"), 2**62))
        self._batch: Callable[[], Any] | None = None
        if isinstance(batch, int | float):
            batch = as_count(batch, "batch", 1)
        if type(batch) is not int or batch > 1:
            self._batch = streams.drawer(f"{name}.batch", batch)[0]
        self._kind, self._draw_kind = scheduler.current_kind(), None
        if callable(kind) or is_distribution(kind) or is_series(kind):
            self._draw_kind = streams.drawer(f"{name}.kind", kind)[0]
        elif kind is not None:
            self._kind = scheduler.slicing.number_of(kind)
        self._gap: Any = None
        self._gap_trace = None
        self._poisson: PoissonTimes | None = None
        if every is not None:
            if isinstance(every, int | float) and every == 0 and count is None:
                raise InputError("every=0 brings endless arrivals at one instant. Give a count.")
            self._gap, self._gap_trace = streams.drawer(f"{name}.gap", every)
        elif at is not None:
            self._times = timing.listed(at, streams, name, timebase, scheduler.now)
        else:
            self._poisson = PoissonTimes(rate, streams, name, timebase, scheduler.now)
        self._exact = scheduler.now if first is None else scheduler.at(first, "first")
        self._on_grid = timebase.resolution is not None
        self._near_closing = self._closing * (1 - 1e-6)
        endless = self._gap is not None and self._gap_trace is None
        self._stream = self._gap if type(self._gap) is Stream and endless else None
        if self._poisson is not None:
            self._stream, endless = self._poisson.gaps, self._poisson.is_endless
        endless = endless and count is None and until is None
        self.endless_at = blame.line_of(blame.callers_frame()) if endless else None
        if first is None:
            self._plan()
        elif self._limit and self._exact < self._closing:
            scheduler.events.schedule(self, self._exact)

    def close(self) -> None:
        """Let no more in."""
        self._closing = self._near_closing = -inf
        self.endless_at = None
        self._scheduler.events.remove(self)

    def _plan(self) -> None:
        """Schedule the next arrival, if there is to be one."""
        if self._entered < self._limit:
            time = self._next_time()
            if time < self._near_closing or self._is_in_time(time):
                self._scheduler.events.schedule(self, time)

    def _is_in_time(self, time: float) -> bool:
        """Eighty gaps of 0.1 add up to a little under 8, and yet that is no arrival before 8."""
        if self._gap is None or not time < self._closing:
            return time < self._closing
        rounding = (self._entered + 1) * ulp(self._closing)
        return time < self._closing - min(rounding, (time - self._scheduler.now) / 1000)

    def _next_time(self) -> float:
        if self._poisson is not None:
            return self._poisson.next()
        if self._gap is None:
            time, row = next(self._times, (inf, ()))
            self._next_args = self._args + row
            return time
        if self._gap_trace is not None and self._gap_trace.exhausted:
            return inf
        gap = self._gap() if self._stream is None else self._stream.draw()
        if self._on_grid:  # what is rounded off one gap goes into the next, so the rate is kept
            self._exact += self._scheduler.timebase.duration(gap, self._gap_in_words)
            return max(self._exact, self._scheduler.now)
        if type(gap) is float and float(gap) >= 0.0:
            return self._scheduler.now + float(gap)
        return self._scheduler.after(gap, self._gap_in_words)

    def _occur(self) -> Process | None:
        scheduler, args, before = self._scheduler, self._next_args, self._entered
        try:
            size = 1 if self._batch is None else min(as_count(self._batch(), "batch"), self._limit)
            self._entered = min(before + size, self._limit)
            self._plan()
            if self._batch is None and scheduler.first_enabled is None and not scheduler.after_step:
                return self._admit(args, self._entered)  # it would be next anyway
            for number in range(before + 1, self._entered + 1):
                scheduler.enable(self._admit(args, number))
        except Exception as error:
            blame.attribute(error, f"arrivals of {self._arrivals.name}", scheduler.now)
            raise
        return None

    def _admit(self, args: tuple[Any, ...], number: int) -> Process:
        if self._draw_kind is not None:
            self._kind = self._scheduler.slicing.number_of(self._draw_kind())
        return self._arrivals._admit(args, number, self._kind)

    def _can_relay(self, hub: Any, has_worker: bool) -> bool:
        if self._arrivals._is_generator or self._batch is not None or self._stream is None:
            return False
        return has_worker and self._draw_kind is None and self._stream._has_duration()

    def _describe(self) -> str:
        return f"{self._arrivals.name}-{self._entered + 1} arrives"
