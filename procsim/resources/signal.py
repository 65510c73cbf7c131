"""A signal: a bell that wakes everyone who is listening when it rings."""

from __future__ import annotations

from typing import Any

from procsim.errors import ModelError
from procsim.inputs.checks import Duration
from procsim.kernel.constants import WAITING
from procsim.kernel.guard import Guard
from procsim.kernel.request import Request
from procsim.kernel.scheduler import Scheduler


class Signal(Guard):
    """Something to `wait_until`, as returned by `Simulation.signal`.

    It has no memory: who comes late waits for the next firing.

    >>> sim = ps.Simulation(seed=1)
    >>> bus = sim.signal("bus")
    >>> def passenger():
    ...     print("boards number", (yield ps.wait_until(bus)), "at", sim.now)
    >>> _ = sim.start(passenger), sim.schedule(bus.fire, 42, at=7)
    >>> report = sim.run()
    boards number 42 at 7.0
    """

    __slots__ = ("_listeners",)

    def __init__(self, scheduler: Scheduler, name: str) -> None:
        Guard.__init__(self, scheduler, name)
        self._listeners: dict[Request, None] = {}

    def fire(self, value: Any = None) -> None:
        """Wake all who wait, in the order they began to. Each resumes with `value`."""
        self._vouch()
        self._scheduler.note(self._scheduler.current, "fire", self.name, value)
        Request.succeed_all(self._listeners, value)
        self._changed()

    def _awaited(self, timeout: Duration | None) -> Request:
        return _Listen(self, timeout)

    def __bool__(self) -> bool:
        if self._scheduler.testing:  # elsewhere, `if bell:` may ask whether one was given
            raise ModelError(
                f"{self.name} is a signal, which has no memory for a predicate to test. Write "
                f'"wait_until({self.name})", or use a state.'
            )
        return True

    def __repr__(self) -> str:
        return f"<Signal {self.name}: {len(self._listeners)} waiting>"


class _Listen(Request):
    def __init__(self, signal: Signal, timeout: Duration | None) -> None:
        self.signal = signal
        self.issue(timeout)

    def attempt(self) -> Any:
        self.signal._admit(self.process)
        return WAITING

    def enlist(self) -> None:
        self.signal._listeners[self] = None
        self.process._scheduler.note(self.process, "wait_until", self.signal.name, None)

    def delist(self) -> None:
        self.signal._listeners.pop(self, None)

    def __repr__(self) -> str:
        return f"wait_until({self.signal.name})"
