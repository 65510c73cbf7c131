"""Reading from a function's bytecode what it calls, and what becomes of the results."""

from __future__ import annotations

import dis
from collections.abc import Iterator
from types import CodeType
from typing import Any, NamedTuple

_LOADS_A_NAME = ("LOAD_GLOBAL", "LOAD_DEREF", "LOAD_FAST", "STORE_FAST_LOAD_FAST")
_LOADS_AN_ATTRIBUTE = ("LOAD_ATTR", "LOAD_METHOD")
_LOADS_KEYWORDS = ("KW_NAMES", "LOAD_CONST")  # Python 3.13 places that constant at the callee
_PADDING = ("EXTENDED_ARG", "NOP", "PRECALL", "PUSH_NULL")
_CALLS = ("CALL", "CALL_KW", "CALL_FUNCTION_EX")
_DEAD_ENDS = ("RETURN_VALUE", "RETURN_CONST", "RAISE_VARARGS", "JUMP_FORWARD", "JUMP_BACKWARD")
_TESTS = ("POP_JUMP", "JUMP_IF", "TO_BOOL", "UNARY_NOT", "COMPARE_OP", "FORMAT_")
_WAITS = {"wait_for", "wait_until", "first_of", "capture", "capture_all", "capture_any"}
_VERBS = _WAITS | {"perform", "put", "get", "free"}
_FUNCTIONS = ("function", "builtin_function_or_method", "cython_function_or_method")
SUPER = "super()"

Path = tuple[str, ...]  # `self.ward.treat` is ("self", "ward", "treat")


class Call(NamedTuple):
    """A call of a dotted name. Its arguments are the instructions from `opens` up to `closes`."""

    path: Path
    opens: int
    closes: int
    line: int


def assigned(code: CodeType, kind: str) -> Iterator[str]:
    """The variables or attributes that the code sets, in its inner functions too."""
    for step in dis.get_instructions(code):
        if step.opname.startswith((f"STORE_{kind}", f"DELETE_{kind}")):
            yield from variables(step)[:1] if "LOAD" in step.opname else variables(step)
    for inner in code.co_consts:
        if isinstance(inner, CodeType) and kind != "FAST":
            yield from assigned(inner, kind)


def steps_of(code: CodeType) -> list[dis.Instruction]:
    """The instructions that do something, or that a jump lands on."""
    steps = dis.get_instructions(code)
    return [step for step in steps if step.opname not in _PADDING or step.is_jump_target]


def start(step: dis.Instruction) -> tuple[Any, Any]:
    """The line and column at which an instruction's source begins."""
    at = step.positions
    return (None, None) if at is None else (at.lineno, at.col_offset)


def calls_in(steps: list[dis.Instruction]) -> Iterator[Call]:
    """The calls of dotted names."""
    for first, step in enumerate(steps):
        if not step.opname.startswith(_LOADS_A_NAME) or start(step)[1] is None:
            continue
        path, opens = _path(steps, first)
        # A call begins in the source where its name does, or on a later line with its method.
        starts = start(step), start(steps[opens - 1])
        later = (i for i in range(opens, len(steps)) if steps[i].opname not in _LOADS_KEYWORDS)
        around = [i for i in later if start(steps[i]) in starts]
        for closes in around:
            # Only the innermost expression counts: `wards[0]()` is no call of `wards`.
            innermost = steps[closes].positions == steps[around[0]].positions
            if innermost and steps[closes].opname in _CALLS:
                yield Call(path, opens, closes, start(steps[closes])[0])
                break


def _path(steps: list[dis.Instruction], first: int) -> tuple[Path, int]:
    """The dotted name that begins at an instruction, and the index of the one after it."""
    name, after = variables(steps[first])[-1], first + 1
    path = [name]
    if name == "super":
        ahead = steps[after : after + 3]
        if ahead[0].opname == "CALL" and ahead[1].opname in _LOADS_AN_ATTRIBUTE:
            path, after = [SUPER], after + 1
        elif ahead[-1].opname == "LOAD_SUPER_ATTR" and ahead[0].argval == "__class__":
            path, after = [SUPER, ahead[-1].argval], after + 3
    # Where a jump lands, as in `(a if x else b).treat`, the owner is either of two.
    while steps[after].opname in _LOADS_AN_ATTRIBUTE and not steps[after].is_jump_target:
        path.append(steps[after].argval)
        after += 1
    return tuple(path), after


def arguments(steps: list[dis.Instruction]) -> list[Path]:
    """A call's arguments, if all are constants or dotted names that are given by position."""
    paths: list[Path] = []
    for step in steps:
        if step.opname in _LOADS_AN_ATTRIBUTE and paths:
            paths[-1] += (step.argval,)
        elif step.opname.startswith(_LOADS_A_NAME):
            paths += [(name,) for name in variables(step)]
        elif step.opname in ("LOAD_CONST", "LOAD_SMALL_INT") and type(step.argval) is not tuple:
            paths.append(("",))
        else:
            return []
    return paths


def is_dropped(call: Call, steps: list[dis.Instruction]) -> bool:
    """Whether a result is thrown away or only looked at, at once or by way of a local variable."""
    following = steps[call.closes + 1]
    if not following.opname.startswith("STORE_FAST"):
        return following.opname == "POP_TOP" or _is_looked_at(steps, call.closes)
    name = variables(following)[0]
    for index, step in enumerate(steps):
        if "LOAD_FAST" in step.opname:
            *beneath, top = variables(step)[step.opname.startswith("STORE") :]
            if name in beneath and steps[index + 1].opname != "COMPARE_OP":
                return False
            if name == top and not _is_looked_at(steps, index):
                return False
    return True


def _is_looked_at(steps: list[dis.Instruction], index: int) -> bool:
    """Whether what an instruction gives is tested for truth, compared or put in a text."""
    following = steps[index + 1].opname
    if following in ("LOAD_CONST", "LOAD_FAST", "LOAD_GLOBAL", "LOAD_DEREF"):
        use = next(step.opname for step in steps[index + 2 :] if step.opname != "LOAD_ATTR")
        return use in ("COMPARE_OP", "CONTAINS_OP")
    return following.startswith(_TESTS) and not following.endswith("_OR_POP")


def is_verb(callee: Any) -> bool:
    """Whether something is one of procsim's verbs, of either style."""
    is_function = type(callee).__name__ in _FUNCTIONS
    return is_function and callee.__name__ in _VERBS and f"{callee.__module__}"[:8] == "procsim."


def names_a_wait(code: CodeType) -> bool:
    """Whether a generator's code shows that it is steps of a process, and not data."""
    return not _WAITS.isdisjoint(code.co_names + code.co_freevars)


def is_returned(call: Call, steps: list[dis.Instruction]) -> bool:
    """Whether a call is that of a `return` statement that has no block to leave first."""
    return steps[call.closes + 1].opname == "RETURN_VALUE"


def is_run_for_effect(call: Call, steps: list[dis.Instruction]) -> bool:
    """Whether `yield from` and the call are a whole statement."""
    if steps[call.closes + 1].opname != "GET_YIELD_FROM_ITER":
        return False
    end = next(step.argval for step in steps[call.closes :] if step.opname == "SEND")
    after = (step.opname for step in steps if step.offset >= end and step.opname != "END_SEND")
    return next(after) == "POP_TOP"


def variables(step: dis.Instruction) -> tuple[Any, ...]:
    """The variables of an instruction, which from Python 3.13 on may be two in one."""
    return step.argval if isinstance(step.argval, tuple) else (step.argval,)


def is_one_of_two_ways(call: Call, calls: list[Call], steps: list[dis.Instruction]) -> bool:
    """Whether another branch makes the same call of a method and uses the result.

    That is how a model serves both the classes whose method waits and those whose method does not.
    """

    def wording(one: Call) -> list[Any]:
        return [one.path, *(step.argrepr for step in steps[one.opens : one.closes])]

    return len(call.path) > 1 and any(
        wording(other) == wording(call)
        and not is_dropped(other, steps)
        and not _leads_to(steps, *sorted((call.closes, other.closes)))
        for other in calls
    )


def _leads_to(steps: list[dis.Instruction], first: int, last: int) -> bool:
    """Whether one instruction can be followed by a later one, short of going round a loop."""
    targets, reached = set(), True
    for step, following in zip(steps[first:last], steps[first + 1 :], strict=False):
        if reached and step.opcode in dis.hasjrel:
            targets.add(step.argval)
        reached = (reached and step.opname not in _DEAD_ENDS) or following.offset in targets
    return reached
