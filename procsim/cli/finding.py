"""Finding the model that a command line names."""

from __future__ import annotations

import codecs
import inspect
import os
import sys
import typing
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib.util import decode_source, module_from_spec, spec_from_loader
from inspect import Parameter
from pathlib import Path
from types import ModuleType
from typing import Any

import procsim as ps
from procsim import models
from procsim.cli.telling import UsageError

Model = Callable[..., object]


def find_model(target: str) -> Model:
    """The model that `bank`, `model.py` or `model.py:function` stands for."""
    if target.isidentifier():
        try:
            return models.find(target)
        except ps.UnknownName as error:
            example = f"{target}.py" if os.path.isfile(f"{target}.py") else "model.py:function"
            raise UsageError(f'{error} For a file, write "procsim run {example}".') from None
    file, colon, name = target.rpartition(":")
    if not colon or "/" in name or "\\" in name:  # the colon of C:\models, if any
        file, name = target, ""
    module = _load(Path(file))
    found = [
        its_name
        for its_name, value in vars(module).items()
        if not its_name.startswith("_") and _looks_like_model(value, module)
    ]
    name = name or _evident(found, file)
    if not hasattr(module, name):
        hint = f" Its models are: {', '.join(found)}." if found else ""
        raise UsageError(f"{file} has no function named {name!r}.{hint}")
    model: Model = getattr(module, name)
    if not callable(model):
        raise UsageError(f"{name} in {file} is not a function. {WHAT_A_MODEL_IS}")
    if _is_process(model):
        raise process_as_model(name)
    return model


WHAT_A_MODEL_IS = 'A model furnishes the simulation that it is given: "def model(sim): ...".'


def process_as_model(name: str) -> UsageError:
    return UsageError(
        f"{name} yields or awaits, as a process does and a model does not. "
        f'Start it from a model: "def model(sim): sim.start({name})".'
    )


def _is_process(function: Model) -> bool:
    tests = inspect.isgeneratorfunction, inspect.iscoroutinefunction, inspect.isasyncgenfunction
    return any(test(function) for test in tests)


def _looks_like_model(value: object, module: ModuleType) -> bool:
    if not inspect.isfunction(value) or value.__module__ != module.__name__ or _is_process(value):
        return False
    first = next(iter(inspect.signature(value).parameters.values()), None)
    return first is not None and (
        first.name in ("sim", "simulation") or annotation_of(value, first) is ps.Simulation
    )


def _evident(found: list[str], file: str) -> str:
    """A file's only model, or the one that is named `model` or after the file."""
    if not found:
        raise UsageError(f"found no model in {file}. {WHAT_A_MODEL_IS}")
    likely = [name for name in found if name in ("model", Path(file).stem)] or found
    if len(likely) > 1:
        raise UsageError(
            f'{file} has several models: {", ".join(found)}. Name one, as in "{file}:{found[-1]}".'
        )
    return likely[0]


def _load(path: Path) -> ModuleType:
    """Import a file, with its folder first on the path as if it were run as a script."""
    source = _read(path)
    ps.Simulation  # noqa: B018  loaded now, before the folder can hide what it imports
    path = path.resolve()
    name = path.stem
    if name in sys.modules or name in sys.stdlib_module_names or "." in name:
        name = f"_model_{name.replace('.', '_')}"  # queue.py must not replace Python's own
    spec = spec_from_loader(name, None, origin=str(path))
    assert spec is not None
    module = sys.modules[name] = module_from_spec(spec)  # dataclasses and pickle look it up there
    module.__file__ = str(path)
    hides = any(file.stem in sys.stdlib_module_names for file in path.parent.glob("*.py"))
    sys.path.insert(len(sys.path) if hides else 0, str(path.parent))
    exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    return module


def _read(path: Path) -> str:
    if path.is_dir():
        raise UsageError(f"{path} is a folder. Name the model's file, as in {path / 'model.py'}.")
    try:
        data = path.read_bytes()
    except OSError as error:
        hint = f" Did you mean {path}.py?" if os.path.isfile(f"{path}.py") else ""
        raise UsageError(f"cannot read {path}: {error.strerror}.{hint}") from None
    if path.suffix == ".ipynb":
        raise UsageError(f"{path} is a notebook. Put the model in a .py file.")
    if b"\0" not in data and not data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        with suppress(SyntaxError, UnicodeDecodeError):
            return decode_source(data)
    raise UsageError(f"{path} is not UTF-8 text. Save it as UTF-8, which is what Python reads.")


def annotation_of(model: Model, parameter: Parameter) -> Any:
    """A parameter's annotation, or Any if it has none that can be evaluated."""
    if parameter.annotation is parameter.empty:
        return Any

    # One at a time, so that a name imported only for the type checker spoils no other.
    def holder() -> None: ...

    holder.__annotations__ = {"it": parameter.annotation}
    function = inspect.unwrap(model.func if isinstance(model, partial) else model)
    try:
        return typing.get_type_hints(holder, getattr(function, "__globals__", {}))["it"]
    except Exception:
        return Any
