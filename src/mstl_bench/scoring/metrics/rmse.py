"""Root mean square error."""

import numpy as np

from mstl_bench.datasets.task import Task
from mstl_bench.decomposition import Decomposition
from mstl_bench.scoring.metric import Metric

METRIC = Metric("RMSE", finish=np.sqrt)


def score(task: Task, result: Decomposition) -> dict[str, np.ndarray]:
    return {name: (estimate - true) ** 2 for name, (true, estimate) in task.pairs(result).items()}
