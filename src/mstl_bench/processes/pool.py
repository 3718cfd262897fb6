"""Fit many series side by side. What goes wrong with one stays with that one."""

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any

from mstl_bench.api import fit_regular
from mstl_bench.decomposition import Decomposition
from mstl_bench.errors import FitError, InputError
from mstl_bench.fitting import registry
from mstl_bench.processes.worker import Worker
from mstl_bench.series.frames import Loader
from mstl_bench.series.labelled import Labels

# Fits so quick that sending a series to a process would cost more. Their kernels free the GIL.
_THREADED = ("mstl", "classical")
_LARGEST_BATCH = 16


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
        fit = partial(_fit, registry.load(request.method), request=request)
        size = max(1, min(_LARGEST_BATCH, len(loaders) // (4 * jobs))) if jobs > 1 else 1
        return _side_by_side(loaders, fit, jobs, size, advance)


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


def _fit(method: registry.Method, values: Any, labels: Labels, request: Request) -> Outcome:
    caught = _current.warnings = []
    try:
        parts = fit_regular(method, values, labels, request.periods, request.options)
        return Outcome(parts, warnings=caught)
    except (Exception, SystemExit) as error:
        return Outcome(error=_as_reported(error))
    finally:
        _current.warnings = None


def _side_by_side(
    loaders: Sequence[Loader],
    fit: Callable[[Any, Any], Outcome],
    jobs: int,
    batch_size: int,
    advance: Callable[[int], Any],
    interrupt: Callable[[], None] = lambda: None,
) -> list[Outcome]:
    def load_and_fit(load: Loader) -> Outcome:
        try:
            values, labels = load()
        except InputError as error:
            return Outcome(error=_as_reported(error))
        outcome = fit(values, labels)
        return Outcome(outcome.parts, outcome.error, labels, outcome.warnings)

    batches = (loaders[start : start + batch_size] for start in range(0, len(loaders), batch_size))
    pool = ThreadPoolExecutor(jobs)
    # A single job runs in the caller's thread, which R needs.
    each: Callable[..., Iterable[list[Outcome]]] = pool.map if jobs > 1 else map
    outcomes = []
    try:
        for batch in each(lambda batch: list(map(load_and_fit, batch)), batches):
            outcomes += batch
            advance(len(batch))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        interrupt()
        pool.shutdown()
    return outcomes


def _fit_in_worker(values: Any, labels: Labels, request: Request) -> Outcome:
    with _collected_warnings():
        return _fit(registry.load(request.method), values, labels, request)


def _in_processes(
    loaders: Sequence[Loader], request: Request, jobs: int, advance: Callable[[int], Any]
) -> list[Outcome]:
    """A thread for each worker. One that dies takes only its series with it."""
    idle: SimpleQueue[Worker] = SimpleQueue()
    started: list[Worker] = []

    def fit(values: Any, labels: Labels) -> Outcome:
        try:
            worker = idle.get_nowait()
        except Empty:
            started.append(worker := Worker())
        try:
            return worker.call(_fit_in_worker, values, labels, request)
        except Exception as error:
            return Outcome(error=FitError(*_as_reported(error).args))
        finally:
            if worker.alive:
                idle.put(worker)

    def end_workers() -> None:
        for worker in started:
            worker.end()

    return _side_by_side(loaders, fit, jobs, 1, advance, end_workers)
