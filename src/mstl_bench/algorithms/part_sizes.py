"""The few sums that tell a plainly sound decomposition, in one compiled sweep for each series."""

import numpy as np

from mstl_bench.algorithms.jit import entry
from mstl_bench.algorithms.lanes import (
    LANES,
    lane_numbers,
    largest,
    load,
    smallest,
    spread,
    store,
    total,
    where,
)


def part_sizes(y: np.ndarray, parts: np.ndarray, lags: np.ndarray) -> np.ndarray:
    """Five sizes for each row of `y`, which has at least `LANES` columns.

    They are the series' range, the remainder's sum of squares, the seasons', the largest square in
    the remainder, and the most that its products at any of the lags come to, over the whole length.
    `parts` holds a matrix like `y` for the trend, and then one for each season.
    """
    sizes = np.empty((len(y), 5))
    _measure(y, parts, lags, np.empty(y.shape[1] + LANES), sizes)
    return sizes


@entry
def _measure(
    series: np.ndarray, parts: np.ndarray, lags: np.ndarray, left: np.ndarray, sizes: np.ndarray
) -> None:
    count, n = series.shape
    for number in range(count):
        y, trend = series[number], parts[0][number]
        low = high = spread(y[0])
        in_remainder = in_seasons = peak = spread(0.0)
        for block in range(0, n, LANES):
            # The last lanes overlap those before, and count only where they are new.
            i = min(block, n - LANES)
            value, new = load(y, i), lane_numbers() > block - i - 1
            low, high = where(low > value, value, low), where(value > high, value, high)
            value, squares = value - load(trend, i), spread(0.0)
            for part in range(1, len(parts)):
                season = load(parts[part][number], i)
                value, squares = value - season, squares + season * season
            store(left, i, value)
            square = value * value
            in_remainder += where(new, square, 0.0)
            in_seasons += where(new, squares, 0.0)
            peak = where(square > peak, square, peak)
        store(left, n, spread(0.0))

        repeats = 0.0
        for place in range(len(lags)):
            lag, products = lags[place], spread(0.0)
            for i in range(lag, n, LANES):
                products += load(left, i) * load(left, i - lag)
            repeats = max(repeats, total(products) * n / (n - lag))
        out = sizes[number]
        out[0], out[1], out[2] = (
            largest(high) - smallest(low),
            total(in_remainder),
            total(in_seasons),
        )
        out[3], out[4] = largest(peak), repeats
