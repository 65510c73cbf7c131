"""The scenarios of `--scenarios`, and the base among them that `--against` names."""

from __future__ import annotations

import argparse
import itertools
from collections.abc import Mapping
from typing import Any

import procsim as ps
from procsim.cli.data import reading_options
from procsim.cli.finding import Model
from procsim.cli.settings import read_settings
from procsim.cli.telling import UsageError


def read_experiment(model: Model, options: argparse.Namespace) -> tuple[dict[str, object], Any]:
    """The parameters that stay the same, and the scenarios, which are empty if nothing varies."""
    table = None if options.scenarios is None else _read_file(model, options)
    rows = list(table.values()) if isinstance(table, dict) else table or []
    in_file = {name for row in rows for name in row}
    values = read_settings(model, options.settings, in_file)
    fixed = {name: choices[0] for name, choices in values.items() if len(choices) == 1}
    grid = {name: choices for name, choices in values.items() if len(choices) > 1}
    if both := [name for name in values if name in in_file]:
        raise UsageError(f"{both[0]} is given both by --set and in {options.scenarios}. Drop one.")
    if table and grid:
        raise UsageError(
            f"with --scenarios, --set takes one value for {next(iter(grid))}. "
            f"To vary it, give it a column in {options.scenarios}."
        )
    return fixed, table or grid


def _read_file(model: Model, options: argparse.Namespace) -> Any:
    given = reading_options(options)
    given.pop("header", None)  # that is for --input: scenarios cannot do without one
    return ps.read_scenarios(model, options.scenarios, **given)


def place_of_base(text: str, scenarios: Any) -> int:
    """Which scenario is meant. It is settled before any runs, so that a slip costs no time."""
    if not scenarios:
        raise UsageError("--against compares scenarios. Add --scenarios FILE or --set NAME=A,B.")
    if not isinstance(scenarios, Mapping):
        spellings = [_spellings(each) for each in scenarios]
    elif all(isinstance(each, Mapping) for each in scenarios.values()):
        spellings = [[name] for name in scenarios]
    else:
        rows = itertools.product(*scenarios.values())
        spellings = [_spellings(dict(zip(scenarios, row, strict=True))) for row in rows]
    for place, ways in enumerate(spellings):
        if text in ways:
            return place
    hint = ps.UnknownName.hint(text, [ways[0] for ways in spellings])
    raise UsageError(f"--against: no scenario is named {text!r}. {hint}")


def _spellings(params: Mapping[str, Any]) -> list[str]:
    """An unnamed scenario as it is printed, as --set would have it, and by its values alone."""
    if not params:
        return ["as given"]
    plain = {name: getattr(value, "name", value) for name, value in params.items()}
    forms = (
        [f"{name}={value!r}" for name, value in params.items()],
        [f"{name}={value}" for name, value in plain.items()],
        [str(value) for value in plain.values()],
    )
    return [comma.join(form) for form in forms for comma in (", ", ",")]
