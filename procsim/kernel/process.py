# cython: language_level=3, annotation_typing=False
"""A process: one entity's life, written as a generator or as a plain function on a greenlet.

Both styles go through the same `_submit`, which is why they give the same history.
"""

from __future__ import annotations

from types import GeneratorType
from typing import TYPE_CHECKING, Any

from greenlet import getcurrent

from procsim.errors import Interrupted, ModelError, Preempted
from procsim.kernel import blame, bodies, misuse, native, workers
from procsim.kernel.constants import RUNNING, WAITING
from procsim.kernel.request import Request
from procsim.kernel.scheduler import Notice, Runnable

if TYPE_CHECKING:
    from types import CodeType

    from procsim.kernel.guard import Holding
    from procsim.kernel.scheduler import Scheduler

# How often a cancelled process is told so, before it is taken to be swallowing the news.
_MOST_REMINDERS = 1000


class Cancelled(BaseException):
    """Unwinds a process. Not GeneratorExit, under which a `finally` block could not yield."""


class Source(Notice):
    """Something that starts processes, and wants to hear of their end."""

    __slots__ = ()

    def depart(self, process: Process) -> None:
        """Hear that a process has ended."""
        raise NotImplementedError


class Process(Runnable):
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

    __slots__ = (
        "__weakref__",
        "_args",
        "_background",
        "_body",
        "_born",
        "_cancelling",
        "_error",
        "_held",
        "_joiners",
        "_label",
        "_number",
        "_parked",
        "_pending",
        "_request",
        "_running",
        "_scheduler",
        "_serial",
        "_since",
        "_slot",
        "_source",
        "_stalls",
        "_suspended",
        "_value",
        "_waiting",
        "_worker",
        "alive",
    )

    def _prepare(self, scheduler: Scheduler, body: Any, args: Any, label: str, number: int) -> None:
        """Follows `Process.__new__`, which compiles to far less than a call of the class.

        `body` is a generator, with `args` None, or a function to call on a greenlet.
        """
        self.alive = True
        self._scheduler = scheduler
        self._body = body
        self._args = args
        self._label = label
        self._number = number
        self._born = self._since = scheduler.now
        scheduler.serial += 1
        self._serial = scheduler.serial
        self._slot = len(scheduler.live)
        scheduler.live.append(self)
        self._worker: Any = None
        self._request: Request | None = None
        self._value: Any = None
        self._error: BaseException | None = None
        self._held: list[Holding] = []
        self._pending: list[Interrupted | Preempted] | None = None
        self._joiners: dict[Request, None] | None = None
        self._source: Source | None = None
        self._stalls = self._cancelling = 0
        self._waiting = self._running = self._suspended = self._parked = False
        self._background = False

    @property
    def name(self) -> str:
        """The name given, or the function's name and a number: `customer-17`."""
        if self._number:
            self._label = f"{self._label}-{self._number}"
            self._number = 0
        return self._label

    @property
    def result(self) -> Any:
        """What the function returned. None while it lives, and if it failed or was cancelled."""
        return None if self.alive else self._value

    @property
    def suspended(self) -> bool:
        """Whether it has been suspended and not yet resumed."""
        return self._suspended

    def interrupt(self, cause: Any = None) -> None:
        """Withdraw what the process waits on, and raise `Interrupted` in it.

        One that is not waiting just now (it has been served this instant, or has yet to start) gets
        the interrupt at its next wait. One that has ended is left alone.
        """
        if self.alive:
            error = Interrupted("interrupted." if cause is None else f"interrupted by {cause!r}.")
            error.cause = cause
            self._scheduler.note(self, "interrupt", None, cause)
            self._disturb(error, self._waiting)

    def suspend(self) -> None:
        """Stop the process until `resume`. Its `wait_for` time stands still.

        It keeps what it holds and its place in any queue. If served or timed out meanwhile, it
        learns so when it is resumed.
        """
        if self.alive and not self._suspended:
            self._suspended = True
            self._scheduler.note(self, "suspend", None, None)
            self._stall(1, False)

    def resume(self) -> None:
        """Let a suspended process go on."""
        if self.alive and self._suspended:
            self._suspended = False
            self._scheduler.note(self, "resume", None, None)
            self._stall(-1, False)
            if self._parked:
                self._parked = False
                self._scheduler.enable(self)

    def cancel(self) -> None:
        """End the process now. Its `with` and `finally` blocks run, and it frees all it holds."""
        if not self.alive:
            return
        scheduler = self._scheduler
        if not self._cancelling:
            self._cancelling = 1
            scheduler.note(self, "cancel", None, None)
        if self._running:
            if scheduler.current is self:
                raise Cancelled
            return  # it is further up the stack, and unwinds at its next request
        if self._waiting:
            assert self._request is not None
            self._waiting = False
            self._request.withdraw()
        elif self._request is not None and self._error is None and not scheduler.closed:
            self._request.undo(self._value)
        scheduler.settle()
        self._value, self._error, self._suspended = None, Cancelled(), False
        outer, RUNNING.scheduler = RUNNING.scheduler, scheduler
        try:
            self._proceed()
        finally:
            RUNNING.scheduler = outer

    def _proceed(self) -> None:
        """Run the modeller's code until it has to wait, or ends."""
        if self._suspended or not self.alive:
            self._parked = True
            return
        scheduler = self._scheduler
        outer = scheduler.current
        scheduler.current = self
        self._request = None
        self._running = True
        try:
            value = self._value if self._args is None else self._drive_greenlet()
            while value is not WAITING:
                try:
                    if self._error is None:
                        request = native.send(self._body, value)
                    else:
                        request = self._body.throw(self._take_error())
                except StopIteration as stop:
                    self._end(stop.value)
                    break
                if request is StopIteration:  # how a compiled `send` says that None was returned
                    self._end(None)
                    break
                try:
                    value = self._submit(request)
                except (Exception, Cancelled) as refusal:
                    self._error = refusal
            if self._cancelling and self.alive:
                raise ModelError(
                    'it goes on after being cancelled. Write "except Exception:", not "except:".'
                )
        except Cancelled:
            self._end(None)
        except BaseException as error:
            blame.attribute(error, self.name, scheduler.now)
            self._end(None)
            raise
        finally:
            self._running = False
            scheduler.current = outer

    def _take_error(self) -> BaseException:
        error, self._error = self._error, None
        assert error is not None
        return error

    def _drive_greenlet(self) -> Any:
        """Run a plain function. Returns WAITING, or None if it left a generator to drive."""
        worker = self._worker
        if worker is not None:
            try:
                worker.parent = getcurrent()
            except ValueError:
                raise misuse.wrong_thread() from None
            outcome = worker.switch()
        elif self._cancelling:
            raise Cancelled
        else:
            worker = self._worker = workers.hire()
            self._scheduler.greenlets += 1
            worker.parent = getcurrent()
            outcome = worker.switch(self._body, self._args)
        if outcome is WAITING:
            return WAITING
        self._worker = None
        self._scheduler.greenlets -= 1
        workers.retire(worker)
        result, error = outcome
        if error is not None:
            raise error
        if type(result) is GeneratorType:  # a lambda or a decorator stood before a generator
            self._body, self._args = result, None
            return None
        if result is not None:
            bodies.check_result(result)
        self._end(result)
        return WAITING

    def _block(self, request: Any) -> Any:
        """Perform a request from this process's greenlet, and return its value."""
        value = self._submit(request)
        if value is not WAITING:
            return value
        self._worker.parent.switch(WAITING)
        if self._error is None:
            return self._value
        raise self._take_error()

    def _submit(self, yielded: Any) -> Any:
        """Meet a request and return its value, or start to wait and return WAITING."""
        if not isinstance(yielded, Request):
            raise misuse.not_a_request(yielded)
        request = yielded
        if not request.fresh:
            raise ModelError(f"{request!r} was already used. Make a new request for each yield.")
        request.fresh = 0
        request.process = self
        scheduler = self._scheduler
        scheduler.steps += 1
        if scheduler.steps > scheduler.step_limit and not scheduler.closed:
            raise scheduler.no_progress()
        if self._cancelling or self._pending:
            return self._submit_disturbed(request)
        value = request.submit()
        if value is WAITING:
            self._request = request
            self._waiting = True
            self._since = scheduler.now
            if scheduler.unsettled:
                scheduler.settle()
        return value

    def _submit_disturbed(self, request: Request) -> Any:
        """With an error to be raised in it, a process may still free and put, but not wait."""
        value = request.attempt()
        if value is not WAITING or self._cancelling >= _MOST_REMINDERS:
            return value
        if self._cancelling:
            self._cancelling += 1
            raise Cancelled
        assert self._pending
        raise self._deliver(self._pending.pop(0), request)

    def _wake(self, value: Any, error: BaseException | None) -> None:
        """End the wait: the process is enabled, to resume with `value` or have `error` raised."""
        assert self._request is not None
        self._request.withdraw()
        self._waiting = False
        self._value = value
        self._error = error
        scheduler = self._scheduler
        scheduler.enable(self)
        if scheduler.unsettled:
            scheduler.settle()

    def _disturb(self, error: Interrupted | Preempted, at_once: bool) -> None:
        """Raise an error in the process: in the wait that it is in, or else in its next."""
        if at_once:
            assert self._request is not None
            self._wake(None, self._deliver(error, self._request))
        elif self._pending is None:
            self._pending = [error]
        else:
            self._pending.append(error)

    def _deliver(self, error: Interrupted | Preempted, request: Request) -> BaseException:
        error.remaining = request.remaining()
        self._held = [holding for holding in self._held if holding._loss is not error]
        return error

    def _stall(self, change: int, restart: bool) -> None:
        """Count one reason more, or one fewer, for `wait_for` time to stand still."""
        self._stalls += change
        if self._waiting:
            assert self._request is not None
            self._request.adjust(restart)

    def _end(self, result: Any) -> None:
        if not self.alive:
            return
        scheduler = self._scheduler
        self.alive = False
        self._value = result
        self._body = self._error = self._pending = None
        last = scheduler.live.pop()
        if last is not self:
            scheduler.live[self._slot] = last
            last._slot = self._slot
        if scheduler.closed:
            return
        while self._held:
            holding = self._held[-1]
            holding._release()
        if scheduler.trace is not None:
            scheduler.note(self, "end", None, None)
        if scheduler.unsettled:
            scheduler.settle()
        if self._source is not None:
            self._source.depart(self)
        if self._joiners:
            Request.succeed_all(self._joiners, result)

    def _code(self) -> CodeType | None:
        return bodies.code_of(self._body)

    def __repr__(self) -> str:
        if not self.alive:
            state = "cancelled" if self._cancelling else "ended"
        elif self._waiting:
            state = f"in {self._request!r}"
        else:
            state = "running" if self._running else "about to run"
        return f"<Process {self.name}: {'suspended, ' if self._suspended else ''}{state}>"
