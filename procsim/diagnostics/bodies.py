"""The function behind a process: which style it is written in, and whether it can be run."""

from __future__ import annotations

import inspect
from types import FunctionType
from typing import Any

from procsim.diagnostics import classes, lint
from procsim.errors import InputError, ModelError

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
    if inspect.iscoroutinefunction(function) or inspect.isasyncgenfunction(function):
        raise _asynchronous(function)
    refuse_coroutine(function)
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


def refuse_coroutine(result: Any) -> None:
    """Raise for what calling an `async def` function gives."""
    if inspect.iscoroutine(result):
        result.close()  # or Python adds a warning that it was never awaited
        raise _asynchronous(result)
    if inspect.isasyncgen(result):
        raise _asynchronous(result)


def _asynchronous(body: Any) -> ModelError:
    name = getattr(body, "__name__", "the process")
    return ModelError(f'{name} is an "async def". Write "def", and "yield" in place of "await".')
