"""A data set in one file: sawtooth seasons on a straight line."""

from collections.abc import Sequence

import numpy as np

from mstl_bench import Decomposition


def generate(
    rng: np.random.Generator,
    periods: Sequence[float],
    *,
    length: int = 400,
    gamma: float = 0.3,
    amplitude: float = 1.0,
) -> Decomposition:
    steps = np.arange(length)
    trend = rng.normal() * np.linspace(-1, 1, length)
    seasonal = {}
    for period in periods:
        ramp = (steps + rng.integers(period)) % period
        seasonal[period] = amplitude * rng.uniform(1, 3) * (ramp - (period - 1) / 2) / period
    observed = trend + sum(seasonal.values()) + gamma * rng.standard_normal(length)
    return Decomposition(observed=observed, trend=trend, seasonal=seasonal)
