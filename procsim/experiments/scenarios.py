"""The ways to say which scenarios to run: a grid, a list, a dict of names, or a table."""

from __future__ import annotations

import itertools
import os
import reprlib
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from procsim.errors import InputError
from procsim.experiments.plan import Scenario, name_of, parameters_of
from procsim.experiments.replication import Model
from procsim.inputs.tables.table import Table, is_frame

if TYPE_CHECKING:
    import pandas as pd

Scenarios: TypeAlias = (
    "Mapping[str, Iterable[Any]] | Sequence[Mapping[str, Any]] | Table | pd.DataFrame"
    " | str | os.PathLike[str]"
)


def as_scenarios(model: Model, given: Any, fixed: Mapping[str, Any]) -> list[Scenario]:
    """The scenarios that `given` stands for, each with the `fixed` parameters too."""
    if isinstance(given, str | os.PathLike | Table) or is_frame(given):
        from procsim.experiments.scenario_table import read_scenarios

        given = read_scenarios(model, given)
    if isinstance(given, Mapping) and any(isinstance(each, Mapping) for each in given.values()):
        _check_named(model, given)
        scenarios = [Scenario(fixed, varied, name) for name, varied in given.items()]
    elif isinstance(given, Mapping):
        scenarios = [Scenario(fixed, varied) for varied in _combinations(given)]
    elif isinstance(given, Sequence) and all(isinstance(each, Mapping) for each in given):
        scenarios = [Scenario(fixed, varied) for varied in given]
    else:
        raise InputError(
            'scenarios are written {"tellers": [2, 3, 4]}, or {"base": {}, "more": {"tellers": 4}},'
            f" or as a list of dicts or a table, not {reprlib.repr(given)}."
        )
    if not given or not scenarios:
        raise InputError("there is no scenario to run: give each parameter at least one value.")
    if both := {name for scenario in scenarios for name in scenario.varied} & set(fixed):
        raise InputError(f"{', '.join(sorted(both))} is both varied and fixed in params=.")
    return scenarios


def _combinations(grid: Mapping[str, Any]) -> list[dict[str, Any]]:
    for name, choices in grid.items():
        if isinstance(choices, str) or not isinstance(choices, Iterable):
            raise InputError(
                f"{name} needs a list of values to try, not {choices!r}. "
                "A value that stays the same goes in params=."
            )
    lists = [c.tolist() if hasattr(c, "tolist") else list(c) for c in grid.values()]
    return [dict(zip(grid, row, strict=True)) for row in itertools.product(*lists)]


def _check_named(model: Model, named: Mapping[Any, Any]) -> None:
    taken = parameters_of(model)
    for name, varied in named.items():
        if not isinstance(varied, Mapping):
            raise InputError(
                f"{name!r} is {reprlib.repr(varied)}, but a named scenario is a dict of "
                "parameters, or {} for the model as it is. In a grid, every parameter needs a "
                "list of values. The two forms do not mix."
            )
        if not isinstance(name, str) or not name.strip():
            raise InputError(f'a scenario\'s name is text, such as "base", not {name!r}.')
        if name in taken and varied and not varied.keys() & taken.keys():
            raise InputError(
                f"{name} is a parameter of {name_of(model)}, so it needs a list of values to try, "
                f"not {reprlib.repr(varied)}. A value that stays the same goes in params=."
            )
