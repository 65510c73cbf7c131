"""Noticing, and saying, where a worker may not see what the caller sees."""

from __future__ import annotations

import functools
import hashlib
import os
import sys
from collections.abc import Callable, Container, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from procsim.diagnostics import blame
from procsim.errors import InputError

Variables = dict[
    str, tuple[str, str | None]
]  # by name: its value's hash, and the line that read it

_FILE_EVENTS = {"open", "os.listdir", "os.scandir", "sqlite3.connect"}


def cannot_send(reason: str) -> InputError:
    """The error for a model that cannot reach a worker."""
    return InputError(
        f"the model cannot be sent to workers: {reason}. Make open files, locks, generators "
        "and simulations inside the model, or run with workers=1."
    )


def remade(module: str, name: str, kind: str) -> str:
    """The warning for a global that a worker has made for itself."""
    return (
        f"{module}.{name}, a {kind}, cannot be sent to workers. Each has imported {module} to "
        "make its own, which lacks whatever was done to yours. Make it inside the model."
    )


def other_variables(read: Variables) -> list[str]:
    """The warnings for those environment variables that a worker read and that differ here."""
    return [
        f"{line} reads the environment variable {name}, which is not the same on the worker as "
        "here. Read it before the study, and pass its value in params=."
        for name, (value, line) in read.items()
        if value != _hash(os.environ.get(name))
    ]


def _hash(value: str | None) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()


class Watch:
    """Notes what a model takes from a worker's own environment and folder."""

    def __init__(self, remarks: Iterable[str] = ()) -> None:
        self.remarks = list(remarks)
        self.variables: Variables = {}

    @contextmanager
    def variables_read(self, modellers: Container[str]) -> Iterator[None]:
        """Meanwhile, note the variables that the modeller's code reads."""
        plain: Any = type(os.environ)

        def get(environment: Any, name: str) -> Any:
            value = None
            try:
                return (value := plain.__getitem__(environment, name))
            finally:
                if name not in self.variables and (line := _modellers_line(modellers)):
                    self.variables[name] = _hash(value), line

        os.environ.__class__ = type(plain.__name__, (plain,), {"__getitem__": get})
        try:
            yield
        finally:
            os.environ.__class__ = plain

    @contextmanager
    def files_opened(self, folder: str, modellers: Container[str]) -> Iterator[None]:
        """Meanwhile, remark on files that are sought in the worker's folder, and not `folder`."""

        def note(file: str) -> None:
            if file != ":memory:" and (line := _modellers_line(modellers, through_libraries=True)):
                remark = (
                    f"{line} opens {file!r} in the worker's own folder, since it has no {folder}. "
                    "Read the file before the study and pass its values in params=, or give a "
                    "full path that every machine has."
                )
                self.remarks += [remark] * (remark not in self.remarks)

        _file_watchers().append(note)
        try:
            yield
        finally:
            _file_watchers().remove(note)


@functools.cache
def _file_watchers() -> list[Callable[[str], None]]:
    """Those to be told of each relative path. Python cannot remove a hook, so there is one."""
    watchers: list[Callable[[str], None]] = []

    def hook(event: str, args: tuple[Any, ...]) -> None:
        named = watchers and event in _FILE_EVENTS and isinstance(args[0], str | os.PathLike)
        if named and not os.path.isabs(args[0]):
            for watcher in watchers:
                watcher(os.fspath(args[0]))

    sys.addaudithook(hook)
    return watchers


def _modellers_line(modellers: Container[str], through_libraries: bool = False) -> str | None:
    """The modeller's line that is calling now."""
    frame = blame.modellers_frame(sys._getframe())
    while frame is not None and (module := frame.f_globals.get("__name__", "")) not in modellers:
        if module == "procsim.experiments.worker":
            return None
        if not through_libraries and module not in ("os", "collections.abc", "_collections_abc"):
            return None
        frame = frame.f_back
    return blame.line_of(frame)
