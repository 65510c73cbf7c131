"""Finding a forgotten `yield from`, by reading a process's function before it first runs.

`ward.treat(room)` alone on a line makes a generator and drops it, which leaves no sign at run time.
A doubtful case is left alone, and so is a function with no source. Each function that is read is
also shown to `and_or`.
"""

from __future__ import annotations

import ast
import inspect
from types import CodeType, FunctionType
from typing import Any

from procsim.diagnostics import and_or, blame, names, results, source
from procsim.errors import ModelError

CLEAN: dict[int, CodeType] = {}  # by id, since hashing a code object is slow
_MOST_REMEMBERED = 10_000


def refuse_slips(process: Any, args: tuple[Any, ...] = ()) -> None:
    """Raise if `process(*args)`, or a function that it names, has a slip that would be silent."""
    function, args = names.function_behind(process, args)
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


def names_a_wait(code: CodeType) -> bool:
    """Whether a generator's code shows that it is steps of a process, and not data."""
    return not names.WAITS.isdisjoint(code.co_names + code.co_freevars)


def is_unbegun_helper(steps: Any) -> bool:
    """Whether a generator has yet to take its first step, and is written to wait."""
    return inspect.getgeneratorstate(steps) == inspect.GEN_CREATED and names_a_wait(steps.gi_code)


class _Reading:
    """One look through a process's function, and through those that it calls."""

    def __init__(self) -> None:
        self._seen: set[tuple[Any, ...]] = set()
        self._attributes_set: set[str] = set()
        self._dropped: list[tuple[str, str]] = []  # the name that is called, and where

    def read(self, function: FunctionType, args: tuple[Any, ...], for_effect: bool = False) -> None:
        """Read a function. If it is run `for_effect`, a generator that it returns is lost."""
        code = function.__code__
        if (key := (function, for_effect, *(id(type(arg)) for arg in args))) in self._seen:
            return
        self._seen.add(key)
        if (definition := source.definition_of(code, function.__globals__)) is None:
            self._attributes_set.update(code.co_names)  # for all that is known
            return
        for node in ast.walk(definition.tree):
            if isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load):
                self._attributes_set.add(definition.name_of(node))
        scope = names.Scope(function, definition, args)
        and_or.refuse_choices(definition, scope)
        for call in definition.calls:
            callee, given = names.function_behind(scope.find(call.func), _arguments(call, scope))
            if callee is None:
                continue
            if not callee.__code__.co_flags & inspect.CO_GENERATOR:
                if callee.__globals__ is function.__globals__:  # not all through libraries
                    self.read(callee, given)
                continue
            taker = results.taker(call, definition)
            lost = results.is_dropped(call, definition) or (
                for_effect and isinstance(taker, ast.Return) and names_a_wait(callee.__code__)
            )
            if lost and not _is_one_of_two_ways(call, definition):
                place = blame.place(code, call.func.end_lineno or call.lineno)
                self._dropped.append((_dotted(call.func, definition), place))
            elif isinstance(taker, ast.YieldFrom):
                self.read(callee, given, isinstance(results.taker(taker, definition), ast.Expr))
            else:
                self.read(callee, given)

    def conclude(self) -> None:
        for name, place in self._dropped:
            # An attribute that the process sets may be something else by the time of the call.
            if self._attributes_set.isdisjoint(name.split(".")[1:]):
                raise ModelError(
                    f"{name}(...) at {place} does nothing, since it is a generator. Write "
                    f'"yield from {name}(...)" to go through its steps, or '
                    f'"sim.start({name}, ...)" to run it alongside.'
                )


def _dotted(node: ast.AST, definition: source.Definition) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_dotted(node.value, definition)}.{definition.name_of(node)}"
    return definition.name_of(node) if isinstance(node, ast.Name) else "super()"


def _arguments(call: ast.Call, scope: names.Scope) -> tuple[Any, ...]:
    """A call's arguments, if all are constants or dotted names that are given by position."""
    parts = [{type(node) for node in ast.walk(arg)} for arg in call.args]
    dotted = {ast.Name, ast.Attribute, ast.Load}
    is_plain = all(kinds <= dotted or kinds.isdisjoint({ast.Name, ast.Starred}) for kinds in parts)
    return tuple(map(scope.find, call.args)) if is_plain and not call.keywords else ()


def _is_one_of_two_ways(call: ast.Call, definition: source.Definition) -> bool:
    """Whether another branch makes the same call of a method and uses the result.

    That is how a model serves both the classes whose method waits and those whose method does not.
    """
    return isinstance(call.func, ast.Attribute) and any(
        other is not call
        and ast.dump(other) == ast.dump(call)
        and not results.is_dropped(other, definition)
        and results.are_alternatives(call, other, definition)
        for other in definition.calls
    )
