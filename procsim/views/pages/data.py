"""The numbers that a page's script works from, within a limit of size."""

from __future__ import annotations

import base64
import math
import warnings
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

import numpy as np

from procsim.experiments.account import Account
from procsim.experiments.estimate import Estimate, t_quantile
from procsim.experiments.results import Results
from procsim.experiments.search.found import Search
from procsim.stats.names import by_period
from procsim.views.pages import words
from procsim.views.pages.figures import Figure, Figures, plain
from procsim.views.plots.canvas import longer_unit

_MOST_VALUES = 150_000  # of replications, from which the script takes paired differences
_MOST_CELLS = 12_000  # estimates, in each of the tables and in the profiles
_FEWEST_GROUPS = 20
_MOST_CANDIDATES = 1000


def cell(results: Results, figure: Figure) -> list[Any] | None:
    """An estimate's mean, half-width and text, or None if the scenario has no such figure."""
    if figure.name not in results:
        return None
    estimate = results[figure.name]
    return [*_brief(estimate, figure), figure.text(estimate)]


def _brief(estimate: Estimate, figure: Figure, digits: int = 9) -> list[float]:
    return [float(f"{x * figure.scale:.{digits}g}") for x in (estimate.mean, estimate.half_width)]


def comparisons(scenarios: Sequence[Results], figures: Figures) -> dict[str, Any]:
    """Each figure's estimates, and its values for paired differences from any base.

    With too many values, replications go together in groups, whose means are as good to pair.
    """
    fit = min(_MOST_CELLS, _MOST_VALUES // _FEWEST_GROUPS) // len(scenarios)
    offered = figures.all[: max(fit, min(len(figures.main), 2 * fit), 1)]
    draws = scenarios[0].n // (1 + scenarios[0].antithetic)
    groups = min(draws, max(_MOST_VALUES // (len(scenarios) * len(offered)), _FEWEST_GROUPS))
    listed = []
    for figure in offered:
        values = np.full((len(scenarios), draws), math.nan)
        for row, results in zip(values, scenarios, strict=True):
            row[:] = results[figure.name].values if figure.name in results else math.nan
        with warnings.catch_warnings(action="ignore"):  # of a mean of nothing but NaN
            if groups < draws:
                values = np.transpose(
                    [np.nanmean(g, axis=1) for g in np.array_split(values, groups, 1)]
                )
            # Less each row's first value, so that single precision loses nothing that matters.
            offsets = np.nan_to_num(values[:, :1], posinf=0, neginf=0)
            packed = ((values - offsets) * figure.scale).astype("<f4").tobytes()
        listed.append(
            {
                "heading": figure.heading,
                "unit": figure.unit,
                "cells": [cell(each, figure) for each in scenarios],
                "offsets": (offsets[:, 0] * figure.scale).tolist(),
                "values": base64.b64encode(packed).decode() if len(scenarios) > 1 else "",
            }
        )
    confidence = scenarios[0].confidence
    # Student's t for each number of pairs, since a pair with a NaN is left out.
    counts = range(2, groups + 1 if len(scenarios) > 1 else 0)
    ts = [math.nan, math.nan, *(round(t_quantile(n - 1, confidence), 5) for n in counts)]
    return {"figures": listed, "groups": groups, "isGrouped": groups < draws, "t": ts}


def waiting(
    scenarios: Sequence[Results], figures: Figures, shortages: Sequence[Mapping[str, float]]
) -> dict[str, Any] | None:
    """For each scenario, a sentence and a row for each of the queues with the longest waits."""
    if not (places := figures.places()):
        return None
    endings = "wait.mean", "p_wait", "utilization"
    columns = {place: [figures.figure(f"{place}.{each}") for each in endings] for place in places}
    most = max(2, min(25, _MOST_CELLS // (3 * len(scenarios))))
    listed = []
    for results, short in zip(scenarios, shortages, strict=True):
        rows = [
            [plain(place), *(cell(results, figure) for figure in columns[place]), short.get(place)]
            for place in places
            if f"{place}.wait.mean" in results
        ]
        rows.sort(key=lambda row: (-np.nan_to_num(row[1][0]), -(row[4] or 0)))  # type: ignore[index,operator]
        listed.append({"words": words.of_waiting(results, figures, short), "rows": rows[:most]})
    return {"unit": columns[places[0]][0].unit, "scenarios": listed}


def profiles(
    scenarios: Sequence[Results], figures: Figures, unit: str | None
) -> dict[str, Any] | None:
    """The figures that there are by period, with the times at which the periods begin."""
    first = max(scenarios, key=lambda each: len(Account(each).values))
    known = Account(first).values
    if not first.period or not any(name.endswith("@0") for name in known):
        return None
    count = len(by_period("", known))
    offered = [each for each in figures.all if f"{each.name}@0" in first]
    listed = []
    for figure in offered[: max(1, 3 * _MOST_CELLS // (len(scenarios) * count))]:
        names = [f"{figure.name}@{period}" for period in range(count)]
        lines = [
            [_brief(each[name], figure, 4) if name in each else [None, None] for name in names]
            for each in scenarios[: max(1, 3 * _MOST_CELLS // count)]
        ]
        listed.append({"heading": figure.heading, "lines": lines})
    edges = first.period * np.arange(count + 1)
    if first.start is not None and first.unit is not None:
        times = [first.start + timedelta(**{first.unit: edge}) for edge in edges.tolist()]
        is_one_day = times[-1] - times[0] <= timedelta(days=1)
        axis = {"edges": [f"{each:%Y-%m-%d %H:%M:%S}" for each in times], "isOneDay": is_one_day}
        axis["heading"] = "Time of day" if is_one_day else "Date and time"
    else:
        name, size = longer_unit(unit, edges[-1])
        axis = {
            "edges": (edges / size).tolist(),
            "heading": f"Time from the start ({name or 'time units'})",
        }
    return {"figures": listed, **axis} if listed else None


def search(found: Search, figures: Figures) -> dict[str, Any]:
    """The limits, and the candidates that had the most replications."""
    limits = [
        [
            (figure := figures.figure(limit.statistic)).heading,
            cell(found.results, figure),
            f"at {'most' if limit.sign > 0 else 'least'} {limit.bound * figure.scale:g}",
            verdict if found.finished else "not checked",
        ]
        for limit, verdict in found._judged
    ]
    columns = [
        figures.figure(name)
        for name in dict.fromkeys([found.statistic, *found.at_most, *found.at_least])
    ]
    tried = sorted(found.history, key=lambda each: (each.params is not found.best, -each.n))
    rows = [
        {
            "name": words.setting(each.params),
            "n": each.n,
            "values": [each.figures.get(c.name, math.nan) * c.scale for c in columns],
            "remark": each.error
            or (
                "chosen"
                if each is tried[0]
                else "close rival" * any(each is x for x in found.rivals)
            ),
        }
        for each in tried[:_MOST_CANDIDATES]
    ]
    worst = [", worst period" * (found._is_roster and c is not columns[0]) for c in columns]
    bounds = [(found.at_most | found.at_least).get(c.name, math.nan) * c.scale for c in columns]
    headings = [c.heading + more for c, more in zip(columns, worst, strict=True)]
    return {
        "limits": limits,
        "headings": headings,
        "bounds": bounds,
        "rows": rows,
        "tried": len(tried),
    }
