"""Whether a model's results depend on the order of simultaneous events."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from procsim.errors import moment
from procsim.experiments.failures import rerun_line
from procsim.experiments.plan import check_model, copies
from procsim.experiments.replication import as_params
from procsim.inputs.checks import as_count
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation
from procsim.stats.text import columns, number

_SHOWN = 8


@attrs.frozen
class Tie:
    """`events` due at one `time`, in their usual order, and the one that was taken `first`."""

    time: float
    events: tuple[str, ...]
    first: str


@attrs.frozen(repr=False)
class TieSensitivity:
    """What `tie_sensitivity` found. It is true if the order matters.

    `ties` counts those of the usual run. `first_tie` is the earliest found to matter, and `changes`
    has each figure that it alters, as `(usual, altered)`. `line` repeats the altered run.
    """

    ties: int
    orders: int
    seed: int
    first_tie: Tie | None = None
    changes: Mapping[str, tuple[float, float]] = attrs.Factory(dict)
    line: str = ""

    @property
    def sensitive(self) -> bool:
        """Whether some order gave other results."""
        return self.first_tie is not None

    def __bool__(self) -> bool:
        return self.sensitive

    def __repr__(self) -> str:
        tie = self.first_tie
        if not self.ties:
            return f"No two events of equal rank fall at one time (seed {self.seed})."
        if tie is None:
            return (
                f"The results are the same in {self.orders} other orders of simultaneous events "
                f"({self.ties} ties, seed {self.seed})."
            )
        rows = [[name, *map(number, pair)] for name, pair in self.changes.items()]
        more = f"\n... and {len(rows) - _SHOWN} more" * (len(rows) > _SHOWN)
        return (
            "The results depend on the order of simultaneous events.\n"
            f'The first tie that matters is at t={moment(tie.time)}: "{tie.events[0]}" usually '
            f'goes before "{tie.first}".\n\n'
            f"{columns([['statistic', 'usually', 'the other way'], *rows[:_SHOWN]])}{more}"
        )


@attrs.frozen
class _Outcome:
    figures: dict[str, float]
    log: list[tuple[float, list[str], int]]


def tie_sensitivity(
    model: Callable[..., object],
    *,
    until: Any = None,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    orders: int = 20,
    **options: Any,
) -> TieSensitivity:
    """Run a model with its simultaneous events of equal rank in other `orders`, and compare.

    The random inputs stay the same. Finding no difference is evidence, not proof.

    >>> def race(sim):
    ...     door = sim.resource("door")
    ...     def guest(minutes):
    ...         with (yield ps.capture(door)):
    ...             yield ps.wait_for(minutes)
    ...     sim.start(guest, 1, name="Ann"), sim.start(guest, 5, name="Bob")
    >>> tie_sensitivity(race).changes["door.wait.max"]
    (1.0, 5.0)
    """
    check_model(model)
    params, orders = as_params(params), as_count(orders, "orders", 1)
    options = {"seed": Simulation(seed).seed, **options, "record": True, "shuffle_ties": True}

    def with_ties(uniforms: Iterable[float]) -> dict[str, Any]:
        return options | {"inputs": {**(options.get("inputs") or {}), "ties": uniforms}}

    def run(uniforms: Iterable[float]) -> _Outcome:
        own_params, own_options = copies(params, with_ties([]))
        own_options["inputs"]["ties"] = uniforms
        with Simulation(**own_options) as sim:
            model(sim, **own_params)
            shuffler = backstage.shuffler(sim)
            assert shuffler is not None
            try:
                return _Outcome(sim.run(until).to_dict(), shuffler.log)
            except Exception as error:
                order = _uniforms(shuffler.log)
                if any(order):
                    error.add_note("The usual order of simultaneous events does not raise this.")
                error.add_note(
                    f"To run it again:\n{rerun_line(model, params, until, with_ties(order), True)}"
                )
                raise

    usual = run([])
    found: list[list[float]] = []
    chance = random.Random(0)
    for trial in range(orders if usual.log else 0):
        other = run(iter(chance.random, None) if trial else itertools.repeat(0.999))
        if _changes(usual, other):
            found.append(_earliest(_uniforms(other.log), lambda u: bool(_changes(usual, run(u)))))
    if not found:
        return TieSensitivity(len(usual.log), orders, options["seed"])
    order = min(found, key=len)
    altered = run(order)
    time, events, choice = altered.log[len(order) - 1]
    return TieSensitivity(
        len(usual.log),
        orders,
        options["seed"],
        Tie(time, tuple(events), events[choice]),
        _changes(usual, altered),
        rerun_line(model, params, until, with_ties(order), True),
    )


def _uniforms(log: list[tuple[float, list[str], int]]) -> list[float]:
    """Uniforms that make the same choices again."""
    return [choice and round((choice + 0.5) / len(events), 6) for _, events, choice in log]


def _earliest(order: list[float], matters: Callable[[list[float]], bool]) -> list[float]:
    """A shortest start of an order that still alters the results, by bisection."""
    harmless, enough = 0, len(order)
    while enough - harmless > 1:
        middle = (harmless + enough) // 2
        harmless, enough = (harmless, middle) if matters(order[:middle]) else (middle, enough)
    alone = [0.0] * (enough - 1) + [order[enough - 1]]
    return alone if matters(alone) else order[:enough]


def _changes(usual: _Outcome, other: _Outcome) -> dict[str, tuple[float, float]]:
    """The figures that differ by more than the rounding of a sum taken in another order."""
    pairs = {
        name: (usual.figures.get(name, math.nan), other.figures.get(name, math.nan))
        for name in usual.figures | other.figures
    }
    return {
        name: (a, b)
        for name, (a, b) in pairs.items()
        if not math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-12) and not (a != a and b != b)
    }
