"""Finding a forgotten `yield from`, by reading a process's function before it first runs.

`ward.treat(room)` alone on a line makes a generator and drops it, which leaves no sign at run time.
Nothing of the modeller's is run to find out what `ward.treat` is: not a property, nor even the
`__class__` that `isinstance` asks for. What cannot be known that way is left alone.
"""

from __future__ import annotations

import dis
import inspect
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MemberDescriptorType, MethodType
from typing import Any, NamedTuple

from procsim.errors import ModelError
from procsim.kernel import blame

CLEAN: dict[int, CodeType] = {}  # by id, since hashing a code object is slow
_MOST_REMEMBERED = 10_000

_LOADS_A_NAME = ("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_FAST", "STORE_FAST_LOAD_FAST")
_LOADS_AN_ATTRIBUTE = ("LOAD_ATTR", "LOAD_METHOD")
_LOADS_KEYWORDS = ("KW_NAMES", "LOAD_CONST")  # Python 3.13 places that constant at the callee
_PADDING = ("EXTENDED_ARG", "NOP", "PRECALL", "PUSH_NULL")
_CALLS = ("CALL", "CALL_KW", "CALL_FUNCTION_EX")
_DEAD_ENDS = ("RETURN_VALUE", "RETURN_CONST", "RAISE_VARARGS", "JUMP_FORWARD", "JUMP_BACKWARD")
_SUPER = "super()"

Path = tuple[str, ...]  # `self.ward.treat` is ("self", "ward", "treat")


class _Call(NamedTuple):
    """A call of a dotted name. Its arguments are the instructions from `opens` up to `closes`."""

    path: Path
    opens: int
    closes: int


def refuse_dropped_generators(process: Any, args: tuple[Any, ...] = ()) -> None:
    """Raise if `process(*args)`, or a function that it names, calls a generator as a statement."""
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


def callees(function: FunctionType) -> list[Any]:
    """What a function calls by a dotted name. None is anything unknown."""
    steps = [step for step in dis.get_instructions(function.__code__) if _matters(step)]
    scope = _Scope(function, ())
    return [scope.find(call.path) for call in _calls(steps)]


class _Reading:
    """One look through a process's function, and through those that it calls."""

    def __init__(self) -> None:
        self._seen: set[tuple[Any, ...]] = set()
        self._assigned: set[str] = set()
        self._dropped: list[tuple[Path, str]] = []

    def read(self, function: FunctionType, args: tuple[Any, ...]) -> None:
        code = function.__code__
        if (key := (function, *(id(type(arg)) for arg in args))) in self._seen:
            return
        self._seen.add(key)
        self._assigned.update(_assigned(code, "ATTR"))
        steps = [step for step in dis.get_instructions(code) if _matters(step)]
        scope, calls = _Scope(function, args), list(_calls(steps))
        for call in calls:
            given = tuple(map(scope.find, _arguments(steps[call.opens : call.closes])))
            callee, given = _opened(scope.find(call.path), given)
            if callee is None:
                continue
            waits = callee.__code__.co_flags & inspect.CO_GENERATOR
            if waits and _is_dropped(call, steps) and not _is_one_of_two_ways(call, calls, steps):
                line = _start(steps[call.closes])[0]
                self._dropped.append((call.path, blame.place(code, line)))
            elif waits or callee.__globals__ is function.__globals__:  # not all through libraries
                self.read(callee, given)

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
            self._names.update(dict.fromkeys(_assigned(code, kind)))

    def find(self, path: Path) -> Any:
        name, *attributes = path
        if name == _SUPER:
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


def _assigned(code: CodeType, kind: str) -> Iterator[str]:
    """The variables or attributes that the code sets, in its inner functions too."""
    for step in dis.get_instructions(code):
        if step.opname.startswith((f"STORE_{kind}", f"DELETE_{kind}")):
            names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
            yield from names[:1] if "LOAD" in step.opname else names
    for inner in code.co_consts:
        if isinstance(inner, CodeType) and kind != "FAST":
            yield from _assigned(inner, kind)


def _matters(step: dis.Instruction) -> bool:
    return step.opname not in _PADDING or step.is_jump_target


def _start(step: dis.Instruction) -> tuple[Any, Any]:
    at = step.positions
    return (None, None) if at is None else (at.lineno, at.col_offset)


def _calls(steps: list[dis.Instruction]) -> Iterator[_Call]:
    for first, step in enumerate(steps):
        if not step.opname.startswith(_LOADS_A_NAME) or _start(step)[1] is None:
            continue
        path, opens = _path(steps, first)
        # A call begins in the source where its name does, or on a later line with its method.
        starts = _start(step), _start(steps[opens - 1])
        later = (i for i in range(opens, len(steps)) if steps[i].opname not in _LOADS_KEYWORDS)
        around = [i for i in later if _start(steps[i]) in starts]
        for closes in around:
            # Only the innermost expression counts: `wards[0]()` is no call of `wards`.
            innermost = steps[closes].positions == steps[around[0]].positions
            if innermost and steps[closes].opname in _CALLS:
                yield _Call(path, opens, closes)
                break


def _path(steps: list[dis.Instruction], first: int) -> tuple[Path, int]:
    """The dotted name that begins at an instruction, and the index of the one after it."""
    name, after = steps[first].argval, first + 1
    path = [name[-1] if isinstance(name, tuple) else name]
    if name == "super":
        ahead = steps[after : after + 3]
        if ahead[0].opname == "CALL" and ahead[1].opname in _LOADS_AN_ATTRIBUTE:
            path, after = [_SUPER], after + 1
        elif ahead[-1].opname == "LOAD_SUPER_ATTR" and ahead[0].argval == "__class__":
            path, after = [_SUPER, ahead[-1].argval], after + 3
    # Where a jump lands, as in `(a if x else b).treat`, the owner is either of two.
    while steps[after].opname in _LOADS_AN_ATTRIBUTE and not steps[after].is_jump_target:
        path.append(steps[after].argval)
        after += 1
    return tuple(path), after


def _arguments(steps: list[dis.Instruction]) -> list[Path]:
    """A call's arguments, if all are constants or dotted names that are given by position."""
    paths: list[Path] = []
    for step in steps:
        if step.opname in _LOADS_AN_ATTRIBUTE and paths:
            paths[-1] += (step.argval,)
        elif step.opname.startswith(_LOADS_A_NAME):
            names = step.argval if isinstance(step.argval, tuple) else (step.argval,)
            paths += [(name,) for name in names]
        elif step.opname in ("LOAD_CONST", "LOAD_SMALL_INT") and type(step.argval) is not tuple:
            paths.append(("",))
        else:
            return []
    return paths


def _is_dropped(call: _Call, steps: list[dis.Instruction]) -> bool:
    return steps[call.closes + 1].opname == "POP_TOP"


def _is_one_of_two_ways(call: _Call, calls: list[_Call], steps: list[dis.Instruction]) -> bool:
    """Whether another branch makes the same call of a method and uses the result.

    That is how a model serves both the classes whose method waits and those whose method does not.
    """

    def wording(one: _Call) -> list[Any]:
        return [one.path, *(step.argrepr for step in steps[one.opens : one.closes])]

    return len(call.path) > 1 and any(
        wording(other) == wording(call)
        and not _is_dropped(other, steps)
        and not _leads_to(steps, *sorted((call.closes, other.closes)))
        for other in calls
    )


def _leads_to(steps: list[dis.Instruction], first: int, last: int) -> bool:
    """Whether one instruction can be followed by a later one, short of going round a loop."""
    targets, reached = set(), True
    for step, following in zip(steps[first:last], steps[first + 1 :], strict=False):
        if reached and step.opcode in dis.hasjrel:
            targets.add(step.argval)
        reached = (reached and step.opname not in _DEAD_ENDS) or following.offset in targets
    return reached
