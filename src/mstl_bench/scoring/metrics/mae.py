"""Mean absolute error."""

import numpy as np

from mstl_bench.datasets.task import Task
from mstl_bench.decomposition import Decomposition
from mstl_bench.scoring.metric import Metric

METRIC = Metric("MAE")


def score(task: Task, result: Decomposition) -> dict[str, np.ndarray]:
    return {name: np.abs(estimate - true) for name, (true, estimate) in task.pairs(result).items()}
