"""Telling from a function's syntax tree what becomes of the result of a call."""

from __future__ import annotations

import ast

from procsim.diagnostics.names import bound_by
from procsim.diagnostics.source import Definition


def taker(node: ast.expr, definition: Definition) -> ast.AST:
    """The node that takes an expression's value, past any `and`, `or` or `if` that picks it."""
    return definition.parent(_picked(node, definition))


def is_tested(node: ast.expr, definition: Definition) -> bool:
    """Whether only the truth of an expression is asked for."""
    match definition.parents[_picked(node, definition)]:
        case (_, "test" | "ifs" | "guard") | (ast.UnaryOp(ast.Not()) | ast.BoolOp(), _):
            return True
    return False


def is_dropped(call: ast.Call, definition: Definition) -> bool:
    """Whether a result is thrown away or only looked at, at once or by way of a local variable."""
    if (name := variable_given(_picked(call, definition), definition)) is None:
        return _goes_no_further(call, definition)
    return all(_goes_no_further(use, definition) for use in uses_of(name, definition))


def variable_given(node: ast.expr, definition: Definition) -> str | None:
    """The local variable that an expression is assigned to, if no inner function sees it."""
    match definition.around(node)[1:3]:
        case [ast.Assign([target]) | ast.AnnAssign(target), _]:
            pass
        case [ast.Tuple(values), ast.Assign([ast.Tuple(targets)])] if len(values) == len(targets):
            target = dict(zip(values, targets, strict=True))[node]
        case _:
            return None
    code = definition.code
    name = definition.name_of(target) if isinstance(target, ast.Name) else None
    return name if name in code.co_varnames and name not in code.co_cellvars else None


def uses_of(name: str, definition: Definition) -> list[ast.Name]:
    """The places where a variable is read."""
    return [
        node
        for node in definition.nodes
        if isinstance(node, ast.Name) and definition.name_of(node) == name
        if isinstance(node.ctx, ast.Load) or isinstance(definition.parent(node), ast.AugAssign)
    ]


def _picked(node: ast.expr, definition: Definition) -> ast.expr:
    """The widest expression that may have a generator or a request at `node` as its value."""
    parent, field = definition.parents[node]
    match parent:
        case ast.IfExp() if field != "test":
            return _picked(parent, definition)
        case ast.BoolOp(word, values) if isinstance(word, ast.Or) or node is values[-1]:
            return _picked(parent, definition)
    return node


def _goes_no_further(node: ast.expr, definition: Definition) -> bool:
    """Whether a value is thrown away, tested, compared or put in a text."""
    node = _picked(node, definition)
    match definition.around(node)[1:3]:
        case [ast.Expr() | ast.FormattedValue(), *_]:
            return True
        case [ast.Tuple(), ast.BinOp(ast.Constant(str()), ast.Mod())]:
            return True
        case [ast.Compare(_, signs, rights), *_]:  # `3 in readings()` does run the generator
            return node not in rights or type(signs[rights.index(node)]) not in (ast.In, ast.NotIn)
        case [ast.Match(_, cases), *_]:
            return not bound_by(part for case in cases for part in ast.walk(case.pattern))
    return is_tested(node, definition)


def are_alternatives(one: ast.expr, other: ast.expr, definition: Definition) -> bool:
    """Whether two expressions lie on different ways through a function."""
    first, last = sorted((one, other), key=lambda node: (node.lineno, node.col_offset))
    around_last = definition.around(last)
    parent, field = definition.parents[first]
    while parent not in around_last:
        block = getattr(parent, field)
        if isinstance(parent, ast.Try) and field == "body":
            block = block + parent.orelse
        if isinstance(block, list) and isinstance(block[-1], ast.stmt) and _may_leave(block[-1]):
            return True
        parent, field = definition.parents[parent]
    _, last_field = definition.parents[around_last[around_last.index(parent) - 1]]
    if isinstance(parent, ast.If | ast.IfExp):
        return (field, last_field) == ("body", "orelse")
    return (
        last_field == "handlers"
        or field == "cases"
        or (field, last_field) == ("handlers", "orelse")
    )


def _may_leave(node: ast.AST) -> bool:
    """Whether what follows a statement may be skipped. An `if` must leave by both its branches."""
    if isinstance(node, ast.If):
        return bool(node.orelse) and _may_leave(node.body[-1]) and _may_leave(node.orelse[-1])
    jumps = ast.Return | ast.Raise | ast.Continue | ast.Break
    return any(isinstance(each, jumps) for each in ast.walk(node))
