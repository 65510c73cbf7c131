"""Finding a class that is given as a process, though its life is in a method that nothing runs.

`sim.start(Patient)` calls `Patient()` and no more. That is a process if the constructor waits, or
sets something off. If it only fills in attributes, `Patient.process` is never run and every patient
leaves at once. As in `lint`, the code is only read, and a doubtful case is left alone.
"""

from __future__ import annotations

import ast
import inspect
from functools import partial
from types import FunctionType
from typing import Any
from weakref import WeakSet

from procsim.diagnostics import names, results
from procsim.diagnostics.source import definition_of
from procsim.errors import ModelError

_USUAL_NAMES = ("process", "run")
_LAUNCHES = {"start", "schedule", "arrivals"}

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
            if (yields and name in _USUAL_NAMES) or any(map(names.is_verb, _callees(method))):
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
            continue
        named = list(method.__code__.co_names)
        if (fields := _fields_filled_by(method, members)) is not None:
            named += [field.name for field in fields]
            if any(map(_field_acts, fields)):
                return False
        elif _shares_self(method) or _acts(method, set()):
            return False
        if not all(_only_fills_in(each, members, seen) for each in named):
            return False
    return True


def _fields_filled_by(method: FunctionType, members: dict[str, list[Any]]) -> list[Any] | None:
    """The fields of a constructor that dataclasses or attrs wrote, or None for another method."""
    code = method.__code__
    tables = [table.values() for table in members.get("__dataclass_fields__", ())]
    tables += members.get("__attrs_attrs__", ())
    # Both compile it from a string, outside the class, and then name it after the class.
    is_generated = code.co_filename.startswith("<") and code.co_qualname != method.__qualname__
    if tables and is_generated and code.co_name == "__init__":
        return [field for table in tables for field in table]
    return None


def _field_acts(field: Any) -> bool:
    """Whether filling in a field hands the object on, or calls a function that acts."""
    find = names.attribute
    default, converter = find(field, "default"), find(field, "converter")
    if find(field, "validator") or any(find(each, "takes_self") for each in (default, converter)):
        return True
    makers = find(field, "default_factory"), find(default, "factory"), converter
    return any(_acts(maker, set()) for maker in makers)


def _shares_self(method: FunctionType) -> bool:
    """Whether a method may do more with its object than to read and set attributes."""
    code = method.__code__
    definition = definition_of(code, method.__globals__)
    if definition is None or not code.co_argcount or code.co_varnames[0] in code.co_cellvars:
        return True
    uses = results.uses_of(code.co_varnames[0], definition)
    return not all(isinstance(definition.parent(use), ast.Attribute) for use in uses)


def _acts(function: Any, seen: set[FunctionType]) -> bool:
    """Whether a function, or one that it calls, may wait or set something off."""
    if names.is_verb(function):
        return True
    if type(function) is not FunctionType or function in seen:
        return False
    seen.add(function)
    definition = definition_of(function.__code__, function.__globals__)
    if definition is None or function.__code__.co_flags & inspect.CO_GENERATOR:
        return True
    attributes = (node for node in definition.nodes if isinstance(node, ast.Attribute))
    launches = any(node.attr in _LAUNCHES and type(node.ctx) is ast.Load for node in attributes)
    return launches or any(_acts(callee, seen) for callee in _callees(function))


def _callees(function: FunctionType) -> list[Any]:
    """What a function calls. None is anything unknown."""
    if (definition := definition_of(function.__code__, function.__globals__)) is None:
        return []
    scope = names.Scope(function, definition)
    return [scope.find(call.func) for call in definition.calls]
