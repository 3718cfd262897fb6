"""Choose MSTL's seasonal windows by leaving out one cycle at a time.

Each point of a season is predicted from the same position in the other cycles, with the weights
that STL would give them. Its neighbours in time play no part, so noise that is correlated over
less than a cycle cannot pass for a changing season.
"""

import numpy as np

from mstl_bench.algorithms.stl.plans import runs_of, with_weights
from mstl_bench.algorithms.stl.settings import Smoother, Window

# Cleveland et al. (1990) advise 7 or more. Each is about a third wider than the one before.
WINDOWS = (7, 9, 11, 15, 19, 25, 35, 47, 63, 85, 115, 155, 255, 511)
# In robust standard deviations.
_OUTLIER = 3.0


def choose_window(season: np.ndarray, remainder: np.ndarray, period: int, robust: bool) -> Window:
    """The window that best predicts `season + remainder` of an earlier fit. NaN is a gap."""
    if robust:
        limit = _OUTLIER * 1.4826 * np.nanmedian(np.abs(remainder))
        remainder = remainder.clip(-limit, limit)
    cycles = -(-len(season) // period)
    beyond_the_end = np.full(cycles * period - len(season), np.nan)
    table = np.concatenate([season + remainder, beyond_the_end]).reshape(cycles, period)
    seen = ~np.isnan(table)
    values = np.where(seen, table, 0.0) / (np.nanmax(np.abs(table)) or 1.0)
    # Values and counts side by side, so that one weighted sum serves both.
    both = np.hstack([values, seen])

    scored = seen & (seen.sum(axis=0) > 1)
    totals, counts = np.hsplit(both.sum(axis=0) - both, 2)
    periodic = totals / np.maximum(counts, 1)
    best: Window = "periodic"
    # A window has to gain more than rounding error.
    least = np.square(values - periodic)[scored].sum() - 1e-12 * scored.sum()
    for window in WINDOWS:
        # Any wider, and the cycles have all but equal weights.
        if window > max(2 * cycles, WINDOWS[0]):
            break
        totals, weights = np.hsplit(_weigh_other_cycles(both, window), 2)
        predicted = np.divide(totals, weights, out=periodic.copy(), where=weights > 1e-9)
        if (error := np.square(values - predicted)[scored].sum()) < least:
            best, least = window, error
    return best


def _weigh_other_cycles(table: np.ndarray, window: int) -> np.ndarray:
    """For each row, the sum of the other rows under its loess weights."""
    smoother = Smoother(window, degree=0, jump=1)
    runs, planned = with_weights(len(table), smoother, runs_of(len(table), smoother))
    sums = np.empty_like(table)
    for position, start, count, width, _, weights_at in runs:
        weights = planned[weights_at : weights_at + width]
        weights[position - start] = 0.0
        rows = table[start : start + len(weights) + count - 1]
        if count == 1:
            sums[position] = weights @ rows
        else:
            size = 1 << len(rows).bit_length()
            spectrum = np.fft.rfft(rows, size, axis=0) * np.fft.rfft(weights, size).conj()[:, None]
            sums[position : position + count] = np.fft.irfft(spectrum, size, axis=0)[:count]
    return sums
