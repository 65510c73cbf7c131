"""Finding an `and` or an `or` that was meant for the scheduler.

`wait_until(a and b)` and `yield capture(r) or wait_for(5)` read like waits for both and for either.
Python picks one side on the spot, and the other is lost without a sign. As in `lint`, a doubtful
case is left alone: `wait_until(deadline or 480)` is sound.
"""

from __future__ import annotations

import dis
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from procsim.diagnostics import blame, bytecode
from procsim.errors import ModelError

if TYPE_CHECKING:
    from types import CodeType

_FOR_BOTH = (
    'Write "wait_until(lambda: a and b)" for conditions, and wait for processes one after the other'
)
# By id, since hashing a code object is slow. The code is kept so that its id stays its own.
_READ: dict[int, tuple[CodeType, dict[int, str]]] = {}
_MOST_REMEMBERED = 1024


class _Choice(NamedTuple):
    """An `and` or an `or` whose value is used. Its left side ends before the instruction `at`."""

    word: str
    at: int
    span: Any


def refuse_choices(
    code: CodeType,
    steps: list[dis.Instruction],
    calls: list[bytecode.Call],
    find: Callable[[bytecode.Path], Any],
) -> None:
    """Raise if a function joins requests with `or`, or what it waits until with `and`."""
    choices = list(_choices(steps))
    if not choices:
        return
    for call in calls:
        verb = find(call.path)
        if not bytecode.is_verb(verb):
            continue
        place = blame.place(code, call.line)
        awaited = _choice_given_to(call, steps, choices) if verb.__name__ == "wait_until" else None
        if awaited is not None and awaited.word == "and":
            raise ModelError(f"wait_until(a and b) at {place} waits for only one. {_FOR_BOTH}.")
        if verb.__module__ != "procsim.blocking" and _stands_before_or(call, code, steps, choices):
            raise ModelError(
                f'{verb.__name__}(...) at {place} is followed by "or", whose other side is never '
                'reached. Write "yield first_of(a, b)", or give the request timeout=.'
            )


def refuse_choice_of(threshold: object) -> None:
    """Raise if the modeller's code is testing a threshold so as to pick what to wait until."""
    frame = blame.modellers_frame(sys._getframe())
    if frame is None:
        return
    code = frame.f_code
    if (read := _READ.get(id(code))) is None:
        if len(_READ) > _MOST_REMEMBERED:
            _READ.clear()
        read = _READ[id(code)] = code, _awaited_choices(code)
    if word := read[1].get(frame.f_lasti):
        either = 'Write "first_of(wait_until(a), wait_until(b))", or give wait_until timeout='
        advice = either if word == "or" else _FOR_BOTH
        raise ModelError(f"wait_until({threshold!r} {word} ...) waits for only one. {advice}.")


def _awaited_choices(code: CodeType) -> dict[int, str]:
    """The offsets at which a function picks what to wait until, and the word that it picks with."""
    if "wait_until" not in code.co_names + code.co_freevars + code.co_varnames:
        return {}
    steps = bytecode.steps_of(code)
    choices = list(_choices(steps))
    calls = (call for call in bytecode.calls_in(steps) if call.path[-1] == "wait_until")
    given = filter(None, (_choice_given_to(call, steps, choices) for call in calls))
    words = {choice.span: choice.word for choice in given}
    return {step.offset: words[step.positions] for step in steps if step.positions in words}


def _choices(steps: list[dis.Instruction]) -> Iterator[_Choice]:
    for at, step in enumerate(steps):
        jump = step.opname
        if jump == "COPY" and step.arg == 1:  # from Python 3.12 on, the jump takes a copy
            jump = next(later.opname for later in steps[at + 1 :] if later.opname != "TO_BOOL")
        elif not jump.endswith("_OR_POP"):
            continue
        # `a < b < c` has the same jump, after its first comparison.
        if "JUMP_IF" in jump and steps[at - 1].positions != step.positions:
            yield _Choice("or" if "TRUE" in jump else "and", at, step.positions)


def _choice_given_to(
    call: bytecode.Call, steps: list[dis.Instruction], choices: list[_Choice]
) -> _Choice | None:
    """The choice that is the whole of a call's first argument."""
    first, whole = steps[call.opens].positions, steps[call.closes].positions
    spans = {step.positions for step in steps[call.opens : call.closes]} - {whole}
    for choice in choices:
        if call.opens < choice.at < call.closes and _holds(choice.span, first):
            inner = (span for span in spans - {choice.span} if _holds(whole, span))
            if not any(_holds(span, choice.span) for span in inner):
                return choice
    return None


def _holds(outer: Any, inner: Any) -> bool:
    """Whether one stretch of source has another within it."""
    if None in outer or None in inner:
        return False
    begins = (outer.lineno, outer.col_offset) <= (inner.lineno, inner.col_offset)
    ends = (inner.end_lineno, inner.end_col_offset) <= (outer.end_lineno, outer.end_col_offset)
    return bool(begins and ends)


def _stands_before_or(
    call: bytecode.Call, code: CodeType, steps: list[dis.Instruction], choices: list[_Choice]
) -> bool:
    """Whether a result is the left side of an `or`, itself or in a variable that has no other."""
    # In `x and capture(r) or ...` the call is only the end of the left side.
    ors = (choice.at for choice in choices if choice.word == "or")
    lefts = [at - 1 for at in ors if bytecode.start(steps[at]) == bytecode.start(steps[at - 1])]
    if call.closes in lefts:
        return True
    following = steps[call.closes + 1]
    if not following.opname.startswith("STORE_FAST") or following.is_jump_target:
        return False
    name = bytecode.variables(following)[0]
    parameters = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    if [*parameters, *bytecode.assigned(code, "FAST")].count(name) > 1:
        return False
    loads = (steps[left] for left in lefts if "LOAD_FAST" in steps[left].opname)
    return any(bytecode.variables(load)[-1] == name for load in loads)
