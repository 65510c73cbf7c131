"""Estimates as text for people, and as rows for export."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from procsim.experiments.estimate import Estimate
from procsim.stats.text import brief, columns, number

if TYPE_CHECKING:
    from procsim.experiments.results import Results

# The endings of the names that a printed table leaves out, to stay readable.
_DETAIL = (".std", ".min", ".count", ".total", ".in_use.mean", ".in_system.max", ".p50", ".p95")
# And of those left out when they are always 0.
_RARE = (".balked", ".reneged", ".preempted", ".down", ".waiting", ".present")


def headline(estimates: Mapping[str, Estimate]) -> list[str]:
    """The names worth printing. Every other is still there to ask for."""
    return [
        name
        for name in estimates
        if not name.endswith(_DETAIL)
        and not (name.endswith(_RARE) and not any(estimates[name].values))
    ]


def estimates_table(estimates: Mapping[str, Estimate]) -> str:
    """One row for each estimate."""
    rows = [
        [name, *map(number, (e.mean, e.half_width, e.low, e.high))] for name, e in estimates.items()
    ]
    return columns([["statistic", "mean", "±", "low", "high"], *rows])


def describe(params: Mapping[str, Any]) -> str:
    """Parameters as they would be written in a call."""
    return ", ".join(f"{name}={brief(value)}" for name, value in params.items())


def label(name: str | None, varied: Mapping[str, Any]) -> str:
    """What a scenario is called: its name, or else the parameters that it sets."""
    return name or describe(varied) or "as given"


def labels_apart(scenarios: Sequence[Results]) -> list[str]:
    """What to call results that stand side by side: their names, or how their parameters differ.

    Results that differ in neither get the same label.
    """
    names = [each.name for each in scenarios]
    shown = [{key: repr(value) for key, value in each.params.items()} for each in scenarios]
    differ = {key for one in shown for key in one if any(o.get(key) != one[key] for o in shown)}
    labels = []
    for each in scenarios:
        own = {key: value for key, value in each.params.items() if key in differ}
        if each.name and own and names.count(each.name) > 1:
            labels.append(f"{each.name} ({describe(own)})")
        else:
            labels.append(label(each.name, own or each.varied or {}))
    return labels


def tagged(
    params: Mapping[str, Any], rows: Iterable[dict[str, Any]], name: str | None = None
) -> list[dict[str, Any]]:
    """Rows with the scenario's name, if any, and its parameters in front.

    A parameter that shares a column's name becomes `param.<name>`.
    """
    front = {} if name is None else {"scenario": name}
    return [
        front | {f"param.{k}" if k in row or k in front else k: v for k, v in params.items()} | row
        for row in rows
    ]
