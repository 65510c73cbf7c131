"""What a search has found, in words and as a table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from procsim.experiments.origin import Reported
from procsim.experiments.results import Results
from procsim.experiments.search.goal import Limit, Verdict
from procsim.experiments.tables import describe, tagged
from procsim.stats.export import Exportable
from procsim.stats.text import Shown, columns, number

_MOST_NAMED = 3


@attrs.frozen
class Candidate:
    """One set of `params` that a search tried, after it had `spent` so many replications.

    `figures` are the means of its own `n` replications. They served to choose, so the best of them
    owe something to luck. If its model raised an error or a figure was NaN, `error` says so.
    """

    params: dict[str, Any]
    n: int
    figures: dict[str, float]
    spent: int
    error: str | None = None


@attrs.frozen(repr=False, kw_only=True)
class Search(Exportable, Shown, Reported):
    """The `best` parameters that were found, and their `results` in fresh replications.

    `feasible` says whether those estimates are all within the limits. `verdict` is "met" only if
    their whole intervals are, and else "too close to call" or "not met". `rivals` could not be told
    from the best, and `at_end` has each parameter that is at the "low" or "high" end of its range.

    `history` has all that was tried, in order. `leads` has each candidate that was the best so far,
    with the replications `spent` by then. If Ctrl-C came before it had `finished`, the results are
    the search's own, and bear nothing out.
    """

    best: dict[str, Any]
    results: Results
    feasible: bool
    verdict: Verdict
    statistic: str
    minimize: bool
    at_most: dict[str, float]
    at_least: dict[str, float]
    history: tuple[Candidate, ...]
    leads: tuple[tuple[int, Candidate], ...]
    rivals: tuple[Candidate, ...]
    at_end: dict[str, str]
    budget: int
    spent: int
    finished: bool
    _judged: tuple[tuple[Limit, Verdict], ...]  # of a roster, for each period
    _is_roster: bool
    _notes: tuple[str, ...]

    @property
    def seed(self) -> int:
        """The seed, whether it was given or drawn."""
        return self.results.seed

    @property
    def failures(self) -> tuple[Candidate, ...]:
        """The candidates whose model raised an error, or whose figure was NaN."""
        return tuple(each for each in self.history if each.error)

    def _rows(self) -> list[dict[str, Any]]:
        rows = []
        for each in self.history:
            marks = {"best": each.params is self.best, "rival": any(each is x for x in self.rivals)}
            own = {**each.figures, "n": each.n, "spent": each.spent, **marks, "error": each.error}
            rows += tagged(each.params, [own], None)
        return rows

    def _document(self) -> dict[str, Any]:
        terms = ("seed", "best", "feasible", "verdict", "statistic", "minimize", "at_most")
        terms += ("at_least", "at_end", "budget", "spent", "finished")  # type: ignore[assignment]
        return {name: getattr(self, name) for name in terms} | {
            "rivals": [each.params for each in self.rivals],
            "remarks": self._remarks(),
            "results": self.results._document(),
            "history": [attrs.asdict(each, recurse=False) for each in self.history],
        }

    def _parts(self) -> list[str]:
        if self.finished:
            source = f"{self.results.n} fresh replications"
        else:
            source = (
                f"the {self.results.n} replications that it was chosen by, and so may flatter it"
            )
        tried = f"{len(self.history):,} candidate{'s' * (len(self.history) > 1)}"
        method = (
            f"The estimates and their {100 * self.results.confidence:g}% intervals are from "
            f"{source}.\nIn all, {tried} took {self.spent:,} of the "
            f"budget of {self.budget:,} (seed {self.seed})."
        )
        return [self._answer(), self._table(), "\n".join([*self._remarks(), method])]

    def _answer(self) -> str:
        extreme = "least" if self.minimize else "greatest"
        if self._is_roster:
            total = sum(sum(each) for each in self.best.values())
            words = f"The smallest roster found has {total} in all: {_in_full(self.best)}."
        else:
            words = f"The {extreme} {self.statistic} found is at {_in_full(self.best)}."
        if not self.finished:
            return f"The search was interrupted. {words}"
        if not self._judged:
            return words
        limits = "limit" if len(self._judged) == 1 else "limits"
        if self.verdict == "met":
            return f"{words}\nIt meets the {limits}."
        if self.verdict == "not met":
            return (
                f"Nothing was found that meets the {limits}. The nearest is {_in_full(self.best)}."
            )
        side = "to meet" if self.feasible else "to miss"
        return f"{words}\nIt seems {side} the {limits}, but that is too close to call."

    def _table(self) -> str:
        rows = [] if self._is_roster else [[self.statistic, self._estimate(self.statistic), "", ""]]
        rows += [
            [
                limit.statistic,
                self._estimate(limit.statistic),
                str(limit),
                verdict if self.finished else "",
            ]
            for limit, verdict in self._judged
        ]
        rows = [["statistic", "estimate", "limit", "verdict"], *rows]
        return columns([row[: 4 if self._judged else 2] for row in rows], left={0, 2, 3})

    def _estimate(self, name: str) -> str:
        estimate = self.results[name]
        return repr(estimate) if estimate.half_width > 0 else number(estimate.mean)

    def _remarks(self) -> list[str]:
        remarks = [
            f"{name}={self.best[name]} is at the {end} end of its range. A wider one may do better."
            for name, end in self.at_end.items()
        ]
        if self.rivals:
            named = "; ".join(_in_full(each.params) for each in self.rivals[:_MOST_NAMED])
            more = len(self.rivals) - _MOST_NAMED
            named += f"; and {more} more" * (more > 0)
            remarks.append(f"It could not be told apart from {named}.")
        return [*remarks, *failure_remarks(self.failures), *self._notes]


def failure_remarks(failures: tuple[Candidate, ...]) -> list[str]:
    """The first few failures, each with its parameters."""
    remarks = [f"{_in_full(each.params)} failed: {each.error}" for each in failures[:_MOST_NAMED]]
    if (more := len(failures) - _MOST_NAMED) > 0:
        remarks.append(f"So did {more} more: see .failures.")
    return remarks


def _in_full(params: Mapping[str, Any]) -> str:
    """A roster is the answer, and is not to be cut short."""
    words = (
        f"{name}={value}" if isinstance(value, list) else describe({name: value})
        for name, value in params.items()
    )
    return ", ".join(words)
