"""Setting things off: starting a process, and scheduling an event routine."""

from __future__ import annotations

import inspect
from types import GeneratorType
from typing import TYPE_CHECKING, Any, NoReturn
from weakref import WeakSet

from procsim.diagnostics import advice, blame, bodies
from procsim.errors import InputError, ModelError, cannot_copy, moment
from procsim.inputs.checks import Duration, as_number
from procsim.inputs.timebase import Time
from procsim.kernel import plain
from procsim.kernel.event_list import Notice
from procsim.kernel.process import Process
from procsim.kernel.request import Request
from procsim.kernel.roster import Origin
from procsim.kernel.runs import RUNS

if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Hashable
    from typing import Unpack

    from procsim.inputs.checks import Args, Taking
    from procsim.kernel.scheduler import Scheduler

_ZERO: Any = 0


class Launcher:
    """The part of `Simulation` that running processes use, kept apart so that it is compiled."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler = scheduler
        self._numbers: dict[str, int] = {}
        self._origins: dict[str, Origin] = {}
        self._given: WeakSet[Any] = WeakSet()

    @property
    def now(self) -> float:
        """The simulated time."""
        if not self._scheduler.running:
            self._doubt("now")
        self._scheduler.clock_was_read = True
        return self._scheduler.now

    @property
    def current(self) -> Process | None:
        """The process that is running."""
        return self._scheduler.current

    def start(
        self,
        process: Taking[Unpack[Args]] | Generator[Any, Any, Any],  # noqa: UP044
        *args: Unpack[Args],  # noqa: UP044
        name: str | None = None,
        at: Time | None = None,
        after: Duration | None = None,
        kind: Hashable = None,
    ) -> Process:
        """Start a generator function, a generator or a plain function as a process.

        It runs once the caller waits, or `at` a time, or `after` a duration. Unless given a `kind`,
        it has the caller's.
        """
        return self._start(process, args, name, at, after, kind)

    def schedule(
        self,
        routine: Taking[Unpack[Args]],  # noqa: UP044
        *args: Unpack[Args],  # noqa: UP044
        at: Time | None = None,
        after: Duration | None = None,
        priority: float = 0,
    ) -> Event:
        """Call `routine(*args)` at a time or after a duration. The notice can be cancelled."""
        time = self._due(at, after)
        return Event(
            self._scheduler,
            routine,
            args,
            time,
            0.0 if priority is _ZERO else as_number(priority, "priority"),
        )

    def __reduce__(self) -> NoReturn:
        raise cannot_copy(self)

    def _start(
        self, body: Any, args: tuple[Any, ...], name: Any, at: Any, after: Any, kind: Any
    ) -> Process:
        scheduler = self._scheduler
        its_kind = 0 if scheduler.current is None else scheduler.current._kind
        if kind is not None:
            its_kind = scheduler.slicing.number_of(kind)
        timed = at is not None or after is not None or RUNS.at_work() is not scheduler
        time = self._due(at, after) if timed else 0.0
        arguments: tuple[Any, ...] | None = None
        if type(body) is GeneratorType:
            _check_generator(body, args, self._given)
        elif bodies.is_generator_function(body, args):
            body = body(*args)
        else:
            arguments = args
        if name is None:
            label = body.__name__ if arguments is None else bodies.label_of(body)
            number = self._numbers[label] = self._numbers.get(label, 0) + 1
            if number == 1:
                self._origins[label] = Origin(label)
            origin = self._origins[label]
        else:
            origin, number = Origin(str(name)), 0
        process = Process.__new__(Process) if arguments is None else plain.calling(arguments)
        process._prepare(scheduler, body, origin, number, its_kind)
        if timed:
            process._start_at(time)
        else:
            scheduler.note(process, "start", None, None)
            scheduler.enable(process)
        return process

    def _due(self, at: Any, after: Any) -> float:
        """The time that `at` or `after` names, which with neither is now."""
        scheduler = self._scheduler
        if scheduler.closed:
            refuse_if_closed(scheduler)
        if not scheduler.running:
            self._doubt("start or schedule")
        if after is None:
            return scheduler.now if at is None else scheduler.at(at, "at")
        if at is not None:
            raise InputError("give at= or after=, not both.")
        return scheduler.after(after, "after")

    def _doubt(self, member: str) -> None:
        """Warn of a model that names a leftover `sim`. Only two that are coupled may mean it."""
        if (other := RUNS.at_work()) is not None and RUNS.has_left_behind(self._scheduler):
            other.warn(
                f"the model uses the {member} of an earlier simulation, which is not the one "
                "running. If a process names a global sim, pass it the model's own as an argument."
            )


def _check_generator(generator: Any, args: tuple[Any, ...], given: WeakSet[Any]) -> None:
    if args:
        raise InputError(
            f'{generator.__name__} was already called. Write "sim.start({generator.__name__}, '
            '...)" with all its arguments. A time goes in at= or after=.'
        )
    if generator in given or inspect.getgeneratorstate(generator) != inspect.GEN_CREATED:
        raise ModelError(f"this generator was already started. Call {generator.__name__} again.")
    given.add(generator)


def refuse_if_closed(scheduler: Scheduler) -> None:
    """Raise if the simulation is closed. Processes may do as they like while they unwind."""
    if scheduler.closed and scheduler.current is None:
        raise ModelError("this simulation is closed. Make a new one.")


class Event(Notice):
    """The notice of an event routine, as returned by `Simulation.schedule`."""

    def __init__(
        self,
        scheduler: Scheduler,
        routine: Callable[..., object],
        args: tuple[Any, ...],
        time: float,
        priority: float,
    ) -> None:
        self._priority = priority
        self._key = time
        self._scheduler = scheduler
        self._routine = routine
        self._args = args
        if not callable(routine):
            raise InputError(
                f"an event routine is a function, not {routine!r}. Pass the function and then its "
                'arguments: "sim.schedule(depart, job, after=3)".'
            )
        if bodies.is_generator_function(routine, args):
            raise self._cannot_wait()
        scheduler.events.schedule(self, time)

    @property
    def time(self) -> float:
        """When the routine is due."""
        return self._key

    @property
    def pending(self) -> bool:
        """Whether it is still to occur."""
        return self._scheduled

    def cancel(self) -> None:
        """Take it off the event list. Harmless once it has occurred."""
        self._scheduler.events.remove(self)

    def _occur(self) -> None:
        scheduler = self._scheduler
        if scheduler.log is not None:
            scheduler.note(None, "event", bodies.label_of(self._routine), None)
        try:
            result = self._routine(*self._args)
            if result is not None:
                if inspect.isgenerator(result):
                    raise self._cannot_wait()
                bodies.refuse_coroutine(result)
                if isinstance(result, Request) and result.unused:
                    raise advice.returned(result.discard(), True)
        except BaseException as error:
            blame.attribute(error, f"event {bodies.label_of(self._routine)}", scheduler.now)
            raise

    def _describe(self) -> str:
        return f"event {bodies.label_of(self._routine)}"

    def _cannot_wait(self) -> ModelError:
        name = bodies.label_of(self._routine)
        return ModelError(f'{name} yields, and an event routine cannot wait. Use "sim.start".')

    def __repr__(self) -> str:
        return f"<Event {bodies.label_of(self._routine)} at t={moment(self._key)}>"
