"""The engine under every experiment: it turns parameters and a number into a run's figures.

Where a replication ran, and whether it ran now or was read from a checkpoint, changes no digit.
"""

from __future__ import annotations

import operator
import os
import re
import secrets
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any, Self

from procsim.diagnostics import blame
from procsim.errors import InputError, SimulationWarning
from procsim.experiments import failures, plan, pool
from procsim.experiments.figures import Figures, Outcome
from procsim.experiments.plan import Job, Params, Plan
from procsim.inputs.checks import as_count

PATIENCE_SECONDS = 2.0  # work that ends sooner shows no bar unless asked
_KINDS_OF_WARNING = 5


class Study:
    """Runs replications of one model, in as many batches as an experiment asks for.

    `fixed` holds the parameters that are the same in every job, for the checkpoint to verify.
    Leaving the `with` block closes the checkpoint and the bar, and passes on the warnings.
    """

    def __init__(
        self,
        model: Callable[..., object],
        *,
        until: Any = None,
        seed: int | None = None,
        workers: int = 1,
        checkpoint: str | os.PathLike[str] | None = None,
        antithetic: bool = False,
        progress: bool | None = None,
        options: Params | None = None,
        fixed: Params | None = None,
    ) -> None:
        options = dict(options or {})
        plan.check_model(model)
        plan.check_options(options, until)
        self._workers = _as_workers(workers)
        given = None if seed is None else as_count(seed, "seed")
        self.seed = secrets.randbits(48) if given is None else given
        self._checkpoint = None
        if checkpoint is not None:
            from procsim.experiments.checkpoint import Checkpoint, Terms

            terms = Terms.of(model, until, bool(antithetic), options, fixed or {})
            self._checkpoint = Checkpoint(checkpoint, terms, self.seed, insist=given is not None)
            self.seed = self._checkpoint.seed
        self._plan = Plan(model, until, self.seed, bool(antithetic), options)
        self.span = self._plan.span()
        self._pool = pool.Pool(self._plan, -1 if self._workers == 1 else self._workers)
        self._bar = _Bar(progress)
        self._warnings = _Warnings(self._plan)
        self._checked: dict[int, Params] = {}  # holding them keeps their ids from being used again

    def run(self, jobs: Sequence[Job]) -> list[Figures]:
        """The figures of each job, given as its parameters and its replication's number."""
        for params, _ in jobs:
            if id(params) not in self._checked:
                self._check(params)
                self._checked[id(params)] = params
        figures: dict[int, Figures] = {}
        checkpoint = self._checkpoint

        def accept(place: int, outcome: Outcome) -> None:
            figures[place] = Figures(outcome)
            self._warnings.add(jobs[place], outcome.warned)

        def finished(index: int, outcome: Outcome) -> None:
            if checkpoint is not None:
                params, number = to_run[index]
                checkpoint.keep(params, number, outcome)
            accept(places[index], outcome)
            self._bar.advance(scenario=plan.scenario_name(to_run[index][0]))

        if checkpoint is not None:
            for place, job in enumerate(jobs):
                if (outcome := checkpoint.find(*job)) is not None:
                    accept(place, outcome)
        places = [place for place in range(len(jobs)) if place not in figures]
        to_run = [jobs[place] for place in places]
        if to_run and checkpoint is not None:
            checkpoint.check_writable()
        self._bar.expect(len(to_run), done=len(figures))
        if to_run and (self._workers != 1 or pool.configured()):
            self._pool.run(to_run, finished)
        else:
            self._run_here(to_run, finished)
        return [figures[place] for place in range(len(jobs))]

    def _check(self, params: Params) -> None:
        try:
            plan.check_params(self._plan.model, params)
        except InputError as error:
            if name := plan.scenario_name(params):
                error.where = f"scenario {name!r}"
            raise

    def _run_here(self, jobs: Sequence[Job], finished: Callable[[int, Outcome], None]) -> None:
        with plan.listening():
            for index, job in enumerate(jobs):
                try:
                    outcome = self._plan.run(*job)
                except (Exception, SystemExit) as error:
                    failures.explain(error, self._plan, *job)
                    error.__traceback__ = blame.shorten(error)
                    raise
                finished(index, outcome)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with ExitStack() as closing:
            closing.callback(self._bar.close)
            if self._checkpoint is not None:
                closing.callback(self._checkpoint.close)
                if isinstance(error, KeyboardInterrupt):
                    error.add_note(
                        f"What has finished is in {self._checkpoint.path}. "
                        "The same call continues from there."
                    )
        if error is None:
            self._warnings.tell()


def _as_workers(workers: Any) -> int:
    whole = hasattr(workers, "__index__") and not isinstance(workers, bool)
    if not whole or (workers < 1 and workers != -1):
        raise InputError(
            f"workers must be a whole number, 1 or more, or -1 for every core, not {workers!r}."
        )
    return operator.index(workers)


class _Bar:
    """A progress bar that appears at once, never, or when the work has proved long."""

    def __init__(self, wanted: bool | None) -> None:
        wait = PATIENCE_SECONDS if wanted is None else 0 if wanted else float("inf")
        self._due = time.monotonic() + wait
        self._total = self._done = 0
        self._shown: Any = None

    def expect(self, more: int, done: int) -> None:
        self._total += more + done
        self.advance(done)

    def advance(self, count: int = 1, scenario: str | None = None) -> None:
        self._done += count
        if self._shown is not None:
            self._shown.total = self._total
            self._shown.set_description_str(scenario, refresh=False)
            self._shown.update(count)
        elif time.monotonic() >= self._due:
            from tqdm.auto import tqdm

            self._shown = tqdm(
                desc=scenario, total=self._total, initial=self._done, unit="run", file=sys.stderr
            )

    def close(self) -> None:
        if self._shown is not None:
            self._shown.close()


class _Warnings:
    """Counts the replications' warnings. Those that differ only in numbers are of one kind."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._runs = 0
        self._counts: Counter[str] = Counter()
        self._first: dict[str, tuple[int, str, Params]] = {}

    def add(self, job: Job, messages: Sequence[str]) -> None:
        self._runs += 1
        params, number = job
        kinds = {re.sub(r"\d[\d.,e+-]*", "#", text): text for text in reversed(messages)}
        for kind, text in kinds.items():
            self._counts[kind] += 1
            if kind not in self._first or number < self._first[kind][0]:
                self._first[kind] = number, text, params

    def tell(self) -> None:
        kinds = sorted(self._counts, key=lambda kind: (-self._counts[kind], kind))
        lines = []
        for kind in kinds[:_KINDS_OF_WARNING]:
            number, text, params = self._first[kind]
            lines.append(
                f"{self._counts[kind]} of {self._runs} replications warned as did "
                f"{failures.which(self._plan, params, number)}: {text}"
            )
        if others := kinds[_KINDS_OF_WARNING:]:
            lines.append(f"Other kinds of warning, not shown: {len(others)}.")
        self._counts.clear()
        if lines:
            warnings.warn("\n".join(lines), SimulationWarning, stacklevel=blame.stack_level())
