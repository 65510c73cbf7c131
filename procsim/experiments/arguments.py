"""A table's cell as the argument that a model's parameter takes.

Left as text, "false" would count as true, and the scenario would quietly be another one.
"""

from __future__ import annotations

import typing
from enum import Enum
from inspect import Parameter
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal

from procsim.errors import InputError
from procsim.inputs.tables import spelling
from procsim.inputs.tables.column import Stray

DEFAULT = object()  # what a cell gives when it leaves its parameter alone

_TRUTHS = dict.fromkeys(["true", "yes", "on", "1"], True)
_TRUTHS |= dict.fromkeys(["false", "no", "off", "0"], False)
_IN_WORDS = {int: "a whole number", float: "a number", bool: "true or false"}


def as_argument(cell: Any, parameter: Parameter | None, where: str) -> Any:
    """The value that a cell stands for, or DEFAULT. `where` is the cell's place, for an error."""
    kinds = _kinds(parameter)
    value = cell.value if isinstance(cell, Stray) else cell
    if value is None or (type(value) is str and not value.strip()):
        return DEFAULT
    if type(value) is str:  # a member of a StrEnum is already what it should be
        value = _from_text(value.strip(), kinds, where)
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    wanted = [kind for kind in kinds if kind is not NoneType]
    if value is None or value is DEFAULT or not wanted:
        return value
    if wanted == [bool] and isinstance(value, int | float):
        if value not in (0, 1):
            raise _refusal(where, cell, wanted)
        return bool(value)
    if wanted == [int] and isinstance(value, float) and abs(value) < 2**53:
        raise _refusal(where, cell, wanted)
    return value


def takes_only_text(parameter: Parameter) -> bool:
    """Whether 007 is to stay 007."""
    return [kind for kind in _kinds(parameter) if kind is not NoneType] in ([str], [Path])


def _kinds(parameter: Parameter | None) -> tuple[Any, ...]:
    """What a parameter takes, by its annotation or else by its default. Empty if neither tells."""
    if parameter is None:
        return ()
    annotation, default = parameter.annotation, parameter.default
    if typing.get_origin(annotation) in (typing.Union, UnionType):
        return typing.get_args(annotation)
    if annotation not in (parameter.empty, Any, object) and not isinstance(annotation, str):
        return (annotation,)
    if isinstance(default, Path):
        return (Path,)
    if isinstance(default, bool | str | Enum | list | tuple | set | dict):
        return (type(default),)
    # A default of 1 does not rule out 0.5.
    return (float, NoneType) if isinstance(default, int | float) else ()


def _choices(kind: Any) -> dict[str, Any]:
    if typing.get_origin(kind) is Literal:
        return {str(choice): choice for choice in typing.get_args(kind)}
    return dict(kind.__members__) if isinstance(kind, type) and issubclass(kind, Enum) else {}


def _from_text(text: str, kinds: tuple[Any, ...], where: str) -> Any:
    word, anything = text.lower(), not kinds
    choices = {name: value for kind in kinds for name, value in _choices(kind).items()}
    if text in choices:
        return choices[text]
    if word == "none" and (anything or NoneType in kinds):
        return None
    if anything or int in kinds or float in kinds:
        numbers = {number for number in spelling.number(text) if number is not None}
        if len(numbers) > 1:
            raise InputError(
                f"{where} is {text!r}, which can be read in two ways. Write it with no mark "
                "between the thousands, or with another number of decimals."
            )
        if numbers:
            return numbers.pop()
    if (bool in kinds and word in _TRUTHS) or (anything and word in ("true", "false")):
        return _TRUTHS[word]
    if str in kinds:
        return text
    if Path in kinds:
        return Path(text)
    # "None" may mean no limit, so it is never taken for an empty cell.
    if word in spelling.MISSING and word != "none":
        return DEFAULT
    if anything:
        return text
    raise _refusal(where, text, [kind for kind in kinds if kind is not NoneType])


def _refusal(where: str, cell: Any, kinds: list[Any]) -> InputError:
    words = [_IN_WORDS[kind] for kind in kinds if kind in _IN_WORDS]
    words += [f"one of {', '.join(choices)}" for choices in map(_choices, kinds) if choices]
    if not words:
        return InputError(
            f"{where} is {cell!r}, but the parameter takes a value that a cell cannot spell. "
            "Give the scenarios as a dict, or let the model take a word and look the value up."
        )
    return InputError(
        f"{where} is {cell!r}, but must be {' or '.join(words)}. "
        "For the model's default, leave the cell empty."
    )
