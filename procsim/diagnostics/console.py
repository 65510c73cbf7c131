"""Going on with no console, as under `pythonw` or in a service."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout


@contextmanager
def optional() -> Iterator[None]:
    """Meanwhile, discard what is written to a standard stream that is missing or closed."""
    with ExitStack() as stack:
        for stream, redirect in (sys.stdout, redirect_stdout), (sys.stderr, redirect_stderr):
            if stream is None or getattr(stream, "closed", False):
                nowhere = stack.enter_context(open(os.devnull, "w", encoding="utf-8"))
                # If it has taken the place of a closed descriptor, a worker needs it there too.
                os.set_inheritable(nowhere.fileno(), True)
                stack.enter_context(redirect(nowhere))
        yield
