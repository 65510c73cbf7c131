"""Running replications through joblib, on this machine's cores or on a cluster.

The model goes out as bytes and only numbers and bytes come back, so nothing of the modeller's can
break joblib's own plumbing.
"""

from __future__ import annotations

import io
import linecache
import marshal
import math
import pickle
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import contextmanager
from types import CodeType
from typing import Any, NamedTuple

from procsim.errors import InputError, SimulationError
from procsim.experiments import failures
from procsim.experiments.figures import Outcome
from procsim.experiments.fingerprint import is_modellers
from procsim.experiments.plan import Job, Plan, listening

# Long enough to hide the cost of sending a chunk, and short enough to lose little to a kill.
CHUNK_SECONDS = 0.2
LARGEST_CHUNK = 1000

_registering = threading.Lock()


class Returned(NamedTuple):
    """A chunk's outcomes by their place among the jobs, up to its first failure."""

    outcomes: list[tuple[int, Outcome]]
    failure: tuple[int, failures.Parcel] | None = None
    seconds: float = 0.0
    unpacking: float = 0.0


def configured() -> bool:
    """Whether `joblib.parallel_config` has chosen a cluster for the calls inside it."""
    if "joblib" not in sys.modules:
        return False
    # A worker inherits the backend, but a study inside a replication should stay where it is.
    backend = _backend()
    return bool(backend.default_n_jobs != 1 and not backend.nesting_level)


class Pool:
    """Hands jobs to workers in chunks, whose size follows the time that earlier ones took."""

    def __init__(self, plan: Plan, workers: int) -> None:
        self._plan = plan
        self._workers = workers
        self._chunk = 1

    def run(self, jobs: Sequence[Job], finished: Callable[[int, Outcome], None]) -> None:
        """Report each job as it finishes, or raise the error of the first in order that fails."""
        scenarios = {id(params): params for params, _ in jobs}
        cargo = _pack((self._plan, {key: dict(params) for key, params in scenarios.items()}))
        left = dict(enumerate(jobs))
        try:
            self._attempt(cargo, left, finished)
        except _Lost:
            self._chunk = 1
            try:
                self._attempt(cargo, left, finished)
            except _Lost as lost:
                raise self._died([jobs[place] for place in lost.places]) from lost.__cause__

    def _attempt(
        self, cargo: bytes, left: dict[int, Job], finished: Callable[[int, Outcome], None]
    ) -> None:
        import joblib

        places = list(left)
        work = [(place, id(params), number) for place, (params, number) in left.items()]
        failed: dict[int, failures.Parcel] = {}
        width = max(1, joblib.effective_n_jobs(self._workers))
        sent = 0

        def chunks() -> Iterator[Any]:
            nonlocal sent
            while sent < len(work) and not failed:
                # They shrink toward the end, so that the workers finish together.
                size = min(self._chunk, math.ceil((len(work) - sent) / (2 * width)))
                chunk, sent = work[sent : sent + size], sent + size
                yield joblib.delayed(_work)(cargo, chunk)

        parallel = joblib.Parallel(
            self._workers, return_as="generator_unordered", batch_size=1, max_nbytes=None
        )
        try:
            with _losses_reported(), _quietly_closed(parallel(chunks())) as returns:
                for returned in returns:
                    if isinstance(returned, BaseException):
                        raise BrokenExecutor(str(returned)) from returned
                    self._resize(returned)
                    for place, outcome in returned.outcomes:
                        finished(place, outcome)
                        del left[place]
                    failed.update([returned.failure] if returned.failure else [])
                    if failed and min(failed) == next(iter(left)):
                        break
        except BrokenExecutor as error:
            if not failed:
                raise _Lost([place for place in places[:sent] if place in left]) from error
        if failed:
            failure = failed[min(failed)].open()
            failures.explain(failure, self._plan, *left[min(failed)])
            raise failure

    def _resize(self, returned: Returned) -> None:
        if returned.outcomes:
            each = max(returned.seconds / len(returned.outcomes), 1e-6)
            fits = max(CHUNK_SECONDS, 10 * returned.unpacking) / each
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


def _work(cargo: bytes, chunk: list[tuple[int, int, int]]) -> Returned:
    """What a worker does."""
    outcomes = []
    place = chunk[0][0]
    arrived = time.perf_counter()
    try:
        plan, scenarios = pickle.loads(cargo)
        begun = time.perf_counter()
        with listening():
            for place, scenario, number in chunk:
                outcomes.append((place, plan.run(scenarios[scenario], number)))
    except (Exception, SystemExit) as error:
        return Returned(outcomes, (place, failures.Parcel.of(error, _dumps)))
    return Returned(outcomes, None, time.perf_counter() - begun, begun - arrived)


def _dumps(value: Any) -> bytes:
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, part: Any) -> Any:
            # cloudpickle drops the file's name, and errors must point at the modeller's line.
            if isinstance(part, CodeType):
                return _load_code, (marshal.dumps(part), _cell_of(part))
            return super().reducer_override(part)

    file = io.BytesIO()
    Pickler(file).dump(value)
    return file.getvalue()


def _cell_of(code: CodeType) -> Any:
    """The source of code that has no file, such as a notebook's, as `linecache` keeps it."""
    entry = linecache.cache.get(code.co_filename, ())
    return entry if len(entry) == 4 and entry[1] is None else None


def _load_code(data: bytes, cell: Any) -> CodeType:
    """The checks for slips read the source, so a worker must have it too."""
    code: CodeType = marshal.loads(data)
    if cell is not None:
        linecache.cache[code.co_filename] = cell
    return code


def _pack(value: Any) -> bytes:
    """Pickle the modeller's code by value: a worker may lack its file, or hold an older one."""
    import cloudpickle

    with _registering:
        registered = cloudpickle.list_registry_pickle_by_value()
        theirs = [
            module
            for name, module in list(sys.modules.items())
            if is_modellers(name) and name.partition(".")[0] != "procsim"
            if module.__name__ == name and name not in registered
        ]
        for module in theirs:
            cloudpickle.register_pickle_by_value(module)
        try:
            return _dumps(value)
        except Exception:
            pass  # a worker that imports the module makes its locks and files for itself
        finally:
            for module in theirs:
                cloudpickle.unregister_pickle_by_value(module)
    try:
        return _dumps(value)
    except Exception as error:
        raise InputError(
            f"the model cannot be sent to workers: {error}. Make open files, locks, generators "
            "and simulations inside the model, or run with workers=1."
        ) from None


def _backend() -> Any:
    from joblib.parallel import get_active_backend

    return get_active_backend()[0]


@contextmanager
def _losses_reported() -> Iterator[None]:
    """Make a task that Dask gives up come back as its exception. joblib would wait for ever."""
    backend = _backend()
    if type(backend).__name__ != "DaskDistributedBackend":
        yield
        return
    submit = backend.submit

    def watched(function: Any, callback: Any = None) -> Any:
        future = submit(function, callback)
        future.add_done_callback(lambda done: done.exception() and callback([done.exception()]))
        return future

    backend.submit = watched
    try:
        yield
    finally:
        backend.submit = submit


@contextmanager
def _quietly_closed(returns: Any) -> Iterator[Any]:
    """Cancel what is still out, without joblib's warning that it was."""
    try:
        yield returns
    finally:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=UserWarning, module="joblib")
            returns.close()
