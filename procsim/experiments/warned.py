"""The warnings of replications: hearing them, keeping them as text, and telling each kind once."""

from __future__ import annotations

import functools
import re
import sys
import threading
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import Any

from procsim import errors
from procsim._caller import is_ours
from procsim.diagnostics import blame, forever, idle, warner
from procsim.errors import SimulationWarning
from procsim.experiments.figures import Outcome

_KINDS_SHOWN = 5  # of each category
_LINE = re.compile(r"[^\s(]*(?:\.\w*py\w*|>):\d+|cell line \d+")
_LINE_OR_NUMBER = re.compile(rf"({_LINE.pattern})|-?\d[\d.,e+-]*")
_CATEGORIES = {
    name: kind
    for name, kind in vars(errors).items()
    if isinstance(kind, type) and SimulationWarning in kind.__mro__[1:]
}


def also(outcome: Outcome, messages: Sequence[str], category: type) -> Outcome:
    """An outcome with further warnings."""
    more = tuple(_stored(message, category) for message in messages)
    return outcome._replace(warned=outcome.warned + more) if more else outcome


def _stored(message: str, category: type) -> str:
    """A warning as an outcome keeps it: after the name of its category, if that is a narrow one."""
    names = [name for name, kind in _CATEGORIES.items() if issubclass(category, kind)]
    return f"{names[-1]}: {message}" if names else message


def _read(text: str) -> tuple[type[SimulationWarning], str]:
    name, _, message = text.partition(": ")
    return (_CATEGORIES[name], message) if name in _CATEGORIES else (SimulationWarning, text)


def _with_line(message: str) -> str:
    """With the model's line that is running, since the study will warn from another."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and not _LINE.search(message):
        module = frame.f_globals.get("__name__")
        if module == "procsim.experiments.plan":
            break
        if not is_ours(frame) and module not in ("warnings", "_py_warnings", "contextlib"):
            return f"{message} ({blame.line_of(frame)})"
        frame = frame.f_back
    return message


class Digest:
    """Counts warnings. Those that differ only in numbers, other than a line's, are of one kind.

    `which` words a replication, given its parameters and its number.
    """

    def __init__(self, which: Callable[[Any, int], str]) -> None:
        self._which = which
        self._runs = 0
        self._counts: Counter[str] = Counter()
        self._first: dict[str, tuple[int, str, Any]] = {}

    def add(self, params: Any, number: int, texts: Sequence[str]) -> None:
        """Count a replication, and what it warned of."""
        self._runs += 1
        kinds = {_LINE_OR_NUMBER.sub(lambda m: m[1] or "#", text): text for text in reversed(texts)}
        for kind, text in kinds.items():
            self._counts[kind] += 1
            if kind not in self._first or number < self._first[kind][0]:
                self._first[kind] = number, text, params

    def tell(self) -> list[str]:
        """Give one warning for each category, and return a line for each kind."""
        told: dict[type[SimulationWarning], list[str]] = {}
        for kind, count in sorted(self._counts.items(), key=lambda each: (-each[1], each[0])):
            number, text, params = self._first[kind]
            category, message = _read(text)
            if idle.STARTS_NOTHING in message and count < self._runs:
                continue  # a day with no jobs is no mistake
            told.setdefault(category, []).append(
                f"{count} of {self._runs} replications warned as did "
                f"{self._which(params, number)}: {message}"
            )
        self._counts.clear()
        every = [line for lines in told.values() for line in lines]
        for category, lines in told.items():
            if others := lines[_KINDS_SHOWN:]:
                lines[_KINDS_SHOWN:] = [f"Other kinds of warning, not shown: {len(others)}."]
            warner.warn("\n".join(lines), category)
        return every


class _Listener:
    """Diverts each thread's SimulationWarnings to a list of its own.

    Python's warning filters belong to the whole process, and a cluster's worker runs replications
    in several threads. So the first to come sets them, and the last to leave puts them back.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._thread = threading.local()
        self._present = 0
        self._filters: list[Any] = []  # the modeller's
        self._undo = ExitStack()

    @contextmanager
    def installed(self) -> Iterator[None]:
        with self._lock:
            if not self._present:
                self._undo.enter_context(warnings.catch_warnings())
                self._filters = list(warnings.filters)
                warnings.simplefilter("always", SimulationWarning)
                warnings.showwarning = functools.partial(self._show, warnings.showwarning)
            self._present += 1
        try:
            yield
        finally:
            with self._lock:
                self._present -= 1
                if not self._present:
                    self._undo.close()

    @contextmanager
    def hearing(self) -> Iterator[list[str]]:
        outer = getattr(self._thread, "heard", None)
        self._thread.heard = heard = list[str]()
        try:
            yield heard
        finally:
            self._thread.heard = outer

    def _show(self, show: Any, message: Any, category: type, *rest: Any, **more: Any) -> None:
        heard = getattr(self._thread, "heard", None)
        if heard is None or not issubclass(category, SimulationWarning):
            show(message, category, *rest, **more)
        elif str(message).startswith(forever.ENDLESS):  # the study will never get to tell it
            with warnings.catch_warnings():
                warnings.filters, warnings.showwarning = self._filters, show
                warner.warn(str(message), category)
        elif (text := _stored(_with_line(str(message)), category)) not in heard:
            heard.append(text)


_listener = _Listener()
listening, hearing = _listener.installed, _listener.hearing
