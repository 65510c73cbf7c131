"""Scenarios side by side as text: chosen statistics, and their changes from a base."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

from procsim.errors import UnknownName
from procsim.experiments.comparison import compare
from procsim.experiments.estimate import Estimate
from procsim.experiments.left_out import LeftOut
from procsim.experiments.results import Results
from procsim.stats.text import columns

MOST_ACROSS = 4

Labelled = tuple[str, Results]
_Row = tuple[str, Mapping[str, Estimate]]


def side_by_side(
    scenarios: Sequence[Labelled], names: Sequence[str], base: Labelled | None, across: int
) -> list[str]:
    """Tables with a row for each scenario and up to `across` statistics, and then the notes."""
    heading = scenarios[0][1]._heading()
    others = [each for each in scenarios if base is None or each[1] is not base[1]]
    if base is not None and len(others) == len(scenarios):
        scenarios = [base, *scenarios]
    levels = [(label, _estimates(results, names)) for label, results in scenarios]
    for name in names:
        if not any(name in found for _, found in levels):
            scenarios[0][1][name]  # raises the error that suggests a name
    sections: list[tuple[str, Sequence[_Row]]] = [("scenario", levels)]
    notes = [heading, *_gaps(levels, "replications"), *_backlogs(scenarios, names)]
    if base is not None and others:
        changes, remarks = _changes(base[1], others, names)
        sections.append((f"change from {base[0]}", changes))
        notes += remarks
    groups = [names[first : first + across] for first in range(0, len(names), across)]
    tables = [_table(title, rows, group) for group in groups for title, rows in sections]
    return [*tables, "\n".join(notes)]


def changes_across(
    scenarios: Sequence[Labelled], names: Sequence[str], base: Labelled
) -> list[str]:
    """Tables of the changes from `base`, with a column for each scenario, and then the notes."""
    others = [each for each in scenarios if each[1] is not base[1]]
    if not others:
        return []
    changes, remarks = _changes(base[1], others, names)
    if len(others) == len(scenarios):
        remarks += _backlogs([base], names)
    tables: list[str] = []
    for first in range(0, len(changes), MOST_ACROSS):
        group = changes[first : first + MOST_ACROSS]
        rows = [[name, *(_cell(found, name) for _, found in group)] for name in names]
        tables.append(columns([[f"change from {base[0]}", *(label for label, _ in group)], *rows]))
    return [*tables, "\n".join(remarks)]


def _backlogs(scenarios: Sequence[Labelled], names: Sequence[str]) -> list[str]:
    return [
        f"{label}: {remark}"
        for label, results in scenarios
        for remark in LeftOut(results).remarks(names)
    ]


def _estimates(results: Results, names: Sequence[str]) -> dict[str, Estimate]:
    found = {}
    for name in names:
        # Asked for and not looked for, since results answer to names that they do not list.
        with suppress(UnknownName):
            found[name] = results[name]
    return found


def _changes(
    base: Results, others: Sequence[Labelled], names: Sequence[str]
) -> tuple[list[_Row], list[str]]:
    """A row of changes for each of the others, and the notes that go under them."""
    rows: list[_Row] = []
    flats = []
    for label, other in others:
        found = {}
        if shared := list(_estimates(other, list(_estimates(base, names)))):
            comparison = compare(base, other)
            found = {name: comparison._change(name) for name in shared}
            flats += [f"{label}: {remark}" for remark in comparison._flat_changes(shared)]
        rows.append((label, found))
    numbers = "common" if base.seed == others[0][1].seed else "independent"
    pairing = f"Changes are paired by replication, on {numbers} random numbers."
    return rows, [pairing, *_gaps(rows, "pairs"), *flats]


def _table(title: str, rows: Sequence[_Row], names: Sequence[str]) -> str:
    cells = [[label, *(_cell(found, name) for name in names)] for label, found in rows]
    return columns([[title, *names], *cells])


def _cell(found: Mapping[str, Estimate], name: str) -> str:
    return repr(found[name]) if name in found else "-"


def _gaps(rows: Sequence[_Row], what: str) -> list[str]:
    return [
        f"{label}: {name} is NaN in {estimate.missing} of {len(estimate.values)} {what}, "
        "which are left out."
        for label, found in rows
        for name, estimate in found.items()
        if estimate.missing and estimate.n
    ]
