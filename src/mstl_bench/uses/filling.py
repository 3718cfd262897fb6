"""Estimates for a series' gaps."""

from typing import Any

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from mstl_bench.algorithms.autoregression import bridge_gaps
from mstl_bench.algorithms.spread import cyclic_spread
from mstl_bench.parts import Parts
from mstl_bench.uses.working import Working, like, original_values, working_copy

_MOST_LAGS = 60
_LEVEL_CYCLES = 4
_LEVEL_SHARE = 1.0
_LARGEST_SCORE = 4.0


def filled(parts: Parts) -> Any:
    values = original_values(parts).copy()
    if (gaps := np.isnan(values)).any():
        work = working_copy(parts)
        estimates = work.expected + bridged_remainder(work)
        values[gaps] = work.in_units(estimates[work.rows[gaps]])
    return like(values, parts.observed)


def bridged_remainder(work: Working) -> np.ndarray:
    """The remainder, carried into each gap from its edges by its own correlation."""
    remainder = work.remainder
    gaps = np.isnan(remainder)
    if not gaps.any():
        return remainder
    adjusted = (work.trend + remainder)[~gaps]
    width = int(_LEVEL_CYCLES * max([7, *work.periods[:1]])) | 1
    slow = uniform_filter1d(median_filter(adjusted, width, mode="reflect"), width)
    level = np.interp(np.arange(len(gaps)), np.flatnonzero(~gaps), slow)
    shift = _LEVEL_SHARE * (level - work.trend)
    noise = remainder - shift
    spread = cyclic_spread(noise, work.periods, rounding(work)).at(np.arange(len(noise)))
    scores = np.clip(noise / spread, -_LARGEST_SCORE, _LARGEST_SCORE)
    return np.where(gaps, shift + spread * bridge_gaps(scores, most_lags(work)), remainder)


def most_lags(work: Working) -> int:
    """Enough to reach the same point of the shortest cycle."""
    return int(min(max([8, *work.periods[:1]]) + 2, _MOST_LAGS))


def rounding(work: Working) -> float:
    """Noise no larger than this is the arithmetic's."""
    return 1e-11 * float(np.nanmax(np.abs(work.observed))) or 1e-300
