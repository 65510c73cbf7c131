"""Noticing randomness that escapes the seed of a study.

A generator that outlives a replication shows by its state, which has moved when the replication
ends. One that the model makes for itself shows in the source, by what it is seeded with.
"""

from __future__ import annotations

import ast
import dis
import random
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import CodeType, FunctionType
from typing import Any

import numpy as np

from procsim.diagnostics import blame, names, results, warner
from procsim.diagnostics.reach import Reach, codes_in, values_in
from procsim.diagnostics.source import Definition, definition_of
from procsim.errors import RandomnessWarning

_INSTEAD = (
    'Draw from sim.stream("name", distribution), or from the generator sim.rng("name"). Only a few '
    "replications are checked for this."
)
_MAKERS = {"default_rng", "RandomState", "Random", "SystemRandom", "PCG64", "MT19937", "Philox"}
_SHARED = {"Python's random module": random._inst, "numpy.random": np.random.mtrand._rand}
_USES_OF_SHARED = {"random", "rvs", "sample"}


def is_watched(replication: int) -> bool:
    """Looking costs as much as a short replication, so most are left alone."""
    return replication in (0, 1, 10, 100, 1000)


@contextmanager
def watching(model: Any, params: Mapping[str, Any], has_own: Any) -> Iterator[None]:
    """Warn of escapes by a replication. `has_own()` says if it drew from its simulation too."""
    # A textbook's generator that is given as a parameter is meant to start afresh each time.
    given = [pair for pair in params.items() if not _is_textbook(pair[1])]
    reach = Reach(("the model", model), *given)
    sources = [
        (f"the generator {name}", value)
        for name, value in reach.objects
        if _state_of(value) and value not in _SHARED.values()
    ]
    # On a cluster's threads, the cluster itself draws from these.
    if threading.current_thread() is threading.main_thread() or "random" in reach.names:
        sources += _SHARED.items()
    before = [(name, source, _state_of(source)) for name, source in sources]
    yield
    seedings = [each for function in reach.functions for each in _seedings(function, params)]
    moved = [name for name, source, state in before if _state_of(source) != state]
    for seeding in seedings:
        if seeding.is_wrong(has_own()):
            warner.warn(seeding.complaint(), RandomnessWarning)
    reseeds = any(seeding.callee == "seed" for seeding in seedings)
    if not reseeds and not _may_reseed_unseen(reach):
        for name in moved:
            wanted = {name.split()[-1]}
            if name in _SHARED:
                wanted = _USES_OF_SHARED | {n for n, v in reach.objects if v is _SHARED[name]}
            warner.warn(
                f"the model draws from {name}{_first_use(wanted, reach)}, which is not fixed by "
                "the seed and the replication. So one seed gives different answers, or "
                f"replications repeat one another. {_INSTEAD}",
                RandomnessWarning,
            )


def _may_reseed_unseen(reach: Reach) -> bool:
    """Whether code that has no source looks as if it seeds by the replication."""
    return any(
        {"seed", "replication"} <= {*function.__code__.co_names}
        and definition_of(function.__code__, function.__globals__) is None
        for function in reach.functions
    )


def _state_of(source: Any) -> Any:
    """What a generator's next numbers depend on, or None for anything else."""
    kinds = type(source).__mro__
    if random.Random in kinds:
        return [object()] if random.SystemRandom in kinds else source.getstate()
    if np.random.Generator in kinds:
        return _plain(source.bit_generator.state)
    if np.random.RandomState in kinds:
        return _plain(source.get_state(legacy=False))
    return (source.state,) if _is_textbook(source) else None


def _is_textbook(source: Any) -> bool:
    return any(kind.__name__ == "LCG" for kind in type(source).__mro__)


def _plain(state: Any) -> Any:
    if isinstance(state, dict):
        return [_plain(value) for value in state.values()]
    return state.tobytes() if isinstance(state, np.ndarray) else state


def _first_use(wanted: set[str], reach: Reach) -> str:
    """The first line that reads one of some names, as " at bank.py:9"."""
    codes = [code for function in reach.functions for code in codes_in(function.__code__)]
    for code in codes:
        for step in dis.get_instructions(code):
            named = step.argval if isinstance(step.argval, tuple) else [step.argval]
            reads = step.opname.startswith("LOAD") and "CONST" not in step.opname
            if reads and step.positions and step.positions.lineno and wanted.intersection(named):
                return f" at {blame.place(code, step.positions.lineno)}"
    return f" in the code at {blame.place(codes[0], codes[0].co_firstlineno)}" if codes else ""


class _Seeding:
    """A call that makes a generator or seeds one."""

    def __init__(self, call: ast.Call, definition: Definition, known: Mapping[str, Any]) -> None:
        self.callee = _callee(call)
        self._call, self._definition, self._known = call, definition, known
        given = [*call.args, *(keyword.value for keyword in call.keywords)]
        self._is_seeded = any(ast.unparse(node) != "None" for node in given)
        self._is_fixed = all(map(self._is_constant, given))

    def _is_constant(self, node: ast.expr) -> bool:
        """Whether an expression is the same in every replication."""
        match node:
            case ast.Name(name):
                bound = names.bound_by(self._definition.nodes).count(name)
                values = [
                    each.value
                    for each in self._definition.nodes
                    if isinstance(each, ast.Assign) and ast.unparse(each.targets[0]) == name
                ]
                if bound:
                    return bound == len(values) == 1 and isinstance(values[0], ast.Constant)
                return type(self._known.get(name)) in (int, str)
            case ast.BinOp(left, _, right):
                return self._is_constant(left) and self._is_constant(right)
        return isinstance(node, ast.Constant) or getattr(node, "attr", None) == "seed"

    def is_wrong(self, has_own: bool) -> bool:
        """A fixed seed is sound for what is meant to be the same each time, such as a map."""
        return self._is_fixed and not (self._is_seeded and has_own and self._serves_the_set_up())

    def _serves_the_set_up(self) -> bool:
        definition = self._definition
        if self.callee == "seed" or any(isinstance(n, ast.Yield) for n in definition.nodes):
            return False
        name = results.variable_given(self._call, definition)
        uses = [self._call] if name is None else results.uses_of(name, definition)
        methods = [definition.parent(use) for use in uses]
        return all(
            isinstance(m, ast.Attribute) and definition.parents[m][1] == "func" for m in methods
        )

    def complaint(self) -> str:
        """What is wrong with it, and what to write."""
        place = blame.place(self._definition.code, self._call.lineno)
        effect = (
            "gives every replication the same numbers, so the intervals are too narrow"
            if self._is_seeded
            else "takes no seed from the simulation, so one seed gives different answers"
        )
        return f"{ast.unparse(self._call)} at {place} {effect}. {_INSTEAD}"


def _callee(call: ast.Call) -> str:
    return str(getattr(call.func, "attr", None) or getattr(call.func, "id", ""))


def _seedings(function: FunctionType, params: Mapping[str, Any]) -> Iterator[_Seeding]:
    for code in codes_in(function.__code__):
        if _may_seed(code) and (definition := definition_of(code, function.__globals__)):
            own = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
            values = values_in(function) if code is function.__code__ else {}
            known = {**function.__globals__, **dict.fromkeys(own + code.co_freevars), **values}
            known |= {name: params[name] for name in own if name in params}
            for call in definition.calls:
                if _callee(call) in _MAKERS or _seeds_a_generator(call, known):
                    yield _Seeding(call, definition, known)


def _may_seed(code: CodeType) -> bool:
    return not {*_MAKERS, "seed"}.isdisjoint(code.co_names + code.co_varnames + code.co_freevars)


def _seeds_a_generator(call: ast.Call, known: Mapping[str, Any]) -> bool:
    dotted = ast.unparse(call.func)
    owner = known.get(dotted.partition(".")[0])
    is_generator = owner is random or _state_of(getattr(owner, "__self__", owner))
    return _callee(call) == "seed" and (dotted.endswith("random.seed") or bool(is_generator))
