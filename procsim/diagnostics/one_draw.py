"""Noticing a value that is drawn once, where it was meant to be drawn each time.

`sim.arrivals(customer, teller, service(), every=gap())` gives every customer one service time and
one gap. A day's demand is drawn once on purpose, and shows it by scaling what is drawn later.
"""

from __future__ import annotations

import ast
from collections.abc import Collection, Iterator, Mapping
from datetime import timedelta
from itertools import islice
from numbers import Number
from types import FrameType, FunctionType
from typing import Any

import numpy as np

from procsim.diagnostics import blame, names
from procsim.diagnostics.reach import values_in
from procsim.diagnostics.source import definition_of
from procsim.errors import RandomnessWarning

_OURS = (
    ".gap",
    ".up",
    ".down",
    ".order",
    ".choice",
    ".spread",
)  # streams that the modeller does not call
_DEEPEST = 3  # of the helpers that a process calls


def look_at_call(
    streams: Any, options: Mapping[str, Any], process: Any = None, args: Any = ()
) -> None:
    """Warn of what is drawn once in the modeller's call that is under way.

    `options` are its arguments that take a stream. `process(*args)` is to start again and again.
    """
    drawn = [s for name, s in streams.made.items() if s.drawn and not name.endswith(_OURS)]
    if drawn or streams._generators:
        draws = {stream._latest() for stream in drawn}
        for complaint in _complaints(draws, options, process, args):
            streams.owner.warn(complaint, RandomnessWarning)


def _complaints(
    draws: Collection[float], options: Mapping[str, Any], process: Any, args: Any
) -> Iterator[str]:
    frame = blame.callers_frame()
    line, (positions, keywords) = blame.line_of(frame), _drawn_in_call(frame)
    for option, value in options.items():
        is_single = isinstance(value, Number | str)
        if is_single and (option in keywords or (type(value) is float and value in draws)):
            yield (
                f"{option}= at {line} was given one draw, which then serves every time. Pass the "
                f'stream itself, uncalled, or a distribution: "{option}=Exponential(5)".'
            )
    function, given = names.function_behind(process, tuple(args))
    if function is None:
        return
    parameters = function.__code__.co_varnames[len(given) - len(args) : len(given)]
    slips = [
        name
        for place, (name, value) in enumerate(zip(parameters, args, strict=False), 1)
        if place in positions and isinstance(value, Number | str) and not _scales(name, function)
    ]
    for name in dict.fromkeys(slips or _fixed_waits(function, given, draws, _DEEPEST)):
        yield (
            f"{name} is drawn once, for the arrivals at {line}, so all of them have the same. Pass "
            f'the stream uncalled, and draw in the process: "wait_for({name}())".'
        )


def _drawn_in_call(frame: FrameType | None) -> tuple[set[int], set[str | None]]:
    """The places and the keywords of the arguments that the frame's present call has drawn."""
    if frame is None or (definition := definition_of(frame.f_code, frame.f_globals)) is None:
        return set(), set()
    _, last, _, end = next(islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))
    calls = [c for c in definition.calls if (c.end_lineno, c.end_col_offset) == (last, end)]
    if not calls or any(isinstance(arg, ast.Starred) for arg in calls[0].args):
        return set(), set()
    values = {**frame.f_globals, **frame.f_locals}
    return (
        {place for place, arg in enumerate(calls[0].args) if _draws(arg, values)},
        {keyword.arg for keyword in calls[0].keywords if _draws(keyword.value, values)},
    )


def _draws(node: ast.expr, values: Mapping[str, Any]) -> bool:
    """Whether an expression is a draw, or a multiple of one. A divisor is taken for a rate."""
    match node:
        case ast.BinOp(left, sign, right):
            return _draws(left, values) or (type(sign) is not ast.Div and _draws(right, values))
        case ast.Call(ast.Name("round" | "int" | "float" | "max" | "min" | "abs"), args):
            return any(_draws(arg, values) for arg in args)
        case ast.Call(ast.Attribute(ast.Call(ast.Attribute(_, "rng")))):
            return True
        case ast.Call(ast.Attribute(owner)) if type(_value(owner, values)) is np.random.Generator:
            return True
        case ast.Call(ast.Call(ast.Attribute(_, "stream"))):
            return True
        case ast.Call(callee, []):
            return is_random_stream(_value(callee, values))
    return False


def is_random_stream(stream: Any) -> bool:
    """Whether something is a stream of a distribution."""
    if type(stream).__name__ != "Stream" or not type(stream).__module__.startswith("procsim"):
        return False
    return not stream.is_trace and not isinstance(stream.what, Number | timedelta)


def _value(node: ast.expr, values: Mapping[str, Any]) -> Any:
    if isinstance(node, ast.Attribute):
        return names.attribute(_value(node.value, values), node.attr)
    return values.get(node.id) if isinstance(node, ast.Name) else None


def _scales(parameter: str, function: FunctionType) -> bool:
    """Whether a parameter is reckoned with something that the function calls, or may be."""
    definition = definition_of(function.__code__, function.__globals__)
    return definition is None or any(
        isinstance(node, ast.BinOp | ast.Compare)
        and any(isinstance(part, ast.Call) for part in ast.walk(node))
        and any(getattr(part, "id", None) == parameter for part in ast.walk(node))
        for node in definition.nodes
    )


def _fixed_waits(
    function: FunctionType, args: tuple[Any, ...], draws: Collection[float], depth: int
) -> Iterator[str]:
    """The names by which a function waits for a time that has been drawn already."""
    if not depth or (definition := definition_of(function.__code__, function.__globals__)) is None:
        return
    scope, defaults = names.Scope(function, definition, args), values_in(function)
    unset = set(function.__code__.co_varnames[len(args) :]) - {*names.bound_by(definition.nodes)}

    def value(node: ast.AST) -> Any:
        name = getattr(node, "id", None)
        return defaults.get(name) if name in unset else scope.find(node)

    for call in definition.calls:
        callee = scope.find(call.func)
        for duration in _durations(call, callee):
            parts = list(ast.walk(duration))
            fixed = [p for p in parts if type(value(p)) is float and value(p) in draws]
            if fixed and not _may_vary(parts, value):
                yield ast.unparse(fixed[0])
        helper, given = names.function_behind(callee, tuple(map(value, call.args)))
        if helper is not None and helper.__globals__ is function.__globals__:
            yield from _fixed_waits(helper, given, draws, depth - 1)


def _durations(call: ast.Call, callee: Any) -> list[ast.expr]:
    if not names.is_verb(callee):
        return []
    timeouts = [keyword.value for keyword in call.keywords if keyword.arg == "timeout"]
    return call.args[:1] if callee.__name__ == "wait_for" else timeouts


def _may_vary(parts: list[ast.AST], value: Any) -> bool:
    """Whether an expression calls something, or reads a variable whose value is not known."""
    names_read = [part for part in parts if isinstance(part, ast.Name)]
    calls = any(isinstance(part, ast.Call) for part in parts)
    return calls or any(value(name) is None for name in names_read)
