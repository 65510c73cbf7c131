"""What procsim raises.

`TimedOut`, `QueueFull`, `Interrupted` and `Preempted` are events in a process's life, there to be
caught. The others are mistakes in a model or its input, and say what to write instead.
"""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import Any

# The kernel and the inputs both meet a table's 0:02:32 where a number belongs.
TIME_OF_DAY_HINT = (
    " That is a time of day. If it is a length of time from a table, write "
    'read_table(path, types={"column": "duration"}), with the name of its column.'
)


def moment(time: float) -> str:
    """A simulated time for a message, precise enough to tell nearby events apart."""
    return f"{time:.8g}"


class SimulationError(Exception):
    """The base of all of procsim's errors.

    When one leaves a run, `where` names the process, the simulated time and the modeller's line.
    """

    where: str = ""

    def __str__(self) -> str:
        message = Exception.__str__(self)
        return f"{self.where}: {message}" if self.where else message


class ModelError(SimulationError):
    """The model does something that has no meaning, such as freeing what it does not hold."""


def cannot_copy(thing: object) -> ModelError:
    """The error for copying or pickling a live part of a simulation."""
    return ModelError(
        f"a {type(thing).__name__} cannot be copied or pickled: it is part of one run. Make "
        "another from the simulation, or keep the figures of sim.report()."
    )


class InputError(SimulationError, ValueError):
    """A value cannot be used: a negative duration, say, or a trace that has run out."""


class UnknownName(InputError, KeyError):
    """Nothing goes by the name asked for."""

    @classmethod
    def among(cls, kind: str, name: object, known: Iterable[str], most: int = 1) -> UnknownName:
        """The error for `name`, with the closest of the `known` names as a hint."""
        names = list(known)
        if close := difflib.get_close_matches(str(name), names, n=most):
            hint = f"Did you mean {' or '.join(map(repr, close))}?"
        elif names:
            hint = f"There are: {', '.join(names[:20])}{', ...' if len(names) > 20 else '.'}"
        else:
            hint = "There are none."
        return cls(f"no {kind} is named {name!r}. {hint}")

    @staticmethod
    def hint(name: str, known: Iterable[str]) -> str:
        """A sentence with up to three of the `known` names nearest to `name`, or else them all."""
        names = list(known)
        folded = [each.casefold() for each in names]
        close = dict.fromkeys(difflib.get_close_matches(name.casefold(), folded))
        if nearest := [each for key in close for each in names if each.casefold() == key]:
            return f"Did you mean {' or '.join(map(repr, nearest))}?"
        listed = ", ".join(map(repr, names[:20])) + (", ..." if len(names) > 20 else ".")
        return f"There are: {listed}" if names else "There are none."


class Deadlock(SimulationError):
    """Processes wait for each other in a cycle, and nothing else can happen."""


class TimedOut(SimulationError):
    """A request's `timeout` passed before it was met. The request is already withdrawn.

    `waited` is how long it had waited, with any `waited=` that it was given.
    """

    waited: float = 0.0


class QueueFull(SimulationError):
    """The resource's queue is at its `queue_limit`, so the process did not join it."""


class Interrupted(SimulationError):
    """Someone called `interrupt(cause)`. The request it was waiting on is already withdrawn.

    `remaining` is the time that its `wait_for` had still to run, or None for any other wait.
    """

    cause: Any = None
    remaining: float | None = None


class Preempted(SimulationError):
    """The process lost units of `resource` that it captured with `on_preempt="raise"`.

    `by` is the process that took them, or None for a breakdown or a fall in capacity.
    `remaining` is the time that its `wait_for` had still to run, or None for any other wait.
    """

    by: Any = None
    resource: Any = None
    remaining: float | None = None


class Cancelled(BaseException):
    """Unwinds a process. Not GeneratorExit, under which a `finally` block could not yield."""


class SimulationWarning(UserWarning):
    """The run went through, but its numbers may not mean what they seem to."""


class RandomnessWarning(SimulationWarning):
    """Something random escapes the seed, or is drawn once where it was meant to vary."""


class ClockWarning(SimulationWarning):
    """The outcome hangs on when a condition is looked at, on rounding, or on the order of a tie."""


class StallWarning(SimulationWarning):
    """A wait can never end, or a run never will."""


class EstimateWarning(SimulationWarning):
    """A figure or a choice rests on less than it seems to, such as the waits in a growing queue."""


class WorkerWarning(SimulationWarning):
    """A study's numbers may depend on where its replications ran, or on what ran before them."""
