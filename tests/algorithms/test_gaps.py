import tracemalloc

import numpy as np
import pytest

from mstl_bench.algorithms.gaps import fill_as_r, fill_gaps
from mstl_bench.algorithms.wave_regression import BLOCK, regress_on_waves
from mstl_bench.errors import InputError


def seasonal(length):
    time = np.arange(length)
    return 0.001 * time + np.sin(2 * np.pi * time / 24) + np.cos(2 * np.pi * time / 168)


def test_a_fill_follows_the_seasons_and_changes_nothing_else():
    truth = seasonal(5000)
    y = truth.copy()
    gaps = np.r_[:5, 2000:2100, 4990:5000]
    y[gaps] = np.nan
    filled = fill_gaps(y, [168, 24])
    np.testing.assert_allclose(filled, truth, atol=0.03)
    np.testing.assert_array_equal(np.delete(filled, gaps), np.delete(truth, gaps))
    assert np.isnan(y[gaps]).all()


@pytest.mark.parametrize("periods", [[], [2]])
def test_r_fills_too_few_cycles_with_straight_lines(periods):
    y = np.array([np.nan, 1, np.nan, np.nan, 7, 2, np.nan])
    filled, lost_seasons = fill_as_r(y, periods)
    np.testing.assert_array_equal(filled, [1, 1, 3, 5, 7, 2, 2])
    assert lost_seasons == bool(periods)


@pytest.mark.parametrize("gap", [slice(0, 60), slice(15, 80), slice(35, 100)])
@pytest.mark.parametrize("seed", range(5))
def test_a_long_gap_in_a_short_series_stays_near_the_range(gap, seed):
    y = np.random.default_rng(seed).normal(size=100).cumsum()
    y[gap] = np.nan
    low, high = np.nanmin(y), np.nanmax(y)
    assert np.abs(fill_gaps(y, [7]) - (low + high) / 2).max() <= high - low


def test_positions_that_are_never_observed_get_a_moderate_fill():
    y = seasonal(2000)
    y[np.arange(2000) % 24 < 8] = np.nan
    filled = fill_gaps(y, [24, 168])
    assert np.nanmin(y) - 1 < filled.min() < filled.max() < np.nanmax(y) + 1


def test_nothing_observed_is_refused():
    with pytest.raises(InputError, match="missing"):
        fill_gaps(np.full(9, np.nan), [2])


def test_memory_is_far_below_that_of_the_whole_regression():
    y = seasonal(100_000)
    y[::50] = np.nan
    fill_gaps(y[:1000], [24, 168])
    tracemalloc.start()
    fill_gaps(y, [24, 168])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30 * y.nbytes


@pytest.mark.parametrize("gap", [slice(0, 0), slice(100, BLOCK + 3000)])
def test_the_regression_by_blocks_is_plain_least_squares(gap):
    rng = np.random.default_rng(0)
    time = np.arange(2 * BLOCK + 500)
    y, gaps = seasonal(len(time)) + rng.normal(size=len(time)), rng.random(len(time)) < 0.05
    gaps[gap] = True
    frequencies = (1 / 168, 1 / 24, 0.1234, 0.5)
    angles = 2 * np.pi * np.outer(time, frequencies)
    design = np.c_[np.vander(time / len(time), 4), np.cos(angles), np.sin(angles[:, :-1])]
    expected = design @ np.linalg.lstsq(design[~gaps], y[~gaps])[0]
    fitted = regress_on_waves(np.where(gaps, np.nan, y), gaps, 3, frequencies, 0.0, time >= 0)
    np.testing.assert_allclose(fitted.sum(axis=0), expected, atol=1e-9)
