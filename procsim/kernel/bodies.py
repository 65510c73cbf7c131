"""The function behind a process: which style it is written in, and which line it is at."""

from __future__ import annotations

import inspect
from types import FunctionType
from typing import Any

from procsim.diagnostics import classes, lint
from procsim.errors import InputError
from procsim.kernel import misuse
from procsim.kernel.request import Request

_CLEAN = lint.CLEAN
_GENERATOR = inspect.CO_GENERATOR
_ASYNCHRONOUS = inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR


def is_generator_function(function: Any, args: tuple[Any, ...] = ()) -> bool:
    """True for a generator function, False for one to run on a greenlet, else an error.

    With the `args` that it is to be given, the check for a forgotten `yield from` sees more.
    """
    code: Any = getattr(function, "__code__", None)
    if id(code) not in _CLEAN:
        lint.refuse_slips(function, args)
    if code is not None and code.co_flags & _GENERATOR:
        return True
    if type(function) is FunctionType and not code.co_flags & _ASYNCHRONOUS:
        return False
    if inspect.isgeneratorfunction(function):
        return True
    asynchronous = inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function)
    if asynchronous or inspect.iscoroutine(function) or inspect.isasyncgen(function):
        raise misuse.asynchronous(function)
    if not callable(function):
        raise InputError(
            f"a process is a function, not {function!r}. Pass the function and then its "
            'arguments: "customer, teller", not "customer(teller)".'
        )
    classes.refuse_unrun_life(function)
    return False


def label_of(function: Any) -> str:
    """What to call the processes that run a function."""
    function = getattr(function, "func", function)  # see through functools.partial
    return str(getattr(function, "__name__", type(function).__name__)).strip("<>")


def check_result(result: Any) -> None:
    """Refuse a plain function's result that shows it was meant to wait."""
    if inspect.iscoroutine(result) or inspect.isasyncgen(result):
        raise misuse.asynchronous(result)
    if isinstance(result, Request) and result.fresh:
        raise misuse.returned(result, None)
