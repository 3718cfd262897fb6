"""How far MSTL's trend RMSE in a stochastic cell moves from one set of series to the next.

    python scripts/trend_spread.py

The trend's error has a heavier tail than 150 series can show. So this draws sets from a large pool
of further series, which play no part in any study.
"""

import numpy as np
import pandas as pd

from mstl_bench import decompose
from mstl_bench.datasets import simulated
from mstl_bench.paper import published

POOL, SETS = 8000, 5000
SHAPES = {"daily": ([7, 365], 1096), "hourly": ([24, 168], 505)}

rng = np.random.default_rng(0)
cells = pd.read_csv(published.FILE).query(
    "dgp == 'stochastic' and method == 'MSTL' and component == 'trend'"
)
for cell in cells.itertuples():
    periods, length = SHAPES[cell.dataset]
    options = {"length": length, "dgp": cell.dgp, "gamma": cell.gamma, "sigma2": cell.sigma2}
    truths = (simulated.generate(rng, periods, **options) for _ in range(POOL))
    pool = [
        np.mean((decompose(t.observed, periods, iterate=5).trend - t.trend) ** 2) for t in truths
    ]
    print(f"{cell.dataset}, γ = {cell.gamma}: the paper has {cell.rmse:.3f}")
    for size in (150, 50, 25):
        rmse = np.sqrt(rng.choice(pool, (SETS, size)).mean(axis=1))
        low, high = np.quantile(rmse, [0.025, 0.975])
        print(f"  95% of sets of {size} give {low:.3f} to {high:.3f}")
