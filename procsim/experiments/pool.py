"""Running replications on this machine's cores or on a cluster.

The model goes out as bytes and only numbers and bytes come back, so nothing of the modeller's can
break the backend's own plumbing.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing

from procsim.diagnostics import workers
from procsim.errors import SimulationError, WorkerWarning
from procsim.experiments import backends, failures, packing, warned, worker
from procsim.experiments.copies import Global
from procsim.experiments.figures import Outcome
from procsim.experiments.plan import Job, Plan
from procsim.experiments.surroundings import Surroundings

# Long enough to hide the cost of sending a chunk, and short enough to lose little to a kill.
CHUNK_SECONDS = 0.2
LARGEST_CHUNK = 1000
_BYTES_A_SECOND = 20e6  # a chunk lasts at least as long as its cargo would take at this speed


class Pool:
    """Hands jobs to workers in chunks, whose size follows the time that earlier ones took."""

    def __init__(self, plan: Plan, workers: int, verbatim: bool) -> None:
        self._plan = plan
        self._workers = workers
        self._verbatim = verbatim
        self._chunk = 1
        self._asked: set[Global] = set()

    def can_run(self) -> bool:
        """A study inside a worker's replication stays where it is, or would wait for itself."""
        return not worker.is_working()

    def run(self, jobs: Sequence[Job], finished: Callable[[int, Outcome], None]) -> None:
        """Report each job as it finishes, or raise the error of the first in order that fails."""
        left = dict(enumerate(jobs))
        second_try = False
        while left:
            try:
                self._attempt(left, finished)
            except _Lost as lost:
                if second_try:
                    raise self._died([jobs[place] for place in lost.places]) from lost.__cause__
                self._chunk, second_try = 1, True

    def _attempt(self, left: dict[int, Job], finished: Callable[[int, Outcome], None]) -> None:
        """Run what is `left`, until a worker asks for more of the modeller's modules."""
        backend = backends.choose(self._workers)
        scenarios = {id(params): params for params, _ in left.values()}
        scenarios = {key: dict(params) for key, params in scenarios.items()}
        packed, definitions = packing.pack((self._plan, scenarios), self._asked, backend.local)
        work = [(place, id(params), number) for place, (params, number) in left.items()]
        failed: dict[int, failures.Parcel] = {}
        asked: set[Global] = set()
        sent = 0

        def chunks() -> Iterator[worker.Chunk]:
            nonlocal sent
            while sent < len(work) and not failed and not asked:
                # They shrink toward the end, so that the workers finish together.
                size = min(self._chunk, math.ceil((len(work) - sent) / (2 * backend.width)))
                chunk, sent = work[sent : sent + size], sent + size
                yield chunk

        with worker.offered(worker.Model(self._plan, scenarios, definitions)) as key:
            cargo = worker.Cargo(key, packed, Surroundings.here(backend.local), self._verbatim)
            try:
                with closing(backend.map(functools.partial(worker.work, cargo), chunks())) as back:
                    for returned in back:
                        self._resize(returned, len(packed.data))
                        remarks = workers.other_variables(returned.variables)
                        for place, outcome in returned.outcomes:
                            finished(place, warned.also(outcome, remarks, WorkerWarning))
                            del left[place]
                        asked |= returned.asked
                        failed.update([returned.failure] if returned.failure else [])
                        if failed and min(failed) == next(iter(left)):
                            asked.clear()
                            break
            except BrokenExecutor as error:
                if not failed:
                    raise _Lost([place for place, *_ in work[:sent] if place in left]) from error
        if asked:
            if asked <= self._asked:
                raise workers.cannot_send(f"{'.'.join(min(asked))} is pickled only by its name")
            self._asked |= asked
        elif failed:
            failure = failed[min(failed)].open(lambda x: packing.unpickler(x, definitions).load())
            failures.explain(failure, self._plan, *left[min(failed)])
            raise failure

    def _resize(self, returned: worker.Returned, cargo_bytes: int) -> None:
        if returned.outcomes:
            each = max(returned.seconds / len(returned.outcomes), 1e-6)
            fits = max(CHUNK_SECONDS, cargo_bytes / _BYTES_A_SECOND) / each
            self._chunk = max(1, min(int(fits), 4 * self._chunk, LARGEST_CHUNK))

    def _died(self, suspects: list[Job]) -> SimulationError:
        error = SimulationError(
            "a worker died, and so did one on the second try. It may have run out of memory, "
            "crashed in compiled code, or been killed."
        )
        if suspects:
            numbers = ", ".join(str(number) for _, number in suspects[:12])
            error.add_note(
                f"Sent out and not finished: {numbers}{', ...' if suspects[12:] else ''}. "
                f"The first is {failures.which(self._plan, *suspects[0])}. To run it alone:"
            )
            error.add_note(f"    {failures.rerun(self._plan, *suspects[0])}")
        return error


class _Lost(Exception):
    """A worker died while the jobs at `places` were out."""

    def __init__(self, places: list[int]) -> None:
        self.places = places
