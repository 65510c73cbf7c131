"""Telling a stranded process from a server at rest, and an endless run from a long one."""

from __future__ import annotations

import ast
import dis
from collections.abc import Iterable, Sequence
from types import FrameType
from typing import Any

from procsim.diagnostics import blame, names
from procsim.diagnostics.reach import Reach
from procsim.diagnostics.source import definition_of

ENDLESS = "this run will go on for ever"
_NAMED = 3
_MAY_BLOCK = (names.WAITS | {"get", "put", "perform"}) - {"wait_for", "capture", "capture_all"}


def frames_of(body: Any, innermost: FrameType | None) -> list[FrameType]:
    """The modeller's frames in which a process of either style waits."""
    if frames := blame.frames_in(body):
        return frames
    while (innermost := blame.modellers_frame(innermost)) is not None:
        frames.append(innermost)
        innermost = innermost.f_back
    return frames


def _loops_around(frame: FrameType) -> list[ast.While | ast.For] | None:
    """The loops that a frame is in, or None if its source cannot be had."""
    definition = definition_of(frame.f_code, frame.f_globals)
    if definition is None:
        return None
    return [
        node
        for node in definition.nodes
        if isinstance(node, ast.While | ast.For)
        and node.lineno <= frame.f_lineno <= (node.body[-1].end_lineno or 0)
    ]


def _is_open_ended(loop: ast.While | ast.For) -> bool:
    if isinstance(loop, ast.While):
        return True
    return any(word in ast.unparse(loop.iter) for word in ("count(", "cycle(", "repeat("))


def is_at_rest(frames: Iterable[FrameType]) -> bool:
    """Whether a process waits in a loop that has no set number of turns, as a server does."""
    for frame in frames:
        loops = _loops_around(frame)
        if loops is None:
            steps = [step.opname for step in dis.get_instructions(frame.f_code)]
            if steps.count("JUMP_BACKWARD") > steps.count("FOR_ITER"):
                return True
        elif any(map(_is_open_ended, loops)):
            return True
    return False


def stranded(waiters: Sequence[tuple[str, str, str | None]]) -> str:
    """The words for processes that will wait for ever: each a name, a request and a line."""
    alike: dict[tuple[str, str | None], list[str]] = {}
    for name, request, line in waiters:
        alike.setdefault((request, line), []).append(name)
    texts = [
        f"{who[0]}{f' and {len(who) - 1} more' * (len(who) > 1)} in {request} at {line}"
        for (request, line), who in list(alike.items())[:_NAMED]
    ]
    return (
        f"nothing else can happen, and processes will wait for ever: {'; '.join(texts)}. See to it "
        "that what they wait for comes, or give the wait a timeout=. sim.blocked() lists them."
    )


def ticks_for_ever(frame: FrameType) -> bool:
    """Whether a frame is in a `while True` that has no way out, and that nothing can block."""
    for loop in _loops_around(frame) or ():
        parts = list(ast.walk(loop))
        calls = [part.func for part in parts if isinstance(part, ast.Call)]
        called = {getattr(callee, "attr", None) or getattr(callee, "id", "") for callee in calls}
        exits = ast.Break | ast.Return | ast.Raise | ast.YieldFrom
        always = isinstance(loop, ast.While) and ast.unparse(loop.test) in ("True", "1")
        if always and "wait_for" in called and called.isdisjoint(_MAY_BLOCK):
            return not any(isinstance(part, exits) for part in parts)
    return False


def endless_run(doors: Sequence[str], loops: Sequence[str], code: Iterable[Any]) -> str | None:
    """The words for a run with such arrivals or loops, unless the modeller's `code` may end it."""
    reach = Reach(*(("", each) for each in code))
    methods = [value for _, value in reach.objects if callable(value)]
    said = reach.names | {str(getattr(method, "__name__", "")) for method in methods}
    causes = [f"the arrivals at {line} never stop" for line in doors]
    if said.isdisjoint({"cancel", "interrupt"}):
        causes += [f"the loop at {line} never ends" for line in loops]
    if not causes or "stop" in said:
        return None
    advice = ", or give the arrivals until= or count=" if doors else ""
    return (
        f'{ENDLESS}: {causes[0]}, and nothing calls stop. Write "sim.run(until='
        f'480)", or until= in the study{advice}. Ctrl-C ends it.'
    )


def not_the_holder(resource: str, line: str | None) -> str:
    """The words for a `with` block on a grant that another process had, and has freed."""
    return (
        f'"with grant:" at {line} did not keep {resource} busy. The grant was another process\'s, '
        'which freed it or ended. To hand it over, write "grant.pass_to(process)" there.'
    )
