"""Scenarios from a table, with a row for each scenario and a column for each parameter."""

from __future__ import annotations

import os
import reprlib
from collections.abc import Mapping
from inspect import Parameter
from typing import Any

from procsim.errors import InputError, UnknownName
from procsim.experiments.arguments import DEFAULT, as_argument, takes_only_text
from procsim.experiments.plan import check_model, name_of, parameters_of, takes_any_name
from procsim.experiments.replication import Model
from procsim.inputs.tables.column import Column, key_of
from procsim.inputs.tables.records import read_records
from procsim.inputs.tables.table import Table, columns_of, is_frame

_NAMING = ("scenario", "name")
_FOR_PEOPLE = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}


def read_scenarios(
    model: Model,
    source: Any,
    *,
    delimiter: str | None = None,
    decimal: str | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> dict[str, dict[str, Any]] | list[dict[str, Any]]:
    """The scenarios in a file, a `Table` or a data frame, which has a row for each.

    A column called `scenario` or `name`, unless the model has such a parameter, or a frame's index
    of strings, names the rows. They then come as a dict, and otherwise as a list. An empty cell
    leaves a parameter at its default. `sweep` and `select_best` call this for you. Call it yourself
    to see or alter the scenarios, or to give a file the options of `read_table`.

    >>> from procsim.models.bank import bank
    >>> ps.read_scenarios(bank, ps.Table({"Name": ["base", "more"], "Tellers": [None, 4]}))
    {'base': {}, 'more': {'tellers': 4}}
    """
    check_model(model)
    taken = parameters_of(model)
    naming = [word for word in _NAMING if word not in taken]
    options: dict[str, Any] = {"delimiter": delimiter, "decimal": decimal, "dayfirst": dayfirst}
    options |= {"encoding": encoding, "sheet": sheet}
    index = None
    if isinstance(source, str | os.PathLike):
        texts = [name for name, parameter in taken.items() if takes_only_text(parameter)]
        columns = read_records(source, [*taken, *naming], [*texts, *naming], **options)
    elif not (isinstance(source, Table) or is_frame(source)):
        raise InputError(
            f"read_scenarios takes a file, a Table or a data frame, not {reprlib.repr(source)}."
        )
    elif given := [name for name, value in options.items() if value is not None]:
        raise InputError(f"{given[0]}= is for reading a file, and this table is already read.")
    else:
        source, index = _split_index(source, [*taken, *naming])
        columns = columns_of(Table(source))
    names, columns = _split_names(columns, naming, index)
    count = len(names.values) if names else len(columns[0].values) if columns else 0
    if not count:
        raise InputError(
            "there is no scenario to run: the table needs a header with the names of the "
            "parameters, and under it a row for each scenario."
        )
    rows: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, column in _by_parameter(model, columns, taken).items():
        for k, cell in enumerate(column.values):
            value = as_argument(cell, taken.get(name), column.place.cell(k))
            if value is not DEFAULT:
                rows[k][name] = value
    return rows if names is None else dict(zip(_names(names), rows, strict=True))


def _split_index(source: Any, expected: list[str]) -> tuple[Any, Column | None]:
    """A frame with what its index holds as columns, or else the index if that names the rows."""
    if (index := getattr(source, "index", None)) is None:
        return source, None
    keys = set(map(key_of, expected))
    if any(key_of(str(name)) in keys and name not in source.columns for name in index.names):
        return source.reset_index(), None
    if any(isinstance(label, str) for label in index):
        return source, columns_of(Table({"index": list(index)}))[0]
    return source, None


def _split_names(
    columns: list[Column], naming: list[str], index: Column | None
) -> tuple[Column | None, list[Column]]:
    """The column that names the rows, if there is one, and the others."""
    # pandas and R save their index as a first column with no heading.
    if len(columns) > 1 and (first := columns[0]).place.label in (0, "Unnamed: 0"):
        count = len(first.values)
        if first.kind == "text":
            index, columns = first, columns[1:]
        elif first.values in (list(range(count)), list(range(1, count + 1))):
            columns = columns[1:]
    for word in naming:
        for column in columns:
            if key_of(str(column.place.label)) == word:
                return column, [other for other in columns if other is not column]
    return index, columns


def _names(column: Column) -> list[str]:
    names: list[str] = []
    for k, cell in enumerate(column.checked()):
        name = "" if cell is None else " ".join(str(cell).split())
        if not name:
            raise InputError(f"{column.place.cell(k)} is empty. Give every scenario a name.")
        if name in names:
            raise InputError(
                f"{column.place.cell(k)} is {name!r} again. Give each scenario a name of its own."
            )
        names.append(name)
    return names


def _by_parameter(
    model: Model, columns: list[Column], taken: Mapping[str, Parameter]
) -> dict[str, Column]:
    found: dict[str, Column] = {}
    for column in columns:
        label = column.place.label
        if not isinstance(label, str):
            raise InputError(f"{column.place} has no heading. Head it with a parameter's name.")
        alike = [name for name in taken if key_of(name) == key_of(label)]
        name = alike[0] if len(alike) == 1 else label
        if name not in taken and key_of(label) in _FOR_PEOPLE:
            continue
        if name not in taken and not takes_any_name(model):
            raise UnknownName(
                f"{column.place} is no parameter of {name_of(model)}. "
                f"{UnknownName.hint(label, taken)} Call a column of names "
                '"scenario", and one of remarks "notes".'
            )
        if name in found:
            raise InputError(f"{column.place} gives {name} a second time. Remove one of the two.")
        found[name] = column
    return found
