"""One long run, cut into equal intervals of time.

Every steady-state figure is a ratio of two totals that grow: waiting over customers, or the area
under a queue over time. A report gives both so far, so two reports give what was added in between.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import attrs
import numpy as np

from procsim.errors import UnknownName
from procsim.inputs.distributions import Floats
from procsim.resources.batches.batch import Batch
from procsim.resources.conveyor import Conveyor
from procsim.resources.pools.pool import Pool
from procsim.resources.resource import Resource
from procsim.resources.state import State
from procsim.resources.store import Store
from procsim.resources.tank import Tank
from procsim.simulation.arrivals import Arrivals
from procsim.simulation.simulation import Simulation
from procsim.stats.names import QUANTILES, split_kind, split_period
from procsim.stats.report import Report, weighted
from procsim.stats.tally import Tally

INTERVALS = 1000

_WAITS: dict[str, str | None] = {"wait.mean": "wait.count", "p_wait": "wait.count"}
# What each mean of observations is taken over. Any other figure listed is an average over time.
_COUNTED_BY: dict[type, dict[str, str | None]] = {
    Arrivals: {"time.mean": "finished", "in_system.mean": None},
    **dict.fromkeys(
        (Resource, Pool, Conveyor),
        _WAITS | dict.fromkeys(("utilization", "in_use.mean", "queue.mean", "down")),
    ),
    Batch: _WAITS | {"size.mean": "size.count", "queue.mean": None},
    Tally: {"mean": "count"},
    State: {"mean": None},
    Store: {"mean": None},
    Tank: {"mean": None},
}


@attrs.frozen(eq=False)
class Ratio:
    """What each interval added above and below the line."""

    totals: Floats
    weights: Floats
    over_time: bool

    def pooled(self, parts: int, first: int = 0) -> Ratio:
        """The intervals from `first` on, joined into nearly equal parts."""
        starts = np.linspace(first, len(self.totals), parts, endpoint=False).round().astype(int)
        totals, weights = (np.add.reduceat(side, starts) for side in (self.totals, self.weights))
        return Ratio(totals, weights, self.over_time)

    def means(self) -> Floats:
        """Each interval's own mean, or NaN if nothing was observed in it."""
        return self.totals / np.where(self.weights > 0, self.weights, np.nan)

    def residuals(self) -> tuple[float, Floats]:
        """The overall ratio, and how far each interval pulls it, to first order."""
        centre = float(self.totals.sum() / self.weights.sum())
        return centre, (self.totals - centre * self.weights) / self.weights.mean()


@attrs.frozen(eq=False)
class Intervals:
    """The `edges` of the intervals that had work to do, and the figures of each.

    `late` names the time averages of parts made during the run, whose spans no report gives.
    """

    edges: Floats
    ratios: dict[str, Ratio]
    late: list[str]


def observe(sim: Simulation, until: float, snap: Callable[[float], float]) -> Intervals:
    """Run to `until`, or until stopped, from the end of the simulation's own warm-up.

    `snap` gives the nearest time that the clock can show.
    """
    opening = sim.run(until=sim.report().warmup)
    edges, worked = [opening.warmup], 0
    columns: dict[str, Floats] = {}
    stops = np.linspace(edges[0], until, INTERVALS + 1)[1:].tolist()
    for stage, time in enumerate(map(snap, stops), 1):
        if sim.peek() < math.inf:
            worked = stage
        report = sim.run(until=time)
        edges.append(report.time)
        for name, value in _totals(report):
            if name not in columns:
                columns[name] = np.zeros(INTERVALS + 1)
            columns[name][stage] = value
        if report.time < time:
            break  # sim.stop() was called
    times = np.array(edges[: worked + 1])
    columns = {name: np.nan_to_num(column[: worked + 1]) for name, column in columns.items()}
    ratios, late = {}, []
    for name, part, count in _figures(sim, report):
        if count is None and not _existed(part, name, opening):
            late.append(name)
            continue
        means = columns[name]
        weights = times - times[0] if count is None else columns[f"{part}.{count}"]
        if name == f"{part}.utilization":
            weights = _duty(means, columns[f"{part}.in_use.mean"], weights, report[name])
        ratios[name] = Ratio(np.diff(means * weights), np.diff(weights), count is None)
    return Intervals(times, ratios, late)


def _totals(report: Report) -> Iterator[tuple[str, float]]:
    """Its figures but for the quantiles and the periods, and what the shares are shares of."""
    for name in report:
        if name.rpartition(".")[2] not in QUANTILES and not split_period(name)[1]:
            yield name, report[name]
        if name.endswith((".within", ".share.idle")) and name in weighted(report):
            yield f"{name}.known", weighted(report)[name]


def _figures(sim: Simulation, report: Report) -> Iterator[tuple[str, str, str | None]]:
    """Each name with a steady-state meaning, its part, and the count that it is a mean over."""
    parts: dict[str, Any] = {}
    for name in report:
        for dot in (i for i, letter in enumerate(name) if letter == "."):
            owner, figure = name[:dot], name[dot + 1 :]
            if owner not in parts:
                parts[owner] = None
                for part in split_kind(f"{owner}.")[0][:-1], owner:
                    with suppress(UnknownName):
                        parts[owner] = sim[part]
            known = _COUNTED_BY.get(type(parts[owner]), {})
            if figure == "within" and name in weighted(report):
                yield name, owner, "within.known"
                break
            if split_period(name)[1] or (
                known and parts[owner].name != owner and not known.get(figure)
            ):
                continue  # of a kind, which may appear at any time, only means of observations
            if isinstance(parts[owner], Resource) and figure.startswith("share."):
                yield name, owner, "share.idle.known"
                break
            if figure in known or (isinstance(parts[owner], State) and figure.startswith("share.")):
                yield name, owner, known.get(figure)
                break


def _existed(part: str, name: str, opening: Report) -> bool:
    shares = f"{part}.share."  # a label may be new in a state that is not
    return name in opening or (name.startswith(shares) and any(shares in key for key in opening))


def _duty(utilization: Floats, in_use: Floats, elapsed: Floats, final: float) -> Floats:
    """On-duty unit-time so far. Reports reveal it only once a unit has been busy."""
    known = utilization > 0
    if not known.any():
        return elapsed * (not math.isnan(final))
    duty = in_use[known] * elapsed[known] / utilization[known]
    filled: Floats = np.interp(elapsed, np.append(0, elapsed[known]), np.append(0, duty))
    return filled
