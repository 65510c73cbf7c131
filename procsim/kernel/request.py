# cython: language_level=3, annotation_typing=False
"""The protocol between a process and the things it asks for.

A customer asks for a teller. The request first *attempts* to be met at once. Failing that it
*enlists* in the teller's queue, and the customer waits. However the wait ends (a grant, a timeout,
an interrupt, a rival in `first_of`), the request leaves by the same `withdraw`.
"""

from __future__ import annotations

from collections.abc import Generator
from math import inf
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias

from procsim.errors import ModelError, TimedOut
from procsim.kernel import misuse
from procsim.kernel.constants import TIMEOUT, WAITING
from procsim.kernel.epoch import EPOCH
from procsim.kernel.scheduler import Notice
from procsim.kernel.values import as_duration

if TYPE_CHECKING:
    from procsim.kernel.process import Process


class Request(Notice):
    """What a process yields. A request is used once, and is the notice of its own timeout.

    A kind of request overrides `attempt`, `enlist` and `delist`, calls `succeed` when it is met,
    and calls `issue` last in its constructor, once its arguments are known to be good.
    """

    __slots__ = ("fresh", "parent", "process", "timeout")

    process: Process

    def issue(self, timeout: Any) -> None:
        """Make the request ready to be yielded. `fresh` is its epoch until then, and 0 after."""
        if timeout is not None and (type(timeout) is not float or not timeout >= 0.0):
            timeout = as_duration(timeout, "timeout")
        self.timeout = timeout
        self.index = -1
        self.priority = 0.0
        self.background = False
        self.parent: Request | None = None
        self.fresh: int = EPOCH.number or EPOCH.raise_fault()

    def submit(self) -> Any:
        """Meet the request and return its value, or begin to wait and return WAITING."""
        value = self.attempt()
        if value is WAITING:
            self.wait()
        return value

    def attempt(self) -> Any:
        """Meet the request now and return its value, or return WAITING and change nothing."""
        return WAITING

    def enlist(self) -> None:
        """Join whatever will call `succeed`."""

    def delist(self) -> None:
        """Leave whatever `enlist` joined, if still there. Serving others is left to `settle`."""

    def wait(self) -> None:
        """Enlist, and start the timeout."""
        patience = self.timeout
        if patience is None:
            self.enlist()
            return
        scheduler = self.process._scheduler
        if type(patience) is not float:
            patience = scheduler.timebase.duration(patience, "timeout")
        self.enlist()
        if patience < inf:
            scheduler.schedule(self, scheduler.now + patience, TIMEOUT)

    def withdraw(self) -> None:
        """Leave the event list and every queue."""
        if self.index >= 0:
            self.process._scheduler.cancel(self)
        self.delist()

    def succeed(self, value: Any) -> None:
        """End the wait: the process resumes with `value`."""
        if self.parent is None:
            self.process._wake(value, None)
        else:
            self.parent.won_by(self, value)

    @staticmethod
    def succeed_all(audience: dict[Request, None], value: Any) -> None:
        """Meet every request in an audience, in order. Each leaves it as it is withdrawn."""
        for request in list(audience):
            if request in audience:  # one `first_of` may be there twice
                request.succeed(value)

    def won_by(self, child: Request, value: Any) -> None:
        """Hear that a request made of others has had one of them met."""
        raise NotImplementedError

    def occur(self) -> None:
        """Time out."""
        scheduler = self.process._scheduler
        if scheduler.trace is not None:
            scheduler.note(self.process, "timeout", None, repr(self))
        self.process._wake(None, TimedOut(f"{self!r} timed out."))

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

    def __enter__(self) -> NoReturn:
        self.fresh = 0
        raise ModelError(
            f'"with {self!r}:" lacks its yield. Write "with (yield {self!r}):" in a generator, or '
            "import the verb from procsim.blocking for a plain function."
        )

    def __exit__(self, *exception: object) -> None:
        """Python looks this up before it calls `__enter__`."""

    def __iter__(self) -> NoReturn:
        self.fresh = 0
        raise ModelError(
            f'{self!r} is a request, not a sequence or a generator. Write "yield {self!r}".'
        )

    def __del__(self) -> None:
        # Dropping the last reference is the one moment at which a missing yield shows.
        try:
            fresh = self.fresh
        except AttributeError:  # the constructor refused its arguments
            return
        if fresh:
            misuse.never_yielded(repr(self), fresh)


# The return type of a process that is written as a generator.
Steps: TypeAlias = Generator[Request, Any, Any]
