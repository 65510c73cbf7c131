"""Finding the syntax tree that a code object was compiled from.

The text comes from `linecache`, as that of a traceback does. A file may have been edited since it
was imported, so a tree is trusted only if it has the code's names at the code's positions.
"""

from __future__ import annotations

import ast
import linecache
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from types import CodeType
from typing import Any

_HAS_OWN_BODY = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ClassDef)
_ANNOTATIONS = ("annotation", "returns")
_MOST_REMEMBERED = 1024
# By id, since hashing a code object is slow. The code is kept so that its id stays its own.
_definitions: dict[int, tuple[CodeType, Definition | None]] = {}


class Definition:
    """The tree of one code object. Its `nodes` leave out the bodies of inner functions."""

    def __init__(self, code: CodeType, tree: ast.AST) -> None:
        self.code, self.tree = code, tree
        self.parents = dict(_with_parents(tree, tree))  # the parent, and which field of it
        self.nodes = list(self.parents)
        self._spans = _spans_of(code)
        self._ends = {span[1::2] for span in self._spans}
        classes = re.findall(r"(\w+)\.(?!<locals>)", code.co_qualname)
        self._class = classes[-1].lstrip("_") if classes else ""
        calls = (node for node in self.nodes if isinstance(node, ast.Call))
        self.calls = [call for call in calls if self._is_compiled(call.func)]
        choices = {_span(node): node for node in self.nodes if isinstance(node, ast.BoolOp)}
        # Each `and` and `or`, by the `f_lasti` of a frame that is settling it.
        self.choices = {
            2 * index: choices[span]
            for index, span in enumerate(code.co_positions())
            if span in choices
        }

    def name_of(self, node: ast.Name | ast.Attribute) -> str:
        """A name as Python looks it up: in the class `Ward`, `__beds` is `_Ward__beds`."""
        name = node.id if isinstance(node, ast.Name) else node.attr
        is_private = self._class and name.startswith("__") and not name.endswith("__")
        return f"_{self._class}{name}" if is_private else name

    def parent(self, node: ast.AST) -> ast.AST:
        """The node that holds another."""
        return self.parents[node][0]

    def around(self, node: ast.AST) -> list[ast.AST]:
        """A node and those that hold it, innermost first."""
        nodes = [node]
        while nodes[-1] is not self.tree:
            nodes.append(self.parent(nodes[-1]))
        return nodes

    def has_the_positions(self) -> bool:
        """Whether each position in the code is that of a node."""
        strays = self._spans - {_span(node) for node in (self.tree, *self.nodes)}
        for node in (self.tree, *self.nodes):
            # Python makes up positions for `key: value`, and for `.treat()` on a line of its own.
            if isinstance(node, ast.DictComp):
                strays = {span for span in strays if span[::2] != _span(node.key)[::2]}
            elif isinstance(node, ast.Attribute) and node.lineno != node.end_lineno:
                strays = {span for span in strays if span[0] != node.end_lineno}
        return not strays

    def has_the_names(self) -> bool:
        """Whether each name that stands at one of the code's positions is known to the code."""
        code = self.code
        known = ("__debug__", *code.co_names, *code.co_varnames, *code.co_cellvars)
        known += code.co_freevars
        named = (node for node in self.nodes if isinstance(node, ast.Name | ast.Attribute))
        unknown = (node for node in named if self.name_of(node) not in known)
        # An annotation may be kept as a string, and a comprehension knows its input only as `.0`.
        return ".0" in known or all(
            any(self.parents[part][1] in _ANNOTATIONS for part in self.around(node)[:-1])
            for node in unknown
            if self._is_compiled(node)
        )

    def _is_compiled(self, node: ast.expr) -> bool:
        """False for what Python leaves out, such as the body of `if False:`."""
        return (node.end_lineno, node.end_col_offset) in self._ends


def definition_of(code: CodeType, module: dict[str, Any]) -> Definition | None:
    """The definition of some code, given its globals, or None if its source cannot be had."""
    if (known := _definitions.get(id(code))) is None:
        if len(_definitions) > _MOST_REMEMBERED:
            _definitions.clear()
        known = _definitions[id(code)] = code, _search(code, module)
    return known[1]


def _search(code: CodeType, module: dict[str, Any]) -> Definition | None:
    # The source may be unreadable or nested too deeply, and neither should stop a model.
    with suppress(Exception):
        line = max(_spans_of(code))[0]
        for node in _on_line(_parsed(_text(code, module)), line):
            kind = "genexpr" if isinstance(node, ast.GeneratorExp) else type(node).__name__.lower()
            is_namesake = getattr(node, "name", f"<{kind}>") == code.co_name
            if is_namesake:
                definition = Definition(code, node)
                if definition.has_the_positions() and definition.has_the_names():
                    return definition
    return None


def _text(code: CodeType, module: dict[str, Any]) -> str:
    file = code.co_filename
    if file.startswith(("<frozen", "<dynamic-code>")):  # built into Python, or sent by cloudpickle
        file = module.get("__file__", file)
    linecache.checkcache(file)  # the module may have been reloaded
    # Newer Pythons keep what is typed at the prompt, or given to `-c`, apart from the files.
    typed: Any = getattr(linecache, "_getlines_from_code", lambda code: [])
    return "".join(linecache.getlines(file, module) or typed(code))


@lru_cache(maxsize=32)
def _parsed(text: str) -> ast.AST:
    """The tree of a file, which is empty if the file does not parse."""
    with warnings.catch_warnings(), suppress(SyntaxError, ValueError, RecursionError):
        warnings.filterwarnings("ignore", module="<reread>")  # the import has shown them
        return ast.parse(text, "<reread>")
    return ast.Module([], [])


def _on_line(node: ast.AST, line: int) -> Iterator[ast.AST]:
    """The nodes that may reach over a line, outermost first."""
    first, last, _, _ = _span(node)
    if first is None or first <= line <= last or getattr(node, "decorator_list", None):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from _on_line(child, line)


def _with_parents(node: ast.AST, root: ast.AST) -> Iterator[tuple[ast.AST, tuple[ast.AST, str]]]:
    for field, value in ast.iter_fields(node):
        # A function runs its own body, but only the defaults and decorators of one inside it.
        if not isinstance(node, _HAS_OWN_BODY) or (field == "body") == (node is root):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST):
                    yield child, (node, field)
                    yield from _with_parents(child, root)


def _span(node: Any) -> tuple[Any, ...]:
    """A node's position, in the form that `co_positions` gives."""
    if not hasattr(node, "lineno"):
        return None, None, None, None
    return node.lineno, node.end_lineno, node.col_offset, node.end_col_offset


def _spans_of(code: CodeType) -> set[tuple[Any, ...]]:
    return {span for span in code.co_positions() if span[3]}  # set-up and clean-up have no columns
