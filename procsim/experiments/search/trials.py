"""The candidates that have been tried, and the budget that their replications come out of.

Every candidate runs the same replications, so any two can be compared in pairs. Those that come
first are kept back for the answer, which is therefore just what `replicate` gives for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from procsim.errors import UnknownName
from procsim.experiments.figures import Figures
from procsim.experiments.plan import Scenario
from procsim.experiments.results import Results
from procsim.experiments.search.space import Point
from procsim.experiments.study import Study
from procsim.experiments.sweeps import results_of

# The values of a candidate's results that a search goes by, a row for each statistic.
Reader = Callable[["Trials", Scenario, Sequence[Figures]], Any]


class Spent(Exception):
    """The budget does not allow what was asked for."""


class Unusable(Exception):
    """A candidate's figure is no number."""


class Trial:
    """One candidate. `values` has a row for each statistic and a column for each of `n` draws.

    A *draw* is a replication, or an antithetic pair of them.
    """

    def __init__(self, point: Point, scenario: Scenario, spent: int) -> None:
        self.point, self.scenario = point, scenario
        self.first_tried = spent
        self.runs: list[Figures] = []
        self.values: Any = None
        self.n = 0
        self.error: str | None = None


class Trials:
    """Runs candidates, up to `budget` replications. A `reserve` of draws is left for the answer."""

    def __init__(
        self,
        study: Study,
        params_of: Callable[[Point], dict[str, Any]],
        fixed: Mapping[str, Any],
        read: Reader,
        budget: int,
        confidence: float,
        antithetic: bool,
    ) -> None:
        self.study, self.budget = study, budget
        self.all: dict[Point, Trial] = {}
        self.spent = 0
        self.held = 0  # draws that the search itself is keeping for later
        self.leaders: list[tuple[int, Trial]] = []  # each change of the lead, and when
        self._params_of, self._fixed, self._read = params_of, fixed, read
        self._confidence, self._together = confidence, 1 + antithetic
        self.reserve = max(budget // 10, min(10, budget // 4)) // self._together
        self._first = budget // (2 * self._together) * self._together  # of the search's numbers
        self._names_are_known = False

    @property
    def left(self) -> int:
        """The draws that the search may still use. A few are spared, in case its choice fails."""
        spared = self.reserve + self.reserve // 8 + self.held
        return (self.budget - self.spent) // self._together - spared

    def at(self, points: Iterable[Point]) -> list[Trial]:
        """The trials of some points, each once, but for those that have failed."""
        found = []
        for point in dict.fromkeys(points):
            if point not in self.all:
                scenario = Scenario(self._fixed, self._params_of(point))
                self.all[point] = Trial(point, scenario, self.spent)
            found.append(self.all[point])
        return [trial for trial in found if trial.error is None]

    def usable(self) -> list[Trial]:
        """Those that have run, and have not failed."""
        return [trial for trial in self.all.values() if trial.n and trial.error is None]

    @property
    def leader(self) -> Trial | None:
        """The best so far, or if that has since failed, the one before it."""
        return next((trial for _, trial in self.leaders[::-1] if trial.error is None), None)

    def lead(self, trial: Trial) -> None:
        """Note the best so far."""
        if not self.leaders or self.leaders[-1][1] is not trial:
            self.leaders.append((self.spent, trial))

    def extend(self, trials: Sequence[Trial], n: int) -> list[Trial]:
        """Bring each up to `n` draws, as far as the budget goes. Returns those that have them."""
        short, left = [], self.left
        for trial in trials:
            if trial.n < n and trial.error is None and n - trial.n <= left:
                short.append(trial)
                left -= n - trial.n
        if not short and any(trial.n < n and trial.error is None for trial in trials):
            raise Spent
        while short and not self._names_are_known:  # so that a misspelt one costs little
            self._run([short.pop(0)], n)
        self._run(short, n)
        return [trial for trial in trials if trial.n >= n and trial.error is None]

    def _run(self, trials: list[Trial], n: int) -> None:
        first, last = self._first, self._first + n * self._together
        jobs = [(t.scenario, i) for t in trials for i in range(first + len(t.runs), last)]
        runs = iter(self.study.run(jobs))
        for trial in trials:
            trial.first_tried = trial.first_tried if trial.runs else self.spent
            more = [next(runs) for _ in range(first + len(trial.runs), last)]
            self.spent += len(more)
            trial.runs += more
            if (values := self._values(trial, trial.runs)) is not None:
                trial.values, trial.n = values, n

    def _values(self, trial: Trial, runs: list[Figures]) -> Any:
        """What is read from some runs, or None if the trial has thereby failed."""
        trial.error = next((run.error for run in runs if run.error), None)
        try:
            values = None if trial.error else self._read(self, trial.scenario, runs)
        except (UnknownName, Unusable) as error:
            if isinstance(error, UnknownName) and not self._names_are_known:
                raise
            trial.error, values = str(error), None
        self._names_are_known |= not any(run.error for run in runs)
        return values

    def confirm(self, trial: Trial, runs: list[Figures], draws: int) -> bool:
        """Add to its fresh `runs`, up to so many draws if the budget allows. False if it fails."""
        affordable = (len(runs) + self.budget - self.spent) // self._together
        most = min(min(draws, affordable) * self._together, self._first)
        while len(runs) < most and trial.error is None:
            # In stages, so that after a failure some are left for the next best.
            more = max(2, self.reserve // 8, len(runs) // (2 * self._together)) * self._together
            numbers = range(len(runs), min(most, len(runs) + more))
            runs += self.study.run([(trial.scenario, number) for number in numbers])
            self.spent += len(numbers)
            self._values(trial, runs)
        return len(runs) >= 2 * self._together and trial.error is None

    def numbered(self, trial: Trial) -> list[tuple[int, Figures]]:
        """The search's runs of a trial, each with the number of its replication."""
        return list(enumerate(trial.runs, self._first))

    def results(self, scenario: Scenario, runs: Sequence[Figures]) -> Results:
        """Some runs of a candidate, as results."""
        return results_of(scenario, runs, self.study, self._confidence, self._together == 2)

    def figures(self, names: Sequence[str], scenario: Scenario, runs: Sequence[Figures]) -> Any:
        """The values of some statistics, a row for each."""
        try:
            values = np.array([[run[name] for run in runs] for name in names])
            return values.reshape(len(names), -1, self._together).mean(axis=2)
        except KeyError:  # one is pooled, implied or misspelt
            results = self.results(scenario, runs)
            return np.array([results[name].values for name in names])
