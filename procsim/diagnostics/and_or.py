"""Finding an `and` or an `or` that was meant for the scheduler.

`wait_until(a and b)` and `yield capture(r) or wait_for(5)` read like waits for both and for either.
Python picks one side on the spot, and the other is lost without a sign. As in `lint`, a doubtful
case is left alone: `wait_until(deadline or 480)` is sound.
"""

from __future__ import annotations

import ast
import sys
from itertools import islice
from types import CodeType

from procsim.diagnostics import blame, names, results
from procsim.diagnostics.source import Definition, definition_of
from procsim.errors import ModelError

_FOR_BOTH = (
    'Write "wait_until(lambda: a and b)" for conditions, and wait for processes one after the other'
)
_FOR_EITHER = 'Write "first_of(wait_until(a), wait_until(b))", or give wait_until timeout='

# The first side of each `wait_until(a or b)` that may be a slip, by code and by last line.
SUSPECTS: dict[CodeType, dict[int | None, ast.expr]] = {}


def refuse_choices(definition: Definition, scope: names.Scope) -> None:
    """Raise if a function joins requests with `or`, or what it waits until with `and`."""
    for call in definition.calls:
        if not names.is_verb(verb := scope.find(call.func)):
            continue
        place = blame.place(definition.code, call.func.end_lineno or call.lineno)
        match verb.__name__, _first_argument(call):
            case "wait_until", ast.BoolOp(ast.And()):
                raise ModelError(f"wait_until(a and b) at {place} waits for only one. {_FOR_BOTH}.")
            case "wait_until", ast.BoolOp(ast.Or(), [first, *_, last]):
                if not isinstance(last, ast.Constant) and _is_always_given(first, definition):
                    SUSPECTS.setdefault(definition.code, {})[call.end_lineno] = first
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


def complaint_about(awaited: object) -> str | None:
    """What is wrong, if the modeller's `wait_until` was given `awaited or` something else."""
    frame = blame.callers_frame()
    if frame is None or frame.f_code not in SUSPECTS:
        return None
    line = next(islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))[1]
    first = SUSPECTS[frame.f_code].get(line)
    if first is None or frame.f_locals.get(getattr(first, "id", ""), awaited) is not awaited:
        return None
    return f"wait_until(a or b) at {blame.line_of(frame)} waits only for a. {_FOR_EITHER}."


def _is_always_given(node: ast.expr, definition: Definition) -> bool:
    """False for what looks optional, as in `wait_until(custom or usual)`."""
    text = ast.unparse(node)
    arguments = getattr(definition.tree, "args", None) or ast.arguments(
        [], [], None, [], [], None, []
    )
    defaults = [
        *zip(arguments.args[::-1], arguments.defaults[::-1], strict=False),
        *zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True),
    ]
    values = [value for parameter, value in defaults if parameter.arg == text and value] + [node]
    for each in ast.walk(definition.tree):
        if isinstance(each, ast.Assign) and text in map(ast.unparse, each.targets):
            values.append(each.value)
    return not any(word in ast.unparse(v) for v in values for word in ("None", ".get(", "getattr("))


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
