"""Batches of tasks and of fits on disk. docs/results.md gives their entries."""

import hashlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from mstl_bench.datasets.task import Task
from mstl_bench.decomposition import SEASON_SUM, Decomposition, season_name
from mstl_bench.errors import InvalidResultError
from mstl_bench.processes.loaded import Loaded
from mstl_bench.study.store import archive

# One series' arrays, by names such as observed, trend and seasonal_24.
Columns: TypeAlias = dict[str, np.ndarray]

EFFECT, DIAGNOSTIC, REGRESSOR, TIMES = "effect/", "diagnostic/", "regressor/", "given/times"


@dataclass(frozen=True)
class Outcome:
    """How one fit went.

    `status` is ok, error (it raised), invalid (its result), crashed, timeout, memory, or
    skipped (its batch was given up).
    """

    status: str
    reason: str = ""
    wall_seconds: float | None = None
    cpu_seconds: float | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    # From the study's folder.
    log: str = ""
    # The scalar ones. Arrays are among the fit's columns.
    diagnostics: dict[str, Any] = field(default_factory=dict)

    @property
    def ok(self) -> bool:
        return self.status == "ok"


@dataclass(frozen=True)
class Fit:
    outcome: Outcome
    columns: Columns = field(default_factory=dict)

    def result(self, task: Task) -> Decomposition:
        columns = self.columns
        summed = columns.get(SEASON_SUM)
        seasonal = {p: columns[season_name(p)] for p in task.periods if summed is None}
        names = [name.removesuffix("_lower") for name in columns if "/" not in name]
        return Decomposition(
            observed=task.values,
            trend=columns["trend"],
            seasonal=seasonal,
            seasonal_sum=summed,
            effects=_under(EFFECT, columns),
            settings=self.outcome.settings,
            bands={
                name: (columns[f"{name}_lower"], columns[f"{name}_upper"])
                for name in names
                if f"{name}_lower" in columns
            },
            diagnostics={**self.outcome.diagnostics, **_under(DIAGNOSTIC, columns)},
        )


@dataclass(frozen=True)
class Origin:
    """What a batch was made from.

    Attributes:
        digests: of each series, as a batch of tasks holds it or as a batch of fits was given it.
        made_by: the code and the machine of each run that has fits in the batch.
    """

    loaded: Loaded = field(default_factory=Loaded)
    digests: dict[str, str] = field(default_factory=dict)
    made_by: list[dict[str, Any]] = field(default_factory=list)


def result_columns(result: Decomposition) -> Columns:
    columns = {"trend": result.trend, **result.seasons()}
    for name in [name for name in columns if name in result.bands]:
        lower, upper = np.asarray(result.bands[name], dtype=np.float64)
        if lower.shape != result.trend.shape:
            raise InvalidResultError(f"The band of {name} has shape {lower.shape}.")
        columns |= {f"{name}_lower": lower, f"{name}_upper": upper}
    columns |= {EFFECT + name: effect for name, effect in result.effects.items()}
    return columns | {DIAGNOSTIC + k: v for k, v in result.diagnostics.items() if np.ndim(v)}


def task_columns(task: Task) -> Columns:
    columns = {"observed": task.values, **task.truth}
    columns |= {REGRESSOR + name: column for name, column in task.regressors.items()}
    columns = {name: np.asarray(column, np.float64) for name, column in columns.items()}
    return columns if task.times is None else {**columns, TIMES: np.asarray(task.times, "M8[us]")}


def write_tasks(path: Path, tasks: Mapping[int, Task], loaded: Loaded) -> None:
    series = {number: task_columns(task) for number, task in tasks.items()}
    periods = next(iter(tasks.values())).periods
    digests = {str(number): _digest(periods, columns) for number, columns in series.items()}
    _write(path, {"periods": periods}, series, Origin(loaded, digests))


def read_tasks(path: Path, tags: Mapping[str, Any] | None = None) -> dict[int, Task]:
    meta, series = _read(path)
    return {
        number: Task(
            values=columns.pop("observed"),
            periods=meta["periods"],
            truth={name: part for name, part in columns.items() if "/" not in name},
            tags=tags or {},
            times=columns.get(TIMES),
            regressors=_under(REGRESSOR, columns),
        )
        for number, columns in series.items()
    }


def write_fits(path: Path, fits: Mapping[int, Fit], origin: Origin) -> None:
    outcomes = {number: asdict(fit.outcome) for number, fit in fits.items()}
    _write(path, {"outcomes": outcomes}, {n: fit.columns for n, fit in fits.items()}, origin)


def read_fits(path: Path) -> dict[int, Fit]:
    meta, series = _read(path)
    return {n: Fit(outcome, series.get(n, {})) for n, outcome in _outcomes(meta).items()}


def read_outcomes(path: Path) -> dict[int, Outcome]:
    return _outcomes(archive.read_meta(path))


def read_origin(path: Path) -> Origin:
    """Format 1 kept none, and gives an empty one."""
    stored = archive.read_meta(path).get("origin")
    return Origin(**{**stored, "loaded": Loaded(**stored["loaded"])}) if stored else Origin()


def _outcomes(meta: dict[str, Any]) -> dict[int, Outcome]:
    return {int(number): Outcome(**outcome) for number, outcome in meta["outcomes"].items()}


def _under(prefix: str, columns: Columns) -> Columns:
    return {k.removeprefix(prefix): v for k, v in columns.items() if k.startswith(prefix)}


def _digest(periods: list[float], columns: Columns) -> str:
    """Of what a method sees, and of nothing that is kept from it."""
    digest = hashlib.sha256(repr(periods).encode())
    for name, column in columns.items():
        if name == "observed" or "/" in name:
            digest.update(name.encode() + column.tobytes())
    return digest.hexdigest()[:16]


def _write(path: Path, meta: dict[str, Any], series: Mapping[int, Columns], origin: Origin) -> None:
    arrays = {
        f"{n}/{name}": part for n, columns in series.items() for name, part in columns.items()
    }
    archive.write(path, {**meta, "origin": asdict(origin)}, arrays)


def _read(path: Path) -> tuple[dict[str, Any], dict[int, Columns]]:
    meta, arrays = archive.read(path)
    series: dict[int, Columns] = defaultdict(dict)
    for key, values in arrays.items():
        number, _, name = key.partition("/")
        series[int(number)][name] = values
    return meta, series
