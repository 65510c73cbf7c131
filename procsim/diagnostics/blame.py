"""Pointing at the modeller's own line, and keeping procsim's frames out of their tracebacks."""

from __future__ import annotations

import linecache
import os
import re
import sys
from types import CodeType, FrameType, GeneratorType, TracebackType
from typing import Any

from procsim.errors import Interrupted, Preempted, QueueFull, SimulationError, TimedOut, moment

# How Python words a call with the wrong arguments, which it raises in the caller's frame.
_MISFIT = re.compile(r"\(\) (takes|missing|got|needs) ")
_CELL = re.compile(r"\d{5,}\.py")


def is_ours(frame: FrameType) -> bool:
    """Whether a frame is procsim's. The ready models count as the modeller's code."""
    package, _, module = str(frame.f_globals.get("__name__")).partition(".")
    return package == "procsim" and not module.startswith("models")


def modellers_frame(frame: FrameType | None) -> FrameType | None:
    """The innermost frame of the modeller's, at or outside `frame`."""
    while frame is not None and is_ours(frame):
        frame = frame.f_back
    return frame


def stack_level() -> int:
    """The `stacklevel` at which a warning from the caller lands in the modeller's code."""
    frame, level = sys._getframe().f_back, 1
    while frame is not None and is_ours(frame):
        frame, level = frame.f_back, level + 1
    return level


def place(code: CodeType, line: int) -> str:
    """A line as `bank.py:9`."""
    file = os.path.basename(code.co_filename)
    # Jupyter names a cell's file after a hash, which tells the reader nothing.
    return f"{code.co_name}, cell line {line}" if _CELL.fullmatch(file) else f"{file}:{line}"


def line_that_calls(verb: str, code: CodeType) -> int:
    """The first line of a function that uses `verb` without yielding, or else its first line."""
    for line in sorted({line for _, _, line in code.co_lines() if line}):
        text = linecache.getline(code.co_filename, line)
        if f"{verb}(" in text and "yield" not in text:
            return line
    return code.co_firstlineno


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


def line_of(process: Any) -> str | None:
    """The modeller's line at which a process waits, as `bank.py:9`."""
    frame = _frame_of(process)
    return None if frame is None else place(frame.f_code, frame.f_lineno)


def point_at(error: BaseException, process: Any) -> None:
    """Make an error that the scheduler raises read as if a waiting process had."""
    if (frame := _frame_of(process)) is not None:
        error.__traceback__ = TracebackType(None, frame, frame.f_lasti, frame.f_lineno)
    attribute(error, process.name, process._scheduler.now)


def _frame_of(process: Any) -> FrameType | None:
    frame = None
    if (worker := getattr(process, "_worker", None)) is not None:
        frame = modellers_frame(worker.gr_frame)
    generator = process._body
    while isinstance(generator, GeneratorType):
        if generator.gi_frame is not None and not is_ours(generator.gi_frame):
            frame = generator.gi_frame
        generator = generator.gi_yieldfrom
    return frame
