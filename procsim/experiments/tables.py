"""Estimates as text for people, and as rows for export."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from procsim.experiments.estimate import Estimate
from procsim.stats.text import brief, columns, number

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


def tagged(params: Mapping[str, Any], rows: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """Rows with parameters in front. One that shares a column's name becomes `param.<name>`."""
    return [{f"param.{k}" if k in row else k: v for k, v in params.items()} | row for row in rows]
