"""Run a method in a worker, warmed up, and start another after each that is lost."""

import sys
from typing import Any, Self

import numpy as np

from mstl_bench.datasets.task import Task
from mstl_bench.processes.loaded import Loaded
from mstl_bench.processes.worker import Worker, WorkerLostError
from mstl_bench.study.plan import Entrant
from mstl_bench.study.running import frozen, timed_fit
from mstl_bench.study.store.batches import Fit, Outcome

LOAD_SECONDS = 300.0


class Supervisor:
    """Fits tasks one by one. `loaded` is what the fits that these will join had loaded."""

    def __init__(
        self, entrant: Entrant, options: dict[str, Any], loaded: Loaded | None = None
    ) -> None:
        self._entrant = entrant
        self._options = options
        self._loaded = loaded or Loaded()
        self._worker: Worker | None = None
        self._survives_warm_up = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._worker:
            self._worker.end()

    def fit(self, task: Task) -> Fit:
        # The method is not shown the truth.
        task = Task(task.values, task.periods, times=task.times, regressors=task.regressors)
        fit, has_fresh_kernels = self._fit_once(task)
        if self._worker and has_fresh_kernels:
            self._worker.end()
            return self._fit_once(task)[0]
        return fit

    def loaded(self) -> Loaded:
        return self._loaded

    def _fit_once(self, task: Task) -> tuple[Fit, bool]:
        entrant, limits = self._entrant, self._entrant.limits
        while not (self._worker and self._worker.alive):
            self._worker = Worker(limits.memory_mb)
            loading, _ = self._ask(LOAD_SECONDS, timed_fit.load, entrant.use, entrant.python)
            if not loading.outcome.ok:
                self._worker.end()
                return loading, False
            if self._survives_warm_up:
                allowance = limits.timeout + limits.warm_up
                trial, _ = self._ask(allowance, timed_fit.fit, _warm_up(task), self._options)
                if not trial.outcome.ok:
                    print(f"The untimed warm-up failed: {trial.outcome.reason}", file=sys.stderr)
                self._survives_warm_up = self._worker.alive
        return self._ask(limits.timeout, timed_fit.fit, task, self._options)

    def _ask(self, seconds: float, *call: Any) -> tuple[Fit, bool]:
        assert self._worker
        try:
            fit, loaded, has_fresh_kernels = self._worker.call(*call, seconds=seconds)
        except WorkerLostError as error:
            return Fit(Outcome(error.status, str(error))), False
        if loaded:
            if changed := self._loaded.clash(loaded) or Loaded(self._entrant.files).clash(loaded):
                raise frozen.ChangedError(changed)
            if not self._entrant.python:
                frozen.check_versions(self._entrant.versions, loaded)
            self._loaded |= loaded
        return fit, has_fresh_kernels


def _warm_up(task: Task) -> Task:
    """A small series of the same kind, which pays for imports and compilation and little else."""
    periods = [12.0 * (rank + 1) for rank in range(len(task.periods))]
    steps = np.arange(36 * max(1, len(periods)) + 1)
    rng = np.random.default_rng(0)
    values = 10 + 0.3 * rng.standard_normal(len(steps))
    for period in periods:
        values += np.sin(2 * np.pi * steps / period)
    if np.isnan(task.values).any():
        values[5] = np.nan
    times = None if task.times is None else np.datetime64("2001", "D") + steps
    regressors = {name: rng.standard_normal(len(steps)) for name in task.regressors}
    return Task(values, periods, times=times, regressors=regressors)
