"""Where chunks go: to joblib's workers on this machine, or to the Dask cluster that it names."""

from __future__ import annotations

import gc
import importlib
import multiprocessing
import os
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from typing import Any

import joblib
from joblib.parallel import LokyBackend, ThreadingBackend, get_active_backend

_ORPHAN_SECONDS = 0.5  # between a worker's looks for its caller


def choose(workers: int) -> Joblib | Dask:
    """The backend that is in force."""
    backend = get_active_backend()[0]
    is_dask = type(backend).__name__ == "DaskDistributedBackend"
    return Dask(backend) if is_dask else Joblib(backend, workers)


class Joblib:
    """Any of joblib's backends. It is `local` if its workers are known to be on this machine."""

    def __init__(self, backend: Any, workers: int) -> None:
        self.local = isinstance(backend, LokyBackend | ThreadingBackend)
        self.width: int = max(1, joblib.effective_n_jobs(workers))
        self._workers = workers
        self._options: dict[str, Any] = {}
        if isinstance(backend, LokyBackend):
            given = backend.backend_kwargs
            initargs = os.getpid(), given.get("initializer"), given.get("initargs", ())
            self._options = {"initializer": _begin, "initargs": initargs}

    def map(self, work: Callable[[Any], Any], chunks: Iterator[Any]) -> Generator[Any]:
        """The result of each chunk as it comes. Closing this cancels those that are still out."""
        parallel = joblib.Parallel(
            self._workers,
            return_as="generator_unordered",
            batch_size=1,
            max_nbytes=None,
            **self._options,
        )
        returns = parallel(map(joblib.delayed(work), chunks))
        try:
            for returned in returns:  # noqa: UP028  "yield from" would close it, with a warning
                yield returned
        finally:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", category=UserWarning, module="joblib")
                returns.close()


def _begin(caller: int, initializer: Callable[..., Any] | None, args: Any) -> None:
    """Make a new worker ready. `initializer` is one that joblib was given."""
    _end_with_caller(caller)
    # What is imported is never garbage, and joblib may have a worker look for some every second.
    gc.disable()
    importlib.import_module("procsim.experiments.worker")
    gc.freeze()
    gc.enable()
    if initializer is not None:
        initializer(*args)


def _end_with_caller(caller: int) -> None:
    """Have a new worker end when its caller has, which a killed one cannot tell it."""

    def watch() -> None:
        if os.name == "nt" and (parent := multiprocessing.parent_process()):
            parent.join()  # Windows gives an orphan no new parent
        while os.name != "nt" and os.getppid() == caller:
            time.sleep(_ORPHAN_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class Dask:
    """A cluster's client. joblib would pass over a cluster of one thread, and hang on a loss."""

    def __init__(self, backend: Any) -> None:
        from distributed import LocalCluster

        self.local = isinstance(backend.client.cluster, LocalCluster)
        self.width: int = max(1, backend.effective_n_jobs(-1))  # waits for a first worker
        self._backend = backend

    def map(self, work: Callable[[Any], Any], chunks: Iterator[Any]) -> Generator[Any]:
        """The result of each chunk as it comes. Closing this cancels those that are still out."""
        from distributed import KilledWorker, as_completed

        client = self._backend.client
        finishing: Any = as_completed(loop=client.loop)  # type: ignore[no-untyped-call]
        out: dict[Any, Any] = {}

        def send(chunk: Any) -> None:
            future = client.submit(work, chunk, pure=False, **self._backend.submit_kwargs)
            out[future] = chunk
            finishing.add(future)

        try:
            while True:
                while len(out) < 2 * self.width and (chunk := next(chunks, None)) is not None:
                    send(chunk)
                if not out:
                    return
                with self._backend.retrieval_context():
                    chunk = out.pop(future := next(finishing))
                try:
                    yield future.result()
                except CancelledError:  # the cluster has restarted
                    send(chunk)
                except KilledWorker as error:
                    raise BrokenExecutor(str(error)) from error
                self.width = max(1, sum(client.nthreads().values()))
        finally:
            for future in out:
                future.release()
