"""The modeller's modules as a worker has them, and the calls that rebuild what is in them.

Every module has a copy. It begins empty, and takes the globals that the model's functions name, or
all of them if the model holds the module itself. What is reached in a way that nobody could
foresee, as by an import inside a function, is asked for.
"""

from __future__ import annotations

import functools
import glob
import os
import sys
from collections.abc import Iterable
from importlib.util import spec_from_file_location
from types import ModuleType
from typing import Any

from procsim.diagnostics.reach import is_modellers

Global = tuple[str, str]  # a module's name, and a name in it

asked: set[Global] = set()  # also what a model's `except` has swallowed


class NotSent(Exception):
    """The caller has this global and did not send it. The replication will be run again."""


def modellers_modules(names: Iterable[str]) -> dict[str, ModuleType]:
    """Of these imported modules, those that go to a worker as copies."""
    found = {}
    for name in names:
        module = sys.modules.get(name)
        if name.partition(".")[0] == "procsim" or not issubclass(type(module), ModuleType):
            continue
        if _is_own(name, file) if (file := _file(name)) else is_modellers(name):
            found[name] = sys.modules[name]
            while (name := name.rpartition(".")[0]) in sys.modules and not _file(name):
                found[name] = sys.modules[name]  # a package with no __init__.py
    return found


def _file(name: str) -> str:
    """Without waking a module that loads lazily."""
    return str(object.__getattribute__(sys.modules[name], "__dict__").get("__file__") or "")


@functools.cache
def _is_own(name: str, file: str) -> bool:
    """A folder that pip has installed into holds libraries, whatever it is called."""
    if name == "__main__" or not is_modellers(name):
        return name == "__main__"
    folder = file
    for _ in range(name.count(".") + 1 + file.endswith("__init__.py")):
        folder = os.path.dirname(folder)
    return not glob.glob("*.dist-info/INSTALLER", root_dir=folder)


class Copy(ModuleType):
    """A module of the modeller's, in a worker."""

    __slots__ = ("__unsent", "__whole")  # which keeps them out of the module's namespace

    def __init__(self, header: dict[str, Any], names: list[str]) -> None:
        super().__init__(name := header["__name__"])
        self.__unsent, self.__whole = set(names), False
        if file := header.get("__file__"):
            folders = header.get("__path__")
            self.__spec__ = spec_from_file_location(name, file, submodule_search_locations=folders)
        vars(self).update(header)

    def __setstate__(self, state: tuple[dict[str, Any], list[str]]) -> None:
        namespace, left_out = state
        vars(self).update(namespace)
        self.__unsent, self.__whole = set(left_out), True

    def __getattr__(self, name: str) -> Any:
        if name in self.__unsent or ("__getattr__" in self.__unsent and not name.startswith("__")):
            raise self.__ask(name)
        return super().__getattribute__(name)

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        # Libraries look through every module, and need not find it whole.
        reader = sys.modules.get(sys._getframe(1).f_globals.get("__name__", ""))
        if isinstance(reader, Copy) and not self.__whole:
            raise self.__ask("__dict__")
        return super().__dict__

    def __ask(self, name: str) -> NotSent:
        asked.add((self.__name__, name))
        return NotSent(f"{self.__name__}.{name}")


def itself(copy: Copy) -> Copy:
    """Lets a pickle fill a copy that it made earlier."""
    return copy


def restore(owner: Any, attributes: dict[str, Any]) -> None:
    """Set attributes that had to wait until all else was there."""
    for name, value in attributes.items():
        setattr(owner, name, value)
