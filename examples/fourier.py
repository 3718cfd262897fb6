"""A method in one file: least squares on a polynomial trend and sine waves."""

from collections.abc import Sequence

import numpy as np

from mstl_bench import Decomposition


def fit(
    y: np.ndarray, periods: Sequence[float], *, harmonics: int = 5, degree: int = 3
) -> Decomposition:
    steps = np.arange(len(y))
    blocks = [np.polynomial.legendre.legvander(np.linspace(-1, 1, len(y)), degree)]
    for period in periods:
        orders = np.arange(1, min(harmonics, period // 2) + 1)
        angles = 2 * np.pi * np.outer(steps, orders) / period
        blocks.append(np.hstack([np.sin(angles), np.cos(angles)]))
    weights, _, rank, _ = np.linalg.lstsq(np.hstack(blocks), y, rcond=1e-8)
    ends = np.cumsum([block.shape[1] for block in blocks])
    trend, *seasons = (b @ w for b, w in zip(blocks, np.split(weights, ends[:-1]), strict=True))
    return Decomposition(
        observed=y,
        trend=trend,
        seasonal=dict(zip(periods, seasons, strict=True)),
        diagnostics={"rank": rank, "weights": weights},
    )
