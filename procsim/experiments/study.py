"""The engine under every experiment: it turns parameters and a number into a run's figures.

Where a replication ran, and whether it ran now or was read from a checkpoint, changes no digit.
"""

from __future__ import annotations

import functools
import operator
import os
import secrets
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any, Self

from procsim.diagnostics import blame, console
from procsim.errors import InputError
from procsim.experiments import collector, failures, plan, warned
from procsim.experiments.figures import Figures, Outcome
from procsim.experiments.origin import Origin
from procsim.experiments.plan import Job, Params, Plan
from procsim.inputs.checks import as_count
from procsim.inputs.foreign import mend_copying

if TYPE_CHECKING:
    from procsim.experiments.pool import Pool

PATIENCE_SECONDS = 2.0  # work that ends sooner shows no bar unless asked


class Study:
    """Runs replications of one model, in as many batches as an experiment asks for.

    `fixed` holds the parameters that are the same in every job, for the checkpoint to verify.
    Leaving the `with` block closes the checkpoint and the bar, and passes on the warnings.
    In a `forgiving` one, an error ends only its own replication, and only the warnings that it is
    told to `heed` are passed on.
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
        forgiving: bool = False,
    ) -> None:
        options = dict(options or {})
        mend_copying()  # before anything is sent to a worker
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
        self._forgiving = forgiving
        fields = model, until, self.seed, bool(antithetic), options
        self._strict = Plan(*fields)
        self._plan = failures.ForgivingPlan(*fields) if forgiving else self._strict
        self.origin = Origin.of(self._strict)
        self.span = self._plan.span()
        self._pool: Pool | None = None
        self._bar = _Bar(progress)
        self._warnings = warned.Digest(functools.partial(failures.which, self._plan))
        self._closing = ExitStack()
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
            if not self._forgiving:
                self._warnings.add(*jobs[place], outcome.warned)

        def finished(index: int, outcome: Outcome) -> None:
            if checkpoint is not None and outcome.error is None:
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
        if to_run and (self._workers != 1 or _has_cluster()):
            from procsim.experiments.pool import Pool

            workers = -1 if self._workers == 1 else self._workers
            self._pool = self._pool or Pool(self._plan, workers, verbatim=checkpoint is not None)
        if self._pool is not None and to_run and self._pool.can_run():
            self._pool.run(to_run, finished)
        else:
            self._run_here(to_run, finished)
        return [figures[place] for place in range(len(jobs))]

    def foresee(self, replications: int) -> None:
        """Tell the progress bar how many there may be in all."""
        self._bar.most = replications

    def heed(self, params: Params, runs: Iterable[tuple[int, Figures]]) -> None:
        """Pass on the warnings of some replications, each given with its number."""
        for number, run in runs:
            self._warnings.add(params, number, run.warned)

    def insist(self, job: Job) -> None:
        """Run a job that has failed again, so that its error is raised as it was."""
        self._plan = self._strict
        self._run_here([job], lambda *_: None)

    def _check(self, params: Params) -> None:
        try:
            plan.check_params(self._plan.model, params)
        except InputError as error:
            if name := plan.scenario_name(params):
                error.where = f"scenario {name!r}"
            raise

    def _run_here(self, jobs: Sequence[Job], finished: Callable[[int, Outcome], None]) -> None:
        with warned.listening():
            for index, job in enumerate(jobs):
                try:
                    with collector.unhurried():
                        outcome = self._plan.run(*job)
                except (Exception, SystemExit) as error:
                    failures.explain(error, self._plan, *job)
                    error.__traceback__ = blame.shorten(error)
                    raise
                finished(index, outcome)

    def __enter__(self) -> Self:
        self._closing.enter_context(console.optional())
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with self._closing as closing:
            closing.callback(self._bar.close)
            if self._checkpoint is not None:
                closing.callback(self._checkpoint.close)
                if isinstance(error, KeyboardInterrupt):
                    error.add_note(
                        f"What has finished is in {self._checkpoint.path}. "
                        "The same call continues from there."
                    )
        if error is None:
            with console.optional():
                self.origin.warned = self._warnings.tell()


def _has_cluster() -> bool:
    """Whether `joblib.parallel_config` has chosen a cluster for the calls inside it."""
    if "joblib" not in sys.modules:
        return False
    from joblib.parallel import get_active_backend

    # A worker inherits the backend, but a study inside one of its tasks should stay where it is.
    backend = get_active_backend()[0]
    return bool(backend.default_n_jobs != 1 and not backend.nesting_level)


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
        self._total = self._done = self.most = 0
        self._shown: Any = None

    def expect(self, more: int, done: int) -> None:
        self._total += more + done
        self.advance(done)

    def advance(self, count: int = 1, scenario: str | None = None) -> None:
        self._done += count
        if self._shown is not None:
            self._shown.total = max(self._total, self.most)
            self._shown.set_description_str(scenario, refresh=False)
            self._shown.update(count)
        elif time.monotonic() >= self._due:
            from tqdm.auto import tqdm

            self._shown = tqdm(
                desc=scenario,
                total=max(self._total, self.most),
                initial=self._done,
                unit="run",
                file=sys.stderr,
            )

    def close(self) -> None:
        if self._shown is not None:
            self._shown.total = self._total
            self._shown.close()
