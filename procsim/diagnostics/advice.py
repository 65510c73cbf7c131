"""The slips that people make with processes and verbs, and what to tell them.

The kernel notices each, and gives a request as the words that make it, such as `wait_for(4)`.
"""

from __future__ import annotations

import inspect
from numbers import Number
from typing import Any

from procsim.diagnostics import blame, warner
from procsim.errors import InputError, ModelError

# Requests that are not yielded, or are yielded wrongly.


def never_yielded(request: str, who: str | None, body: Any, now: float) -> ModelError:
    """The error for a request that is being finalized unused, by a process or by none."""
    if who is None:
        advice = "Only a process can wait, capture or free: start one with sim.start."
    elif inspect.isgenerator(body):
        advice = f'Write "yield {request}".'
    else:
        advice = f'Write "yield {request}", or import the verb from procsim.blocking.'
    error = ModelError(f"{request} was never yielded. {advice}")
    # With no frame to point at, the request sat in a variable until the function returned.
    blame.point_at(error, blame.finalizing_frame(), who, now, blame.line_that_calls(request, body))
    return error


def warn_of_no_effect(request: str) -> None:
    """Warn of a request that was dropped outside any run."""
    warner.warn(f"{request} did nothing: a request takes effect when a process yields it.")


def returned(call: str, is_request: bool) -> ModelError:
    """The error for a function that returns the request or generator that it was to yield."""
    words = f"yield {call}" if is_request else f"return (yield from {call})"
    return ModelError(f'{call} was returned, and never yielded. Write "{words}".')


def already_used(request: object) -> ModelError:
    """The error for yielding a request twice."""
    return ModelError(f"{request!r} was already used. Make a new request for each yield.")


def with_lacks_yield(request: str) -> ModelError:
    """The error for `with capture(teller):` in a generator."""
    return ModelError(
        f'"with {request}:" lacks its yield. Write "with (yield {request}):" in a generator, or '
        "import the verb from procsim.blocking for a plain function."
    )


def not_a_generator(request: str) -> ModelError:
    """The error for `yield from` a request."""
    return ModelError(f'{request} is a request, not a generator. Write "yield {request}".')


def not_a_request(yielded: Any) -> ModelError:
    """The error for a process that yields something else."""
    if inspect.isgenerator(yielded):
        name = yielded.__name__
        return ModelError(
            f'a generator was yielded. Write "yield from {name}(...)" to go through its steps, or '
            f'"sim.start({name}, ...)" to run it alongside.'
        )
    if isinstance(yielded, Number) and not isinstance(yielded, bool):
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


def cannot_block(request: str, in_process: bool, in_predicate: bool) -> ModelError:
    """The error for a verb of `procsim.blocking` called where it cannot wait."""
    if in_predicate:
        return ModelError(f"{request} was called in a predicate, which may only look.")
    if not in_process:
        return ModelError(
            f"{request} of procsim.blocking was called outside a process. Pass the function itself "
            'to start it: "sim.start(customer, teller)", not "sim.start(customer(teller))".'
        )
    return ModelError(
        f"{request} of procsim.blocking was called in a generator. Import the verb from procsim "
        f'and write "yield {request}", or take every yield out of the function.'
    )


# Waiting for one of several things.


def joined_with(sign: str, one: str, other: str) -> ModelError:
    """The error for joining requests with an operator, as SimPy joins events."""
    if sign == "|":
        advice = f'Write "first_of({one}, {other})", or give a request timeout=.'
    else:
        advice = "Yield one after the other, or take resources together with capture_all."
    return ModelError(f'requests are not joined with "{sign}". {advice}')


def unfit_for_first_of(given: object, is_request: bool) -> InputError:
    """The error for giving `first_of` a request that is spent, or something else."""
    if is_request:
        return InputError(
            f"{given!r} was already used. The verbs inside first_of come from procsim, "
            "never from procsim.blocking, and each use needs a new request."
        )
    return InputError(
        f"first_of takes requests, not {given!r}. Write "
        '"first_of(wait_for(5), wait_until(signal))", or "first_of(*requests)" for a '
        "list. The verbs inside it come from procsim, never from procsim.blocking."
    )


# Waiting until something is true.


def cannot_wait_until(what: object, is_truth: bool) -> InputError:
    """The error for giving `wait_until` what is no predicate, time, process or signal."""
    if is_truth:
        return InputError(
            f"wait_until was given {what}, the result of a test, which can never change. "
            'Give it the test: "wait_until(lambda: x > 3)".'
        )
    if inspect.isgenerator(what):
        return InputError('wait_until was given a generator. Write "wait_until(sim.start(...))".')
    return InputError(
        f"wait_until takes a predicate, a time, a process, a signal or a threshold, not {what!r}. "
        'For example: "wait_until(lambda: x > 3)" or "wait_until(tank.below(2400))".'
    )


def until_a_request(request: str) -> InputError:
    """The error for `wait_until(capture(teller))`."""
    return InputError(f'wait_until was given a request. Write "yield {request}" alone.')


def refuse_as_predicate(test: object, verb: str) -> None:
    """Raise for what can be called, and yet is no predicate."""
    if hasattr(test, "is_trace"):
        raise InputError(f"{verb} was given the stream {test!r}. Call it to get a time.")
    if inspect.isgeneratorfunction(test) or inspect.iscoroutinefunction(test):
        raise InputError(
            f"{verb} was given a process's function, not a predicate. Start it, and wait until the "
            'process: "sim.start(job)".'
        )


def always_true(answer: str) -> ModelError:
    """The error for a predicate that returns a function, a request or an iterator."""
    return ModelError(f"the predicate returned {answer}, which is always true. Return a test.")


def missed_by_on(names: list[str]) -> ModelError:
    """The error for an `on=` that lists too little."""
    return ModelError(
        f"its predicate came true, but on= missed it: {', '.join(names)} did not change. "
        "List all that the predicate reads in on=, or leave on= out."
    )


def waits_for_own_end() -> ModelError:
    """The error for `wait_until(sim.current)`."""
    return ModelError("a process cannot wait until its own end.")


# Processes and simulations.


def no_progress(step_limit: int) -> ModelError:
    """The error for a model that loops while the clock stands still."""
    return ModelError(
        f"{step_limit:,} steps were taken with no time passing. A loop probably lacks "
        "a wait_for, or waits until something that is already true. If the model means it, "
        "raise Simulation(step_limit=...)."
    )


def process_made_by_hand() -> ModelError:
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


def foreign(name: str) -> ModelError:
    """The error for using a part or a stream in a simulation that it was not made from."""
    return ModelError(
        f"{name!r} belongs to another simulation. Make it anew from this one: a model is a "
        "function that furnishes the simulation it is given."
    )


def foreign_process(name: str) -> ModelError:
    """The error for naming a process of another simulation."""
    return ModelError(f"{name} belongs to another simulation.")
