"""Finding a class that is given as a process, though its life is in a method that nothing runs.

`sim.start(Patient)` calls `Patient()` and no more. That is a process if the constructor waits, or
sets something off. If it only fills in attributes, `Patient.process` is never run and every patient
leaves at once. As in `lint`, the code is only read, and a doubtful case is left alone.
"""

from __future__ import annotations

import dis
import inspect
from functools import partial
from itertools import pairwise
from types import FunctionType
from typing import Any
from weakref import WeakSet

from procsim.diagnostics import lint
from procsim.diagnostics.bytecode import is_verb
from procsim.errors import ModelError

_USUAL_NAMES = ("process", "run")
_LAUNCHES = {"start", "schedule", "arrivals"}
_OF_AN_ATTRIBUTE = ("STORE_ATTR", "LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR")

_cleared: WeakSet[type] = WeakSet()


def refuse_unrun_life(process: Any) -> None:
    """Raise if `process` is a class with a method that waits, which calling it cannot reach."""
    kind: Any = process.func if type(process) is partial else process
    if not issubclass(type(kind), type) or kind in _cleared:
        return
    members: dict[str, list[Any]] = {}
    for base in kind.__mro__[:-1]:
        for name, member in vars(base).items():
            members.setdefault(name, []).append(member)
    life = _life(members)
    usual = type(kind).__call__ is type.__call__ and "__new__" not in members
    if life is not None and usual and _only_fills_in("__init__", members, set()):
        name = kind.__name__
        raise ModelError(
            f"{name} is a class, and making one does not run {name}.{life}, so it would end at "
            f'once. Pass a function that does: "lambda *args: {name}(*args).{life}()".'
        )
    _cleared.add(kind)


def _life(members: dict[str, list[Any]]) -> str | None:
    """The name of a method that is written as a process."""
    for name in sorted(members, key=lambda name: name not in _USUAL_NAMES):
        method = members[name][0]
        if type(method) is FunctionType and (name == "__call__" or not name.startswith("_")):
            yields = method.__code__.co_flags & inspect.CO_GENERATOR
            if (yields and name in _USUAL_NAMES) or any(map(is_verb, lint.callees(method))):
                return name
    return None


def _only_fills_in(name: str, members: dict[str, list[Any]], seen: set[str]) -> bool:
    """Whether a method, and those that it names, keep the object to themselves and do not act."""
    if name in seen:
        return True
    seen.add(name)
    for method in members.get(name, ()):
        if type(method) is not FunctionType:
            if hasattr(type(method), "__get__") and not inspect.ismemberdescriptor(method):
                return False  # a property or a decorator, which may do anything
        elif _shares_self(method) or _acts(method, set()):
            return False
        else:
            named = [each for each in method.__code__.co_names if each in members]
            if not all(_only_fills_in(each, members, seen) for each in named):
                return False
    return True


def _shares_self(method: FunctionType) -> bool:
    """Whether a method does more with its object than to read and set attributes."""
    code = method.__code__
    if not code.co_argcount or (own := code.co_varnames[0]) in code.co_cellvars:
        return True
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for step, following in pairwise(steps):
        if "LOAD_FAST" in step.opname:
            *others, last = step.argval if isinstance(step.argval, tuple) else (step.argval,)
            if own in others or (last == own and following.opname not in _OF_AN_ATTRIBUTE):
                return True
    return False


def _acts(function: FunctionType, seen: set[FunctionType]) -> bool:
    """Whether a function, or one that it calls, may wait or set something off."""
    seen.add(function)
    code = function.__code__
    if code.co_flags & inspect.CO_GENERATOR or any(
        step.opname in ("LOAD_ATTR", "LOAD_METHOD") and step.argval in _LAUNCHES
        for step in dis.get_instructions(code)
    ):
        return True
    return any(
        is_verb(callee)
        or (type(callee) is FunctionType and callee not in seen and _acts(callee, seen))
        for callee in lint.callees(function)
    )
