"""Pointing at the modeller's own line, and keeping procsim's frames out of their tracebacks."""

from __future__ import annotations

import linecache
import os
import re
import sys
from types import CodeType, FrameType, GeneratorType, TracebackType
from typing import Any

from procsim._caller import is_ours
from procsim.errors import Interrupted, Preempted, QueueFull, SimulationError, TimedOut, moment

# How Python words a call with the wrong arguments, which it raises in the caller's frame.
_MISFIT = re.compile(r"\(\) (takes|missing|got|needs) ")
_CELL = re.compile(r"\d{5,}\.py")
# The modules that run between the dropping of a request and the wording of its error.
_FINALIZING = {
    __name__,
    "procsim.diagnostics.advice",
    "procsim.kernel.runs",
    "procsim.kernel.request",
}


def modellers_frame(frame: FrameType | None) -> FrameType | None:
    """The innermost frame of the modeller's, at or outside `frame`."""
    while frame is not None and is_ours(frame):
        frame = frame.f_back
    return frame


def callers_frame() -> FrameType | None:
    """The frame of the modeller's that has called into procsim."""
    return modellers_frame(sys._getframe())


def place(code: CodeType, line: int) -> str:
    """A line as `bank.py:9`."""
    file = os.path.basename(code.co_filename)
    # Jupyter names a cell's file after a hash, which tells the reader nothing.
    return f"{code.co_name}, cell line {line}" if _CELL.fullmatch(file) else f"{file}:{line}"


def line_that_calls(call: str, body: Any) -> str | None:
    """The first line of a generator or function that makes a call unyielded, or else its first."""
    code = getattr(body, "gi_code", None) or getattr(body, "__code__", None)
    if code is None:
        return None
    for line in sorted({line for _, _, line in code.co_lines() if line}):
        text = linecache.getline(code.co_filename, line)
        if f"{call.partition('(')[0]}(" in text and "yield" not in text:
            return place(code, line)
    return place(code, code.co_firstlineno)


def where(who: str | None, now: float, line: str | None) -> str:
    """The opening of a message: `customer-17 at t=4.2 (bank.py:9)`."""
    return f"{who + ' ' if who else ''}at t={moment(now)}{f' ({line})' if line else ''}"


def entries(error: BaseException) -> list[TracebackType]:
    """The entries of an error's traceback, outermost first."""
    found = []
    entry = error.__traceback__
    while entry is not None:
        found.append(entry)
        entry = entry.tb_next
    return found


def last_line(error: BaseException) -> str | None:
    """The modeller's innermost line in an error's traceback."""
    theirs = [entry for entry in entries(error) if not is_ours(entry.tb_frame)]
    return place(theirs[-1].tb_frame.f_code, theirs[-1].tb_lineno) if theirs else None


def attribute(error: BaseException, who: str | None, now: float, line: str | None = None) -> None:
    """Tell an error, once, who raised it and when. `line` serves if its traceback has none."""
    if not isinstance(error, SimulationError):
        if not any(note.startswith("raised ") for note in getattr(error, "__notes__", ())):
            error.add_note(f"raised {'in ' if who else ''}{where(who, now, None)}")
    elif not error.where:
        error.where = where(who, now, last_line(error) or line)
        if isinstance(error, TimedOut | QueueFull | Interrupted | Preempted):
            kind = type(error).__name__
            error.add_note(f'Say what the process does then: "try: ... except ps.{kind}: ...".')


def shorten(error: BaseException) -> TracebackType | None:
    """An error's traceback without procsim's frames, unless the fault may lie in them."""
    chain = entries(error)
    misfit = isinstance(error, TypeError) and _MISFIT.search(str(error))
    if chain and is_ours(chain[-1].tb_frame) and not (misfit or isinstance(error, SimulationError)):
        return error.__traceback__
    short = None
    for entry in reversed(chain):
        if not is_ours(entry.tb_frame):
            short = TracebackType(short, entry.tb_frame, entry.tb_lasti, entry.tb_lineno)
    return short


def root_cause(error: BaseException, fault: BaseException | None) -> BaseException:
    """Of an error and the fault of a dropped request, the one that led to the other."""
    if fault is None or not isinstance(error, Exception):
        return error
    lines = {(entry.tb_frame, entry.tb_lineno) for entry in entries(error)}
    dropped = fault.__traceback__
    unwound = dropped is None or (dropped.tb_frame, dropped.tb_lineno) in lines
    return error if unwound else fault


def line_of(frame: FrameType | None) -> str | None:
    """The line that a frame is at, as `bank.py:9`."""
    return None if frame is None else place(frame.f_code, frame.f_lineno)


def point_at(
    error: BaseException,
    frame: FrameType | None,
    who: str | None,
    now: float,
    line: str | None = None,
) -> None:
    """Make an error read as if it had been raised in a frame. `line` serves if there is none."""
    if frame is not None:
        error.__traceback__ = TracebackType(None, frame, frame.f_lasti, frame.f_lineno)
    attribute(error, who, now, line)


def innermost_frame(generator: Any) -> FrameType | None:
    """The modeller's frame in which a generator waits, through any `yield from`."""
    return next(reversed(frames_in(generator)), None)


def frames_in(generator: Any) -> list[FrameType]:
    """All such frames, outermost first."""
    frames = []
    while isinstance(generator, GeneratorType):
        if generator.gi_frame is not None and not is_ours(generator.gi_frame):
            frames.append(generator.gi_frame)
        generator = generator.gi_yieldfrom
    return frames


def finalizing_frame() -> FrameType | None:
    """The frame that let go of the object now being finalized, if it is the modeller's."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__") in _FINALIZING:
        frame = frame.f_back
    return None if frame is None or is_ours(frame) else frame
