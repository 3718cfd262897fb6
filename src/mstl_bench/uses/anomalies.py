"""The points that stray far from a decomposition, beside what is usual at that time."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from mstl_bench.algorithms import boxcox
from mstl_bench.algorithms.spread import cyclic_spread
from mstl_bench.errors import InputError
from mstl_bench.parts import Parts
from mstl_bench.uses.filling import rounding
from mstl_bench.uses.working import Working, stand_in, working_copy

_MOST_ROUNDS = 12
_SETTLING_PASSES = 4


@dataclass(frozen=True)
class Scores:
    """For each row. `lower` and `upper` bound the usual values, in the series' own units."""

    observed: np.ndarray
    expected: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    score: np.ndarray
    unusual: np.ndarray


def anomalies(parts: Parts, threshold: Any) -> pd.DataFrame:
    found = score_points(parts, threshold)
    columns = {"observed": found.observed, "expected": found.expected, "score": found.score}
    table = pd.DataFrame(columns, getattr(parts.observed, "index", None))
    rows = np.flatnonzero(found.unusual)
    if parts.positions is not None:
        rows = rows[np.argsort(parts.positions[rows], kind="stable")]
    return table.iloc[rows]


def score_points(parts: Parts, threshold: Any) -> Scores:
    if isinstance(threshold, bool) or not (isinstance(threshold, Real) and float(threshold) >= 0):
        raise InputError(
            f"`threshold=` is a number of standard deviations, such as 4; not {threshold!r}."
        )
    work, threshold = working_copy(parts), float(threshold)
    leak, spread = _without_leaks(work, max(threshold, 3.0))
    expected, spread = (work.expected + leak)[work.rows], spread[work.rows]
    # Rows that share a step, as in a repeated hour, are each judged by their own value.
    z = work.values if work.power is None else boxcox.transform(work.values, work.power)
    score = (z - expected) / spread
    middle, lower, upper = (work.in_units(expected + k * threshold * spread) for k in (0, -1, 1))
    return Scores(work.values, middle, lower, upper, score, np.abs(score) > threshold)


def _without_leaks(work: Working, threshold: float) -> tuple[np.ndarray, np.ndarray]:
    """A correction to the expected values, and the spread about them.

    Unless the fit was robust, a spike pulls the trend and seasons towards it, and leaves echoes
    in the cycles before and after. With the spike set aside, what is still smooth or seasonal in
    the remainder is that pull. The largest spikes go first, as their echoes may stand out too.
    """
    remainder, steps = work.remainder, np.arange(len(work.trend))
    effects = work.context.effects
    doubt = 0.0 if effects is None else np.sqrt(effects.variance())

    def spread_of(noise: np.ndarray) -> np.ndarray:
        return np.hypot(cyclic_spread(noise, work.periods, rounding(work)).at(steps), doubt)

    def smooth(aside: np.ndarray, guess: np.ndarray) -> np.ndarray:
        trend, seasons = stand_in(np.where(aside, guess, remainder), work.periods)
        return trend + sum(seasons.values())

    gaps = np.isnan(remainder)
    leak, spread = np.zeros(len(steps)), spread_of(remainder)
    if not work.periods:
        return leak, spread
    aside = gaps.copy()
    pull = leak
    for _ in range(_MOST_ROUNDS):
        scores = np.where(aside, 0, np.abs(remainder - leak) / spread)
        if scores.max() <= threshold:
            break
        aside |= scores > max(threshold, 0.6 * scores.max())
        for _ in range(_SETTLING_PASSES):
            pull = smooth(aside, pull)
        # Its shape is that of the spikes, smoothed; the remainder says how much of it is there.
        trend, seasons = stand_in(np.where(aside & ~gaps, remainder - pull, 0), work.periods)
        shape = (trend + sum(seasons.values())) / spread
        rest = np.where(aside, 0, shape)
        share = -(rest @ np.nan_to_num(remainder / spread)) / (rest @ rest + 1e-300)
        leak = -np.clip(share, 0, 1) * shape * spread
        spread = spread_of(remainder - leak)
    return leak, spread
