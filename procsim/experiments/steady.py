"""The long-run behaviour of a system that never closes, from a single run.

The run starts empty, which is not typical, so its beginning is cut off (MSER-5). One customer's
wait is much like the next one's, so the rest is cut into batches long enough to be independent.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import attrs
import numpy as np

from procsim.diagnostics.warner import warn
from procsim.errors import EstimateWarning, InputError, ModelError, UnknownName, moment
from procsim.experiments.estimate import Estimate, as_confidence
from procsim.experiments.intervals import INTERVALS, Intervals, Ratio, observe
from procsim.experiments.plan import check_model
from procsim.experiments.tables import estimates_table, headline
from procsim.inputs.checks import as_count
from procsim.inputs.timebase import Time, TimeBase
from procsim.simulation import backstage
from procsim.simulation.simulation import Simulation
from procsim.stats.export import Exportable
from procsim.stats.text import Shown, number

if TYPE_CHECKING:
    import pandas as pd

_GROUP = 5  # the 5 of MSER-5
_WORTH_CUTTING = 0.6  # of the standard error with no cut
_FEWEST_INTERVALS = 50
_MOST_BATCHES = 100
_NOISE = 1e-9  # relative: differences of running totals are no more exact than this


@attrs.frozen(eq=False, repr=False)
class SteadyState(Mapping[str, Estimate], Exportable, Shown):
    """A mapping from a report's names to long-run estimates, over `warmup` to `until`.

    `series[name][i]` is the figure from `times[i]` to `times[i + 1]`, the warm-up included.
    `doubts` repeats the warnings that were given.

    >>> def lamp(sim):
    ...     lit = sim.state("lit", True)
    ...     sim.arrivals(lambda: lit.set(not lit.value), every=1, name="switch")
    >>> result = ps.steady_state(lamp, 2000, seed=1)
    >>> round(result["lit.mean"].mean, 3), result.warmup, len(result.series["lit.mean"])
    (0.5, 0.0, 1000)
    """

    _estimates: dict[str, Estimate]
    warmup: float
    until: float
    batches: int
    confidence: float
    seed: int
    unit: str | None
    times: tuple[float, ...]
    series: Mapping[str, tuple[float, ...]]
    doubts: tuple[str, ...]

    def __getitem__(self, name: str) -> Estimate:
        if name not in self._estimates:
            raise UnknownName.among("steady-state statistic", name, self._estimates)
        return self._estimates[name]

    def __contains__(self, name: object) -> bool:
        return name in self._estimates

    def __iter__(self) -> Iterator[str]:
        return iter(self._estimates)

    def __len__(self) -> int:
        return len(self._estimates)

    def to_dict(self) -> dict[str, dict[str, float]]:
        """Each estimate as a plain dict, by name."""
        return {name: estimate.to_dict() for name, estimate in self.items()}

    def to_frame(self) -> pd.DataFrame:
        """A data frame with one row for each statistic, indexed by name."""
        import pandas as pd

        index = pd.Index(list(self), name="statistic")
        return pd.DataFrame(list(self.to_dict().values()), index=index)

    def _rows(self) -> list[dict[str, Any]]:
        return [{"statistic": name, **figures} for name, figures in self.to_dict().items()]

    def _document(self) -> dict[str, Any]:
        names = ("seed", "warmup", "until", "batches", "confidence", "doubts")
        return {name: getattr(self, name) for name in names} | {"statistics": self.to_dict()}

    def _parts(self) -> list[str]:
        span = f"{number(self.warmup)} to {number(self.until)}{f' {self.unit}' * bool(self.unit)}"
        heading = (
            f"Time {span} in {self.batches} batches, seed {self.seed}, "
            f"{self.confidence * 100:g}% intervals"
        )
        table = estimates_table({name: self[name] for name in headline(self)})
        return [heading, table, *(f"Warning: {doubt}" for doubt in self.doubts)]


def steady_state(
    model: Callable[..., object],
    until: Time,
    *,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    batches: int = 20,
    confidence: float = 0.95,
    **options: Any,
) -> SteadyState:
    """Long-run means with confidence intervals, from one run of `model(sim, **params)`.

    `options` go to the `Simulation`; a `warmup` among them is the least that is cut off. A warning
    says if the run is too short, a queue keeps growing, or the model ends before `until`.

    >>> def customer(till, service):
    ...     with (yield ps.capture(till)):
    ...         yield ps.wait_for(service())
    >>> def shop(sim):
    ...     service = sim.stream("service", ps.Exponential(mean=0.5))
    ...     sim.arrivals(customer, sim.resource("till"), service, rate=1)
    >>> 0.5 in ps.steady_state(shop, 20_000, seed=1)["till.wait.mean"]
    True
    """
    confidence, batches = as_confidence(confidence), as_count(batches, "batches")
    if not 2 <= batches <= _MOST_BATCHES:
        raise InputError(f"batches must be from 2 to {_MOST_BATCHES}, not {batches}.")
    check_model(model)
    with Simulation(seed, **options) as sim:
        clock = TimeBase(options.get("unit"), options.get("start"), options.get("resolution"))
        horizon = clock.future(until, "until", 0.0)
        if not clock.future(options.get("warmup", 0), "warmup", 0.0) < horizon < math.inf:
            raise InputError(f"until must be a finite time after 0 and any warmup, not {until!r}.")
        model(sim, **(params or {}))
        if sim.now:
            raise ModelError("the model ran its own simulation. Leave sim.run() to steady_state.")
        # The pauses are ours, and closing checks the names.
        backstage.streams(sim).tell_doubts = False
        run = observe(sim, horizon, clock.snap)

    size, doubts = len(run.edges) - 1, list(_gaps(run, horizon))
    if size < max(_FEWEST_INTERVALS, 2 * batches):
        cut, estimates = 0, dict.fromkeys(run.ratios, Estimate([math.nan] * batches, confidence))
    else:
        cuts = {name: _mser(ratio) for name, ratio in run.ratios.items()}
        cut = max((first for first, _ in cuts.values()), default=0)
        estimates = {
            name: Estimate(_batch_values(ratio.pooled(batches, cut)), confidence)
            for name, ratio in run.ratios.items()
        }
        unsettled = [name for name, (_, settled) in cuts.items() if not settled]
        doubts += _diagnose(run.ratios, unsettled, cut, batches)
    for doubt in doubts:
        warn(doubt, EstimateWarning)
    times = tuple(run.edges.tolist())
    series = {name: tuple(ratio.means().tolist()) for name, ratio in run.ratios.items()}
    about = batches, confidence, sim.seed, clock.unit
    return SteadyState(estimates, times[cut], times[-1], *about, times, series, tuple(doubts))


def _mser(ratio: Ratio) -> tuple[int, bool]:
    """How many intervals to cut, at most half, and whether cutting more would be no better.

    The cut is the one that leaves the least standard error, reckoned as if the groups that remain
    were independent.
    """
    size = len(ratio.totals) // _GROUP
    groups = ratio.pooled(size)
    if _is_flat(groups) or _is_sparse(groups):
        return 0, True
    # Row d keeps the groups from d on. The last few could agree by chance, so a fifth always stays.
    kept = np.triu(np.ones((size - size // 5, size)))
    weights = kept @ groups.weights
    centres = kept @ groups.totals / np.where(weights > 0, weights, np.nan)
    squares = (kept * (groups.totals - centres[:, None] * groups.weights) ** 2).sum(axis=1)
    errors = np.nan_to_num(np.sqrt(squares) / weights, nan=np.inf)
    errors[errors < _NOISE * np.nanmax(np.abs(centres))] = 0
    best = int(errors[: size // 2 + 1].argmin())
    # A low start is an empty system filling up. A high one is mostly an ordinary busy spell, and
    # cutting those for a slight gain would bias every wait downwards.
    if centres[best] < centres[0] and errors[best] > _WORTH_CUTTING * errors[0]:
        best = 0
    # A late minimum that is barely lower is noise, which some of many statistics will always show.
    return round(best * len(ratio.totals) / size), bool(errors.min() >= 0.6 * errors[best])


def _is_flat(ratio: Ratio) -> bool:
    if not ratio.weights.sum() > 0:
        return True
    centre, residuals = ratio.residuals()
    return bool(np.abs(residuals).max() <= _NOISE * abs(centre))


def _is_sparse(groups: Ratio) -> bool:
    """Whether it only now and then leaves one value. MSER would cut off the rare events."""
    means = groups.means()
    unusual = np.flatnonzero(np.abs(means - np.nanmedian(means)) > _NOISE * np.nanmax(abs(means)))
    return not len(unusual) or 2 * len(unusual) < unusual[-1] + 1


def _batch_values(batches: Ratio) -> list[float]:
    """Values whose mean is the ratio of the totals, and whose spread is that of the ratio.

    The plain mean of batch means would give a quiet batch's customers more say than a busy one's.
    """
    if (batches.weights > 0).sum() < 2:
        return [float(mean) for mean in batches.means()]
    centre, residuals = batches.residuals()
    return [centre + float(residual) for residual in residuals * (not _is_flat(batches))]


def _gaps(run: Intervals, horizon: float) -> Iterator[str]:
    if len(run.edges) <= INTERVALS:
        yield (
            f"the model stopped or ran out of work by t={moment(run.edges[-1])}, before until="
            f"{moment(horizon)}, and the rest is left out. A steady state needs arrivals that "
            "never end. For a system that closes, use replicate."
        )
    if run.late:
        yield (
            f"left out, because their parts were made during the run: {_some(run.late)}. "
            "Make them in the model function."
        )


def _diagnose(ratios: dict[str, Ratio], unsettled: list[str], cut: int, batches: int) -> list[str]:
    if growing := [name for name, ratio in ratios.items() if _keeps_growing(ratio)]:
        return [
            f"{_some(growing)} kept growing, so the system looks unstable and the estimates mean "
            "nothing. Does work arrive faster than it can be served? If not, run far longer."
        ]
    faults = {
        "had not settled halfway through": unsettled,
        "had correlated batch means": [
            name for name, ratio in ratios.items() if _is_correlated(ratio, cut, batches)
        ],
        "had no observation in most batches": [
            name
            for name, ratio in ratios.items()
            if 0 < (ratio.pooled(batches, cut).weights > 0).mean() < 0.5
        ],
    }
    found = "; ".join(f"{_some(names)} {fault}" for fault, names in faults.items() if names)
    advice = "The intervals may miss the truth. Try ten times the length."
    return [f"the run is too short: {found}. {advice}"] if found else []


def _keeps_growing(ratio: Ratio) -> bool:
    """Whether a time average climbs from first to last, as no level that settles does."""
    means = ratio.pooled(20).means()
    if not ratio.over_time or np.isnan(means).any() or _is_flat(ratio):
        return False
    rises = np.diff(means.reshape(4, 5).mean(axis=1))
    steady_climb = rises.min() > 0.05 * rises.sum() > 0
    return bool(steady_climb and np.corrcoef(means, np.arange(20))[0, 1] > 0.9)


def _is_correlated(ratio: Ratio, cut: int, batches: int) -> bool:
    """Judged on quarter batches: there are too few whole ones for a correlation to show."""
    parts = ratio.pooled(min(4 * batches, len(ratio.totals) - cut), cut)
    if _is_flat(parts):
        return False
    _, residuals = parts.residuals()
    lag_one = (residuals[1:] @ residuals[:-1]) / (residuals @ residuals)
    return bool(lag_one > max(0.4, 3 / math.sqrt(len(residuals))))


def _some(names: list[str]) -> str:
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "")
