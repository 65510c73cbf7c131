"""Telling what went wrong: one line for a slip, and the modeller's frames for the rest."""

from __future__ import annotations

import os
import sys
import sysconfig
import traceback
from types import FrameType, TracebackType

import procsim as ps


class UsageError(Exception):
    """A slip on the command line, found before the model runs."""


def say(*parts: object) -> None:
    """Print one line on stderr."""
    lines = (line.strip() for part in parts for line in str(part).splitlines())
    print("procsim:", *filter(None, lines), file=sys.stderr)


def show_warning(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: object = None,
    line: str | None = None,
) -> None:
    if issubclass(category, ps.SimulationWarning):
        say("warning:", message)
    else:
        say("warning:", f"{os.path.basename(filename)}:{lineno}:", message)


def explain(error: Exception) -> None:
    """Print a slip as one line, and anything else as a traceback of the modeller's frames."""
    _keep_modellers_frames(error, set())
    notes = getattr(error, "__notes__", ())
    if isinstance(error, SyntaxError) and os.path.isfile(error.filename or ""):
        place = f"{os.path.basename(error.filename or '')}:{error.lineno}"
        say("error:", f"{place}: {type(error).__name__}: {error.msg}")
    elif isinstance(error, ps.SimulationError):
        frames = [] if error.where else traceback.extract_tb(error.__traceback__)[-1:]
        places = [f"{os.path.basename(frame.filename)}:{frame.lineno}:" for frame in frames]
        say("error:", *places, error, *notes)
    else:
        traceback.print_exception(error)


def _keep_modellers_frames(error: BaseException | None, seen: set[int]) -> None:
    if error is None or id(error) in seen:
        return
    seen.add(id(error))
    entries, entry = [], error.__traceback__
    while entry is not None:
        if _is_modellers(entry.tb_frame):
            entries.append(entry)
        entry = entry.tb_next
    short = None
    for entry in reversed(entries):
        short = TracebackType(short, entry.tb_frame, entry.tb_lasti, entry.tb_lineno)
    error.__traceback__ = short
    members = error.exceptions if isinstance(error, BaseExceptionGroup) else ()
    for linked in (error.__cause__, error.__context__, *members):
        _keep_modellers_frames(linked, seen)


def _is_modellers(frame: FrameType) -> bool:
    """Whether a frame is of a ready model, or else of neither procsim, Python nor a library."""
    module = str(frame.f_globals.get("__name__"))
    if module.partition(".")[0] == "procsim":
        return module.startswith("procsim.models.")
    file = frame.f_code.co_filename
    libraries = [sysconfig.get_path(name) + os.sep for name in ("stdlib", "purelib", "platlib")]
    return not file.startswith(("<frozen ", *libraries))
