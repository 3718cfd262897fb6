"""The correlations, by lag, whose weighted sum stands for a series' covariance."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

# How many cycles a season's shape may last.
_CYCLES = (1, 5, 25, 125)
# In lengths of the series: the memory of a fixed shape, and that of the straightest trend.
_FIXED, _STRAIGHTEST = 20, 4
_SHARPEST = 0.3


def correlations(periods: Sequence[float], length: int, count: int) -> Iterator[np.ndarray]:
    """Each at the lags from 0 to `count` − 1, for a series of `length` points. Noise is first."""
    lags = np.arange(count, dtype=np.float64)
    yield (lags == 0).astype(np.float64)
    for memory in _ladder(1, 2 * length, 3.5):
        yield _fading(lags / memory)
    for memory in _ladder(1, _STRAIGHTEST * length, 6):
        yield (1 + lags / memory) * _fading(lags / memory)

    for period in periods:
        shapes = [*_rough_shapes(lags, period), *_smooth_shapes(lags, period)]
        for memory in _memories(period, _CYCLES, length):
            fading = _fading(lags / memory)
            yield from (shape * fading for shape in shapes)

    # One cycle may shape another: a day differs at the weekend, and a week in the summer.
    for short, long in combinations(periods, 2):
        rough = _rough_shapes(lags, short)
        shapes = [rough[0], rough[-1], np.cos(2 * np.pi * lags / short)]
        apart = _apart(lags, long)
        for memory in _memories(long, (8,), length):
            for width in (short / 2, 2 * short, 8 * short):
                if width < long / 2:
                    fading = _fading(apart / width + lags / memory)
                    yield from (shape * fading for shape in shapes)


def _rough_shapes(lags: np.ndarray, period: float) -> list[np.ndarray]:
    """From a shape whose points are unrelated to one that is alike over a quarter of its cycle."""
    apart = _apart(lags, period)
    return [_fading(apart / width) for width in _ladder(_SHARPEST, period / 4, 4)]


def _smooth_shapes(lags: np.ndarray, period: float) -> list[np.ndarray]:
    chord = period / np.pi * np.sin(np.pi * lags / period)
    bells = [
        _fading((chord / width) ** 2 / 2) for width in (period / 8, period / 24) if width > 0.8
    ]
    return [np.cos(2 * np.pi * lags / period), *bells]


def _memories(period: float, cycles: Sequence[int], length: int) -> list[float]:
    return [*(period * count for count in cycles if period * count < 2 * length), _FIXED * length]


def _ladder(low: float, high: float, ratio: float) -> np.ndarray:
    return np.geomspace(low, high, max(round(np.log(high / low) / np.log(ratio)) + 1, 2))


def _apart(lags: np.ndarray, period: float) -> np.ndarray:
    """The distance round the cycle."""
    return np.abs(lags - period * np.rint(lags / period))


def _fading(distance: np.ndarray) -> np.ndarray:
    # Arithmetic on numbers near underflow is very slow.
    return np.exp(-np.minimum(distance, 60))
