"""Telling whether a model is still the one that a checkpoint was made with.

A fingerprint covers a function's code, its defaults, its closure, and the globals that it names,
and so on through all of the modeller's own code. Libraries count by name alone.

Code is read in two ways. Bytecode is what really runs and needs no file, but each version of
Python has its own. The syntax tree of the source serves between versions.
"""

from __future__ import annotations

import ast
import dis
import functools
import hashlib
import inspect
import linecache
import os
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from enum import Enum
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import attrs
import numpy as np

from procsim.inputs.tables.table import Table, cells_of

_ATOMS = {type(None), bool, int, float, complex, str, bytes, type(...)}
# These come and go with the layout of lines, or with where a module was imported.
_PADDING = {"NOP", "EXTENDED_ARG", "PUSH_NULL", "NOT_TAKEN"}
_CYCLE = "cycle"  # stands for a value within its own description
_COMPILED_FUNCTIONS = ("builtin_function_or_method", "cython_function_or_method")
_JUMPS = {*dis.hasjrel, *dis.hasjabs}
_STANDARD_LIBRARY = os.path.join(sysconfig.get_path("stdlib"), "")


def is_modellers(module: str | None) -> bool:
    """Whether a module is the modeller's own, and no library. The ready models count as theirs."""
    package, _, rest = (module or "").partition(".")
    if package == "procsim":
        return rest.startswith("models")
    if package == "__main__" or module not in sys.modules:
        return True
    file = inspect.getattr_static(sys.modules[module], "__file__", None)
    if not isinstance(file, str):
        return type(sys.modules[module]) is ModuleType and _is_homemade(module)
    installed = "site-packages" in file or "dist-packages" in file
    return file.endswith(".py") and not installed and not file.startswith(_STANDARD_LIBRARY)


def _is_homemade(module: str) -> bool:
    """Whether a module with no file was made by running code in it, as a notebook's is."""
    names = vars(sys.modules[module])
    return names.get("__spec__") is None and "__builtins__" in names


def digest(value: Any, *, source: bool = False) -> str:
    """A hash of a value that is the same in any process."""
    return _Reader(source).digest(value)


def fingerprint(model: Any, *, source: bool = False) -> dict[str, str]:
    """A hash of the whole model under the name "", and one for each thing that it refers to."""
    reader = _Reader(source)
    reader.own.add(getattr(getattr(model, "func", model), "__module__", None))
    return {"": reader.digest(model)} | reader.parts


def _hash(description: Any) -> str:
    return hashlib.sha256(ascii(description).encode()).hexdigest()[:32]


class _Reader:
    def __init__(self, source: bool) -> None:
        self.parts: dict[str, str] = {}  # innermost first, so the first to differ is the cause
        self.own: set[str | None] = set()
        self._source = source
        self._seen: dict[int, tuple[Any, str]] = {}  # holding a value keeps its id its own
        self._trees: dict[str, ast.AST | None] = {}

    def digest(self, value: Any) -> str:
        if isinstance(value, np.number | np.bool_ | np.str_):
            value = value.item()
        if type(value) in _ATOMS:
            return _hash(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, _CYCLE
            self._seen[id(value)] = value, _hash(self._describe(value))
        return self._seen[id(value)][1]

    def _each(self, values: Any) -> list[Any]:
        values = [v.item() if isinstance(v, np.number) else v for v in values]
        return [v if type(v) in _ATOMS else [self.digest(v)] for v in values]

    def _owns(self, module: str | None) -> bool:
        return module in self.own or is_modellers(module)

    def _describe(self, value: Any) -> Any:
        kind = type(value)
        if kind in (list, tuple):
            return kind.__name__, self._each(value)
        # Data count by their values, and not by the file that they were read from.
        if isinstance(value, Table):
            return "table", value.columns, [self._each(cells) for cells in cells_of(value)]
        if isinstance(value, list) and kind.__module__.startswith("procsim."):
            return "list", self._each(value)
        if isinstance(value, set | frozenset):
            # Each by a reader of its own, since the order of a set changes between processes.
            return "set", sorted(self._apart(member) for member in value)
        if kind is dict or kind.__name__ == "mappingproxy":
            return "dict", self._each(value), self._each(value.values())
        if isinstance(value, ModuleType):
            return "module", value.__name__
        if isinstance(value, FunctionType):
            return self._function(value)
        if kind.__name__ in _COMPILED_FUNCTIONS and f"{value.__module__}".startswith("procsim."):
            return "function", "procsim", value.__name__, self.digest(None)  # as it is interpreted
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, Enum):
            return "member", self._each([kind, value.value])
        if isinstance(value, MethodType):
            return "method", self._each([value.__func__, value.__self__])
        if isinstance(value, property):
            return "property", self._each([value.fget, value.fset])
        if isinstance(value, functools.cached_property):
            return "property", self.digest(value.func)
        if isinstance(value, functools.partial):
            return "partial", self._each([value.func, value.args, value.keywords])
        if isinstance(value, PurePath):
            return "path", value.as_posix()
        if isinstance(value, np.ndarray):
            data = self._each(value.flat) if value.dtype.hasobject else value.tobytes()
            return "array", str(value.dtype), value.shape, data
        return self.digest(kind), self._state(value)

    def _apart(self, value: Any) -> str:
        if type(value) in _ATOMS:
            return _hash(value)
        reader = _Reader(self._source)
        reader.own, reader._trees, reader._seen = self.own, self._trees, self._seen.copy()
        return reader.digest(value)

    def _state(self, value: Any) -> Any:
        kind = type(value)
        if kind.__module__.startswith("procsim.") and attrs.has(kind):
            return self._each(getattr(value, f.name) for f in attrs.fields(kind) if f.init)
        if kind.__module__.startswith("scipy.") and hasattr(value, "dist"):
            # A frozen distribution also holds numpy's global generator, which we never draw from.
            tables = [getattr(value.dist, name, None) for name in ("xk", "pk", "_histogram")]
            return self._each([type(value.dist), value.args, value.kwds, *tables])
        try:
            if hasattr(value, "__wrapped__"):
                return self.digest(value.__wrapped__)
            recipe = value.__reduce_ex__(4)
        except Exception:  # a lock or an open file counts by its type alone
            return None
        if isinstance(recipe, str):
            return recipe
        return self._each(list(p) if isinstance(p, Iterator) else p for p in recipe[1:])

    def _class(self, kind: type) -> Any:
        if not self._owns(kind.__module__):
            return "class", kind.__module__.partition(".")[0], kind.__name__
        members = {
            name: member
            for name, member in sorted(vars(kind).items())
            if name != "_abc_impl"
            if not name.startswith("__") or (_is_written(member) and "annotate" not in name)
        }
        if issubclass(kind, Enum):  # the rest of its contents differ between versions of Python
            values = {name: each.value for name, each in kind.__members__.items()}
            methods = {
                name: member
                for name, member in members.items()
                if isinstance(member, property) or _is_written(member)
            }
            return "enum", self._each([kind.__name__, values, methods])
        # A dataclass may keep its defaults only in the __init__ that was made for it.
        made = vars(kind).get("__init__")
        defaults = [getattr(made, name, None) for name in ("__defaults__", "__kwdefaults__")]
        fields = vars(kind).get("__dataclass_fields__", {}).values()
        factories = [field.default_factory for field in fields]
        return "class", self._each([kind.__name__, kind.__bases__, members, defaults, factories])

    def _function(self, function: FunctionType) -> Any:
        code = function.__code__
        if not self._owns(function.__globals__.get("__name__")):
            package = str(function.__module__).partition(".")[0]
            wrapped = getattr(function, "__wrapped__", None)
            handlers = getattr(function, "registry", None)  # of `singledispatch`
            if isinstance(handlers, Mapping) and len(handlers) > 1:
                wrapped = handlers
            return "function", package, function.__name__, self.digest(wrapped)
        names = sorted(set(_names(code, "")))
        used = set(_names(code, "GLOBAL")) | set(_names(code, "LOAD_NAME"))
        refers = {n: function.__globals__[n] for n in used if n in function.__globals__}
        refers.pop("__name__", None)
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            try:
                refers[name] = cell.cell_contents
            except ValueError:  # not assigned yet
                continue
        counters = set(_names(code, "STORE_ATTR"))  # which it sets itself, as it runs
        for name, value in vars(function).items():
            if not name.startswith("__") and name not in counters:
                refers[f"{function.__name__}.{name}"] = value
        parts = dict(self._parts(refers, names, ()))
        for name, part in parts.items():
            if part != _CYCLE:
                self.parts.setdefault(name, part)
        text = self._syntax(code) if self._source else None
        defaults = self._each([function.__defaults__, function.__kwdefaults__])
        return "function", text or self._bytecode(code), defaults, parts

    def _parts(
        self, refers: Mapping[str, Any], names: list[str], within: tuple[ModuleType, ...]
    ) -> Iterator[tuple[str, str]]:
        """Each name's hash. Of the modeller's modules, the attributes that the code names."""
        for name, value in sorted(refers.items()):
            yield name, self.digest(value)
            if isinstance(value, ModuleType) and value not in within and self._owns(value.__name__):
                inside = {f"{name}.{n}": vars(value)[n] for n in names if n in vars(value)}
                yield from self._parts(inside, names, (*within, value))

    def _bytecode(self, code: CodeType) -> Any:
        bytecode = dis.Bytecode(code)
        steps: list[tuple[str, Any]] = []
        place, jumps = {}, []
        for each in bytecode:
            place[each.offset] = len(steps)
            if each.opname in _PADDING:
                continue
            if each.opcode in _JUMPS:
                jumps.append(each.argval)
                steps.append((each.opname, None))
            elif each.opcode in dis.hasconst:
                value = code.co_consts[each.arg or 0]
                nested = isinstance(value, CodeType)
                steps.append(("CONST", self._bytecode(value) if nested else self.digest(value)))
            elif each.opname.count("_FAST") == 2:  # two steps, fused if they share a line
                kinds = [word for word in each.opname.split("_") if word in ("LOAD", "STORE")]
                steps += [(f"{k}_FAST", n) for k, n in zip(kinds, each.argval, strict=True)]
            elif each.argval == "__firstlineno__":
                steps[-1] = ("CONST", None)
            else:
                name = each.opname.replace("LOAD_METHOD", "LOAD_ATTR").removesuffix("_BORROW")
                steps.append((name, each.argval if isinstance(each.argval, str) else each.arg))
        handlers = {
            step: place[entry.target]
            for entry in getattr(bytecode, "exception_entries", ())
            for step in range(place[entry.start], place.get(entry.end, len(steps)))
        }
        arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        return arguments, steps, [place[target] for target in jumps], sorted(handlers.items())

    def _syntax(self, code: CodeType) -> Any:
        """The definitions that begin on a function's first line, if its source can be found."""
        file = code.co_filename
        if file not in self._trees:
            linecache.checkcache(file)
            try:
                self._trees[file] = ast.parse("".join(linecache.getlines(file)))
            except (SyntaxError, ValueError):
                self._trees[file] = None
        if (tree := self._trees[file]) is None:
            return None
        return [
            _outline(node)
            for node in ast.walk(tree)
            if isinstance(node, ast.FunctionDef | ast.Lambda)
            if getattr(node, "name", "<lambda>") == code.co_name
            if [*getattr(node, "decorator_list", ()), node][0].lineno == code.co_firstlineno
        ]


def _is_written(member: Any) -> bool:
    """Whether a special method is the modeller's, and not made by dataclasses, attrs or enum."""
    if not isinstance(member, FunctionType):
        return False
    made = member.__code__.co_filename.startswith(("<string>", "<attrs"))
    written = member.__code__.co_qualname == member.__qualname__
    return is_modellers(member.__globals__.get("__name__")) and (written or not made)


def _names(code: CodeType, operation: str) -> Iterator[str]:
    """The names that `operation` is applied to, in some code and the functions inside it."""
    for each in dis.get_instructions(code):
        if each.opcode in dis.hasname and operation in each.opname:
            yield each.argval
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant, operation)


def _outline(node: Any) -> Any:
    """A syntax tree without docstrings, annotations, or the empty fields that versions add."""
    if isinstance(node, list):
        return [_outline(each) for each in node if not _is_remark(each)]
    if isinstance(node, ast.Constant):
        return [node.value]
    if isinstance(node, ast.JoinedStr):  # some versions pad an f-string with empty pieces
        return "f", [piece for piece in _outline(node.values) if piece != [""]]
    if not isinstance(node, ast.AST):
        return node
    return type(node).__name__, [
        (name, _outline(field))
        for name, field in ast.iter_fields(node)
        if name not in ("annotation", "returns") and field not in (None, [])
    ]


def _is_remark(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
