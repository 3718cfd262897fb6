"""The appendix's fits of MSTL with many seasonal windows. Only each series' scores are kept."""

import itertools
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mstl_bench.atomic import atomic_write
from mstl_bench.study.plan import Cell
from mstl_bench.study.store import batches, layout

# `pooled` is a series' RMSE over all four components.
MEASURES = ["trend", "short_season", "long_season", "remainder", "pooled"]


def window_file(study: Path, cell: Cell) -> Path:
    return study / "windows" / f"{cell.slug}.csv"


def families(settings: Mapping[str, Any]) -> dict[str, list[tuple[int, int]]]:
    """The pairs of windows: all from the grid, and c + k·i, made odd, for seasons i = 1, 2."""
    grid = [int(window) for window in settings["grid"]]
    formula = {(int(c + k) | 1, int(c + 2 * k) | 1) for c in settings["c"] for k in settings["k"]}
    return {"grid": [(a, b) for a in grid for b in grid], "formula": sorted(formula)}


def score_windows(study: Path, cell: Cell, settings: Mapping[str, Any]) -> None:
    from mstl_bench.api import decompose

    pairs = sorted(set(itertools.chain(*families(settings).values())))
    options = settings.get("options") or {}
    with atomic_write(window_file(study, cell)) as stream:
        stream.write(",".join(["series", "s1", "s2", *MEASURES]).encode() + b"\n")
        for tasks in map(batches.read_tasks, layout.data_files(study, cell)):
            for number, task in tasks.items():
                fits = [
                    decompose(task.values, task.periods, windows=list(pair), **options).components()
                    for pair in pairs
                ]
                errors = np.array([list(parts.values()) for parts in fits])
                errors -= np.array([task.truth[name] for name in fits[0]])
                mse = np.nanmean(errors**2, axis=2)
                rmse = np.sqrt(np.column_stack([mse, mse.mean(axis=1)]))
                rows = np.column_stack([np.full(len(pairs), number), pairs, rmse])
                np.savetxt(stream, rows, fmt="%.8g", delimiter=",")
