"""Centred moving averages and seasonal means, in time proportional to the length."""

import math

import numpy as np

_FEWEST_POSITIONS = 12


def centred_average(y: np.ndarray, width: float) -> tuple[np.ndarray, int]:
    """The mean over `width` steps wherever they fit, and how many points that omits at each end.

    The two outermost points count in part, so an even width gives the usual 2×width average.
    """
    reach = math.ceil((width - 1) / 2)
    excess = (2 * reach + 1 - width) / 2
    running = np.concatenate([[0.0], np.cumsum(y)])
    count = len(y) - 2 * reach
    sums = running[-count:] - running[:count] - excess * (y[:count] + y[-count:])
    return sums / width, reach


def average_to_the_ends(y: np.ndarray, width: float) -> np.ndarray:
    """The centred average, continued at each end with the slope of that end's window."""
    middle, reach = centred_average(y, width)
    if reach == 0:
        return middle
    steps = np.arange(-reach, reach + 1.0)
    slope = steps / (steps @ steps)
    head = middle[0] + steps[:reach] * (slope @ y[: len(steps)])
    tail = middle[-1] + steps[-reach:] * (slope @ y[-len(steps) :])
    return np.concatenate([head, middle, tail])


def seasonal_means(y: np.ndarray, period: float) -> np.ndarray:
    """Each position's mean departure from the centred average, less the mean of those means.

    A fractional cycle has ⌊period⌋ evenly spaced positions, and is interpolated between them. A
    short one gets more, as its points fall all round it and so few would blur it.
    """
    count = int(period)
    if period % 1:
        count = max(count, min(_FEWEST_POSITIONS, len(y) // 3))
    phase = np.arange(len(y)) % period * (count / period)
    position = np.rint(phase).astype(np.intp) % count
    average, reach = centred_average(y, period)
    inside = slice(reach, len(y) - reach)
    totals = np.bincount(position[inside], y[inside] - average, count)
    counts = np.bincount(position[inside], minlength=count)
    taken = np.flatnonzero(counts)
    means = totals[taken] / counts[taken]
    return np.interp(phase, taken, means - means.mean(), period=count)
