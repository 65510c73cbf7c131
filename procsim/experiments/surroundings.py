"""What a model finds around it: the folder, the environment, the import path, libraries' settings.

All of that belongs to a whole process, so a worker takes on the caller's and then puts it back.
"""

from __future__ import annotations

import decimal
import os
import sys
import time
from collections.abc import Container, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

_ATOMS = (type(None), bool, int, float, complex, str, bytes)
_LONGEST_SETTING = 1000  # items. What has more is a library's own table
_ABOUT_THE_PROCESS = ("sys", "os", "builtins", "procsim")
_THREAD_LIMITS = ("_NUM_THREADS", "_MAXIMUM_THREADS")  # which keep workers from crowding the cores


class Surroundings(NamedTuple):
    """A process's. `environment` and `argv` may hold secrets, and never leave its machine."""

    folder: str
    path: list[str]
    environment: dict[str, str] | None
    argv: list[str] | None
    recursion_limit: int
    decimals: decimal.Context
    float_errors: Any

    @classmethod
    def here(cls, local: bool = True) -> Surroundings:
        """This process's, for a worker that is `local` or may be on another machine."""
        folder = ""
        with suppress(OSError):  # it has been deleted
            folder = os.getcwd()
        environment, argv = (dict(os.environ), list(sys.argv)) if local else (None, None)
        modes = sys.getrecursionlimit(), decimal.getcontext(), np.geterr()
        return cls(folder, list(sys.path), environment, argv, *modes)

    @contextmanager
    def taken_on(self) -> Iterator[None]:
        """Meanwhile, make them this process's."""
        own = self.here()
        try:
            self._set()
            with decimal.localcontext(self.decimals), np.errstate(**self.float_errors):
                yield
        finally:
            own._set()

    def _set(self) -> None:
        with suppress(OSError):  # the worker then watches for files that the model opens
            os.chdir(self.folder)
        sys.setrecursionlimit(self.recursion_limit)
        if self.environment is None or self.argv is None:
            sys.path += [folder for folder in self.path if folder not in sys.path]
            return
        sys.path[:], sys.argv[:] = self.path, self.argv
        for name in os.environ.keys() - self.environment.keys():
            if not name.endswith(_THREAD_LIMITS):
                del os.environ[name]
        os.environ.update(self.environment.items() - os.environ.items())
        if hasattr(time, "tzset"):
            time.tzset()


def with_submodules(library: str, known: Container[str]) -> list[str]:
    """An imported module, and those of its package that it refers to, if not yet `known`."""
    package = library.partition(".")[0]
    about_the_process = package in _ABOUT_THE_PROCESS and not library.startswith("procsim.models")
    if library in known or library not in sys.modules or about_the_process:
        return []
    held = list(getattr(sys.modules[library], "__dict__", {}).values())
    names = [each.__name__ for each in held if type(each) is ModuleType]
    inside = [name for name in names if name.startswith(f"{package}.") and name in sys.modules]
    return [library, *(name for name in inside if name not in known)]


def settings(library: str, modellers: Container[str], local: bool) -> dict[str, Any]:
    """A library's public plain values, and any function of the modeller's that was put in it."""
    if not local and library.partition(".")[0] in sys.stdlib_module_names:
        return {}  # its constants describe the machine, as do paths
    return {
        name: value
        for name, value in list(getattr(sys.modules[library], "__dict__", {}).items())
        if not name.startswith("_")
        if (_is_plain(value) and (local or os.sep not in repr(value)))
        or (type(value) is FunctionType and value.__globals__.get("__name__") in modellers)
    }


def _is_plain(value: Any, depth: int = 3) -> bool:
    if type(value) in (list, tuple, set, frozenset, dict) and depth:
        items = value.items() if type(value) is dict else value
        return len(value) <= _LONGEST_SETTING and all(_is_plain(x, depth - 1) for x in items)
    return type(value) in _ATOMS


def apply(values: Mapping[str, Any], library: ModuleType, undo: ExitStack) -> None:
    """Give a library those of the caller's settings that differ from its own."""
    namespace = vars(library)
    for name, value in values.items():
        if name not in namespace:
            undo.callback(namespace.pop, name, None)
        elif _is_plain(own := namespace[name]) and (type(own), own) == (type(value), value):
            continue
        else:
            undo.callback(namespace.__setitem__, name, own)
        namespace[name] = value
