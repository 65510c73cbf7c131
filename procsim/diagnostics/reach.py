"""What a piece of the modeller's code can reach: the functions and the objects that it names.

None of that code is run to find out. A name is followed wherever it may lead, so there can be too
much, and what is only found at run time is missed.
"""

from __future__ import annotations

import os
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from types import (
    BuiltinMethodType,
    CodeType,
    FrameType,
    FunctionType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, NamedTuple

_STANDARD_LIBRARY = os.path.join(sysconfig.get_path("stdlib"), "")
_ATOMS = {type(None), bool, int, float, str, bytes}
_MOST_ITEMS, _MOST_OBJECTS = 50, 5000


def is_modellers(module: str | None) -> bool:
    """Whether a module is the modeller's own, and no library. The ready models count as theirs."""
    package, _, rest = (module or "").partition(".")
    if package == "procsim":
        return rest.startswith("models")
    if package == "__main__" or module not in sys.modules:
        return True
    file = _attributes(sys.modules[module]).get("__file__")
    if not isinstance(file, str):
        return type(sys.modules[module]) is ModuleType and _is_homemade(module)
    installed = "site-packages" in file or "dist-packages" in file
    return file.endswith(".py") and not installed and not file.startswith(_STANDARD_LIBRARY)


def _attributes(value: Any) -> Mapping[str, Any]:
    """An object's own, without waking a module that loads lazily."""
    with suppress(AttributeError):
        return object.__getattribute__(value, "__dict__")  # type: ignore[no-any-return]
    return {}


def _is_homemade(module: str) -> bool:
    """Whether a module with no file was made by running code in it, as a notebook's is."""
    names = vars(sys.modules[module])
    return names.get("__spec__") is None and "__builtins__" in names


def codes_in(code: CodeType) -> Iterator[CodeType]:
    """Some code, and that of the functions defined in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes_in(constant)


class Found(NamedTuple):
    """An object, and the name by which it was reached."""

    name: str
    value: Any


class Reach:
    """The modeller's `functions`, the `names` in their code, and the `objects` that they name."""

    def __init__(self, *roots: tuple[str, Any]) -> None:
        self.functions: list[FunctionType] = []
        self.names: set[str] = set()
        self.objects: list[Found] = []
        seen: set[int] = set()
        left = [Found(*root) for root in roots]
        while left and len(seen) < _MOST_OBJECTS:
            found = left.pop()
            if type(found.value) not in _ATOMS and id(found.value) not in seen:
                seen.add(id(found.value))
                self.objects.append(found)
                left += [Found(*pair) for pair in self._inside(*found)]

    def _inside(self, name: str, value: Any) -> list[tuple[str, Any]]:
        kind = type(value)
        if kind is FunctionType:
            return self._of_function(value) if is_modellers(value.__module__) else []
        if kind is FrameType:
            return [*self._named_by(value.f_code, value.f_globals), *value.f_locals.items()]
        if kind in (MethodType, BuiltinMethodType, staticmethod, classmethod, property, partial):
            fields = "__self__", "__func__", "fget", "func", "args", "keywords"
            return [(name, getattr(value, field, None)) for field in fields]
        if kind in (list, tuple, dict):
            items = value.values() if kind is dict else value
            return [(name, item) for item in islice(items, _MOST_ITEMS)]
        is_class = issubclass(kind, type)
        if kind is SimpleNamespace or is_modellers((value if is_class else kind).__module__):
            own = vars(value) if is_class else _attributes(value)
            return [*own.items(), (name, value.__bases__ if is_class else kind)]
        return []

    def _of_function(self, function: FunctionType) -> list[tuple[str, Any]]:
        self.functions.append(function)
        found = self._named_by(function.__code__, function.__globals__)
        return found + list(values_in(function).items())

    def _named_by(self, code: CodeType, module: dict[str, Any]) -> list[tuple[str, Any]]:
        names = dict.fromkeys(name for each in codes_in(code) for name in each.co_names)
        self.names.update(names)
        found, scopes = [], [module]
        for scope in scopes:  # it grows by the modules that are named, as in `config.rng`
            for name in names.keys() & scope.keys():
                value = scope[name]
                if not issubclass(type(value), ModuleType):
                    found.append((name, value))
                elif is_modellers(value.__name__) and all(vars(value) is not s for s in scopes):
                    scopes.append(vars(value))
        return sorted(found, key=lambda pair: pair[0])


def values_in(function: FunctionType) -> dict[str, Any]:
    """What a function's closure and its defaults hold, by name."""
    code, defaults = function.__code__, function.__defaults__ or ()
    values = dict(zip(code.co_varnames[: code.co_argcount][::-1], defaults[::-1], strict=False))
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # the variable has no value yet
            values[name] = cell.cell_contents
    return values | (function.__kwdefaults__ or {})
