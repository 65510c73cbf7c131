"""A process: one entity's life, written as a generator. `plain.py` has the other style."""

from __future__ import annotations

from types import GeneratorType
from typing import TYPE_CHECKING, Any

from procsim.diagnostics import blame
from procsim.errors import Interrupted, Preempted
from procsim.kernel import misuse, native, waits
from procsim.kernel.constants import WAITING
from procsim.kernel.epoch import EPOCH
from procsim.kernel.event_list import Notice
from procsim.kernel.native import zero
from procsim.kernel.particulars import Particulars
from procsim.kernel.request import Holding, Request
from procsim.stats import native as memory

if TYPE_CHECKING:
    from procsim.kernel.scheduler import Scheduler

# How often a cancelled process is told so, before it is taken to be swallowing the news.
_MOST_REMINDERS = 1000
_BULK = 16  # steps are counted this many at a time


class Cancelled(BaseException):
    """Unwinds a process. Not GeneratorExit, under which a `finally` block could not yield."""


class Source(Notice):
    """Something that starts processes, and wants to hear of their end."""

    def depart(self, process: Process) -> None:
        """Hear that a process has ended."""
        raise NotImplementedError


class Process(Notice):
    """A running entity, as returned by `Simulation.start`.

    >>> def bake():
    ...     yield ps.wait_for(40)
    ...     return "bread"
    >>> sim = ps.Simulation(seed=1)
    >>> oven = sim.start(bake)
    >>> report = sim.run(until=oven)
    >>> oven.name, oven.alive, oven.result, sim.now
    ('bake-1', False, 'bread', 40.0)
    """

    # A process is the notice of its own start, and of the end of a plain `wait_for`, its `_nap`.
    _nap: float
    _request: Request | None  # the last that it had to wait for, or None for a nap
    _value: Any  # to resume with, or WAITING; in the end, the result
    _error: BaseException | None  # to be raised in it when it resumes
    _latest: Any  # the last of its holdings, each linked to the one `_earlier`
    _younger: Process | None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        raise misuse.made_by_hand()  # the kernel calls `__new__`, and then `_prepare`

    def _prepare(self, scheduler: Scheduler, body: Any, about: Particulars, number: int) -> None:
        """In place of `__init__`, whose arguments compiled code would have to box."""
        self._scheduler = scheduler
        self._body = body  # None once it has ended
        self._number = number
        self._born = scheduler.now
        self._about = about
        self._disturbed = scheduler.wary  # while it is, its requests take no short cuts
        if native.INTERPRETED:  # C has done this
            self._value = self._latest = self._younger = self._next = None
        older = self._older = scheduler.youngest
        if older is not None:
            older._younger = self
        scheduler.youngest = self

    @property
    def name(self) -> str:
        """The name given, or the function's name and a number: `customer-17`."""
        if self._about is None:  # a modeller's subclass, which compiled code would crash on
            raise misuse.made_by_hand()
        return f"{self._about.label}-{self._number}" if self._number else self._about.label

    @property
    def alive(self) -> bool:
        """Whether it has yet to end, fail or be cancelled."""
        return self._body is not None

    @property
    def result(self) -> Any:
        """What the function returned. None while it lives, and if it failed or was cancelled."""
        return None if self.alive else self._value

    @property
    def suspended(self) -> bool:
        """Whether it has been suspended and not yet resumed."""
        return self._about.suspended

    @property
    def _awaits(self) -> Request | None:
        """The request that it is waiting on."""
        return self._its_request() if self._value is WAITING else None

    def _its_request(self) -> Request:
        """The request of a process that waits. A nap becomes an activity, for those who ask."""
        if self._request is None:
            self._request = waits.activity_of(self)
        return self._request

    def _prefetch(self) -> None:
        memory.prefetch_object(self._body)

    def _describe(self) -> str:
        if self._value is WAITING:
            return waits.ending(self.name, self._nap)
        return f"{self.name} starts"

    def _own(self) -> Particulars:
        """Its particulars, to be written to."""
        self._about = self._about.own()
        return self._about

    def _audience(self) -> dict[Request, None]:
        """The requests that wait for its end."""
        about = self._own()
        if about.joiners is None:
            about.joiners = {}
        return about.joiners

    def interrupt(self, cause: Any = None) -> None:
        """Withdraw what the process waits on, and raise `Interrupted` in it.

        One that is not waiting just now (it has been served this instant, or has yet to start) gets
        the interrupt at its next wait. One that has ended is left alone.
        """
        if self.alive:
            error = Interrupted("interrupted." if cause is None else f"interrupted by {cause!r}.")
            error.cause = cause
            self._scheduler.note(self, "interrupt", None, cause)
            self._disturb(error, self._value is WAITING)

    def suspend(self) -> None:
        """Stop the process until `resume`. Its `wait_for` time stands still.

        It keeps what it holds and its place in any queue. If served or timed out meanwhile, it
        learns so when it is resumed.
        """
        if self.alive and not self._about.suspended:
            self._own().suspended = True
            self._scheduler.note(self, "suspend", None, None)
            self._stall(1, False)

    def resume(self) -> None:
        """Let a suspended process go on."""
        if self.alive and self._about.suspended:
            self._about.suspended = False
            self._scheduler.note(self, "resume", None, None)
            self._stall(-1, False)
            if self._about.parked:
                self._about.parked = False
                self._scheduler.enable(self)

    def cancel(self) -> None:
        """End the process now. Its `with` and `finally` blocks run, and it frees all it holds."""
        if not self.alive:
            return
        scheduler = self._scheduler
        if not self._about.cancelling:
            self._own().cancelling, self._disturbed = 1, True
            scheduler.note(self, "cancel", None, None)
        if scheduler.current is self:
            raise Cancelled
        if self in scheduler.cancellers:
            return  # it is further up the stack, and unwinds at its next wait
        scheduler.cancel(self)
        if self._request is not None:
            if self._value is WAITING:
                self._request.withdraw()
            elif self._error is None and not scheduler.closed:
                self._request.undo(self._value)
        self._value, self._error, self._about.suspended = None, Cancelled(), False
        scheduler.settle()
        scheduler.cancellers.append(scheduler.current)
        outer = EPOCH.put_in_charge(scheduler)
        try:
            self._occur()
        finally:
            EPOCH.put_in_charge(outer)
            scheduler.current = scheduler.cancellers.pop()

    def _occur(self) -> None:
        """Run the modeller's code until it has to wait, or ends."""
        value = self._value
        if value is WAITING:  # its nap is over
            value = self._value = None
        if self._disturbed and not self._may_proceed():
            return
        scheduler = self._scheduler
        scheduler.current = self
        steps = 0
        try:
            while True:
                if self._disturbed and self._error is not None:
                    request = native.throw(self._body, self._take_error())
                else:
                    request = native.send(self._body, value)
                if native.is_a(request, Request):
                    value = self._submit(request) if self._disturbed else request.submit(self)
                    if value is WAITING:
                        scheduler.current = None
                        return
                elif request is self._body:  # see `native.send`
                    value = None
                    break
                else:
                    self._refuse(misuse.not_a_request(request))
                steps += 1
                if steps > _BULK:
                    self._count(steps)
                    steps = 0
        except StopIteration as stop:
            value = stop.value
        except BaseException as error:
            self._end_in(error)
            return
        self._end(value)

    def _submit(self, request: Request) -> Any:
        """Meet a request and return its value, or begin to wait and return WAITING.

        What goes wrong is raised in the modeller's code, at the line that made the request.
        """
        scheduler = self._scheduler
        try:
            request.bind(self)
            if self._disturbed and not scheduler.wary:
                about = self._about
                self._disturbed = bool(about.cancelling or about.pending or about.stalls)
            value = request.attempt()
            if value is WAITING:
                self._wait_on(request)
            if scheduler.unsettled:
                scheduler.settle()
        except BaseException as error:
            return self._refuse(error)
        return value

    def _wait_on(self, request: Request) -> None:
        """With an error due to be raised in it, a process may still free and put, but not wait."""
        if self._about.cancelling >= _MOST_REMINDERS:
            self._scheduler.abort(misuse.swallowed_cancel(), self)
            self._end(None)
        elif self._about.cancelling:
            self._about.cancelling += 1
            raise Cancelled
        elif self._about.pending:
            raise self._deliver(self._about.pending.pop(0), request)
        else:
            request.since = self._scheduler.now
            request.wait()
            self._request = request
            self._value = WAITING

    def _refuse(self, error: BaseException) -> Any:
        self._error, self._disturbed = error, True

    def _count(self, steps: int) -> None:
        """Count requests that were met at once."""
        scheduler = self._scheduler
        scheduler.steps_left -= steps
        if scheduler.steps_left < 0:
            self._refuse(scheduler.no_progress())

    def _may_proceed(self) -> bool:
        if self._about.suspended:
            self._about.parked = True
        return self._body is not None and not self._about.suspended

    def _take_error(self) -> BaseException:
        error, self._error = self._error, None
        assert error is not None
        return error

    def _wake(self, value: Any) -> None:
        """End the wait: the process is enabled, to resume with `value`."""
        self._its_request().withdraw()
        self._value = value
        scheduler = self._scheduler
        scheduler.enable(self)
        if scheduler.unsettled:
            scheduler.settle()

    def _fail(self, error: BaseException) -> None:
        """End the wait: the process is enabled, to have `error` raised in it."""
        self._refuse(error)
        self._wake(None)

    def _disturb(self, error: Interrupted | Preempted, at_once: bool) -> None:
        """Raise an error in the process: in the wait that it is in, or else in its next."""
        if at_once:
            self._fail(self._deliver(error, self._its_request()))
        else:
            self._own().pending, self._disturbed = [*(self._about.pending or ()), error], True

    def _deliver(self, error: Interrupted | Preempted, request: Request) -> BaseException:
        error.remaining = request.remaining()
        holding = self._latest
        while holding is not None and holding._loss is not error:
            holding = holding._earlier
        if holding is not None:
            self._forget(holding)
            holding._loss = None  # or its traceback would close a cycle
        return error

    @property
    def _held(self) -> list[Any]:
        """Its holdings, earliest first."""
        held, holding = [], self._latest
        while holding is not None:
            held.append(holding)
            holding = holding._earlier
        return held[::-1]

    def _has(self, holding: Holding) -> bool:
        other = self._latest
        while other is not None and other is not holding:
            other = other._earlier
        return other is not None

    def _forget(self, holding: Holding) -> None:
        """Take a holding off its list."""
        later = self._latest
        if later is holding:
            self._latest = holding._earlier
        else:
            while later._earlier is not holding:
                later = later._earlier
            later._earlier = holding._earlier
        holding._earlier = None

    def _stall(self, change: int, restart: bool) -> None:
        """Count one reason more, or one fewer, for `wait_for` time to stand still."""
        if not self._own().stalls:
            self._about.stalled_since = self._scheduler.now
        self._about.stalls += change
        self._disturbed = True
        if self._value is WAITING:
            self._its_request().adjust(restart)

    def _end_in(self, error: BaseException) -> None:
        """End with an exception, which goes on to the modeller unless it is the cancellation."""
        scheduler = self._scheduler
        scheduler.current = None
        if self._body is not None:
            self._end(None)
        if not isinstance(error, Cancelled):
            blame.attribute(error, self.name, scheduler.now)
            raise error

    def _end(self, result: Any) -> None:
        if result is not None and _was_to_be_yielded(result):
            self._scheduler.abort(misuse.returned(result, self), self)
        scheduler = self._scheduler
        if self._value is not result:
            self._value = result
        if self._request is not None:
            self._request = None
        older, younger = self._older, self._younger
        scheduler.current = self._body = self._older = self._younger = None
        if older is not None:
            older._younger = younger
        if younger is None:
            scheduler.youngest = older
        else:
            younger._older = older
        if self._disturbed and scheduler.closed:
            while self._latest is not None:
                self._forget(self._latest)
            return
        if self._latest is not None:
            while (holding := self._latest) is not None:
                holding._release()
            scheduler.settle()
        if scheduler.trace is not None:
            scheduler.note(self, "end", None, None)
        source = self._about.source
        if source is not None:
            source.depart(self)
        if self._about.joiners is not None:
            Request.succeed_all(self._about.joiners, result)

    def _repr_html_(self) -> str:
        from procsim.views.display import process

        return process(self)

    def __repr__(self) -> str:
        name = self.name
        if not self.alive:
            state = "cancelled" if self._about.cancelling else "ended"
        elif self._value is WAITING:
            state = f"in {self._its_request()!r}"
        else:
            state = "running" if self._scheduler.current is self else "about to run"
        return f"<Process {name}: {'suspended, ' if self._about.suspended else ''}{state}>"


def _was_to_be_yielded(result: Any) -> bool:
    if isinstance(result, Request):
        return bool(result.fresh)
    return type(result) is GeneratorType and misuse.is_unbegun_helper(result)


zero(Process, _request=None, _about=None, _error=None)
