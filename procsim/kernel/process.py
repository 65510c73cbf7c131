"""A process: one entity's life, written as a generator. `plain.py` has the other style."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from procsim import _display
from procsim.diagnostics import advice, blame
from procsim.errors import Cancelled, Interrupted, Preempted
from procsim.kernel import native, roster
from procsim.kernel import request as requests
from procsim.kernel.constants import WAITING
from procsim.kernel.event_list import Notice
from procsim.kernel.request import Request
from procsim.kernel.runs import RUNS
from procsim.kernel.waits import end_of_activity, stand_in_for
from procsim.stats import native as memory

if TYPE_CHECKING:
    from types import FrameType

    from procsim.kernel.roster import Origin
    from procsim.kernel.scheduler import Scheduler
    from procsim.recording.log import Log

_UNSTARTED = object()  # the `_value` of a process whose start is on the event list
_MOST_CANCELLATIONS = 1000  # after which a process is taken to be swallowing them
_STEPS_AT_A_TIME = 16  # of counting towards the step limit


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

    _origin: Origin
    _body: Any  # its generator or function, and None once it has ended
    _value: Any  # to resume with, or WAITING; in the end, the result
    _error: BaseException | None  # to be raised in it when it resumes
    _request: Request | None  # the last that it had to wait for, or None after `_sleep`
    _sleep_duration: float
    _latest_holding: Request | None  # each is linked to the one `_earlier`
    _joiners: dict[Request, None] | None  # the requests that wait for its end
    _older: Process | None  # its neighbours on the roster
    _younger: Process | None
    _trace_id: int
    _kind: int  # its number in the simulation's `Slicing`

    _disturbed: bool  # an error or one of the following may apply, so it takes no short cuts
    _pending: list[Interrupted | Preempted] | None  # to be raised at its next waits
    _cancellations: int  # how often it has been told that it is cancelled
    _observed: bool  # what it holds wants to know what it waits for
    _suspended: bool
    _missed_turn: bool  # it was enabled while suspended
    _stalls: int  # the number of reasons for its `wait_for` time to stand still
    _stalled_since: float

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        raise advice.process_made_by_hand()

    def _prepare(
        self, scheduler: Scheduler, body: Any, origin: Origin, number: int, kind: int
    ) -> None:
        """In place of `__init__`, whose arguments compiled code would have to box."""
        self._scheduler = scheduler
        self._body = body
        self._origin = origin
        self._number, self._kind = number, kind
        self._born = scheduler.now
        self._disturbed = not scheduler.allows_short_cuts
        scheduler.living.add(self)

    def _start_at(self, time: float) -> None:
        self._value = _UNSTARTED
        self._scheduler.events.schedule(self, time)

    @property
    def name(self) -> str:
        """The name given, or the function's name and a number: `customer-17`."""
        if self._origin is None:  # a modeller's subclass, which compiled code would crash on
            raise advice.process_made_by_hand()
        return f"{self._origin.name}-{self._number}" if self._number else self._origin.name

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
        return bool(self._suspended)

    @property
    def kind(self) -> Any:
        """A label such as "urgent", which has its own rows in the report. It can be set."""
        return self._scheduler.slicing.labels[self._kind]

    @kind.setter
    def kind(self, kind: Any) -> None:
        self._origin._relabel(self, self._scheduler.slicing.number_of(kind))

    # Running.

    def _occur(self) -> Process:
        """A process is the notice of its own start, of its being enabled, and of its waking."""
        if self._value is WAITING:
            self._value = None
        elif self._value is _UNSTARTED:
            self._value = None
            self._scheduler.note(self, "start", None, None)
        return self

    def _miss_turn(self) -> None:
        self._missed_turn = True

    def _run(self) -> None:
        """Meet one request after another, until the process has to wait, or ends."""
        value, steps = self._value, 0
        try:
            while True:
                if self._error is None:
                    request = native.send(self._body, value)
                else:
                    request = native.throw(self._body, self._take_error())
                if native.is_a(request, Request):
                    value = self._submit(request) if self._disturbed else request.submit(self)
                    if value is WAITING:
                        break
                elif request is self._body:  # see `native.send`
                    value = None
                    break
                else:
                    self._throw(advice.not_a_request(request))
                steps += 1
                if steps > _STEPS_AT_A_TIME:
                    self._scheduler.count_steps(steps, self)
                    steps = 0
        except StopIteration as stop:
            value = stop.value
        except BaseException as error:
            value = WAITING
            self._end_in(error)
        if value is not WAITING:
            self._end(value)

    def _submit(self, request: Request) -> Any:
        """Meet a request and return its value, or begin to wait and return WAITING.

        What goes wrong is raised in the modeller's code, at the line that made the request.
        """
        try:
            request.bind(self)
            if self._disturbed and self._scheduler.allows_short_cuts:
                reason = self._cancellations or self._pending or self._stalls or self._observed
                self._disturbed = bool(reason)
            value = request.attempt()
            if value is WAITING:
                self._wait(request)
            self._scheduler.settle()
        except BaseException as error:
            self._throw(error)
            return None
        return value

    # Waiting, and the end of a wait.

    def _wait(self, request: Request) -> None:
        """With an error due to be raised in it, a process may still free and put, but not wait."""
        if self._cancellations >= _MOST_CANCELLATIONS:
            RUNS.abort(self._scheduler, advice.swallowed_cancel(), self)
            self._end(None)
        elif self._cancellations:
            self._cancellations += 1
            raise Cancelled
        elif self._pending:
            raise self._deliver(self._pending.pop(0), request)
        else:
            request.wait()
            self._begin_wait(request)
            if self._observed:
                self._tell_holdings()

    def _begin_wait(self, request: Request) -> None:
        self._request = request
        self._value = WAITING

    def _sleep(self, duration: float) -> None:
        """Short cut for the usual `wait_for`: the process itself goes on the event list."""
        self._sleep_duration = duration
        self._value = WAITING
        if self._request is not None:
            self._request = None
        self._scheduler.events.schedule(self, self._scheduler.now + duration)

    def _is_waiting(self) -> bool:
        return self._value is WAITING

    def _awaited_request(self) -> Any:
        """The request that it waits on, or None. Asking turns a sleep into an activity."""
        if self._value is not WAITING:
            return None
        if self._request is None:
            self._request = stand_in_for(self, self._sleep_duration)
        return self._request

    def _end_wait(self, value: Any) -> None:
        self._value = value

    def _resume_with(self, value: Any) -> None:
        """For short cuts: end a wait that has nothing left to withdraw, and enable the process."""
        self._value = value
        self._scheduler.enable(self)

    def _enable(self) -> None:
        """Give it its turn, and then serve whomever its leaving a queue lets go."""
        self._scheduler.enable(self)
        self._scheduler.settle()

    def _fail(self, error: BaseException) -> None:
        """End the wait, and enable the process to have `error` raised in it."""
        self._throw(error)
        request = self._awaited_request()
        request.succeed(None)

    def _throw(self, error: BaseException) -> None:
        self._error, self._disturbed = error, True

    def _take_error(self) -> Any:
        error, self._error = self._error, None
        return error

    # What others do to it.

    def interrupt(self, cause: Any = None) -> None:
        """Withdraw what the process waits on, and raise `Interrupted` in it.

        One that is not waiting just now (it has been served this instant, or has yet to start) gets
        the interrupt at its next wait. One that has ended is left alone.
        """
        if self._body is not None:
            error = Interrupted("interrupted." if cause is None else f"interrupted by {cause!r}.")
            error.cause = cause
            self._scheduler.note(self, "interrupt", None, cause)
            self._disturb(error, self._value is WAITING)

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
            if self._missed_turn:
                self._missed_turn = False
                self._scheduler.enable(self)

    def cancel(self) -> None:
        """End the process now. Its `with` and `finally` blocks run, and it frees all it holds."""
        if not self.alive:
            return
        scheduler = self._scheduler
        if not self._cancellations:
            self._cancellations, self._disturbed = 1, True
            scheduler.note(self, "cancel", None, None)
        if scheduler.current is self:
            raise Cancelled
        if self in scheduler.cancellers:
            return  # it is further up the stack, and unwinds at its next wait
        scheduler.events.remove(self)
        if self._request is not None:
            if self._value is WAITING:
                self._request.withdraw()
            elif self._error is None and not scheduler.closed:
                self._request.undo(self._value)
        self._value, self._error, self._suspended = None, Cancelled(), False
        scheduler.settle()
        scheduler.cancellers.append(scheduler.current)
        outer = RUNS.put_to_work(scheduler)
        try:
            scheduler.give_turn(self)
        finally:
            RUNS.put_to_work(outer)
            scheduler.current = scheduler.cancellers.pop()

    def _disturb(self, error: Interrupted | Preempted, at_once: bool) -> None:
        """Raise an error in the process: in the wait that it is in, or else in its next."""
        if at_once:
            self._fail(self._deliver(error, self._awaited_request()))
        else:
            self._pending, self._disturbed = [*(self._pending or ()), error], True

    def _retract(self, error: Preempted) -> None:
        """Take back an error that has yet to be raised in it."""
        if self._pending and error in self._pending:
            self._pending.remove(error)

    def _deliver(self, error: Interrupted | Preempted, request: Request) -> BaseException:
        error.remaining = request.remaining()
        holding = self._latest_holding
        while holding is not None and not holding._ends_with(error):
            holding = holding._earlier
        if holding is not None:
            self._forget(holding)
        return error

    def _stall(self, change: int, restart: bool) -> None:
        """Count one reason more, or one fewer, for `wait_for` time to stand still."""
        if not self._stalls:
            self._stalled_since = self._scheduler.now
        self._stalls += change
        self._disturbed = True
        if (request := self._awaited_request()) is not None:
            request.adjust(restart)
        if self._observed:
            self._tell_holdings()

    # What it holds, and who waits for its end.

    def _hold(self, holding: Request) -> None:
        if self._latest_holding is not None:
            holding._earlier = self._latest_holding
        self._latest_holding = holding

    def _forget(self, holding: Request) -> None:
        if self._latest_holding is holding:
            self._latest_holding = holding._earlier
        else:
            later: Any = self._latest_holding
            while later._earlier is not holding:
                later = later._earlier
            later._earlier = holding._earlier
        if holding._earlier is not None:
            holding._earlier = None

    def _holdings(self) -> list[Any]:
        """Earliest first."""
        holdings, holding = [], self._latest_holding
        while holding is not None:
            holdings.append(holding)
            holding = holding._earlier
        return holdings[::-1]

    def _observe(self) -> None:
        """From now on, tell its holdings of each wait that begins, stalls or goes on."""
        self._observed = self._disturbed = True

    def _tell_holdings(self) -> None:
        for holding in self._holdings():
            holding._holder_changed()

    def _add_joiner(self, request: Request) -> None:
        if self._joiners is None:
            self._joiners = {}
        self._joiners[request] = None

    def _drop_joiner(self, request: Request) -> None:
        if self._joiners:
            self._joiners.pop(request, None)

    # Ending.

    def _end_in(self, error: BaseException) -> None:
        """End with an exception, which goes on to the modeller unless it is the cancellation."""
        self._scheduler.current = None
        if self._body is not None:
            self._end(None)
        if not isinstance(error, Cancelled):
            blame.attribute(error, self.name, self._scheduler.now)
            raise error

    def _end(self, result: Any) -> None:
        scheduler = self._scheduler
        if result is not None:
            requests.refuse_if_unyielded(result, self)
        self._value = result
        scheduler.current = self._body = self._request = None
        scheduler.living.remove(self)
        if scheduler.closed:
            while self._latest_holding is not None:
                self._forget(self._latest_holding)
            return
        if self._latest_holding is not None:
            while (holding := self._latest_holding) is not None:
                holding._release()
            scheduler.settle()
        if scheduler.log is not None:
            scheduler.note(self, "end", None, None)
        self._origin._depart(self)
        if self._joiners is not None:
            for request in list(self._joiners):
                if request in self._joiners:  # one `first_of` may be there twice
                    request.succeed(result)

    # Telling of it.

    def _enrol(self, log: Log) -> int:
        """Its id in the trace, which it gets when it first appears there."""
        if not self._trace_id:
            self._trace_id = log.enrol(self._origin.name, self._number)
        return self._trace_id

    def _keep_out_of_trace(self) -> None:
        self._trace_id = -1

    def _blame(self, error: BaseException) -> BaseException:
        """An error that others raise, made to read as if the process had, where it waits."""
        blame.point_at(error, self._frame(), self.name, self._scheduler.now)
        return error

    def _frame(self) -> FrameType | None:
        """The modeller's innermost frame, in which it waits."""
        return blame.innermost_frame(self._body)

    def _prefetch(self) -> None:
        memory.prefetch_object(self._body)

    def _describe(self) -> str:
        if self._value is WAITING:
            return end_of_activity(self.name, self._sleep_duration)
        return f"{self.name} starts"

    def _repr_html_(self) -> str:
        return _display.html(self)

    def __repr__(self) -> str:
        return f"<Process {self.name}: {roster.state_of(self)}>"
