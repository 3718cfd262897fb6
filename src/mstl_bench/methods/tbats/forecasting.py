"""TBATS's own forecast, from the diagnostics that either program's fit leaves."""

import numpy as np

from mstl_bench.decomposition import Decomposition


def forecast(parts: Decomposition, steps: int) -> tuple[np.ndarray, np.ndarray]:
    from mstl_bench.algorithms.tbats.forecast import carry_forward, system

    model, settings = parts.diagnostics, parts.settings
    # R gives a vector of one element as a number.
    state, gain, ar, ma = (np.atleast_1d(model[name]) for name in ("state", "gain", "ar", "ma"))
    seasons = zip(parts.periods, settings["harmonics"], strict=True)
    frequencies = [
        (np.arange(1, count + 1) / period).tolist() for period, count in seasons if count
    ]
    damping = model["damping"] if settings["trend"] else None
    means, spreads = carry_forward(*system(gain, damping, frequencies, ar, ma), gain, state, steps)
    return means, model["innovation_sd"] * spreads
