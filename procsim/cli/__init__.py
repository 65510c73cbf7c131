"""The `procsim` command: carrying it out, and its exit status."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Sequence

from procsim.cli import arguments
from procsim.cli.telling import UsageError, explain, say, show_warning

# The last two are what a shell reports for a command ended by SIGINT or SIGPIPE.
FAILED, MISUSED, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Carry out a command line, and return the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not fit a legacy code page
    try:
        with warnings.catch_warnings():
            warnings.showwarning = show_warning
            try:
                options = arguments.parser().parse_args(argv)
                options.action(options)
            finally:
                sys.stdout.flush()
    except KeyboardInterrupt as stop:
        say("interrupted", *getattr(stop, "__notes__", ()))
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout again as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except UsageError as error:
        say("error:", error)
        return MISUSED
    except Exception as error:
        explain(error)
        return FAILED
    return 0
