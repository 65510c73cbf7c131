"""Seeing a search through, from its study to an honest answer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

from procsim.diagnostics import backlog
from procsim.diagnostics.warner import warn
from procsim.errors import EstimateWarning, InputError, SimulationWarning
from procsim.experiments.figures import Figures
from procsim.experiments.left_out import LeftOut
from procsim.experiments.results import Results
from procsim.experiments.search.found import Candidate, Search, failure_remarks
from procsim.experiments.search.goal import Limit, Verdict
from procsim.experiments.search.trials import Trial, Trials
from procsim.experiments.study import Study
from procsim.experiments.tables import describe
from procsim.inputs.checks import as_count


class Searcher(Protocol):
    """A way to spend a budget."""

    def run(self) -> None: ...
    def ranking(self) -> list[Trial]: ...
    def rivals(self, best: Trial) -> list[Trial]: ...


class Question(Protocol):
    """What is asked, and how a candidate's runs answer it."""

    statistic: str
    sign: int
    limits: Sequence[Limit]
    is_roster: bool  # then `statistic` is the roster's total, and no figure of the model

    def figures(self, trial: Trial) -> dict[str, float]:
        """What the history says of a trial."""

    def judge(self, results: Results) -> tuple[list[tuple[Limit, Verdict]], list[str]]:
        """Each limit that the results have a figure for with its verdict, and any remarks."""

    def ends(self, trial: Trial) -> dict[str, str]:
        """The parameters that are at an end of their range."""


def as_budget(budget: Any, least: int, antithetic: bool) -> int:
    """A number of replications that is enough to choose by, and to check the choice."""
    count, least = as_count(budget, "budget", 1), least * (1 + antithetic)
    if count < least:
        raise InputError(
            f"a budget of {count} replications is too small: this search needs at least {least}, "
            "and does better with some thousands. To run a few scenarios, there is sweep."
        )
    return count


@contextmanager
def study_of(model: Any, varied: Mapping[str, Any], budget: int, **terms: Any) -> Iterator[Study]:
    """A study in which a candidate may fail."""
    if both := sorted(varied.keys() & terms["fixed"].keys()):
        raise InputError(f"{', '.join(both)} is both varied and fixed in params=.")
    with Study(model, forgiving=True, **terms) as study:
        study.foresee(budget)
        yield study


def conduct(searcher: Searcher, trials: Trials, question: Question) -> Search:
    """Search, and run the choice afresh. After Ctrl-C, give the best so far."""
    try:
        searcher.run()
        best, runs = _confirmed(searcher, trials, question)
        numbered, finished = [*enumerate(runs), *trials.numbered(best)], True
    except KeyboardInterrupt:
        if not trials.usable():
            raise
        best = searcher.ranking()[0]
        runs, numbered, finished = best.runs, trials.numbered(best), False
    trials.study.heed(best.scenario, numbered)
    trials.lead(best)
    results = trials.results(best.scenario, runs)
    history = {
        trial: Candidate(
            trial.scenario.varied,
            len(trial.runs),
            {} if trial.error else question.figures(trial),
            trial.first_tried,
            trial.error,
        )
        for trial in sorted(trials.all.values(), key=lambda trial: trial.first_tried)
        if trial.n or trial.error
    }
    judged, notes = question.judge(results)
    is_roster = question.is_roster
    names = [question.statistic] * (not is_roster) + [limit.statistic for limit, _ in judged]
    if backlogs := LeftOut(results).remarks(names):
        doubted = next(name for name in names if LeftOut(results).behind([name]))
        warn(backlog.warning("the search", doubted, backlogs), EstimateWarning)
    found = Search(
        best=history[best].params,
        results=results,
        feasible=finished and all(limit.holds(results[limit.statistic]) for limit, _ in judged),
        verdict=_overall(judged) if finished else "too close to call",
        statistic=question.statistic,
        minimize=question.sign > 0,
        at_most={each.statistic: each.bound for each in question.limits if each.sign > 0},
        at_least={each.statistic: each.bound for each in question.limits if each.sign < 0},
        history=tuple(history.values()),
        leads=tuple((spent, history[each]) for spent, each in trials.leaders if not each.error),
        rivals=tuple(history[each] for each in searcher.rivals(best)),
        at_end=question.ends(best),
        budget=trials.budget,
        spent=trials.spent,
        finished=finished,
        judged=tuple(judged),
        is_roster=is_roster,
        notes=(*notes, *backlogs),
    )
    _warn_of(found)
    return found


def _overall(judged: list[tuple[Limit, Verdict]]) -> Verdict:
    verdicts = {verdict for _, verdict in judged}
    if "not met" in verdicts:
        return "not met"
    return "too close to call" if "too close to call" in verdicts else "met"


def _confirmed(
    searcher: Searcher, trials: Trials, question: Question
) -> tuple[Trial, list[Figures]]:
    """The best that does not fail in its fresh replications, and those.

    If a limit is then too close to call, it gets what the search has left of the budget.
    """
    for trial in searcher.ranking():
        runs: list[Figures] = []
        if trials.confirm(trial, runs, trials.reserve):
            verdict = _overall(question.judge(trials.results(trial.scenario, runs))[0])
            if verdict != "too close to call" or trials.confirm(
                trial, runs, trials.left + 2 * trials.reserve
            ):
                return trial, runs
    failed = [trial for trial in trials.all.values() if trial.error]
    for trial in failed if not trials.usable() else ():
        for number in [number for number, run in trials.numbered(trial) if run.error][:1]:
            try:
                trials.study.insist((trial.scenario, number))
            except Exception as error:
                error.add_note(f"All {len(failed)} candidates that were tried have failed.")
                raise
    last = failed[-1]
    raise InputError(
        f"no candidate could be chosen, as {len(failed)} of {len(trials.all)} failed. "
        f"With {describe(last.scenario.varied)}, {last.error}"
    )


def _warn_of(found: Search) -> None:
    if failures := found.failures:
        words = f"{len(failures)} of {len(found.history)} candidates failed, and were passed over."
        warn("\n".join([words, *failure_remarks(failures)]), SimulationWarning)
    if not found.finished:
        warn(
            "the search was interrupted, so its best so far has not been checked.", EstimateWarning
        )
    elif found.verdict == "not met":
        warn("the search found nothing that meets the limits.", EstimateWarning)
