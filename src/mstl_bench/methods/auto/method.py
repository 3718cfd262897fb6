"""Decompose without being told how."""

from collections.abc import Sequence

import numpy as np

from mstl_bench.decomposition import Decomposition
from mstl_bench.fitting.traits import Traits
from mstl_bench.methods import harmonic

TRAITS = Traits(takes_gaps=True, max_length=1_000_000)

# Normal noise has a mean square this many times its squared mean size.
_NORMAL_TAILS = np.pi / 2


def fit(y: np.ndarray, periods: Sequence[float]) -> Decomposition:
    """Fit `harmonic`, and again robustly if its remainder has long tails."""
    parts = harmonic.fit(y, periods)
    sizes = np.abs(parts.remainder)
    sizes /= np.nanmax(sizes) or 1.0
    if np.nanmean(sizes**2) > 1.15 * _NORMAL_TAILS * np.nanmean(sizes) ** 2:
        return harmonic.fit(y, periods, robust=True)
    return parts
