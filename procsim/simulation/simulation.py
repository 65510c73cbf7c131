"""The simulation: what a modeller furnishes with resources and processes, and then runs."""

from __future__ import annotations

import secrets
import weakref
from collections.abc import Callable, Mapping
from datetime import date, datetime
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any, Self, Unpack, overload

from procsim import _display
from procsim.diagnostics import blame, bodies, one_draw, warner
from procsim.errors import ModelError, moment
from procsim.inputs.checks import Args, Duration, Taking, as_capacity, as_count
from procsim.inputs.continuous import Uniform
from procsim.inputs.registry import Streams
from procsim.inputs.schedule import Schedule
from procsim.inputs.streams import Stream
from procsim.inputs.timebase import Time, TimeBase
from procsim.inputs.timing import listing
from procsim.kernel.process import Process
from procsim.kernel.scheduler import Scheduler
from procsim.recording.snapshots import Snapshots
from procsim.recording.trace import Trace
from procsim.resources import outlook, stalls
from procsim.resources.thresholds import Threshold
from procsim.simulation import watch
from procsim.simulation.arrivals import Arrivals
from procsim.simulation.camera import Camera
from procsim.simulation.catalog import Catalog
from procsim.simulation.launch import refuse_if_closed
from procsim.simulation.parts import Parts
from procsim.simulation.runner import Run
from procsim.simulation.ties import Shuffler
from procsim.stats.report import Report
from procsim.stats.slicing import Slicing

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from procsim.inputs.tables import Table
    from procsim.inputs.terms import ArrivalTerms, ArrivalTimes, Frame

# Python cannot collect these, so they stay in this set until they are closed.
_holding_greenlets: weakref.WeakSet[Scheduler] = weakref.WeakSet()
_MANY_OPEN = 50


class Simulation(Parts):
    """One run of a model: a clock, an event list, and everything that was made from it.

    `seed` (a fresh one if None) and `replication` fix every stream. Statistics start at `warmup`.
    `inputs` replaces streams by name. `record` keeps the trace and every observation. `check`
    verifies the invariants after every event. With `unit` and `start`, timedeltas and datetimes
    serve as durations and times. `resolution` rounds event times to a grid. `antithetic` turns
    every uniform u into 1 - u. `shuffle_ties` takes simultaneous events of equal rank in an order
    drawn from the stream "ties". `step_limit` is the most steps allowed with no time passing.
    With `periods`, the figures are also given for each period of that length, folded by `cycle`.
    None of these can be set later.

    >>> sim = ps.Simulation(seed=1)
    >>> teller = sim.resource("teller")
    >>> def customer():
    ...     with (yield ps.capture(teller)):
    ...         yield ps.wait_for(3)
    >>> _ = sim.arrivals(customer, every=4, count=10)
    >>> sim.run()["customer.finished"]
    10
    """

    def __init__(
        self,
        seed: int | None = None,
        *,
        replication: int = 0,
        warmup: Time = 0,
        inputs: Mapping[str, Any] | None = None,
        record: bool = False,
        check: bool = False,
        unit: str | None = None,
        start: date | None = None,
        resolution: Duration | None = None,
        antithetic: bool = False,
        shuffle_ties: bool = False,
        step_limit: float = 10_000_000,
        periods: Duration | None = None,
        cycle: Duration | None = None,
    ) -> None:
        timebase = TimeBase(unit, start, resolution)
        warmup = timebase.future(warmup, "warmup", 0.0)
        seed = secrets.randbits(48) if seed is None else as_count(seed, "seed")
        self._streams = Streams(seed, as_count(replication, "replication"), antithetic, inputs)
        step_limit = as_capacity(step_limit, "step_limit", 1)
        slicing = Slicing(
            None if periods is None else timebase.duration(periods, "periods"),
            None if cycle is None else timebase.duration(cycle, "cycle"),
        )
        super().__init__(Scheduler(timebase, warmup, slicing, record, step_limit))
        self._catalog = Catalog(self._scheduler, self._streams)
        self._scheduler.relief_expected = partial(outlook.relief_expected, self._catalog.resources)
        self._shuffler: Shuffler | None = None
        if shuffle_ties:
            ties = self._streams.make("ties", Uniform(0, 1))
            self._shuffler = Shuffler(self._scheduler, lambda: 0 if ties.exhausted else ties())
        self._camera = Camera(self._scheduler, self._catalog) if record else None
        if check:
            self._scheduler.allows_short_cuts = False
            self._scheduler.after_step.append(self._catalog.check)

    @property
    def date(self) -> datetime:
        """The simulated time as a datetime. Needs `unit` and `start`."""
        return self._scheduler.timebase.date(self.now)

    @property
    def seed(self) -> int:
        """The seed, whether it was given or drawn."""
        return self._streams.seed

    @property
    def replication(self) -> int:
        """The number of this replication."""
        return self._streams.replication

    @property
    def trace(self) -> Trace:
        """All that has happened so far. Needs `record=True`."""
        if self._scheduler.log is None:
            raise ModelError("no trace was kept. Write Simulation(record=True).")
        return Trace(self._scheduler.log.rows().copy())

    def stream(self, name: str, what: Any, *, source: Any = None) -> Stream:
        """A callable that gives the next value of a number, distribution or sequence.

        Its values depend on the seed, the replication and `name` alone, unless `source` supplies
        the uniforms.
        """
        return self._streams.make(name, what, source)

    def rng(self, name: str) -> np.random.Generator:
        """A numpy generator fixed by the seed, the replication and `name`. One name, one object.

        >>> sorted(ps.Simulation(seed=1).rng("route").permutation(3).tolist())
        [0, 1, 2]
        """
        return self._streams.generator(name)

    @overload
    def arrivals(
        self,
        process: Taking[*Args],
        *args: *Args,
        at: ArrivalTimes | None = None,
        **terms: Unpack[ArrivalTerms],
    ) -> Arrivals: ...

    @overload
    def arrivals(
        self,
        process: Taking[*Args, Any],
        *args: *Args,
        at: Table | Frame,
        **terms: Unpack[ArrivalTerms],
    ) -> Arrivals: ...

    def arrivals(  # type: ignore[misc]  # mypy matches no implementation to `*args: *Args`
        self,
        process: Callable[..., Any],
        *args: Any,
        every: Any = None,
        at: Any = None,
        column: str | int | None = None,
        rate: float | Schedule | None = None,
        first: Time | None = None,
        until: Time | None = None,
        count: int | None = None,
        batch: Any = 1,
        name: str | None = None,
        kind: Any = None,
        target: Duration | None = None,
        counts: Any = None,
        sort: bool = False,
    ) -> Arrivals:
        """Start `process(*args)` for each arrival.

        They come after gaps (`every`: a number, distribution, callable or sequence, the first at
        `first` if given), or `at` listed times, or as a Poisson stream with a `rate`, `batch` at a
        time. None come at or after `until`, and no more than `count` in all.

        `at` may be a `Table`, each row of which is passed as the process's last argument. The
        times are in `column`, which can be left out where it is evident. `sort` puts them in order.
        With `counts`, a column or a list, each time begins an interval, and so many arrive at
        random times within it.

        `kind` is a label for them all, or a distribution, callable or sequence of labels. `target`
        adds the share of them who stay no longer.
        """
        label = bodies.label_of(process) if name is None else name

        if count != 1 and not (isinstance(at, list | tuple) and len(at) == 1):
            repeated = () if self._scheduler.running else (process, args)  # or one bus's passengers
            options = {"every": every, "batch": batch, "kind": kind}
            one_draw.look_at_call(self._streams, options, *repeated)

        def make() -> Arrivals:
            source = Arrivals(self._scheduler, label, process, args, target)
            times = every, listing(at, column, counts, sort), rate, first, until
            source._door.open(self._streams, *times, count, batch, kind)
            return source

        return self._catalog.add("arrivals", label, make)

    def run(
        self,
        until: Time | Callable[[], object] | Process | Threshold | None = None,
        *,
        pace: Duration | None = None,
        progress: bool = False,
    ) -> Report:
        """Run to a time, until a predicate holds or a process ends, or until nothing is left.

        Events at the time `until` are included. `pace` is simulated time per second of the wall
        clock, and `progress` shows a bar. A run can be continued.
        """
        try:
            self._go(Run(self._scheduler, until), pace=pace, progress=progress)
            if until is None and not self._scheduler.has_work():
                self._streams.check_inputs()
            return self.report()
        except BaseException as error:
            error.__traceback__ = blame.shorten(error)
            raise

    def step(self) -> bool:
        """Run the next event and all that it enables. False if nothing is left to do."""
        try:
            busy = self.peek() < inf
            self._go(Run(self._scheduler), single=True)
            return busy
        except BaseException as error:
            error.__traceback__ = blame.shorten(error)
            raise

    def _go(self, run: Run, **options: Any) -> None:
        scheduler = self._scheduler
        refuse_if_closed(scheduler)
        if scheduler.running:
            raise ModelError("this simulation is already running. A process waits with wait_for.")
        scheduler.running.append(run)
        begun = scheduler.now
        run.when_long = partial(watch.endless_run, scheduler, self._catalog.parts.values())
        try:
            run.go(**options)
        finally:
            scheduler.running.clear()
            self._mind_greenlets()
        if run.stopped:
            return
        watch.end_of_run(scheduler, begun, run.horizon)
        if not scheduler.has_work():
            stalls.report_stall(scheduler, self._catalog.places(), final=run.horizon == inf)
            if run.goal is not None:
                scheduler.warn(
                    f"nothing is left to do at t={moment(self.now)}, and until= is not met."
                )
        elif run.horizon < inf:
            stalls.report_horizon(scheduler, self._catalog.resources)

    def _mind_greenlets(self) -> None:
        scheduler = self._scheduler
        if not scheduler.greenlets:
            _holding_greenlets.discard(scheduler)
        elif scheduler not in _holding_greenlets:
            _holding_greenlets.add(scheduler)
            if len(_holding_greenlets) % _MANY_OPEN == 0:
                warner.warn(
                    f"{len(_holding_greenlets)} simulations are left open with plain-function "
                    'processes waiting, which Python cannot collect. Write "with Simulation() as '
                    'sim:", or call sim.close().'
                )

    def peek(self) -> float:
        """The time of the next event, or infinity if nothing is left to do."""
        scheduler = self._scheduler
        if not scheduler.running and scheduler.conditions is not None:
            scheduler.conditions.look()
        if not scheduler.has_work():
            return inf
        first = scheduler.events.first()
        return scheduler.now if scheduler.first_enabled or first is None else first._key

    def stop(self) -> None:
        """End the run as soon as the running process waits. It can be continued."""
        self._scheduler.stopping = True

    def blocked(self) -> list[stalls.Blocked]:
        """Who waits for what, since when, and at which line."""
        return stalls.blocked(self._scheduler)

    def snapshots(self) -> Snapshots:
        """The textbook's table: state, queues and event list after each event. Needs `record`."""
        if self._camera is None:
            raise ModelError("no snapshots were kept. Write Simulation(record=True).")
        return self._camera.develop()

    def explain(self, process: Process | str) -> str:
        """One entity's story: how long it waited for what, and why. Needs `record`."""
        return _display.show(self, "story", process)  # type: ignore[no-any-return]

    def stages(self) -> pd.DataFrame:
        """A data frame of each process's spells of waiting, service and so on. Needs `record`."""
        return _display.show(self, "stages")  # type: ignore[no-any-return]

    def requests(self) -> pd.DataFrame:
        """A data frame of each request for a resource or a batch, and its wait. Needs `record`."""
        return _display.show(self, "requests")  # type: ignore[no-any-return]

    def series(self, name: str) -> pd.DataFrame:
        """A data frame of a resource, arrivals, state, store or tank over time. Needs `record`."""
        return _display.show(self, "series", name)  # type: ignore[no-any-return]

    def report(self) -> Report:
        """The statistics so far."""
        if not self._scheduler.running:
            for doubt in self._streams.doubts():
                self._scheduler.warn(doubt)
        return self._catalog.report()

    def close(self) -> None:
        """Unwind the processes that still wait, quietly. The statistics stay as they were."""
        if self._scheduler.running:
            raise ModelError("a simulation cannot be closed while it runs. Call sim.stop().")
        if self._scheduler.living.youngest is not None:
            self._catalog.freeze()
        _holding_greenlets.discard(self._scheduler)
        self._scheduler.close()
        if self._streams.in_doubt:
            self._streams.check_inputs()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._streams.in_doubt &= exception[0] is None  # an error on its way out is not hidden
        self.close()

    def _repr_html_(self) -> str:
        return _display.html(self)

    def __repr__(self) -> str:
        scheduler = self._scheduler
        counts = f"{scheduler.living.size} processes, {scheduler.events.size} events pending"
        state = "closed" if scheduler.closed else counts
        return f"<Simulation at t={moment(scheduler.now)}, seed {self.seed}: {state}>"
