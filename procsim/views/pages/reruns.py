"""Running a few replications again, recorded, for what a study's figures cannot tell.

A patient needs a nurse and a room together, and so stands in both queues for just as long. Which
of them held her up shows only in how many of each were free while she waited.
"""

from __future__ import annotations

import itertools
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from procsim.experiments.plan import Plan, copies
from procsim.experiments.results import Results
from procsim.recording.recording import Recording
from procsim.recording.requests import read_requests
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation

_MOST_STEPS = 60_000  # of a run, after the warm-up, so that a long one does not fill the memory
_RUNS_IN_ALL, _MOST_RUNS_EACH = 30, 5
_SCENARIOS_TO_TELL = 3  # that the model has no waiting for several resources at once


@contextmanager
def recorded(plan: Plan, results: Results, number: int, unit: str | None) -> Iterator[Simulation]:
    """One replication of a scenario, or the beginning of a long one."""
    params, options = copies(results.params, plan.options)
    options = {**options, "record": True, "unit": unit}
    with (
        warnings.catch_warnings(),
        Simulation(plan.seed, **plan.identity(number), **options) as sim,
    ):
        warnings.simplefilter("ignore")  # the study has given them
        steps = itertools.count()

        def stop_if_long() -> None:
            if sim.now >= sim.warmup and next(steps) == _MOST_STEPS:
                sim.stop()

        plan.model(sim, **params)
        with backstage.after_each_step(sim, stop_if_long):
            sim.run(plan.until)
        yield sim


def shortages(plan: Plan, scenarios: Sequence[Results]) -> list[dict[str, float]]:
    """For each scenario and resource: of the waiting that it shared, how much it was short for."""
    runs = max(1, min(_RUNS_IN_ALL // len(scenarios), _MOST_RUNS_EACH, scenarios[0].n))
    found: list[dict[str, float]] = []
    for results in scenarios:
        if len(found) == _SCENARIOS_TO_TELL and not any(found):
            return [{} for _ in scenarios]
        shared, short = Counter[str](), Counter[str]()
        for number in range(runs):
            with recorded(plan, results, number, results.unit) as sim:
                for name, waited, lacking in _shared_waits(backstage.recording(sim, "a page")):
                    shared[name] += waited
                    short[name] += lacking
        found.append({name: min(short[name] / shared[name], 1) for name in shared})
    return found


def _shared_waits(recording: Recording) -> Iterator[tuple[str, Any, Any]]:
    """Resources, with the time that was waited for them and others, and that they were short."""
    together = defaultdict(list)
    for request in read_requests(recording.rows, recording.now):
        if request.wait > 0 and request.asked >= recording.warmup:
            together[request.process, request.asked, request.wait].append(request)
    spells = defaultdict(list)
    for requests in (each for each in together.values() if len(each) > 1):
        for each in requests:
            spells[each.subject, each.units].append((each.asked, each.asked + each.wait))
    for (name, units), pairs in spells.items():
        if "capacity" in recording.histories[name].tracks:
            times, free = _free_units(recording, name)
            so_far = np.append(0, np.cumsum(np.diff(times) * (free[:-1] < units)))
            yield name, np.diff(pairs).sum(), np.diff(np.interp(pairs, times, so_far)).sum()


def _free_units(recording: Recording, name: str) -> tuple[Any, Any]:
    """The times of all changes, and how many units a resource or a pool had free from each."""
    members = recording.histories[name].members or (name,)
    tracks = {
        (member, track): np.array(recording.changes(member, track), dtype=float).reshape(-1, 2)
        for member in members
        for track in ("capacity", "in_use", "down")
    }
    times = np.unique([0, recording.now, *np.concatenate([each[:, 0] for each in tracks.values()])])

    def values(member: str, track: str) -> Any:
        points = tracks[member, track]
        return np.append(0, points[:, 1])[np.searchsorted(points[:, 0], times, side="right")]

    free = np.zeros(len(times))
    for member in members:
        failing = min(recording.histories[member].failing_units, default=0)
        spare = values(member, "capacity") - values(member, "in_use")
        with np.errstate(invalid="ignore"):  # all of infinitely many may be down
            free += np.fmax(spare - np.where(values(member, "down"), failing, 0), 0)
    return times, free
