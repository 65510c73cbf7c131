"""A function's source, as an outline that is the same under every version of Python."""

from __future__ import annotations

import ast
import copy
import linecache
import warnings
from collections.abc import Iterator
from types import CodeType
from typing import Any

from procsim.experiments.listing import FIELD_MARKS, within


class SourceFile:
    """A file as it is now, which may not be as it was when its functions were made."""

    def __init__(self, name: str) -> None:
        linecache.checkcache(name)
        self._tree = ast.Module([], [])
        self._compiled: list[CodeType] = []
        with warnings.catch_warnings(action="ignore"):  # Python gave them when it first read it
            try:
                self._tree = ast.parse("".join(linecache.getlines(name)))
                notebook = ast.PyCF_ALLOW_TOP_LEVEL_AWAIT
                self._compiled += within(compile(self._tree, name, "exec", notebook, True))
            except (SyntaxError, ValueError):
                pass

    def definitions(self, code: CodeType) -> list[ast.AST]:
        """Those of a function's name that begin on its first line."""
        return [
            node
            for node in ast.walk(self._tree)
            if isinstance(node, ast.FunctionDef | ast.Lambda)
            if getattr(node, "name", "<lambda>") == code.co_name
            if [*getattr(node, "decorator_list", ()), node][0].lineno == code.co_firstlineno
        ]

    def compiled(self, code: CodeType) -> Iterator[CodeType]:
        """What those definitions compile to."""
        for each in self._compiled:
            if (each.co_name, each.co_firstlineno) == (code.co_name, code.co_firstlineno):
                yield each


def outline(node: Any) -> Any:
    """A syntax tree without docstrings, annotations, or the empty fields that versions add."""
    if isinstance(node, list):
        return [outline(each) for each in node if not _is_remark(each)]
    if isinstance(node, ast.Constant):
        return [node.value]
    if isinstance(node, ast.JoinedStr):  # some versions pad an f-string with empty pieces
        return "f", [piece for piece in outline(node.values) if piece != [""]]
    if not isinstance(node, ast.AST):
        return node
    return type(node).__name__, [
        (name, outline(field))
        for name, field in ast.iter_fields(node)
        if name not in ("annotation", "returns") and field not in (None, [])
    ]


def _is_remark(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def plainly_assigned(definition: ast.AST) -> Any:
    """A copy with `x = 1` for each `x: int = 1`, unless that may declare a field."""
    return _Assignments().visit(copy.deepcopy(definition))


class _Assignments(ast.NodeTransformer):
    _has_fields = False

    def visit(self, node: ast.AST) -> Any:
        outside = self._has_fields
        if isinstance(node, ast.ClassDef):
            self._has_fields = bool(node.bases or node.keywords or node.decorator_list)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            self._has_fields = False
        self.generic_visit(node)
        self._has_fields = outside
        if not isinstance(node, ast.AnnAssign):
            return node
        if self._has_fields:
            marks = FIELD_MARKS.findall(ast.unparse(node.annotation))
            return [node, *map(ast.Name, marks)]
        return node.value and ast.Assign([node.target], node.value)
