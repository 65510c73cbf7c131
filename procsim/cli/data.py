"""The data files that a command line names, and the `fit` command."""

from __future__ import annotations

import argparse
import os
from typing import Any

import procsim as ps
from procsim.cli.telling import UsageError
from procsim.errors import UnknownName


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """The options of `read_table`, which settle what a file leaves open."""
    group = parser.add_argument_group("reading data files")
    group.add_argument("--decimal", choices=[".", ","], help="the decimal mark")
    group.add_argument("--delimiter", metavar="C", help="what separates the cells")
    group.add_argument("--encoding", metavar="NAME", help="the text's encoding")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    flag = argparse.BooleanOptionalAction
    group.add_argument("--dayfirst", action=flag, help="whether 03/04/2026 is the third of April")
    group.add_argument("--header", action=flag, help="whether the columns have names")
    group.add_argument(
        "--type",
        metavar="COLUMN=TYPE",
        type=_typed_column,
        action="append",
        default=[],
        dest="types",
        help="how to read a column, as types= does: service=duration; may be repeated",
    )


def _typed_column(text: str) -> tuple[str, str]:
    column, _, kind = (piece.strip() for piece in text.rpartition("="))
    if not column or not kind:
        raise argparse.ArgumentTypeError(f"write it as service=duration, not {text!r}")
    if column == "0":
        raise argparse.ArgumentTypeError("columns count from 1 here, so types={0: ...} is 1=...")
    return column, kind


def reading_options(options: argparse.Namespace) -> dict[str, Any]:
    """Those of them that were given."""
    names = ("decimal", "delimiter", "encoding", "sheet", "dayfirst", "header")
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def _read_table(file: str, options: argparse.Namespace) -> ps.Table:
    """A column in `--type` is a name or, if there is no such name, a number from 1."""
    try:
        return ps.read_table(file, types=dict(options.types), **reading_options(options))
    except UnknownName:
        types = {int(name) - 1 if name.isdecimal() else name: kind for name, kind in options.types}
    return ps.read_table(file, types=types, **reading_options(options))


def read_column(source: str, options: argparse.Namespace) -> list[Any]:
    """The values of `FILE` or `FILE:COLUMN`. A column is a name, or a number from 1."""
    file, column = source, ""
    if not os.path.isfile(source):
        cuts = [(source[:i], source[i + 1 :]) for i, mark in enumerate(source) if mark == ":"]
        likely = [cut for cut in cuts if os.path.isfile(cut[0])] or [
            c for c in cuts if len(c[0]) > 1
        ]
        file, column = likely[0] if likely else (source, "")
    table = _read_table(file, options)
    count = len(table.columns)
    if not column:
        if count == 1:
            return table[0]
        known = [name if isinstance(name, str) else str(name + 1) for name in table.columns]
        raise UsageError(
            f'{file} has {count} columns: {", ".join(known)}. Name one, as in "{file}:{known[-1]}".'
        )
    if column.isdecimal() and column not in table.columns:
        if not 1 <= int(column) <= count:
            raise UsageError(f"{file} has columns 1 to {count}, and no column {column}.")
        return table[int(column) - 1]
    return table[column]


def read_inputs(options: argparse.Namespace) -> dict[str, list[Any]]:
    """The replacements for streams that `--input` gives."""
    inputs = {}
    for setting in options.inputs:
        name, _, source = (piece.strip() for piece in setting.partition("="))
        if not name or not source:
            raise UsageError(f"--input takes STREAM=FILE[:COLUMN], not {setting!r}.")
        if name in inputs:
            raise UsageError(f"the stream {name} is given twice.")
        inputs[name] = read_column(source, options)
    return inputs


def fit(options: argparse.Namespace) -> None:
    """Rank distributions for a column."""
    source = f"{options.file}:{options.column}" if options.column else options.file
    values = read_column(source, options)
    print(ps.fit(values, unit=options.unit, skip_missing=options.skip_missing))
