"""The protocol between a process and the things it asks for.

A customer asks for a teller. The request first *attempts* to be met at once. Failing that it
*enlists* in the teller's queue, and the customer waits. However the wait ends (a grant, a timeout,
an interrupt, a rival in `first_of`), the request leaves by the same `withdraw`.
"""

from __future__ import annotations

from collections.abc import Generator
from types import GeneratorType
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from procsim.diagnostics import advice, blame, lint
from procsim.errors import TimedOut
from procsim.inputs.checks import as_duration
from procsim.kernel.constants import TIMEOUT, WAITING
from procsim.kernel.event_list import Notice
from procsim.kernel.runs import RUNS
from procsim.stats.clock import is_plain

if TYPE_CHECKING:
    from procsim.kernel.process import Process


class Request(Notice):
    """What a verb returns and a process yields. It is used once.

    It can also be given to `first_of` or `blocking.perform`.
    """

    process: Process
    parent: Request | None  # the `first_of` that it is part of
    unused: int  # its stamp from `RUNS` until it is yielded, and then 0
    since: float  # when it began to wait
    timeout: Any
    timer: Timer | None
    _earlier: Any  # if its process holds something by it: what the process obtained before

    def issue(self, timeout: Any) -> None:
        """Make the request ready to be yielded. Its maker calls this last."""
        if timeout is not None and not (is_plain(timeout) and timeout >= 0):
            timeout = as_duration(timeout, "timeout")
        self.timeout = timeout
        self.unused = RUNS.stamp()

    def submit(self, process: Process) -> Any:
        """Go the long way. An override is a short cut for the usual case, and raises nothing."""
        return process._submit(self)

    def bind(self, process: Process) -> None:
        """Hand the request to the process that yielded it."""
        if not self.unused:
            raise advice.already_used(self)
        self.unused = 0
        self.process = process

    def attempt(self) -> Any:
        """Meet the request now and return its value, or return WAITING and change nothing."""
        return WAITING

    def enlist(self) -> None:
        """Join whatever will call `succeed`."""

    def delist(self) -> None:
        """Leave whatever `enlist` joined, if still there."""

    def wait(self) -> None:
        """Enlist, and start the timeout."""
        scheduler = self.process._scheduler
        self.since = scheduler.now
        if self.timeout is None:
            self.enlist()
            return
        time = scheduler.after(self.timeout, "timeout")
        self.enlist()
        timer = self.timer = Timer.__new__(Timer)
        timer.request, timer._rank = self, TIMEOUT
        scheduler.events.schedule(timer, time)

    def withdraw(self) -> None:
        """Leave the event list and every queue."""
        if self.timer is not None:
            self.process._scheduler.events.remove(self.timer)
            self.timer = None
        self.delist()

    def serve(self) -> None:
        """Be met, now that the place that it waits at has offered it."""
        raise NotImplementedError

    def _goes_before(self, other: Request) -> bool:
        """Whether it is more entitled than one whom another place offers to serve."""
        return self._precedes(other)

    def succeed(self, value: Any) -> None:
        """End the wait, and enable the process to resume with `value`."""
        self.conclude(value)
        self.process._enable()

    def conclude(self, value: Any) -> None:
        """End the wait. Whoever calls this sees to it that the process runs."""
        if self.parent is None:
            self.withdraw()
            self.process._end_wait(value)
        else:
            parent = self.parent
            parent.conclude(parent.outcome(self, value))

    def become_part_of(self, parent: Request) -> None:
        """Be used up by a request that is made of others."""
        self.unused, self.parent = 0, parent

    def outcome(self, child: Request, value: Any) -> Any:
        """The value of a request made of others, when one of them is met."""
        raise NotImplementedError

    def _lose_to(self, rival: Request) -> None:
        """Hear that it is about to be withdrawn, as another part of its `first_of` is met."""

    def adjust(self, restart: bool) -> None:
        """Hear that the process was suspended, resumed, preempted or given its units back."""

    def undo(self, value: Any) -> None:
        """Give back what the request obtained: its process was cancelled before it could see it."""

    def _release(self) -> None:
        """Give back what its process holds by it, and have the process `_forget` it."""
        raise NotImplementedError

    def _holder_changed(self) -> None:
        """Hear that the process which holds something by it does something else. See `_observe`."""

    def _ends_with(self, error: BaseException) -> bool:
        """Whether an error that the process is about to get is the news that it has lost this."""
        return False

    def time_waited(self) -> float:
        """How long it has been waiting."""
        return self.process._scheduler.now - self.since

    def remaining(self) -> float | None:
        """The time that an activity has still to run. A delay has none."""
        return None

    def leaves(self) -> list[Request]:
        """The simple requests that this one is made of."""
        return [self]

    def discard(self) -> str:
        """Give it up unused, for an error that is about it, and return its words."""
        self.unused = 0
        return repr(self)

    def _describe(self) -> str:
        return f"{self.process.name} ends {self!r}"

    def __enter__(self) -> Any:
        raise advice.with_lacks_yield(self.discard())

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        """Python looks this up before it calls `__enter__`."""

    def __iter__(self) -> NoReturn:
        raise advice.not_a_generator(self.discard())

    def __or__(self, other: object) -> NoReturn:
        raise advice.joined_with("|", self.discard(), words_for(other))

    def __and__(self, other: object) -> NoReturn:
        raise advice.joined_with("&", self.discard(), words_for(other))

    def __del__(self) -> None:
        if self.unused:
            RUNS.dropped(repr(self), self.unused)


class Timer(Notice):
    """The notice of a request's timeout."""

    request: Request

    def _occur(self) -> None:
        process, text = self.request.process, repr(self.request)
        process._scheduler.note(process, "timeout", None, text)
        error = TimedOut(f"{text} timed out.")
        error.waited = self.request.time_waited()
        process._fail(error)

    def _describe(self) -> str:
        return f"{self.request.process.name} times out of {self.request!r}"


def refuse_if_unyielded(result: object, process: Process) -> None:
    """End the run if a process's function has returned what it was to yield."""
    if isinstance(result, Request) and result.unused:
        call = result.discard()
    elif type(result) is GeneratorType and lint.is_unbegun_helper(result):
        call = f"{result.__name__}(...)"
    else:
        return
    error, scheduler = advice.returned(call, isinstance(result, Request)), process._scheduler
    blame.attribute(error, process.name, scheduler.now, blame.line_that_calls(call, process._body))
    RUNS.abort(scheduler, error, process)


def words_for(anything: object) -> str:
    """Something that is at fault, in words. If it is a request, it is discarded."""
    return anything.discard() if isinstance(anything, Request) else repr(anything)


# The return type of a process that is written as a generator.
Steps: TypeAlias = Generator[Request, Any, Any]
