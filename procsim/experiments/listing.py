"""A function's bytecode, without what cannot change a number.

The layout of lines leaves traces in bytecode, and so do annotations: those of a nested function
or class are worked out by the code around it.
"""

from __future__ import annotations

import dis
import inspect
import re
from collections.abc import Callable, Iterator
from enum import IntEnum
from itertools import pairwise
from types import CodeType
from typing import Any

import attrs

# These come and go with the layout of lines, or with where a module was imported.
_PADDING = {"NOP", "EXTENDED_ARG", "PUSH_NULL", "NOT_TAKEN"}
_JUMPS = {*dis.hasjrel, *dis.hasjabs}
# The flags of a function that is being made, in the order that their values leave the stack.
_CLOSURE, _ANNOTATIONS = 8, 4 | 16
_STARRED = inspect.CO_VARARGS | inspect.CO_VARKEYWORDS
_ACT_ON_ANNOTATIONS = {"singledispatch", "singledispatchmethod", "get_type_hints", "BaseModel"}
FIELD_MARKS = re.compile(r"\b(?:ClassVar|InitVar|KW_ONLY)\b")  # all that a field's type decides


class Omit(IntEnum):
    """How much a listing leaves out. Each includes those before it."""

    LAYOUT = 0
    ANNOTATIONS = 1  # which leaves the bytecode of a model that never had any
    ALL_REMARKS = 2  # the types of fields, docstrings of classes, and cells made for annotations


@attrs.define
class _Step:
    offset: int
    opcode: int
    name: str
    arg: Any
    value: Any
    effect: int  # on the depth of the stack

    def drop(self) -> None:
        self.opcode, self.name = dis.opmap["NOP"], "NOP"


class Listing:
    """The steps of some code, and of the functions and classes inside it."""

    def __init__(self, code: CodeType, omit: Omit, has_fields: bool = True) -> None:
        self._code = code
        self.acts_on_annotations = any(_ACT_ON_ANNOTATIONS & {*c.co_names} for c in within(code))
        self._omit = omit = Omit.LAYOUT if self.acts_on_annotations else omit
        self._steps = list(_steps_of(code))
        bare = set(self._bare_classes())
        if omit >= Omit.ANNOTATIONS:
            self._drop_from_functions(_ANNOTATIONS | _CLOSURE * (omit is Omit.ALL_REMARKS))
            self._drop_from_class(has_fields)
        if omit is Omit.ALL_REMARKS:
            self._drop_docstring()
            self._drop_cells()
        self._inner = {
            id(inner): Listing(inner, omit, id(inner) not in bare)
            for inner in code.co_consts
            if isinstance(inner, CodeType)
        }

    def names(self, operation: str = "") -> Iterator[str]:
        """The globals and attributes that `operation` is applied to."""
        for step in self._all_steps():
            if step.opcode in dis.hasname and operation in step.name:
                yield step.value

    def cells(self) -> set[str]:
        """The variables of enclosing functions that count."""
        if self._omit is Omit.LAYOUT:
            return {*self._code.co_freevars}
        used = {step.value for step in self._all_steps() if "DEREF" in step.name}
        return {*self._code.co_freevars} & {*used, "__class__"}  # which `super()` uses unseen

    def describe(self, digest: Callable[[Any], str]) -> Any:
        """The steps as plain values, with constants as their `digest`."""
        code = self._code
        steps: list[tuple[str, Any]] = []
        place: dict[int, int] = {}
        jumps = []
        for step in self._steps:
            place.setdefault(step.offset, len(steps))
            if step.name in _PADDING:
                continue
            if step.opcode in _JUMPS:
                jumps.append(step.value)
                steps.append((step.name, None))
            elif step.opcode in dis.hasconst:
                inner = self._inner.get(id(step.value))
                steps.append(("CONST", inner.describe(digest) if inner else digest(step.value)))
            elif step.value == "__firstlineno__":
                steps[-1] = ("CONST", None)
            else:
                name = step.name.replace("LOAD_METHOD", "LOAD_ATTR").removesuffix("_BORROW")
                steps.append((name, step.value if isinstance(step.value, str) else step.arg))
        handlers = {
            step: place[entry.target]
            for entry in getattr(dis.Bytecode(code), "exception_entries", ())
            for step in range(place[entry.start], place.get(entry.end, len(steps)))
        }
        arguments: Any = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        if self._omit is Omit.ALL_REMARKS:
            arguments = arguments, code.co_argcount, code.co_flags & _STARRED
        return arguments, steps, [place[target] for target in jumps], sorted(handlers.items())

    def _all_steps(self) -> Iterator[_Step]:
        yield from self._steps
        for inner in self._inner.values():
            if self._omit is Omit.LAYOUT or inner._code.co_name != "__annotate__":
                yield from inner._all_steps()

    def _bare_classes(self) -> Iterator[int]:
        """The ids of class bodies with no base or decorator, whose annotations make no fields."""
        unseen = {*_PADDING, "PRECALL", "SET_FUNCTION_ATTRIBUTE"}
        steps = [step for step in self._steps if step.name not in unseen]
        for at, body in enumerate(steps):
            if isinstance(body.value, CodeType):
                following = " ".join(step.name for step in steps[at + 1 : at + 5])
                if following.startswith("MAKE_FUNCTION LOAD_CONST CALL STORE_"):
                    yield id(body.value)

    def _operand(self, end: int) -> list[_Step]:
        """The steps that leave one value on the stack just before `end`, or none if they branch."""
        depth = 0
        for start in reversed(range(end)):
            if self._steps[start].opcode in _JUMPS:
                break
            depth += self._steps[start].effect
            if depth == 1:
                return self._steps[start:end]
        return []

    def _drop_from_functions(self, unwanted: int) -> None:
        steps = self._steps
        for at in [at for at, step in enumerate(steps) if step.name == "MAKE_FUNCTION"]:
            setters = [steps[at]]  # from Python 3.13 on, each flag has a step of its own
            while steps[at + len(setters)].name == "SET_FUNCTION_ATTRIBUTE":
                setters.append(steps[at + len(setters)])
            end = at - 1  # the code itself
            for flags in _CLOSURE, _ANNOTATIONS:
                for setter in (each for each in setters if (each.arg or 0) & flags):
                    operand = self._operand(end)
                    end -= len(operand)
                    if operand and flags & unwanted:
                        setter.value = setter.arg = setter.arg & ~flags
                        for step in operand + [setter] * (setter is not steps[at]):
                            step.drop()

    def _drop_from_class(self, has_fields: bool) -> None:
        for at, step in enumerate(self._steps):
            if step.name == "SETUP_ANNOTATIONS" and not has_fields:
                step.drop()
            elif step.name == "STORE_SUBSCR" and self._steps[at - 2].value == "__annotations__":
                written = self._operand(at - 2)
                if written and not has_fields:
                    for each in written + self._steps[at - 2 : at + 1]:
                        each.drop()
                elif self._omit is Omit.ALL_REMARKS:
                    step.value = " ".join(FIELD_MARKS.findall(str([s.value for s in written])))
                    for each in written:
                        each.drop()

    def _drop_docstring(self) -> None:
        for text, store in pairwise(self._steps):
            if (text.name, store.name, store.value) == ("LOAD_CONST", "STORE_NAME", "__doc__"):
                text.drop()
                store.drop()

    def _drop_cells(self) -> None:
        """A variable moves to a cell as soon as an inner function names it, if only as a type."""
        for step in self._steps:
            if step.name in ("MAKE_CELL", "COPY_FREE_VARS"):
                step.drop()
            elif step.name.endswith("_DEREF") and step.value not in self._code.co_freevars:
                step.name = step.name.replace("_DEREF", "_FAST")
            step.name = step.name.replace("_FAST_CHECK", "_FAST")


def within(code: CodeType) -> Iterator[CodeType]:
    """Some code, and all that is defined inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from within(constant)


def _steps_of(code: CodeType) -> Iterator[_Step]:
    for each in dis.get_instructions(code):
        offset, opcode, name, arg = each.offset, each.opcode, each.opname, each.arg
        if name.count("_FAST") == 2:  # two steps, fused if they share a line
            verbs = [word for word in name.split("_") if word in ("LOAD", "STORE")]
            for verb, variable in zip(verbs, each.argval, strict=True):
                yield _Step(offset, opcode, f"{verb}_FAST", arg, variable, (verb == "LOAD") * 2 - 1)
        else:
            value = code.co_consts[arg or 0] if opcode in dis.hasconst else each.argval
            yield _Step(offset, opcode, name, arg, value, dis.stack_effect(opcode, arg))
