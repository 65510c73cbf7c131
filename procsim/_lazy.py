"""Loading a package's names when they are first used, so that nobody waits for the rest.

A package writes its imports under `if TYPE_CHECKING:`, where type checkers and editors read them,
and then calls `load_on_use()`. Those same statements say where each name is to be found.
"""

import sys
from _thread import RLock
from importlib import import_module

TYPE_CHECKING: bool = False  # typing takes longer to import than procsim does

if TYPE_CHECKING:
    from types import FrameType, ModuleType

# Two threads that entered a circle of imports at different points would each find half a module.
_turn = RLock()


def load_on_use() -> None:
    """Give the calling package the names that it would import, and its modules, as attributes."""
    caller = sys._getframe(1)
    package = _Package(caller)
    caller.f_globals.update(__getattr__=package.find, __dir__=package.names)


class _Package:
    def __init__(self, frame: "FrameType") -> None:
        self._namespace, self._code = frame.f_globals, frame.f_code
        self._name = self._namespace["__name__"]
        self._homes: dict[str, str] | None = None

    def find(self, name: str) -> object:
        if not name.startswith("_"):
            if name in self._imports():
                return self._namespace.setdefault(name, self._load(name))
            if module := self._module(name):
                return module
        raise AttributeError(f"module {self._name!r} has no attribute {name!r}")

    def names(self) -> list[str]:
        return sorted({*self._namespace, *self._imports()})

    def _load(self, name: str) -> object:
        with _turn:
            if (home := self._imports()[name]) == self._name:
                return import_module(f"{home}.{name}")
            return getattr(import_module(home), name)

    def _imports(self) -> dict[str, str]:
        """The module that each name comes from. Read from the bytecode, which needs no file."""
        if self._homes is None:
            import dis

            homes, module = {}, ""
            for step in dis.get_instructions(self._code):
                if step.opname == "IMPORT_NAME":
                    module = step.argval
                elif step.opname == "IMPORT_FROM":
                    homes[step.argval] = module
            self._homes = homes
        return self._homes

    def _module(self, name: str) -> "ModuleType | None":
        from importlib.util import find_spec

        path = f"{self._name}.{name}"
        return import_module(path) if name.isidentifier() and find_spec(path) else None
