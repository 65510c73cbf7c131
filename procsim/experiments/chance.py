"""Whether chance has a part in a model. If it has none, figures that never vary are exact."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import attrs
import numpy as np

from procsim.diagnostics.flat import is_flat
from procsim.errors import SimulationWarning
from procsim.experiments.pooling import unpooled
from procsim.experiments.results import Results
from procsim.experiments.study import Study
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation

_DREW, _ASKED = "drew at random", "asked which replication it is"


def own_values(results: Results, name: str) -> Any:
    """The replications' own values of a figure, be it pooled or not."""
    return np.array(results[unpooled(name) or name].values)


def varies(results: Results) -> bool:
    """Whether any figure differs from one replication to another."""
    return any(len(np.unique(column)) > 1 for column in results._columns.values.values())


def are_twins(a: Results, b: Results, but_for: str = "") -> bool:
    """Whether two scenarios have had the same figures in every replication."""
    ours, theirs = a._columns.values, b._columns.values
    shared = (ours.keys() & theirs.keys()) - {but_for}
    return all(np.array_equal(ours[name], theirs[name], equal_nan=True) for name in shared)


@attrs.frozen
class Probe:
    """Tells a model that draws nothing at random from one whose rare event has yet to come."""

    model: Callable[..., object]
    until: Any
    workers: int
    options: Mapping[str, Any]

    def is_exact(self, results: Results, name: str) -> bool:
        """Whether a figure is free of chance. It takes a run, as figures do not record draws.

        A model may also go by the replication's number. That counts as chance where it has left
        the figure flat, since the number that matters may be yet to come.
        """
        flat = is_flat(own_values(results, name))
        if flat and varies(results):
            return False
        terms = {"until": self.until, "workers": self.workers, "options": self.options}
        watched = partial(_watched, self.model)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SimulationWarning)  # the study gives them
            with Study(watched, seed=results.seed, progress=False, **terms) as study:
                (run,) = study.run([(results.params, 0)])
        return not (run[_DREW] or (flat and run[_ASKED]))


def _watched(model: Callable[..., object], sim: Simulation, /, **params: Any) -> None:
    """Furnish a simulation, and add outputs that say how chance could have come into it."""
    used = set()

    class Watched(Simulation):
        __slots__ = ()

        def __getattribute__(self, name: str) -> Any:
            used.add(name)
            return super().__getattribute__(name)

    sim.__class__ = Watched
    model(sim, **params)
    sim.output(_DREW, partial(backstage.has_drawn, sim))
    sim.output(_ASKED, lambda: "replication" in used)
