"""A signal: a bell that wakes everyone who is listening when it rings."""

from __future__ import annotations

from typing import Any

from procsim.errors import ModelError
from procsim.inputs.checks import Duration
from procsim.kernel import native
from procsim.kernel.place import Place, Waiter
from procsim.kernel.request import Request
from procsim.kernel.scheduler import Scheduler
from procsim.kernel.waitqueue import WaitQueue


class Signal(Place):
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

    __slots__ = ("_listeners", "_spares")

    def __init__(self, scheduler: Scheduler, name: str) -> None:
        Place.__init__(self, scheduler, name)
        self._listeners = WaitQueue(scheduler, name)  # served by `fire`, and never by `settle`
        self._spares: list[Listener] = []

    def fire(self, value: Any = None) -> None:
        """Wake all who wait, in the order they began to. Each resumes with `value`."""
        self._fire(value)

    def _fire(self, value: Any) -> None:
        self._vouch()
        self._scheduler.note(self._scheduler.current, "fire", self.name, value)
        while (listener := self._listeners.first()) is not None:
            listener.go()
            listener.succeed(value)
            if listener.process._request is listener:  # short cut: it can be used again
                listener.process._request = None
                native.keep(self._spares, listener)
        self._changed()

    def _awaited(self, timeout: Duration | None) -> Request:
        listener: Listener = native.spare(self._spares)
        if listener is None:
            listener = Listener.__new__(Listener)
            listener.aim(self, self._listeners)
        listener.issue(timeout)
        return listener

    def __bool__(self) -> bool:
        if self._scheduler.in_predicate:  # elsewhere, `if bell:` may ask whether one was given
            raise ModelError(
                f"{self.name} is a signal, which has no memory for a predicate to test. Write "
                f'"wait_until({self.name})", or use a state.'
            )
        return True

    def __repr__(self) -> str:
        return f"<Signal {self.name}: {self._listeners.size} waiting>"


class Listener(Waiter):
    """A wait for the next firing."""

    def __repr__(self) -> str:
        return f"wait_until({self.place.name})"
