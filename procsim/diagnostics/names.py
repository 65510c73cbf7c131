"""Finding what a dotted name in a function stands for.

Nothing of the modeller's is run to find out what `ward.treat` is: not a property, nor even the
`__class__` that `isinstance` asks for. What cannot be known that way is None.
"""

from __future__ import annotations

import ast
import inspect
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from types import FunctionType, MemberDescriptorType, MethodType
from typing import Any

from procsim.diagnostics.source import Definition

WAITS = {
    "wait_for",
    "wait_until",
    "first_of",
    "capture",
    "capture_all",
    "capture_any",
    "join",
    "ride",
}
_VERBS = WAITS | {"perform", "put", "get", "free"}
_FUNCTIONS = ("function", "builtin_function_or_method", "cython_function_or_method")


class Scope:
    """What the names in a function stand for, when it is called with some leading arguments."""

    def __init__(self, function: FunctionType, definition: Definition, args: tuple[Any, ...] = ()):
        code = function.__code__
        self._definition, self._globals = definition, function.__globals__
        self._receiver = args[0] if args else None
        self._values: dict[str, Any] = dict.fromkeys(
            code.co_varnames + code.co_cellvars + code.co_freevars
        )
        rebound = bound_by(node for node in definition.nodes if not self._is_loop_variable(node))
        given = zip(code.co_varnames[: code.co_argcount], args, strict=False)
        self._values.update((name, value) for name, value in given if name not in rebound)
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # the variable has no value yet
                self._values[name] = cell.cell_contents
        for node in ast.walk(definition.tree):
            if isinstance(node, ast.Global | ast.Nonlocal):
                for name in set(node.names).intersection(bound_by(ast.walk(definition.tree))):
                    self._values[definition.name_of(ast.Name(name))] = None

    def find(self, node: ast.AST) -> Any:
        """What an expression stands for, if it is a dotted name."""
        name_of = self._definition.name_of
        match node:
            case ast.Name() if not self._is_loop_variable(node):
                return self._values.get(name_of(node), self._globals.get(name_of(node)))
            case ast.Attribute(ast.Call(ast.Name("super"), [])):
                return _inherited(self._values.get("__class__"), self._receiver, name_of(node))
            case ast.Attribute(owner):
                return attribute(self.find(owner), name_of(node))
        return None

    def _is_loop_variable(self, node: ast.AST) -> bool:
        """Whether a node is the variable of a comprehension, which hides any other of its name."""
        return isinstance(node, ast.Name) and any(
            node.id in bound_by(ast.walk(loop.target))
            for outer in self._definition.around(node)
            for loop in getattr(outer, "generators", ())
        )


def bound_by(nodes: Iterable[ast.AST]) -> list[str]:
    """The variables that some nodes set or delete, once for each time."""
    names = []
    for node in nodes:
        match node:
            case ast.Name(name, ast.Store() | ast.Del()) | ast.MatchMapping(rest=str(name)):
                names.append(name)
            case ast.alias(name, alias):
                names.append(alias or name.partition(".")[0])
            case _ if getattr(node, "name", None):  # def, class, except and case
                names.append(vars(node)["name"])
    return names


def is_verb(callee: Any) -> bool:
    """Whether something is one of procsim's verbs, of either style."""
    is_function = type(callee).__name__ in _FUNCTIONS
    return is_function and callee.__name__ in _VERBS and f"{callee.__module__}"[:8] == "procsim."


def function_behind(
    callee: Any, args: tuple[Any, ...]
) -> tuple[FunctionType | None, tuple[Any, ...]]:
    """The function behind a method, a partial or a callable object, and its leading arguments."""
    if type(callee) is MethodType:
        return function_behind(callee.__func__, (callee.__self__, *args))
    if type(callee) is partial:
        return function_behind(callee.func, (*callee.args, *args))
    if type(callee) is not FunctionType:
        callee, args = _in_classes(type(callee).__mro__, "__call__"), (callee, *args)
    return (callee, args) if type(callee) is FunctionType else (None, ())


def _in_classes(classes: tuple[type, ...], name: str) -> Any:
    return next((vars(each)[name] for each in classes if name in vars(each)), None)


def _is_class(value: Any) -> bool:
    return issubclass(type(value), type)


def attribute(owner: Any, name: str) -> Any:
    """What `owner.name` is."""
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
