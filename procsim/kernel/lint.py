"""Finding a forgotten `yield from`, by reading a process's function before it first runs.

`treatment(room)` alone on a line makes a generator and drops it, which leaves no sign at run time.
"""

from __future__ import annotations

import dis
import inspect
from collections import defaultdict
from contextlib import suppress
from itertools import pairwise
from types import CodeType
from typing import Any

from procsim.errors import ModelError
from procsim.kernel import blame

CLEAN: dict[int, CodeType] = {}  # by id, since hashing a code object is slow
_MOST_REMEMBERED = 10_000


def refuse_dropped_generators(function: Any) -> None:
    """Raise if a function, or a generator function that it names, calls one as a statement."""
    _read(getattr(function, "__func__", function), set())
    if len(CLEAN) > _MOST_REMEMBERED:
        CLEAN.clear()
    CLEAN[id(function.__code__)] = function.__code__


def _read(function: Any, seen: set[Any]) -> None:
    if not inspect.isfunction(function) or function in seen:
        return
    seen.add(function)
    # A call and the name that it calls begin at the same place in the source.
    starts: defaultdict[tuple[Any, Any], list[tuple[dis.Instruction, str]]] = defaultdict(list)
    for step, following in pairwise(dis.get_instructions(function.__code__)):
        if step.positions is not None and step.positions.col_offset is not None:
            starts[step.positions.lineno, step.positions.col_offset].append(
                (step, following.opname)
            )
    for (line, _), steps in starts.items():
        names = [step.argval for step, _ in steps if step.opname in ("LOAD_GLOBAL", "LOAD_DEREF")]
        callee = _value_of(function, names[0]) if names else None
        if not inspect.isgeneratorfunction(callee):
            continue
        uses = [
            after
            for step, after in steps
            if step.opname.startswith(("CALL", "LOAD_ATTR", "LOAD_METH"))
        ]
        if uses == ["POP_TOP"]:
            raise ModelError(
                f"{names[0]}(...) at {blame.place(function.__code__, line)} does nothing, since it "
                f'is a generator. Write "yield from {names[0]}(...)" to go through its steps, or '
                f'"sim.start({names[0]}, ...)" to run it alongside.'
            )
        _read(callee, seen)


def _value_of(function: Any, name: str) -> Any:
    code = function.__code__
    if name in code.co_freevars:
        with suppress(ValueError):  # the variable has no value yet
            return function.__closure__[code.co_freevars.index(name)].cell_contents
        return None
    return None if name in code.co_cellvars else function.__globals__.get(name)
