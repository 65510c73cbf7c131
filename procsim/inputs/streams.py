# cython: boundscheck=False, wraparound=False
"""A stream: one named random input of a model, such as a bank's service times.

Think of a roll of tickets. Each call tears one off, and only when the roll is used up does the
stream go back to its supply for another. What is printed on them is the supply's business.
"""

from __future__ import annotations

import reprlib
from collections.abc import Callable
from enum import Enum
from typing import Any

import numpy as np

from procsim.errors import InputError
from procsim.inputs import native

_brief = reprlib.Repr()
_brief.maxother = 80


class Stream:
    """Call it for the next value. `Simulation.stream` makes one.

    >>> service = ps.Simulation(seed=1).stream("service", [4, 1, 3])
    >>> service(), service(), service.drawn, service.exhausted
    (4, 1, 2, False)
    """

    def __init__(
        self, name: str, what: Any, supply: Callable[[], Any], *, is_trace: bool = False
    ) -> None:
        self.name = name
        self.what = what
        self.is_trace = is_trace
        self._supply = supply  # gives a list or an array of the next values, empty at the end
        self._block: list[Any] = []  # reversed, since a list pops cheaply only at its end
        self._left = 0  # of `_floats`, which takes the place of a block and is reversed too
        self._array: Any = None
        self._supplied = 0
        self._ended = False
        self._owner: Any = None
        self._running: list[object] = [None]  # empty while it has an owner that is not running

    def _belong(self, owner: Any) -> None:
        self._owner, self._running = owner, owner.running

    def draw(self) -> Any:
        """The next value. Compiled code calls this directly, which it cannot do with `__call__`."""
        if not self._running:
            self._owner.vouch(self.name)
        if self._block:
            return self._block.pop()
        if not self._left:
            self._refill()
            return self.draw()
        self._left -= 1
        return self._floats[self._left]

    def __call__(self) -> Any:
        return self.draw()

    @property
    def drawn(self) -> int:
        """How many values have been handed out."""
        return self._supplied - len(self._block) - self._left

    @property
    def exhausted(self) -> bool:
        """Whether this is a trace with nothing left. To tell, it reads an iterator one ahead."""
        return self.is_trace and not self._block and not self._fetch()

    def __copy__(self) -> Stream:
        return self  # two with one supply would each miss the blocks that the other took

    def __reduce__(self) -> tuple[Any, ...]:
        # Compiled, `_floats` cannot be pickled, nor even be read until it has been filled.
        block = self._block + [self._floats[place] for place in range(self._left)]
        state = self.is_trace, block, self._supplied, self._ended
        return Stream, (self.name, self.what, self._supply), state

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.is_trace, self._block, self._supplied, self._ended = state

    def _latest(self) -> float | None:
        """The value last drawn, if it is a float from a distribution."""
        has_floats = self._array is not None and self.drawn and not self._block
        return self._floats[self._left] if has_floats and self._left < len(self._array) else None

    def _has_duration(self) -> bool:
        """Whether the next value is at hand, and is a float that is not negative."""
        if self._left:
            return bool(self._floats[self._left - 1] >= 0.0)
        value = self._block[len(self._block) - 1] if self._block else None
        return type(value) is float and value >= 0.0

    def _fetch(self) -> bool:
        """Take the next block from the supply, and say whether there was one."""
        if not self._ended:
            values = self._supply()[::-1]
            if type(values) is list:
                self._block = values
            elif values.dtype == np.double:
                self._array = values.copy()
                self._floats, self._left = native.doubles(self._array.data), len(values)
            else:
                self._block = values.tolist()
            self._supplied += len(values)
            self._ended = not len(values)
        return not self._ended

    def _refill(self) -> None:
        if not self._fetch():
            values = "value" if self._supplied == 1 else "values"
            raise InputError(
                f"stream {self.name!r} has run out: it had {self._supplied} {values}. Give it "
                "more, end the run sooner, or repeat them with itertools.cycle(values)."
            )

    def __bool__(self) -> bool:
        # Otherwise `if defective:` would take the same branch every time, without a word.
        raise InputError(
            f"stream {self.name!r} is neither true nor false. Call it to draw a value: "
            'write "if stream():", not "if stream:".'
        )

    def __eq__(self, other: object) -> bool:
        if isinstance(other, str | int | float | Enum):
            raise InputError(
                f"stream {self.name!r} is compared with {other!r}. Call it to draw a value: "
                f'write "stream() == {other!r}".'
            )
        return self is other

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        return f"<Stream {self.name!r} of {_brief.repr(self.what)}, {self.drawn} drawn>"
