import numpy as np
import pytest
from scipy.signal import lfilter

from mstl_bench import InputError, decompose
from mstl_bench.algorithms.window_choice import WINDOWS, choose_window

TIME = np.arange(24 * 60)
WAVE = np.sin(2 * np.pi * TIME / 24)


def noise(seed, size=0.3):
    return np.random.default_rng(seed).normal(0, size, len(TIME))


def held_out_error(table, window):
    """One cycle at a time, with loess weights written out from Cleveland et al. (1990)."""
    total = 0.0
    for held in range(len(table)):
        distances = np.abs(np.arange(len(table)) - held)
        if window == "periodic":
            radius = np.inf
        else:
            radius = np.sort(distances)[:window][-1] + max(window - len(table), 0) // 2
        weights = np.clip(1 - (distances / radius) ** 3, 0, None) ** 3 * (distances > 0)
        predicted = weights @ np.nan_to_num(table) / (weights @ ~np.isnan(table))
        total += np.nansum((table[held] - predicted) ** 2)
    return total


@pytest.mark.parametrize("drift", [0, 0.02, 0.05, 0.1, 0.5])
def test_the_choice_is_that_of_plain_cross_validation(drift):
    table = drift * noise(0, 1).reshape(60, 24).cumsum(axis=0) + noise(1).reshape(60, 24)
    table[3, 5:9] = table[-1, 20:] = np.nan
    candidates = ["periodic", *(window for window in WINDOWS if window <= 120)]
    expected = min(candidates, key=lambda window: held_out_error(table, window))
    assert choose_window(np.zeros(len(TIME) - 4), table.ravel()[:-4], 24, False) == expected


def test_a_fixed_season_gets_a_wide_window_even_in_correlated_noise():
    for seed in range(5):
        y = WAVE + lfilter([1], [1, -0.8], noise(seed))
        (window,) = decompose(y, [24], windows="auto").settings["windows"]
        assert window == "periodic" or window >= 47


def test_each_season_gets_its_own_window_and_the_choice_can_be_given_back():
    changing = WAVE * (2 + np.sin(2 * np.pi * TIME / 500))
    y = changing + np.sin(2 * np.pi * TIME / 100) + noise(0)
    parts = decompose(y, [24, 100], windows="auto")
    short, long = parts.settings["windows"]
    assert short <= 9 and (long == "periodic" or long >= 15)
    assert parts.settings["windows_from"] == "cross-validation"
    again = decompose(y, [24, 100], windows=[short, long])
    np.testing.assert_array_equal(again.remainder, parts.remainder)
    assert decompose(y, [100, 24], windows=[13, "auto"]).settings["windows"] == [short, 13]


def test_outliers_and_gaps_do_not_hide_a_changing_season_from_a_robust_fit():
    y = WAVE * (2 + np.sin(2 * np.pi * TIME / 500)) + noise(0)
    y[5::97] += 40
    y[300:340] = np.nan
    assert decompose(y, [24], windows="auto", robust=True).settings["windows"][0] <= 9


def test_a_constant_is_periodic():
    assert decompose(np.ones(9), [4], windows="auto").settings["windows"] == ["periodic"]


@pytest.mark.parametrize(
    "method", ["mstl_statsmodels", pytest.param("mstl_r", marks=pytest.mark.r)]
)
def test_the_other_implementations_refuse_it(method):
    with pytest.raises(InputError, match="Only the method mstl takes windows='auto'"):
        decompose(WAVE, [24], method, windows="auto")
