"""The protocol between a process and the things it asks for.

A customer asks for a teller. The request first *attempts* to be met at once. Failing that it
*enlists* in the teller's queue, and the customer waits. However the wait ends (a grant, a timeout,
an interrupt, a rival in `first_of`), the request leaves by the same `withdraw`.
"""

from __future__ import annotations

from collections.abc import Generator
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from procsim.errors import ModelError, Preempted, TimedOut
from procsim.inputs.checks import as_duration
from procsim.kernel import misuse
from procsim.kernel.constants import TIMEOUT, WAITING
from procsim.kernel.epoch import EPOCH
from procsim.kernel.event_list import Notice
from procsim.kernel.native import zero

if TYPE_CHECKING:
    from procsim.kernel.process import Process


class Request(Notice):
    """What a verb returns and a process yields. It is used once.

    It can also be given to `first_of` or `blocking.perform`.
    """

    # A kind of request overrides `attempt`, `enlist` and `delist`, calls `succeed` when it is met,
    # and calls `issue` last in its constructor. It stands in at most one line or list at a time.

    fresh: int  # its epoch until it is yielded, and then 0
    parent: Request | None  # the `first_of` that it is part of
    process: Process
    since: float
    timeout: Any
    timer: Timer | None

    def issue(self, timeout: Any) -> None:
        """Make the request ready to be yielded."""
        if timeout is not None:
            plain = (type(timeout) is float or type(timeout) is int) and timeout >= 0
            self.timeout = timeout if plain else as_duration(timeout, "timeout")
        self.fresh = EPOCH.number or EPOCH.raise_fault()

    def bind(self, process: Process) -> None:
        """Hand the request to the process that yielded it."""
        if not self.fresh:
            raise ModelError(f"{self!r} was already used. Make a new request for each yield.")
        self.fresh = 0
        self.process = process

    def submit(self, process: Process) -> Any:
        """Go through `Process._submit`. An override is a short cut for the usual case.

        A short cut raises nothing, and is not taken by a process that something has disturbed.
        """
        return process._submit(self)

    def attempt(self) -> Any:
        """Meet the request now and return its value, or return WAITING and change nothing.

        Serving those whom that makes eligible is left to `settle`.
        """
        return WAITING

    def enlist(self) -> None:
        """Join whatever will call `succeed`."""

    def delist(self) -> None:
        """Leave whatever `enlist` joined, if still there. Serving others is left to `settle`."""

    def wait(self) -> None:
        """Enlist, and start the timeout."""
        if self.timeout is None:
            self.enlist()
            return
        scheduler = self.process._scheduler
        if type(self.timeout) is float or type(self.timeout) is int:
            patience = self.timeout
            time = scheduler.now + patience
        else:
            time = scheduler.timebase.after(scheduler.now, self.timeout, "timeout")
        self.enlist()
        timer = self.timer = Timer()
        timer.request = self
        timer._rank = TIMEOUT
        scheduler.schedule(timer, time)

    def withdraw(self) -> None:
        """Leave the event list and every queue."""
        if self.timer is not None:
            self.process._scheduler.cancel(self.timer)
            self.timer = None
        self.delist()

    def succeed(self, value: Any) -> None:
        """End the wait: the process resumes with `value`."""
        if self.parent is None:
            self.process._wake(value)
        else:
            self.parent.won_by(self, value)

    @staticmethod
    def succeed_all(audience: dict[Request, None], value: Any) -> None:
        """Meet every request in an audience, in order. Each leaves it as it is withdrawn."""
        for request in list(audience):
            if request in audience:  # one `first_of` may be there twice
                request.succeed(value)

    def _describe(self) -> str:
        return f"{self.process.name} ends {self!r}"

    def won_by(self, child: Request, value: Any) -> None:
        """Hear that a request made of others has had one of them met."""
        raise NotImplementedError

    def adjust(self, restart: bool) -> None:
        """Hear that the process was suspended, resumed, preempted or given its units back."""

    def undo(self, value: Any) -> None:
        """Give back what the request obtained: its process was cancelled before it could see it."""

    def remaining(self) -> float | None:
        """The time that an activity has still to run. A delay has none."""
        return None

    def leaves(self) -> list[Request]:
        """The simple requests that this one is made of."""
        return [self]

    def __enter__(self) -> Any:
        self.fresh = 0
        raise ModelError(
            f'"with {self!r}:" lacks its yield. Write "with (yield {self!r}):" in a generator, or '
            "import the verb from procsim.blocking for a plain function."
        )

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        """Python looks this up before it calls `__enter__`."""

    def __iter__(self) -> NoReturn:
        self.fresh = 0
        raise ModelError(f'{self!r} is a request, not a generator. Write "yield {self!r}".')

    def __or__(self, other: object) -> NoReturn:
        raise misuse.combined(self, other, "|")

    def __and__(self, other: object) -> NoReturn:
        raise misuse.combined(self, other, "&")

    def __del__(self) -> None:
        # Dropping the last reference is the one moment at which a missing yield shows.
        if self.fresh:
            misuse.never_yielded(repr(self), self.fresh)


zero(Request, fresh=0, parent=None, since=0.0, timeout=None, timer=None)


class Waiter(Request):
    """A request that can stand in a line. Its `key` is the priority that the process asked with."""

    _ahead: Waiter | None
    _behind: Waiter | None
    _queued: bool


class Holding(Waiter):
    """A request whose process, once it is met, holds something until it gives it back or ends."""

    _earlier: Any  # what its process obtained before
    _loss: Preempted | None  # it was taken away, and its process is yet to be told

    def _release(self) -> None:
        raise NotImplementedError


zero(Waiter, _ahead=None, _behind=None, _queued=False)
zero(Holding, _earlier=None, _loss=None)


class Timer(Notice):
    """The notice of a request's timeout."""

    request: Request

    def _describe(self) -> str:
        return f"{self.request.process.name} times out of {self.request!r}"

    def _occur(self) -> None:
        process, text = self.request.process, repr(self.request)
        process._scheduler.note(process, "timeout", None, text)
        process._fail(TimedOut(f"{text} timed out."))


# The return type of a process that is written as a generator.
Steps: TypeAlias = Generator[Request, Any, Any]
