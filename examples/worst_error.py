"""A metric in one file: a component's largest error in a series, averaged over the series."""

import numpy as np

from mstl_bench import Decomposition, Metric, Task

METRIC = Metric(title="worst error")


def score(task: Task, result: Decomposition) -> dict[str, float]:
    pairs = task.pairs(result)
    return {name: np.nanmax(np.abs(estimate - true)) for name, (true, estimate) in pairs.items()}
