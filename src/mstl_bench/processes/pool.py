"""Fit many series side by side. What goes wrong with one stays with that one."""

import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from mstl_bench.api import fit_regular
from mstl_bench.decomposition import Decomposition
from mstl_bench.errors import FitError, InputError
from mstl_bench.fitting import registry
from mstl_bench.series.frames import Loader
from mstl_bench.series.labelled import Labels

# Fits so quick that sending a series to a process would cost more. Their kernels free the GIL.
_THREADED = ("mstl", "classical")
_LARGEST_BATCH = 16
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA")}


@dataclass(frozen=True)
class Request:
    method: registry.MethodLike
    periods: Any
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Outcome:
    """A series' parts, as arrays on its grid, or else its error."""

    parts: Decomposition | None = None
    error: InputError | FitError | None = None
    labels: Labels | None = None
    warnings: Sequence[str] = field(default=())


def fit_all(
    loaders: Sequence[Loader], request: Request, jobs: int | None, advance: Callable[[int], Any]
) -> list[Outcome]:
    """Each series' outcome. `advance` is told how many more have finished."""
    if jobs is None and len(loaders) > 1:
        # Unlike os.cpu_count, this knows a container's share of the machine.
        from loky import cpu_count

        jobs = cpu_count()
    jobs = min(jobs or 1, len(loaders))
    with _collected_warnings():
        if jobs > 1 and request.method not in _THREADED:
            return _in_processes(loaders, request, jobs, advance)
        return _in_threads(loaders, request, jobs, advance)


_current = threading.local()


@contextmanager
def _collected_warnings() -> Iterator[None]:
    """Send each warning to its own thread's list. `catch_warnings` itself is process-wide."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        show = warnings.showwarning

        def collect(message: Any, *details: Any, **more: Any) -> None:
            caught = getattr(_current, "warnings", None)
            if caught is None:
                show(message, *details, **more)
            else:
                caught.append(str(message))

        warnings.showwarning = collect
        yield


def _as_reported(error: BaseException) -> InputError | FitError:
    """One of our errors, holding no frames and so no arrays."""
    if isinstance(error, InputError | FitError):
        return type(error)(*error.args)
    return FitError(f"{type(error).__name__}: {error}")


def _fit(method: registry.Method, values: Any, step: Any, request: Request) -> Outcome:
    caught = _current.warnings = []
    try:
        parts = fit_regular(method, values, step, request.periods, request.options)
        return Outcome(parts, warnings=caught)
    except (Exception, SystemExit) as error:
        return Outcome(error=_as_reported(error))
    finally:
        _current.warnings = None


def _in_threads(
    loaders: Sequence[Loader], request: Request, jobs: int, advance: Callable[[int], Any]
) -> list[Outcome]:
    method = registry.load(request.method)

    def load_and_fit(load: Loader) -> Outcome:
        try:
            values, labels = load()
        except InputError as error:
            return Outcome(error=_as_reported(error))
        outcome = _fit(method, values, labels.grid.step, request)
        return Outcome(outcome.parts, outcome.error, labels, outcome.warnings)

    def gather(batches: Iterable[list[Outcome]]) -> list[Outcome]:
        outcomes = []
        for batch in batches:
            outcomes += batch
            advance(len(batch))
        return outcomes

    if jobs <= 1:
        # In the caller's thread, which R needs.
        return gather([load_and_fit(load)] for load in loaders)
    size = max(1, min(_LARGEST_BATCH, len(loaders) // (4 * jobs)))
    batches = (loaders[start : start + size] for start in range(0, len(loaders), size))
    pool = ThreadPoolExecutor(jobs)
    try:
        return gather(pool.map(lambda batch: list(map(load_and_fit, batch)), batches))
    finally:
        pool.shutdown(cancel_futures=True)


def _fit_in_worker(values: Any, step: Any, request: Request) -> Outcome:
    with _collected_warnings():
        return _fit(registry.load(request.method), values, step, request)


def _in_processes(
    loaders: Sequence[Loader], request: Request, jobs: int, advance: Callable[[int], Any]
) -> list[Outcome]:
    """Each worker is a pool of its own, so that one that dies takes only its series with it.

    loky's workers start afresh, as R needs, and unlike multiprocessing's they can run a
    notebook's functions and need no `__main__` guard in the caller's script.
    """
    from loky import BrokenProcessPool, ProcessPoolExecutor

    def new_pool() -> Any:
        return ProcessPoolExecutor(1, env=_ONE_THREAD, initializer=_serve, initargs=(os.getpid(),))

    outcomes = [Outcome()] * len(loaders)
    waiting = deque(enumerate(loaders))
    pools = [new_pool() for _ in range(jobs)]
    idle = list(range(jobs))
    running: dict[Future[Outcome], tuple[int, int, Labels]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                place, load = waiting.popleft()
                try:
                    values, labels = load()
                except InputError as error:
                    outcomes[place] = Outcome(error=_as_reported(error))
                    advance(1)
                    continue
                worker = idle.pop()
                future = pools[worker].submit(_fit_in_worker, values, labels.grid.step, request)
                running[future] = (worker, place, labels)
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                worker, place, labels = running.pop(future)
                try:
                    outcomes[place] = replace(future.result(), labels=labels)
                except BrokenProcessPool:
                    outcomes[place] = Outcome(error=FitError("The method's process died."))
                    pools[worker].shutdown()
                    pools[worker] = new_pool()
                except Exception as error:
                    outcomes[place] = Outcome(error=_as_reported(error))
                idle.append(worker)
                advance(1)
    finally:
        for worker, pool in enumerate(pools):
            pool.shutdown(kill_workers=worker not in idle)
    return outcomes


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end if the parent is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
