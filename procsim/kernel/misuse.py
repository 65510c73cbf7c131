"""The slips that people make with generators and verbs, and what to tell them."""

from __future__ import annotations

import inspect
import sys
import warnings
from types import CodeType, GeneratorType, TracebackType
from typing import TYPE_CHECKING, Any

from procsim.diagnostics import blame, bytecode
from procsim.errors import ModelError, SimulationWarning
from procsim.inputs.values import is_number
from procsim.kernel.constants import RUNNING
from procsim.kernel.epoch import EPOCH

if TYPE_CHECKING:
    from procsim.kernel.scheduler import Scheduler


def never_yielded(request: str, epoch: int) -> None:
    """Report a request that was dropped unused. A finalizer cannot raise, so the run is stopped."""
    scheduler = RUNNING.scheduler
    if (
        epoch < (EPOCH.latest if scheduler is None else scheduler.first_epoch)
        or sys.is_finalizing()
    ):
        return  # debris of some other run
    if scheduler is None:
        message = f"{request} did nothing: a request takes effect when a process yields it."
        warnings.warn(message, SimulationWarning, stacklevel=blame.stack_level())
        return
    process = scheduler.current
    if scheduler.closed or scheduler.fault or (process is not None and process._about.cancelling):
        return
    if process is None:
        advice = "Only a process can wait, capture or free: start one with sim.start."
    elif getattr(process, "_worker", None) is None:
        advice = f'Write "yield {request}".'
    else:
        advice = f'Write "yield {request}", or import the verb from procsim.blocking.'
    error = ModelError(f"{request} was never yielded. {advice}")
    frame = sys._getframe().f_back
    while frame is not None and frame.f_code.co_name == "__del__":
        frame = frame.f_back
    line = None
    if frame is not None and not blame.is_ours(frame):
        line = blame.place(frame.f_code, frame.f_lineno)
        error.__traceback__ = TracebackType(None, frame, frame.f_lasti, frame.f_lineno)
    elif process is not None and (code := code_of(process._body)) is not None:
        # It sat in a variable until the function returned.
        line = blame.place(code, blame.line_that_calls(request.partition("(")[0], code))
    error.where = blame.where(None if process is None else process.name, scheduler.now, line)
    scheduler.abort(error, process)


def code_of(body: Any) -> CodeType | None:
    """The code of a process's generator or function."""
    return getattr(body, "gi_code", None) or getattr(body, "__code__", None)


def root_cause(error: BaseException, fault: BaseException | None) -> BaseException:
    """Of an error and a dropped request, the one that led to the other."""
    if fault is None or not isinstance(error, Exception):
        return error
    lines = {(entry.tb_frame, entry.tb_lineno) for entry in blame.entries(error)}
    dropped = fault.__traceback__
    unwound = dropped is None or (dropped.tb_frame, dropped.tb_lineno) in lines
    return error if unwound else fault


def not_a_request(yielded: Any) -> ModelError:
    """The error for a process that yields something else."""
    if inspect.isgenerator(yielded):
        name = yielded.__name__
        return ModelError(
            f'a generator was yielded. Write "yield from {name}(...)" to go through its steps, or '
            f'"sim.start({name}, ...)" to run it alongside.'
        )
    if is_number(yielded):
        advice = f'Write "yield wait_for({yielded})".'
    elif hasattr(yielded, "_awaited") or hasattr(yielded, "interrupt"):
        advice = 'Write "yield wait_until(...)" to wait for it.'
    elif isinstance(yielded, tuple | list):
        advice = 'Yield one at a time, or write "yield first_of(...)" or "yield capture_all(...)".'
    elif inspect.isroutine(yielded):
        advice = f'Call it: "yield {yielded.__name__}(...)".'
    else:
        advice = 'Yield a request such as "wait_for(1)" or "capture(teller)".'
    return ModelError(f"{yielded!r} was yielded, which is not a request. {advice}")


def combined(one: Any, other: Any, sign: str) -> ModelError:
    """The error for joining requests with an operator, as SimPy joins events."""
    for request in (one, other):
        if hasattr(request, "fresh"):
            request.fresh = 0
    if sign == "|":
        advice = f'Write "first_of({one!r}, {other!r})", or give a request timeout=.'
    else:
        advice = "Yield one after the other, or take resources together with capture_all."
    return ModelError(f'requests are not joined with "{sign}". {advice}')


def asynchronous(body: Any) -> ModelError:
    """The error for an `async def` process."""
    if inspect.iscoroutine(body):
        body.close()  # or Python adds a warning that it was never awaited
    name = getattr(body, "__name__", "the process")
    return ModelError(f'{name} is an "async def". Write "def", and "yield" in place of "await".')


def cannot_block(request: str, scheduler: Scheduler | None) -> ModelError:
    """The error for a verb of `procsim.blocking` called where it cannot wait."""
    process = None if scheduler is None else scheduler.current
    if scheduler is not None and scheduler.testing:
        return ModelError(f"{request} was called in a predicate, which may only look.")
    if process is None:
        return ModelError(
            f"{request} of procsim.blocking was called outside a process. Pass the function itself "
            'to start it: "sim.start(customer, teller)", not "sim.start(customer(teller))".'
        )
    return ModelError(
        f"{request} of procsim.blocking was called in a generator. Import the verb from procsim "
        f'and write "yield {request}", or take every yield out of the function.'
    )


def made_by_hand() -> ModelError:
    """The error for calling `Process` or deriving from it, as other libraries have one do."""
    return ModelError(
        "Process is not to be called or derived from: it is what sim.start returns. Write the "
        'life as a function or a method, and then "sim.start(customer, teller)".'
    )


def wrong_thread() -> ModelError:
    """The error for a greenlet that is resumed on another thread."""
    return ModelError(
        "a process written as a plain function must stay on the thread where it started. "
        "Run and close the simulation on one thread, or write the process as a generator."
    )


def swallowed_cancel() -> ModelError:
    """The error for a process that catches its cancellation again and again."""
    return ModelError('it goes on after being cancelled. Write "except Exception:", not "except:".')


def is_unbegun_helper(steps: Any) -> bool:
    """Whether a generator has yet to take its first step, and is written to wait."""
    unbegun = inspect.getgeneratorstate(steps) == inspect.GEN_CREATED
    return unbegun and bytecode.names_a_wait(steps.gi_code)


def returned(result: Any, process: Any) -> ModelError:
    """The error for a function that returns what it was to yield."""
    if type(result) is GeneratorType:
        call, words = f"{result.__name__}(...)", f"return (yield from {result.__name__}(...))"
    else:
        call, words, result.fresh = repr(result), f"yield {result!r}", 0
    error = ModelError(f'{call} was returned, and never yielded. Write "{words}".')
    if process is not None and (code := code_of(process._body)) is not None:
        line = blame.line_that_calls(call.partition("(")[0], code)
        blame.attribute(error, process.name, process._scheduler.now, blame.place(code, line))
    return error
