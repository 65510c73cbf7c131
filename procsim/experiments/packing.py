"""Turning a model into bytes, with the modeller's modules as they are in memory.

cloudpickle sends functions and classes by value. To that this adds that a module's functions share
one namespace with the module, and that no class is ever unpickled on top of an existing one.
"""

from __future__ import annotations

import dis
import functools
import io
import linecache
import marshal
import operator
import os
import pickle
import sys
import threading
import typing
import weakref
from collections.abc import Callable, Sequence
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from procsim.diagnostics import workers
from procsim.diagnostics.reach import codes_in
from procsim.experiments import caches, copies, surroundings
from procsim.experiments.copies import Global

_HEADER = ("__name__", "__file__", "__package__")
_NEVER_SENT = ("__builtins__", "__loader__", "__spec__", "__path__", "__warningregistry__")
_LOCKS = {type(threading.Lock()): threading.Lock, type(threading.RLock()): threading.RLock}
_CACHE = type(functools.cache(len))
_TYPE_VARIABLES = (typing.TypeVar, typing.ParamSpec, typing.TypeVarTuple)

Unsendable = dict[int, tuple[Global, str]]  # by id: where it is, and why it cannot be pickled


class Packed(NamedTuple):
    """A run of pickles, and the globals that a worker must make by importing, with their types."""

    data: bytes
    remade: dict[Global, str]


def pack(value: Any, asked: set[Global], local: bool) -> tuple[Packed, list[Any]]:
    """A value and all that it needs. Also the classes and functions that went by value."""
    contents = _Contents(asked, local)
    try:
        packer = _Packer(contents, {}).pack(value)
    except Exception:
        packer = _Remaker(contents, _unsendable(contents, value)).pack(value)
    if "__subclasses__" in contents.named:  # which was not known for the first classes
        packer = _Remaker(contents, _unsendable(contents, value)).pack(value)
    return Packed(packer.file.getvalue(), packer.remade), packer.definitions


def dumps(definitions: Sequence[Any], value: Any) -> bytes:
    """A value for the way home, which refers to the caller's `definitions` and carries none."""
    places = {id(each): place for place, each in enumerate(definitions)}

    class Pickler(_Pickler):
        def persistent_id(self, part: Any) -> int | None:
            return places.get(id(part))

    (pickler := Pickler()).dump(value)
    return pickler.file.getvalue()


def unpickler(data: bytes, known: Any) -> pickle.Unpickler:
    """A reader of pickles that refer to things in `known`."""

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, key: Any) -> Any:
            return known[key]

    return Unpickler(io.BytesIO(data))


class _Call:
    """Arrives as the result of a call."""

    def __init__(self, function: Callable[..., Any], *args: Any) -> None:
        self._recipe = function, args

    def __reduce__(self) -> Any:
        return self._recipe


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self) -> None:
        self.file = io.BytesIO()
        super().__init__(self.file)

    def reducer_override(self, part: Any) -> Any:
        if type(part) is CodeType:  # cloudpickle drops the file's name, which errors point at
            entry = linecache.cache.get(part.co_filename, ())
            cell = entry if len(entry) == 4 and entry[1] is None else None
            return _load_code, (marshal.dumps(part), cell)
        recipe = super().reducer_override(part)
        is_copy = issubclass(type(part), type) and recipe is not NotImplemented and recipe[2:]
        return _class_recipe(part) if is_copy else recipe


def _load_code(data: bytes, cell: Any) -> CodeType:
    """The checks for slips read the source, so a worker must have a notebook's cell too."""
    code: CodeType = marshal.loads(data)
    if cell is not None:
        linecache.cache[code.co_filename] = cell
    return code


def _class_recipe(kind: type) -> tuple[Any, ...]:
    """cloudpickle's, less the id by which it would find an earlier class and overwrite that."""
    make, (*args, _, extra), *rest = cloudpickle.cloudpickle._dynamic_class_reduce(kind)
    return make, (*args, None, extra), *rest


class _Contents:
    """What the attempts to pack one value have in common."""

    def __init__(self, asked: set[Global], local: bool) -> None:
        self.modules = copies.modellers_modules(list(sys.modules))
        self.whole = [self.modules[module] for module, _ in sorted(asked) if module in self.modules]
        self.named = {name for _, name in asked}  # and every name in the code that is sent
        self.local = local


class _Packer(_Pickler):
    """Writes the empty copies, the value, what had to wait, and the definitions among all that."""

    def __init__(self, contents: _Contents, unsendable: Unsendable) -> None:
        super().__init__()
        self._unsendable = unsendable
        self.definitions: list[Any] = []
        self.remade: dict[Global, str] = {}
        self._contents = contents
        self._copies: dict[int, _Call] = {}
        self._later: list[_Call] = []
        self._libraries: set[str] = set()
        self._settings: dict[str, Any] = {}  # sent empty, and filled as libraries are met

    def pack(self, value: Any) -> _Packer:
        modules = self._contents.modules
        self.dump({name: self._copy(vars(module)) for name, module in modules.items()})
        self.write((value, self._settings, self._contents.whole))
        self.dump(self.definitions)
        return self

    def write(self, value: Any) -> None:
        self.dump(value)
        while self._later:
            self.dump(self._later.pop(0))

    def reducer_override(self, part: Any) -> Any:
        kind = type(part)
        if issubclass(kind, ModuleType):
            return self._module(part)
        if kind is FunctionType:
            return self._function(part)
        if issubclass(kind, type):
            return self._class(part)
        if part is os.environ:
            return getattr, (os, "environ")
        if kind is CodeType:
            self._read(part)
        elif kind is functools.cached_property:  # has a lock in Python 3.11
            return kind, (part.func,), {"attrname": part.attrname}
        elif kind in (weakref.WeakKeyDictionary, weakref.WeakValueDictionary):
            return kind, (), None, None, iter(list(part.items()))
        elif kind.__module__ in ("functools", "typing") and self._is_theirs(part):
            return self._known_by_name(part)
        elif (
            self._is_theirs(kind) and "__reduce__" in vars(kind) and type(part.__reduce__()) is str
        ):
            return object.__new__, (kind,), getattr(part, "__dict__", None)  # a singleton
        return super().reducer_override(part)

    def _is_theirs(self, part: Any) -> bool:
        return getattr(part, "__module__", None) in self._contents.modules

    def _copy(self, namespace: dict[str, Any]) -> _Call:
        if id(namespace) not in self._copies:
            header = {"__name__": ""} | {k: namespace[k] for k in _HEADER if k in namespace}
            if "__path__" in namespace:
                header["__path__"] = list(namespace["__path__"])
            names = [name for name in namespace if name not in _NEVER_SENT]
            copy = self._copies[id(namespace)] = _Call(copies.Copy, header, names)
            self.globals_ref[id(namespace)] = _Call(vars, copy)
        return self._copies[id(namespace)]

    def _module(self, module: ModuleType) -> Any:
        name = module.__name__
        if name in sys.modules and name not in self._contents.modules:
            self._library(name)
            return NotImplemented
        namespace = {k: v for k, v in vars(module).items() if k not in _NEVER_SENT}
        left_out = [
            name
            for name, value in namespace.items()
            if id(value) in self._unsendable and name not in self._contents.named
        ]
        sent = {name: value for name, value in namespace.items() if name not in left_out}
        return copies.itself, (self._copy(vars(module)),), (sent, left_out)

    def _function(self, function: FunctionType) -> Any:
        home = function.__globals__.get("__name__", "")
        modules = self._contents.modules
        if home in modules or home not in sys.modules:
            self._copy(function.__globals__)
        elif not self._is_theirs(function):
            self._library(home)
            return super().reducer_override(function)
        self.definitions.append(function)
        code, namespace = function.__code__, function.__globals__
        # cloudpickle overlooks what the body of a class inside the function refers to.
        if more := {n: namespace[n] for n in _names(code, "LOAD_NAME") if n in namespace}:
            self._later.append(_Call(copies.restore, self._copy(namespace), more))
        if home in modules and {"globals", "eval", "exec"} & {*_names(code, "GLOBAL")}:
            self._later.append(_Call(copies.restore, modules[home], {}))
        return self._dynamic_function_reduce(function)

    def _class(self, kind: type) -> Any:
        if not self._is_theirs(kind):
            self._library(kind.__module__)
            return super().reducer_override(kind)
        self.definitions.append(kind)
        make, args, (members, slots), *rest = _class_recipe(kind)
        # What these do when a class is made has been done, and must not be done twice.
        hooks = ["__init_subclass__", *(["__new__", "__init__"] if issubclass(kind, type) else [])]
        if held := {name: members.pop(name) for name in hooks if name in members}:
            self._later.append(_Call(copies.restore, kind, held))
        if issubclass(kind, Enum):  # cloudpickle drops aliases, and what __init__ gave a member
            args = (*args[:3], {n: each.value for n, each in kind.__members__.items()}, *args[4:])
            members = {name: each for name, each in members.items() if name not in kind.__members__}
            for each in kind.__members__.values():
                extras = {name: x for name, x in vars(each).items() if not name.endswith("_")}
                self._later.append(_Call(copies.restore, each, extras))
        if "__subclasses__" in self._contents.named:  # first, so that they keep their order
            members = {"__kept_subclasses__": type.__subclasses__(kind), **members}
        return make, args, (members, slots), *rest

    def _known_by_name(self, part: Any) -> Any:
        """What pickle would look up in a module, where the worker has yet to put it."""
        if isinstance(part, _CACHE):
            results: list[Any] = []
            self._later.append(_Call(caches.fill, part, results, list(caches.entries(part))))
            return caches.empty, (part.__wrapped__, results, part.cache_parameters()), vars(part)
        if isinstance(part, _TYPE_VARIABLES):
            return type(part), (part.__name__,)
        if isinstance(part, typing.NewType):
            return type(part), (part.__name__, part.__supertype__)
        if type(part).__name__ == "TypeAliasType":
            return type(part), (part.__name__, Any)
        return NotImplemented

    def _read(self, code: CodeType) -> None:
        self._contents.named.update(_names(code, ""))
        for name in _names(code, "IMPORT_NAME"):
            self._library(name)

    def _library(self, name: str) -> None:
        for library in surroundings.with_submodules(name, self._libraries):
            self._libraries.add(library)
            if library not in self._contents.modules:
                values = surroundings.settings(
                    library, self._contents.modules, self._contents.local
                )
                if values:
                    self._later.append(_Call(operator.setitem, self._settings, library, values))


class _Remaker(_Packer):
    """Packs what holds a lock, or refers to globals that cannot be pickled."""

    def reducer_override(self, part: Any) -> Any:
        if type(part) in _LOCKS:
            return _new_lock, (type(part).__name__,)
        return super().reducer_override(part)

    def persistent_id(self, part: Any) -> Global | None:
        if id(part) not in self._unsendable:
            return None
        (module, name), reason = self._unsendable[id(part)]
        if module == "__main__" or not getattr(sys.modules.get(module), "__file__", None):
            raise workers.cannot_send(f"{reason}, in the global {name}")
        self.remade[module, name] = type(part).__name__
        return module, name


def _new_lock(kind: str) -> Any:
    return next(make() for known, make in _LOCKS.items() if known.__name__ == kind)


def _unsendable(contents: _Contents, value: Any) -> Unsendable:
    """The globals within reach that cannot be pickled, each tried without the others."""
    homes: dict[int, Global] = {}
    for module in sorted(contents.modules.values(), key=lambda each: each.__name__ == "__main__"):
        for name, each in list(vars(module).items()):
            homes.setdefault(id(each), (module.__name__, name))
    reached = [(value, contents.whole)]
    seen: set[int] = set()
    found = {}

    def stop_at_globals(_: Any, part: Any) -> int | None:
        if part is tried or id(part) not in homes:
            return None
        if id(part) not in seen:
            seen.add(id(part))
            reached.append(part)
        return 0

    for tried in reached:
        # A lock in a module can be made anew, but one that the caller hands over is shared with it.
        base = _Remaker if id(tried) in homes else _Packer
        try:
            type("Trial", (base,), {"persistent_id": stop_at_globals})(contents, {}).write(tried)
        except Exception as error:
            if id(tried) not in homes:
                raise workers.cannot_send(str(error)) from None
            found[id(tried)] = homes[id(tried)], str(error)
    return found


def _names(code: CodeType, operation: str) -> list[str]:
    """The names that `operation` is applied to, in some code and the functions inside it."""
    steps = [step for each in codes_in(code) for step in dis.get_instructions(each)]
    return [
        step.argval for step in steps if step.opcode in dis.hasname and operation in step.opname
    ]
