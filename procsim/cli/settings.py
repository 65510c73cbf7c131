"""Giving a model the parameters of `--set`, each read as the type that it takes."""

from __future__ import annotations

import difflib
import inspect
import math
import os
import re
import typing
from collections.abc import Callable, Collection
from contextlib import suppress
from enum import Enum
from inspect import Parameter
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal

import procsim as ps
from procsim.cli.finding import WHAT_A_MODEL_IS, Model, annotation_of
from procsim.cli.telling import UsageError


def read_settings(
    model: Model, settings: list[str], elsewhere: Collection[str] = ()
) -> dict[str, list[object]]:
    """The values for each parameter in `NAME=VALUE` and `NAME=VALUE,VALUE` settings.

    A parameter that has no default must be among them, unless it is given `elsewhere`.
    """
    label = getattr(model, "__name__", "the model")
    signature = inspect.signature(model)
    try:
        signature.bind_partial(None)
    except TypeError:
        raise UsageError(f"{label} takes no simulation. {WHAT_A_MODEL_IS}") from None
    rest = list(signature.parameters.values())[1:]
    named = {p.name: p for p in rest if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    others = next((p for p in rest if p.kind is p.VAR_KEYWORD), None)

    values: dict[str, list[object]] = {}
    for setting in settings:
        name, equals, text = (part.strip() for part in setting.partition("="))
        if not name or not equals:
            raise UsageError(f"--set takes NAME=VALUE, as in --set tellers=4, not {setting!r}.")
        if name in values:
            raise UsageError(f"{name} is set twice.")
        if (parameter := named.get(name, others)) is None:
            raise _unknown_parameter(label, name, named)
        texts = [piece.strip().replace(r"\,", ",") for piece in re.split(r"(?<!\\),", text)]
        values[name] = [_value(name, piece, _types(model, parameter)) for piece in texts]
    given = {*values, *elsewhere}
    if missing := [n for n, p in named.items() if p.default is p.empty and n not in given]:
        additions = " ".join(f"--set {name}=VALUE" for name in missing)
        raise UsageError(f"{label} has no default for {', '.join(missing)}. Add {additions}.")
    return values


def by_name(model: Model) -> Model:
    """The model, taking even its positional-only parameters by name."""
    rest = list(inspect.signature(model).parameters.values())[1:]
    defaults = {p.name: p.default for p in rest if p.kind is p.POSITIONAL_ONLY}
    if not defaults:
        return model

    def named(sim: ps.Simulation, **values: object) -> object:
        return model(sim, *[values.pop(name, value) for name, value in defaults.items()], **values)

    return named


def _unknown_parameter(label: str, name: str, known: dict[str, Parameter]) -> UsageError:
    close = difflib.get_close_matches(name, known, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    listed = [n if p.default is p.empty else f"{n}={p.default!r}" for n, p in known.items()]
    return UsageError(
        f"{label} has no parameter {name!r}.{hint} It takes {', '.join(listed) or 'none'}."
    )


def _types(model: Model, parameter: Parameter) -> tuple[Any, ...]:
    """What a parameter accepts: what it is annotated with, or else the like of its default."""
    annotation, default = annotation_of(model, parameter), parameter.default
    if typing.get_origin(annotation) in (typing.Union, UnionType):
        return typing.get_args(annotation)
    if annotation is not Any:
        return (annotation,)
    if isinstance(default, bool | str | Enum | Path | list | tuple | set | dict):
        return (type(default),)
    if isinstance(default, int | float):
        return float, NoneType  # a default of 1 does not rule out 0.5
    return (Any,)


def _value(name: str, text: str, types: tuple[Any, ...]) -> object:
    readers = [reader for kind in types for reader in _readers(kind)]
    # Any text is a valid string or path, so those are tried last.
    for _, read in sorted(readers, key=lambda reader: reader[1] in (str, Path)):
        with suppress(ValueError, KeyError):
            return read(text)
    if wanted := [words for words, _ in readers if words != "None"]:
        raise UsageError(f"{name} must be {' or '.join(wanted)}, not {text!r}.")
    raise UsageError(f"{name} takes a value that --set cannot spell. Give it in the model's file.")


def _readers(kind: Any) -> list[tuple[str, Callable[[str], object]]]:
    """The ways to read a type from text, each with what it accepts in words."""
    if typing.get_origin(kind) is Literal:
        return [_choice({str(choice): choice for choice in typing.get_args(kind)})]
    if kind is Any or kind is object:
        truth = ("true or false", lambda text: {"true": True, "false": False}[text.lower()])
        return [*_readers(float), truth, *_readers(NoneType), *_readers(str)]
    if not isinstance(kind, type):
        return []
    if issubclass(kind, Enum):
        return [_choice(dict(kind.__members__))]
    if issubclass(kind, os.PathLike):
        return [("a path", Path)]
    return [_READERS[kind]] if kind in _READERS else []


def _choice(choices: dict[str, Any]) -> tuple[str, Callable[[str], object]]:
    return f"one of {', '.join(choices)}", choices.__getitem__


def read_number(text: str) -> float:
    with suppress(ValueError):
        return int(text)
    if math.isnan(number := float(text)):
        raise ValueError(text)
    return number


def _whole_number(text: str) -> int:
    if (number := read_number(text)) % 1 != 0:
        raise ValueError(text)
    return int(number)


_TRUTHS = dict.fromkeys(["true", "yes", "on", "1"], True)
_TRUTHS |= dict.fromkeys(["false", "no", "off", "0"], False)
_READERS: dict[type, tuple[str, Callable[[str], object]]] = {
    int: ("a whole number", _whole_number),
    float: ("a number", read_number),
    bool: ("true or false", lambda text: _TRUTHS[text.lower()]),
    NoneType: ("None", lambda text: {"none": None}[text.lower()]),
    str: ("text", str),
}
