"""Waiting for whichever of several requests is met first."""

from __future__ import annotations

from typing import Any

from procsim.diagnostics import advice
from procsim.errors import InputError
from procsim.kernel.constants import WAITING
from procsim.kernel.request import Request


def first_of(*requests: Request) -> Request:
    """Wait until one request is met, and withdraw the rest. Resumes with `(index, value)`.

    Of those that can be met at once, the first listed is.

    >>> sim = ps.Simulation(seed=1)
    >>> bell = sim.signal("bell")
    >>> def pupil():
    ...     print((yield ps.first_of(ps.wait_for(45), ps.wait_until(bell))))
    >>> _ = sim.start(pupil), sim.schedule(bell.fire, "drill", at=10)
    >>> report = sim.run()
    (1, 'drill')
    """
    return FirstOf(requests)


class FirstOf(Request):
    """Several requests of which exactly one takes effect."""

    def __init__(self, children: tuple[Any, ...]) -> None:
        self.children: tuple[Request, ...] = children
        if not children:
            raise InputError("first_of needs at least one request.")
        problem = None
        for child in children:
            if isinstance(child, Request) and child.unused:
                child.become_part_of(self)
            elif problem is None or not isinstance(child, Request):
                problem = advice.unfit_for_first_of(child, isinstance(child, Request))
        if problem is not None:
            raise problem
        self.issue(None)

    def attempt(self) -> Any:
        for child in self.children:
            child.process = self.process
        for index, child in enumerate(self.children):
            value = child.attempt()
            if value is not WAITING:
                return index, value
        return WAITING

    def enlist(self) -> None:
        try:
            for child in self.children:
                child.wait()
        except BaseException:
            self.delist()
            self.process._scheduler.settle()
            raise

    def delist(self) -> None:
        for child in self.children:
            child.withdraw()
            child.parent = None  # or only the collector could free the two

    def outcome(self, child: Request, value: Any) -> Any:
        for other in self.children:
            if other is not child:
                other._lose_to(child)
        return self.children.index(child), value

    def adjust(self, restart: bool) -> None:
        for child in self.children:
            child.adjust(restart)

    def undo(self, value: Any) -> None:
        self.children[value[0]].undo(value[1])

    def remaining(self) -> float | None:
        times = [child.remaining() for child in self.children]
        return min([time for time in times if time is not None], default=None)

    def leaves(self) -> list[Request]:
        return [leaf for child in self.children for leaf in child.leaves()]

    def __repr__(self) -> str:
        return f"first_of({', '.join(map(repr, self.children))})"
