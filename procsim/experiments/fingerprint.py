"""Telling whether a model is still the one that a checkpoint was made with.

A fingerprint covers a function's code, its defaults, its closure, and the globals that it names,
and so on through all of the modeller's own code. Libraries count by name alone.

Code is read in two ways. Bytecode is what really runs and needs no file, but each version of
Python has its own. The syntax tree of the source serves between versions.

Checkpoints keep these hashes. A change to any of them needs a new `Reader.mark`, and a reader
like those of `first_edition.py` that still gives the old.
"""

from __future__ import annotations

import functools
import hashlib
import inspect
from collections.abc import Iterator, Mapping
from contextlib import suppress
from enum import Enum
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import attrs
import numpy as np

from procsim.diagnostics.reach import is_modellers
from procsim.experiments.contents import array_contents, contents, pandas_contents
from procsim.experiments.listing import Listing, Omit
from procsim.experiments.syntax import SourceFile, outline, plainly_assigned
from procsim.inputs.tables.table import Table, cells_of
from procsim.inputs.tables.truth import Truth

_ATOMS = {type(None), bool, int, float, complex, str, bytes, type(...)}
_CYCLE = "cycle"  # stands for a value within its own description
_COMPILED_FUNCTIONS = ("builtin_function_or_method", "cython_function_or_method")
_WRAPPED_METHODS = (staticmethod, classmethod)


def digest(value: Any) -> str:
    """A hash of a value that is the same in any process."""
    return Reader.hash_of(value)


def _hash(description: Any) -> str:
    return hashlib.sha256(ascii(description).encode()).hexdigest()[:32]


class Reader:
    """Hashes values and all that they refer to, reading code from its source or its bytecode."""

    mark = "2:"  # begins each hash that is kept, to say how it was made
    omit = Omit.ALL_REMARKS

    @classmethod
    def hash_of(cls, value: Any, *, source: bool = False) -> str:
        """The hash of a parameter or a setting."""
        return cls.mark + cls(source).digest(value)

    @classmethod
    def fingerprint(cls, model: Any, *, source: bool = False) -> dict[str, str]:
        """A hash of the whole model under the name "", and one for each thing it refers to."""
        reader = cls(source)
        reader.own.add(getattr(getattr(model, "func", model), "__module__", None))
        return {"": cls.mark + reader.digest(model)} | reader.parts

    def __init__(self, source: bool) -> None:
        self.parts: dict[str, str] = {}  # innermost first, so the first to differ is the cause
        self.own: set[str | None] = set()
        self._source = source
        self._seen: dict[int, tuple[Any, str]] = {}  # holding a value keeps its id its own
        self._files: dict[str, SourceFile] = {}

    def digest(self, value: Any) -> str:
        """The hash of a value, without the mark."""
        if isinstance(value, np.number | np.bool_ | np.str_):
            value = value.item()
        if type(value := _as_text(value)) in _ATOMS:
            return _hash(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, _CYCLE
            self._seen[id(value)] = value, _hash(self._describe(value))
        return self._seen[id(value)][1]

    def _each(self, values: Any) -> list[Any]:
        values = [v.item() if isinstance(v, np.number) else _as_text(v) for v in values]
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
        return self._object(value)

    def _apart(self, value: Any) -> str:
        if type(value) in _ATOMS:
            return _hash(value)
        reader = type(self)(self._source)
        reader.own, reader._files, reader._seen = self.own, self._files, self._seen.copy()
        return reader.digest(value)

    def _object(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return "array", self._each(array_contents(value))
        if (cells := pandas_contents(value)) is not None:
            return "pandas", self._each(cells)
        kind = type(value)
        if (given := self._arguments(value)) is not None:
            return self.digest(kind), given
        if inspect.getattr_static(value, "__wrapped__", None) is None:
            return self.digest(kind), self._each(contents(value))
        # A library's wrapper is full of caches. Only numpy's `otypes` alters what it gives.
        settings = {
            name: setting
            for name, setting in getattr(value, "__dict__", {}).items()
            if name == "otypes" or (self._owns(kind.__module__) and not name.startswith("__"))
        }
        return self.digest(kind), self._each([value.__wrapped__, settings])

    def _arguments(self, value: Any) -> list[Any] | None:
        """What one of procsim's own values was made from."""
        kind = type(value)
        if kind.__module__.startswith("procsim.") and attrs.has(kind):
            return self._each(getattr(value, f.name) for f in attrs.fields(kind) if f.init)
        return None

    def _class(self, kind: type) -> Any:
        if not self._owns(kind.__module__):
            package = kind.__module__.partition(".")[0]
            return "class", package, kind.__name__, *self._made_to_order(kind)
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
        own = [kind.__name__, kind.__bases__, members, defaults]
        return "class", self._each([*own, *self._declared(kind)])

    def _declared(self, kind: type) -> list[Any]:
        """A class's fields, in order and without their types, and such methods as `__new__`."""
        members = vars(kind)
        fields = [
            [f.name, f._field_type.name, f.default_factory, f.init, f.compare, f.kw_only]
            for f in members.get("__dataclass_fields__", {}).values()
            if f._field_type.name != "_FIELD_CLASSVAR"
        ] + [
            [f.name, f.default, f.converter, f.init, f.eq_key, f.order]
            for f in members.get("__attrs_attrs__", ())
        ]
        static = {n: m.__func__ for n, m in members.items() if type(m) in _WRAPPED_METHODS}
        written = {name: static[name] for name in sorted(static) if _is_written(static[name])}
        return [fields, written, members.get("__eq__") is None, type(kind)]

    def _made_to_order(self, made: FunctionType | type) -> list[Any]:
        """What a library built a function or a class from, as its name does not tell."""
        if "<locals>" not in made.__qualname__ or hasattr(made, "__wrapped__"):
            return []
        if isinstance(made, FunctionType):
            return self._each([made.__qualname__, _closure(made), made.__defaults__])
        methods = {n: m for n, m in vars(made).items() if isinstance(m, FunctionType | MethodType)}
        return self._each([made.__bases__, methods])

    def _function(self, function: FunctionType) -> Any:
        code = function.__code__
        if not self._owns(function.__globals__.get("__name__")):
            package = str(function.__module__).partition(".")[0]
            wrapped = getattr(function, "__wrapped__", None)
            handlers = getattr(function, "registry", None)  # of `singledispatch`
            if isinstance(handlers, Mapping) and len(handlers) > 1:
                wrapped = handlers
            made_from = self._made_to_order(function)
            return "function", package, function.__name__, self.digest(wrapped), *made_from
        listing = Listing(code, self.omit)
        names = sorted(set(listing.names()))
        used = {*listing.names("GLOBAL"), *listing.names("LOAD_NAME")}
        refers = {n: function.__globals__[n] for n in used if n in function.__globals__}
        refers.pop("__name__", None)
        cells = listing.cells()
        refers |= {name: value for name, value in _closure(function).items() if name in cells}
        counters = set(listing.names("STORE_ATTR"))  # which it sets itself, as it runs
        for name, value in vars(function).items():
            if not name.startswith("__") and name not in counters:
                refers[f"{function.__name__}.{name}"] = value
        parts = dict(self._parts(refers, names, ()))
        for name, part in parts.items():
            if part != _CYCLE:
                self.parts.setdefault(name, part)
        text = self._syntax(code, listing) if self._source else None
        defaults = self._each([function.__defaults__, function.__kwdefaults__])
        return "function", text or listing.describe(self.digest), defaults, parts

    def _parts(
        self, refers: Mapping[str, Any], names: list[str], within: tuple[ModuleType, ...]
    ) -> Iterator[tuple[str, str]]:
        """Each name's hash. Of the modeller's modules, the attributes that the code names."""
        for name, value in sorted(refers.items()):
            yield name, self.digest(value)
            if isinstance(value, ModuleType) and value not in within and self._owns(value.__name__):
                inside = {f"{name}.{n}": vars(value)[n] for n in names if n in vars(value)}
                yield from self._parts(inside, names, (*within, value))

    def _syntax(self, code: CodeType, listing: Listing) -> Any:
        """A function's source, if that can be found and is still what the function was made of."""
        file = self._file(code)
        found = [Listing(each, self.omit).describe(self.digest) for each in file.compiled(code)]
        if listing.acts_on_annotations or found != [listing.describe(self.digest)]:
            return None
        return outline([plainly_assigned(each) for each in file.definitions(code)])

    def _file(self, code: CodeType) -> SourceFile:
        if code.co_filename not in self._files:
            self._files[code.co_filename] = SourceFile(code.co_filename)
        return self._files[code.co_filename]


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is Truth else value


def _closure(function: FunctionType) -> dict[str, Any]:
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned yet
            values[name] = cell.cell_contents
    return values


def _is_written(member: Any) -> bool:
    """Whether a special method is the modeller's, and not made by dataclasses, attrs or enum."""
    if not isinstance(member, FunctionType):
        return False
    made = member.__code__.co_filename.startswith(("<string>", "<attrs"))
    written = member.__code__.co_qualname == member.__qualname__
    return is_modellers(member.__globals__.get("__name__")) and (written or not made)
