"""Finding an `and` or an `or` that was meant for the scheduler.

`wait_until(a and b)` and `yield capture(r) or wait_for(5)` read like waits for both and for either.
Python picks one side on the spot, and the other is lost without a sign. As in `lint`, a doubtful
case is left alone: `wait_until(deadline or 480)` is sound.
"""

from __future__ import annotations

import ast
import sys

from procsim.diagnostics import blame, names, results
from procsim.diagnostics.source import Definition, definition_of
from procsim.errors import ModelError

_FOR_BOTH = (
    'Write "wait_until(lambda: a and b)" for conditions, and wait for processes one after the other'
)
_FOR_EITHER = 'Write "first_of(wait_until(a), wait_until(b))", or give wait_until timeout='


def refuse_choices(definition: Definition, scope: names.Scope) -> None:
    """Raise if a function joins requests with `or`, or what it waits until with `and`."""
    for call in definition.calls:
        if not names.is_verb(verb := scope.find(call.func)):
            continue
        place = blame.place(definition.code, call.func.end_lineno or call.lineno)
        match verb.__name__, _first_argument(call):
            case "wait_until", ast.BoolOp(ast.And()):
                raise ModelError(f"wait_until(a and b) at {place} waits for only one. {_FOR_BOTH}.")
        if verb.__module__ != "procsim.blocking" and _stands_before_or(call, definition):
            raise ModelError(
                f'{verb.__name__}(...) at {place} is followed by "or", whose other side is never '
                'reached. Write "yield first_of(a, b)", or give the request timeout=.'
            )


def refuse_choice_of(threshold: object) -> None:
    """Raise if the modeller's code is testing a threshold so as to pick what to wait until."""
    frame = blame.modellers_frame(sys._getframe(1))
    if frame is None or (definition := definition_of(frame.f_code, frame.f_globals)) is None:
        return
    if (choice := definition.choices.get(frame.f_lasti)) is None:
        return
    if isinstance(call := definition.parent(choice), ast.keyword):
        call = definition.parent(call)
    if isinstance(call, ast.Call) and _first_argument(call) is choice:
        name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
        if name == "wait_until":
            word, advice = ("or", _FOR_EITHER) if type(choice.op) is ast.Or else ("and", _FOR_BOTH)
            raise ModelError(f"wait_until({threshold!r} {word} ...) waits for only one. {advice}.")


def _first_argument(call: ast.Call) -> ast.expr | None:
    by_name = (each.value for each in call.keywords if each.arg == "what")
    return call.args[0] if call.args else next(by_name, None)


def _stands_before_or(call: ast.Call, definition: Definition) -> bool:
    """Whether a result is the left side of an `or`, itself or in a variable that has no other."""
    places: list[ast.expr] = [call]
    code, name = definition.code, results.variable_given(call, definition)
    parameters = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    if name and [*parameters, *names.bound_by(definition.nodes)].count(name) == 1:
        places += results.uses_of(name, definition)
    return any(
        isinstance(choice.op, ast.Or)
        and choice.values[0] in places
        and not results.is_tested(choice, definition)
        for choice in definition.nodes
        if isinstance(choice, ast.BoolOp)
    )
