"""Estimates as text for people, and as rows for export."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from procsim.experiments.estimate import Estimate
from procsim.stats.names import split_kind, split_period
from procsim.stats.text import brief, columns, number

if TYPE_CHECKING:
    from procsim.experiments.results import Results

# The endings of the names that a printed table leaves out, to stay readable.
_DETAIL = (
    ".std",
    ".min",
    ".count",
    ".total",
    ".p50",
    ".p95",
    ".in_use.mean",
    ".in_use.max",
    ".in_system.max",
)
# And of those left out when they are always 0.
_RARE = (".balked", ".reneged", ".preempted", ".down", ".waiting", ".present")
# All that is printed of a kind.
_OF_A_KIND = (".finished", ".mean", ".within")


def headline(estimates: Mapping[str, Estimate], kept: Container[str] | None = None) -> list[str]:
    """The names worth printing. Every other is still there to ask for.

    `kept` names the samples whose observations were all kept, which is how a quantile is asked for.
    """
    return [name for name in estimates if _is_main(name, estimates, kept)]


def _is_main(name: str, estimates: Mapping[str, Estimate], kept: Container[str] | None) -> bool:
    (stem, period), (whole, kind) = split_period(name), split_kind(name)
    if name.endswith(_DETAIL) or (period and stem in estimates):
        return False
    if kind and whole in estimates:
        return name.endswith(_OF_A_KIND) and not name.endswith(".queue.mean")
    part, _, figure = name.rpartition(".")
    store = re.fullmatch(r"(.*)\.(stay|get\.wait|put\.wait)", part)
    if store and f"{store[1]}.put.wait.count" in estimates:
        return False
    if figure == "p90":
        return kept is None or f"{part}.sample" in kept or f"{part}.p95" not in estimates
    if figure == "p_lost" and f"{part}.p_wait" in estimates:
        return f"{part}.within" in estimates and any(estimates[name].values)
    return not name.endswith(_RARE) or any(estimates[name].values)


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
