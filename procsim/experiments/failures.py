"""Saying which replication failed, and carrying its exception home from a worker."""

from __future__ import annotations

import re
import reprlib
import traceback
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from typing import Any

import attrs

from procsim.diagnostics import blame
from procsim.errors import SimulationError
from procsim.experiments.figures import Outcome
from procsim.experiments.plan import Params, Plan, name_of, scenario_name


class WorkerTraceback(Exception):
    """Where, in a worker, the exception that follows was raised."""


@attrs.frozen
class ForgivingPlan(Plan):
    """A plan in which a replication's error is its outcome, and the others go on."""

    def run(self, params: Params, number: int) -> Outcome:
        try:
            return Plan.run(self, params, number)
        except Exception as error:
            words = f"{type(error).__name__}: {error}".partition("\n")[0]
            return Outcome({}, (), {}, {}, f"replication {number} raised {words}")


def explain(error: BaseException, plan: Plan, params: Params, number: int) -> None:
    """Note on an error which replication raised it, and the line that runs that one alone."""
    error.add_note(f"in {which(plan, params, number)}. To run it alone:")
    error.add_note(f"    {rerun(plan, params, number)}")


def which(plan: Plan, params: Params, number: int) -> str:
    """A replication as `replication 3 of seed 1, with tellers=2`."""
    given = f", with {', '.join(_arguments(params))}" if params else ""
    scenario = f" in scenario {name!r}" if (name := scenario_name(params)) else ""
    return f"replication {number} of seed {plan.seed}{scenario}{given}"


def rerun(plan: Plan, params: Params, number: int) -> str:
    """One line of Python that is this replication."""
    options = {"seed": plan.seed, **plan.identity(number), **plan.options}
    return rerun_line(plan.model, params, plan.until, options)


def rerun_line(model: Any, params: Params, until: Any, options: Params, whole: bool = False) -> str:
    """One line of Python that is a run. Long `inputs` are written out only if wanted `whole`."""
    given = _arguments(options)
    if whole:
        inputs = ", ".join(f"{k!r}: {_values(v) or '...'}" for k, v in options["inputs"].items())
        given[list(options).index("inputs")] = f"inputs={{{inputs}}}"
    end = "" if until is None else _arguments({"until": until})[0]
    furnish = f"{name_of(model)}({', '.join(['sim', *_arguments(params)])})"
    return f"sim = ps.Simulation({', '.join(given)}); {furnish}; sim.run({end})"


def _values(given: Any) -> str | None:
    if type(given) is not list:
        return literal(given)
    named = (f"{type(x).__name__}.{x.name}" if isinstance(x, Enum) else literal(x) for x in given)
    return f"[{', '.join(text or '...' for text in named)}]"


def _arguments(values: Params) -> list[str]:
    return [f"{name}={literal(value) or name}" for name, value in values.items()]


def literal(value: Any) -> str | None:
    """A value as one would type it, if that is short."""
    if callable(value) and str(getattr(value, "__name__", "")).isidentifier():
        return name_of(value)
    if type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0:
        value = value.item()
    if type(value) is dict:
        items = [(literal(key), literal(each)) for key, each in value.items()]
        text = f"{{{', '.join(f'{key}: {each}' for key, each in items)}}}"
        return text if all(map(all, items)) and len(text) <= 200 else None
    text = repr(value)
    if isinstance(value, float) and text.lstrip("-").isalpha():
        return f"float({text!r})"
    if len(text) > 200 or "\n" in text or re.search("<.*>", text):
        return text if isinstance(value, str) and len(text) <= 200 else None
    return f"ps.{text}" if type(value).__module__.startswith("procsim.inputs") else text


@attrs.frozen
class Parcel:
    """An exception as bytes and text, which reach the caller whatever the exception held."""

    whole: bytes | None
    kind: bytes | None
    args: list[tuple[bytes | None, str]]
    state: dict[str, tuple[bytes | None, str]]
    summary: str
    trace: str

    @classmethod
    def of(cls, error: BaseException, dumps: Callable[[Any], bytes]) -> Parcel:
        def packed(value: Any) -> bytes | None:
            try:
                return dumps(value)
            except Exception:
                return None

        def part(value: Any) -> tuple[bytes | None, str]:
            # A process or a resource would drag its whole simulation along.
            live = hasattr(value, "_scheduler")
            return None if live else packed(value), repr(value) if live else reprlib.repr(value)

        error.__traceback__ = blame.shorten(error)
        return cls(
            None if isinstance(error, SimulationError) else packed(error),
            packed(type(error)),
            [part(value) for value in error.args],
            {name: part(value) for name, value in vars(error).items()},
            _summary(error),
            "".join(traceback.format_exception(error)).rstrip(),
        )

    def open(self, loads: Callable[[bytes], Any]) -> BaseException:
        """The exception again. What could not travel is replaced by its description."""
        error = self._rebuilt(loads)
        error.__cause__ = WorkerTraceback(f"\n{self.trace}")
        return error

    def _rebuilt(self, loads: Callable[[bytes], Any]) -> BaseException:
        def unpacked(data: bytes | None, otherwise: Any) -> Any:
            try:
                return otherwise if data is None else loads(data)
            except Exception:
                return otherwise

        # Pickle calls the class with `args`, which fails or garbles if __init__ takes others.
        whole = unpacked(self.whole, None)
        if isinstance(whole, BaseException) and _summary(whole) == self.summary:
            return whole
        kind = unpacked(self.kind, None)
        with suppress(Exception):
            error: BaseException = kind.__new__(kind)
            error.args = tuple(unpacked(*each) for each in self.args)
            vars(error).update({name: unpacked(*each) for name, each in self.state.items()})
            str(error)
            return error
        return SimulationError(self.summary)


def _summary(error: BaseException) -> str:
    return "".join(traceback.format_exception_only(error)).rstrip()
