"""Finding a forgotten `yield from`, by reading a process's function before it first runs.

`ward.treat(room)` alone on a line makes a generator and drops it, which leaves no sign at run time.
Nothing of the modeller's is run to find out what `ward.treat` is: not a property, nor even the
`__class__` that `isinstance` asks for. What cannot be known that way is left alone. Each function
that is read is also shown to `and_or`.
"""

from __future__ import annotations

import inspect
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MemberDescriptorType, MethodType
from typing import Any

from procsim.diagnostics import and_or, blame, bytecode
from procsim.errors import ModelError

CLEAN: dict[int, CodeType] = {}  # by id, since hashing a code object is slow
_MOST_REMEMBERED = 10_000


def refuse_slips(process: Any, args: tuple[Any, ...] = ()) -> None:
    """Raise if `process(*args)`, or a function that it names, has a slip that would be silent."""
    function, args = _opened(process, args)
    code = getattr(process, "__code__", None) if function is None else function.__code__
    if code is None or id(code) in CLEAN:
        return
    if function is not None:
        reading = _Reading()
        reading.read(function, args)
        reading.conclude()
    if len(CLEAN) > _MOST_REMEMBERED:
        CLEAN.clear()
    CLEAN[id(code)] = code


def is_unbegun_helper(steps: Any) -> bool:
    """Whether a generator has yet to take its first step, and is written to wait."""
    unbegun = inspect.getgeneratorstate(steps) == inspect.GEN_CREATED
    return unbegun and bytecode.names_a_wait(steps.gi_code)


def callees(function: FunctionType) -> list[Any]:
    """What a function calls by a dotted name. None is anything unknown."""
    steps = bytecode.steps_of(function.__code__)
    scope = _Scope(function, ())
    return [scope.find(call.path) for call in bytecode.calls_in(steps)]


class _Reading:
    """One look through a process's function, and through those that it calls."""

    def __init__(self) -> None:
        self._seen: set[tuple[Any, ...]] = set()
        self._assigned: set[str] = set()
        self._dropped: list[tuple[bytecode.Path, str]] = []

    def read(self, function: FunctionType, args: tuple[Any, ...], for_effect: bool = False) -> None:
        """Read a function. If it is run `for_effect`, a generator that it returns is lost."""
        code = function.__code__
        if (key := (function, for_effect, *(id(type(arg)) for arg in args))) in self._seen:
            return
        self._seen.add(key)
        self._assigned.update(bytecode.assigned(code, "ATTR"))
        steps = bytecode.steps_of(code)
        scope, calls = _Scope(function, args), list(bytecode.calls_in(steps))
        and_or.refuse_choices(code, steps, calls, scope.find)
        for call in calls:
            given = tuple(map(scope.find, bytecode.arguments(steps[call.opens : call.closes])))
            callee, given = _opened(scope.find(call.path), given)
            if callee is None:
                continue
            waits = callee.__code__.co_flags & inspect.CO_GENERATOR
            lost = bytecode.is_dropped(call, steps) or (
                for_effect
                and bytecode.is_returned(call, steps)
                and bytecode.names_a_wait(callee.__code__)
            )
            if waits and lost and not bytecode.is_one_of_two_ways(call, calls, steps):
                self._dropped.append((call.path, blame.place(code, call.line)))
            elif waits or callee.__globals__ is function.__globals__:  # not all through libraries
                self.read(callee, given, bool(waits) and bytecode.is_run_for_effect(call, steps))

    def conclude(self) -> None:
        for path, place in self._dropped:
            # An attribute that the process sets may be something else by the time of the call.
            if self._assigned.isdisjoint(path[1:]):
                name = ".".join(path)
                raise ModelError(
                    f"{name}(...) at {place} does nothing, since it is a generator. Write "
                    f'"yield from {name}(...)" to go through its steps, or '
                    f'"sim.start({name}, ...)" to run it alongside.'
                )


class _Scope:
    """What a function's names stand for. None is anything unknown."""

    def __init__(self, function: FunctionType, args: tuple[Any, ...]) -> None:
        code = function.__code__
        self._globals = function.__globals__
        self._first = args[0] if args else None
        self._names: dict[str, Any] = dict.fromkeys(
            code.co_varnames + code.co_cellvars + code.co_freevars
        )
        self._names.update(zip(code.co_varnames[: code.co_argcount], args, strict=False))
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # the variable has no value yet
                self._names[name] = cell.cell_contents
        for kind in ("FAST", "DEREF", "GLOBAL"):
            self._names.update(dict.fromkeys(bytecode.assigned(code, kind)))

    def find(self, path: bytecode.Path) -> Any:
        name, *attributes = path
        if name == bytecode.SUPER:
            value = _inherited(self._names.get("__class__"), self._first, attributes.pop(0))
        else:
            value = self._names[name] if name in self._names else self._globals.get(name)
        for attribute in attributes:
            value = _attribute(value, attribute)
        return value


def _opened(callee: Any, args: tuple[Any, ...]) -> tuple[FunctionType | None, tuple[Any, ...]]:
    """The function behind a method, a partial or a callable object, and its leading arguments."""
    if type(callee) is MethodType:
        return _opened(callee.__func__, (callee.__self__, *args))
    if type(callee) is partial:
        return _opened(callee.func, (*callee.args, *args))
    if type(callee) is not FunctionType:
        callee, args = _in_classes(type(callee).__mro__, "__call__"), (callee, *args)
    return (callee, args) if type(callee) is FunctionType else (None, ())


def _in_classes(classes: tuple[type, ...], name: str) -> Any:
    return next((vars(each)[name] for each in classes if name in vars(each)), None)


def _is_class(value: Any) -> bool:
    return issubclass(type(value), type)


def _attribute(owner: Any, name: str) -> Any:
    classes = type(owner).__mro__
    if owner is None or type(_in_classes(classes, "__getattribute__")) is FunctionType:
        return None
    found = inspect.getattr_static(owner, name, None)
    shared = _in_classes(owner.__mro__ if _is_class(owner) else classes, name)
    return _bound(found, owner) if found is shared else found


def _inherited(kind: Any, owner: Any, name: str) -> Any:
    """What `super().name` is, in a method of `kind`."""
    classes = (owner if _is_class(owner) else type(owner)).__mro__
    if kind not in classes:
        return None
    return _bound(_in_classes(classes[classes.index(kind) + 1 :], name), owner)


def _bound(member: Any, owner: Any) -> Any:
    """What a member of a class is to `owner`, which is the class or an instance of it."""
    kind = type(member)
    if kind is staticmethod:
        return member.__func__
    if kind is classmethod and type(member.__func__) is FunctionType:
        return MethodType(member.__func__, owner if _is_class(owner) else type(owner))
    if kind is FunctionType:
        return member if _is_class(owner) else MethodType(member, owner)
    if kind is MemberDescriptorType and not _is_class(owner):
        with suppress(AttributeError):  # the slot has no value yet
            return member.__get__(owner)
    return member if kind is MethodType or not _in_classes(kind.__mro__, "__get__") else None
