"""How the size of noise varies round a series' cycles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

_MOST_PHASES = 168
_FEWEST_CYCLES = 5
# A harmonic counts once its power is this many times what chance would give it.
_EVIDENCE = 3.0
# Sizes are capped at this many standard deviations, so that outliers do not hide themselves.
_CAP = 3.0
# The mean of min(|x|, _CAP) for a standard normal x.
_CAPPED_MEAN = 0.79712
_QUIETEST = 0.02
_PASSES = 4


@dataclass(frozen=True)
class Spread:
    """A standard deviation, times a factor for each phase of each period."""

    size: float
    factors: dict[float, np.ndarray]

    def at(self, steps: np.ndarray) -> np.ndarray:
        relative = np.ones(len(steps))
        for period, factor in self.factors.items():
            relative *= factor[_phases(steps, period, len(factor))]
        return self.size * np.maximum(relative, _QUIETEST)


def cyclic_spread(noise: np.ndarray, periods: Sequence[float], least: float) -> Spread:
    """The spread of `noise`, which has NaN for gaps, and is taken to be at least `least`.

    Each period's profile keeps only the harmonics that its cycles agree on, so it is flat for
    even noise, and as sharp as the data can show for a rush hour.
    """
    steps = np.flatnonzero(~np.isnan(noise))
    sizes = np.abs(noise[steps])
    if not len(steps) or sizes.max() <= least:
        return Spread(least, {})
    factors = {
        period: np.ones(min(round(period), _MOST_PHASES))
        for period in sorted(periods)
        if len(steps) >= _FEWEST_CYCLES * period
    }
    spread = Spread(max(float(np.quantile(sizes, 0.8)) / 1.2816, least), factors)

    def ratios() -> np.ndarray:
        return np.minimum(sizes / spread.at(steps), _CAP) / _CAPPED_MEAN

    for _ in range(_PASSES):
        for period, factor in factors.items():
            factor *= _profile(ratios(), steps, period, len(factor))
        spread = Spread(max(spread.size * float(ratios().mean()), least), factors)
    return spread


def _phases(steps: np.ndarray, period: float, count: int) -> np.ndarray:
    return (steps % period * count / period + 1e-9).astype(np.int64) % count


def _profile(ratios: np.ndarray, steps: np.ndarray, period: float, count: int) -> np.ndarray:
    cycles = np.unique(steps // period, return_inverse=True)[1]
    cells = cycles * count + _phases(steps, period, count)
    shape = (cycles[-1] + 1, count)
    seen = np.bincount(cells, minlength=shape[0] * count).reshape(shape).sum(axis=0)
    excess = np.bincount(cells, ratios / ratios.mean() - 1, shape[0] * count).reshape(shape)
    # Each cycle's share of the mean profile. Their disagreement measures its noise.
    shares = np.fft.rfft(excess / np.maximum(seen, 1), axis=1)
    harmonics = shares.sum(axis=0)
    chance = shares.var(axis=0, ddof=1) * len(shares)
    # A few cycles may agree by luck at one harmonic, but not at its neighbours too.
    nearby = np.convolve(np.pad(chance, 2, mode="edge"), np.full(5, 0.2), "valid")
    noise = _EVIDENCE * np.maximum(chance, nearby)
    weights = np.maximum(1 - noise / np.maximum(np.abs(harmonics) ** 2, 1e-300), 0)
    return np.maximum(1 + np.fft.irfft(weights * harmonics, count), 0.3)
