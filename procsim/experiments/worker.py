"""What a worker does with a chunk of replications.

A process runs one chunk at a time, however many threads it has, since they would share its folder
and its modules. They share one interpreter lock too, so little is lost.
"""

from __future__ import annotations

import contextvars
import functools
import gc
import importlib
import os
import secrets
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from types import ModuleType
from typing import Any, NamedTuple

from procsim.diagnostics import workers
from procsim.errors import WorkerWarning
from procsim.experiments import collector, copies, failures, packing, surroundings, warned
from procsim.experiments.copies import Global
from procsim.experiments.freight import Freight
from procsim.experiments.plan import Params, Plan

Chunk = list[tuple[int, int, int]]  # each job's place, scenario and number


class Cargo(NamedTuple):
    """What goes out with every chunk of one batch of jobs."""

    key: str
    packed: packing.Packed
    surroundings: surroundings.Surroundings
    verbatim: bool  # how the numbers are to come back


class Returned(NamedTuple):
    """A chunk's outcomes by their place among the jobs, up to a failure or a global not sent."""

    outcomes: Freight
    failure: tuple[int, failures.Parcel] | None
    asked: set[Global]
    variables: workers.Variables
    seconds: float


class Model(NamedTuple):
    """A plan, the parameters of its scenarios, and the classes and functions that they use."""

    plan: Plan
    scenarios: Mapping[int, Params]
    definitions: list[Any]


class _Original(NamedTuple):
    model: Model
    context: contextvars.Context
    turn: threading.Lock


_originals: dict[str, _Original] = {}
_IMPORT = secrets.token_hex()  # with the process's id, which tells it from its forks
_turn = threading.Lock()
_thread = threading.local()


@contextmanager
def offered(model: Model) -> Iterator[str]:
    """A key for its cargo. Workers that are threads of this process run the model, and no copy."""
    key = f"{_IMPORT} {os.getpid()} {secrets.token_hex()}"
    _originals[key] = _Original(model, contextvars.copy_context(), threading.Lock())
    try:
        yield key
    finally:
        del _originals[key]


def is_working() -> bool:
    """Whether this thread is in the middle of a chunk."""
    return getattr(_thread, "working", False)


def work(cargo: Cargo, chunk: Chunk) -> Returned | None:
    """Run a chunk, unless it is this process's own and its study is over."""
    outcomes = Freight(cargo.verbatim)
    if cargo.key.startswith(f"{_IMPORT} {os.getpid()} "):
        if (original := _originals.get(cargo.key)) is not None:
            with original.turn:
                if cargo.key in _originals:
                    return original.context.run(
                        _run, original.model, chunk, workers.Watch(), outcomes
                    )
        return None
    with _turn, cargo.surroundings.taken_on(), ExitStack() as undo:
        copies.asked.clear()
        try:
            visitor = _visitor(cargo.key)
            model = visitor.enter(cargo.packed, undo)
        except Exception as error:
            _visitor.cache_clear()
            error.add_note("The worker could not rebuild the model. Run with workers=1.")
            failure = chunk[0][0], failures.Parcel.of(error, functools.partial(packing.dumps, []))
            return Returned(outcomes, None if copies.asked else failure, {*copies.asked}, {}, 0.0)
        watch = workers.Watch(visitor.remarks)
        if cargo.surroundings.environment is None:
            undo.enter_context(watch.variables_read(visitor.modules))
        if not os.path.isdir(cargo.surroundings.folder):
            undo.enter_context(watch.files_opened(cargo.surroundings.folder, visitor.modules))
        return _run(model, chunk, watch, outcomes)


def _run(model: Model, chunk: Chunk, watch: workers.Watch, outcomes: Freight) -> Returned:
    failure = None
    begun, _thread.working = time.perf_counter(), True
    try:
        with warned.listening(), collector.unhurried():
            for place, scenario, number in chunk:
                outcome = model.plan.run(model.scenarios[scenario], number)
                if copies.asked:
                    break
                outcomes.add(place, warned.also(outcome, watch.remarks, WorkerWarning))
    except (Exception, SystemExit) as error:
        if not copies.asked:
            dumps = functools.partial(packing.dumps, model.definitions)
            failure = place, failures.Parcel.of(error, dumps)
    finally:
        _thread.working = False
    seconds = time.perf_counter() - begun
    return Returned(outcomes, failure, {*copies.asked}, watch.variables, seconds)


class _Visitor:
    """A caller's model and modules, which stay between the chunks of one batch."""

    def __init__(self) -> None:
        self.modules: dict[str, ModuleType] = {}
        self.remarks: list[str] = []
        self._model: Model | None = None
        self._settings: dict[str, Any] = {}
        self._residents = list(copies.modellers_modules(list(sys.modules)))

    def enter(self, packed: packing.Packed, undo: ExitStack) -> Model:
        """Put the caller's modules and settings in the place of this process's, until `undo`."""
        away = {name: sys.modules.pop(name) for name in self._residents if name in sys.modules}
        undo.callback(sys.modules.update, away)
        undo.callback(self._take_out, set(sys.modules))
        sys.modules.update({name: away[name] for name in away if name == "__main__"})
        if self._model is None:
            self._model = self._load(packed)
        sys.modules.update(self.modules)
        for library, values in self._settings.items():
            with suppress(ImportError):  # the model may never need it
                surroundings.apply(values, importlib.import_module(library), undo)
        return self._model

    def _take_out(self, before: set[str]) -> None:
        """With what the model has imported, so that the next study reads those files again."""
        self.modules |= copies.modellers_modules(sys.modules.keys() - before - self.modules.keys())
        for name in self.modules:
            sys.modules.pop(name, None)

    def _load(self, packed: packing.Packed) -> Model:
        importlib.invalidate_caches()
        remade = {where: self._remake(*where, kind) for where, kind in packed.remade.items()}
        reader = packing.unpickler(packed.data, remade)
        self.modules = reader.load()
        sys.modules.update(self.modules)
        (plan, scenarios), self._settings, _ = reader.load()
        while (definitions := reader.load()) is None:
            pass
        if b"__subclasses__" in packed.data:
            gc.collect()  # pickle makes a class twice if its base refers to it
        return Model(plan, scenarios, definitions)

    def _remake(self, module: str, name: str, kind: str) -> Any:
        value = None
        with suppress(ImportError):
            value = getattr(importlib.import_module(module), name, None)
        if type(value).__name__ != kind:
            raise workers.cannot_send(f"{module}.{name} can be neither pickled nor imported")
        self.remarks.append(workers.remade(module, name, kind))
        return value


@functools.lru_cache(maxsize=1)
def _visitor(key: str) -> _Visitor:
    return _Visitor()
