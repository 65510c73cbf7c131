"""What is public, read from the source so that no build or release of Python changes the answer.

A module's public names are its `__all__`. A class's members are those without a leading underscore,
and its operators, less those that `contents.toml` calls internal.
"""

import argparse
import ast
import copy
import functools
import importlib
import inspect
import re
import sys
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import procsim as ps
from procsim import models
from procsim.cli.arguments import parser as top_parser
from procsim.kernel.place import Waiter

CONTENTS = tomllib.loads(Path(__file__).with_name("contents.toml").read_text("utf-8"))
MODULES = ["procsim", *(f"procsim.{name}" for name in CONTENTS["modules"])]

# How each operator is written, for an object {0} and a parameter {1}.
OPERATORS = {
    "__add__": "{0} + {1}",
    "__bool__": "bool({0})",
    "__call__": "{0}()",
    "__contains__": "{1} in {0}",
    "__enter__": "with {0}:",
    "__float__": "float({0})",
    "__format__": "format({0}, {1})",
    "__getattr__": "{0}.<{1}>",
    "__getitem__": "{0}[{1}]",
    "__iter__": "iter({0})",
    "__len__": "len({0})",
    "__mul__": "{0} * {1}",
    "__neg__": "-{0}",
    "__next__": "next({0})",
    "__sub__": "{0} - {1}",
    "__truediv__": "{0} / {1}",
}
PROMISED_BASES = [Mapping, Sequence, ps.Distribution, ps.LCG]


class Entry(NamedTuple):
    """A public name, or a member of a public class."""

    name: str
    kind: str  # function, class, module, value; method, classmethod, operator, property, attribute
    doc: str = ""
    signature: inspect.Signature | None = None
    returns: str = ""
    settable: bool = False
    value: Any = None
    members: tuple["Entry", ...] = ()
    bases: tuple[type, ...] = ()


@functools.cache
def definitions(module):
    file = Path(sys.modules[module].__file__)
    source = file.with_name(file.name.partition(".")[0] + ".py").read_bytes()
    return {node.name: node for node in ast.parse(source).body if hasattr(node, "name")}


def plain(signature):
    """Without annotations, and with `...` for a default that only marks an argument as left out."""

    def strip(parameter):
        default = parameter.default
        literal = default is parameter.empty or isinstance(
            default, float | int | str | tuple | None
        )
        return parameter.replace(annotation=parameter.empty, default=default if literal else ...)

    return inspect.Signature([strip(parameter) for parameter in signature.parameters.values()])


def parameters(signature):
    """Each parameter as it is written, with the `*` and `/` that give their kinds."""
    text = str(signature).replace("=Ellipsis", "=...")
    return ast.unparse(ast.parse(f"def f{text}: pass").body[0].args).replace("'", '"')


def function_entry(node, module, kind):
    arguments = copy.deepcopy(node.args)
    for part in ast.walk(arguments):
        if isinstance(part, ast.arg):
            part.annotation = None
    names = {part.id for part in ast.walk(arguments) if isinstance(part, ast.Name)}
    constants = {name: getattr(sys.modules[module], name, ...) for name in names}
    signature = plain(inspect.signature(eval(f"lambda {ast.unparse(arguments)}: 0", constants)))
    if kind != "function":
        signature = signature.replace(parameters=list(signature.parameters.values())[1:])
    returns = re.sub(r"\w+\.", "", ast.unparse(node.returns))
    return Entry(node.name, kind, ast.get_docstring(node) or "", signature, returns)


def declared_by(cls):
    """The members in one class's own source. A later one of a name replaces an earlier."""
    node = definitions(cls.__module__)[cls.__name__]
    for part in ast.walk(node):
        stored = isinstance(part, ast.Attribute) and isinstance(part.ctx, ast.Store)
        if stored and ast.unparse(part.value) == "self":
            yield Entry(part.attr, "attribute")
    marks = {
        ast.unparse(mark) for part in node.body for mark in getattr(part, "decorator_list", [])
    }
    for part in node.body:
        if isinstance(part, ast.AnnAssign | ast.Assign):
            for target in getattr(part, "targets", None) or [part.target]:
                yield Entry(target.id, "attribute")
        elif isinstance(part, ast.FunctionDef):
            own = {ast.unparse(mark) for mark in part.decorator_list}
            if "property" in own:
                settable = f"{part.name}.setter" in marks
                yield Entry(part.name, "property", ast.get_docstring(part) or "", settable=settable)
            elif f"{part.name}.setter" not in own:
                kind = "classmethod" if "classmethod" in own else "method"
                yield function_entry(
                    part, cls.__module__, "operator" if part.name in OPERATORS else kind
                )


@functools.cache
def own_members(cls):
    return {member.name: member for member in declared_by(cls)}


@functools.cache
def all_members(cls):
    """A class's members by name, with those that it inherits from procsim's classes."""
    found = {}
    for base in cls.__mro__:
        if base.__module__.startswith("procsim."):
            for name, member in own_members(base).items():
                found.setdefault(name, member)
    return found


def class_entry(name, cls):
    bases = [base for base in PROMISED_BASES if issubclass(cls, base) and cls is not base]
    if issubclass(cls, BaseException):
        bases = list(cls.__mro__[1 : cls.__mro__.index(BaseException)])
    members = all_members(cls)
    internal = set(CONTENTS["internal"].get(name, ()))
    if name in CONTENTS["scheduled"]:
        internal |= set(all_members(Waiter)) - ({"__enter__"} if cls is ps.Grant else set())
    if issubclass(cls, Mapping | Sequence):
        internal |= set(OPERATORS)  # the base promises them
    public = [
        member
        for member in members.values()
        if (member.kind == "operator" or not member.name.startswith("_"))
        and member.name not in internal
        and member.returns != "NoReturn"  # there only to explain a mistake
    ]
    signature = None
    if name in CONTENTS["constructed"]:
        written = members.get("__init__")
        signature = written.signature if written else plain(inspect.signature(cls))
    doc = ast.get_docstring(definitions(cls.__module__)[cls.__name__]) or ""
    return Entry(name, "class", doc, signature, value=cls, members=(*public,), bases=(*bases,))


def entry(name, value):
    if isinstance(value, ModuleType):
        return Entry(name, "module", inspect.getdoc(value), value=value)
    module = getattr(value, "__module__", "")
    if not module.startswith("procsim."):
        return Entry(name, "value", value=value)
    if isinstance(value, type):
        return class_entry(name, value)
    found = function_entry(definitions(module)[value.__name__], module, "function")
    return found._replace(name=name, value=value)


@functools.cache
def public():
    """Every public name, as it is written after `procsim.`."""
    values = {"__version__": ps.__version__}
    for path in MODULES:
        module, prefix = importlib.import_module(path), f"{path}.".removeprefix("procsim.")
        if prefix:
            values[prefix[:-1]] = module
        values |= {prefix + name: getattr(module, name) for name in module.__all__}
    values |= {f"models.{name}.{name}": models.find(name) for name in models.names()}
    return {name: entry(name, value) for name, value in values.items()}


def commands(parser=None):
    """Each command's name, such as `procsim run`, with its arguments."""
    parser = parser or top_parser()
    groups = [each for each in parser._actions if isinstance(each, argparse._SubParsersAction)]
    found = {parser.prog: [each for each in parser._actions if each not in groups]}
    for group in groups:
        for subparser in group.choices.values():
            found |= commands(subparser)
    return found


def usage(argument):
    """An argument as it is typed: `--csv [FILE]`."""
    value = "{" + "|".join(argument.choices) + "}" if argument.choices else argument.metavar
    value = {0: "", None: value, "?": f"[{value}]"}[argument.nargs]
    return f"{', '.join(argument.option_strings)} {value}".strip()


def pinned_lines():
    """A line for each promise, so that an addition to the API changes no other line."""
    lines = []
    for name, item in public().items():
        called = f"({parameters(item.signature)})" if item.signature is not None else ""
        lines.append(f"procsim.{name}{called}")
        lines += [f"procsim.{name} derives from {base.__name__}" for base in item.bases]
        for member in item.members:
            path = f"procsim.{name}.{member.name}"
            called = member.kind in ("method", "classmethod")
            lines.append(f"{path}({parameters(member.signature)})" if called else path)
            lines += [f"{path} can be set"] * member.settable
            lines += [f"{path} is a class method"] * (member.kind == "classmethod")
    for command, arguments in commands().items():
        for argument in arguments:
            default = argument.default not in (None, False, [], argparse.SUPPRESS)
            lines.append(
                f"$ {command} {usage(argument)}"
                + " (may be repeated)" * isinstance(argument, argparse._AppendAction)
                + f" (default {argument.default})" * default
            )
    return sorted(lines)
