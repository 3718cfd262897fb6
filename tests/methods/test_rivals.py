"""The baselines and the rivals' wrappers, against answers worked out apart from them."""

import numpy as np
import pytest

from mstl_bench import InputError, decompose

pytestmark = pytest.mark.filterwarnings("ignore::mstl_bench.DecompositionWarning")
STEPS = np.arange(240)
TREND = 1000 + STEPS / 4
SEASONS = {6: 30 * np.sin(2 * np.pi * STEPS / 6), 24: 20 * np.cos(2 * np.pi * STEPS / 24)}
Y = TREND + sum(SEASONS.values()) + np.random.default_rng(0).normal(0, 3, len(STEPS))
GAPPY = np.where((STEPS // 5 == 20) | (STEPS == 7), np.nan, Y)


def in_r(code, y):
    from mstl_bench.methods.r.startup import start_r

    r = start_r()
    call = r.evalr(f"function(y) {{ x <- forecast::msts(y, c(6, 24)); as.numeric({code}) }}")
    return np.array(list(call(r.FloatSexpVector(list(y)))))


@pytest.mark.parametrize(
    "method",
    [
        pytest.param("gam_r", marks=pytest.mark.r),
        pytest.param("signal_decomposition", marks=pytest.mark.rivals),
        "unobserved_components",
    ],
)
def test_a_rival_finds_planted_parts_across_gaps(method):
    options = {"harmonics": 1} if method == "unobserved_components" else {}
    parts = decompose(GAPPY, [6, 24], method, **options)
    found = [parts.trend, *parts.seasonal.values()]
    for part, true in zip(found, [TREND, *SEASONS.values()], strict=True):
        assert np.sqrt(np.mean((part - true) ** 2)) < 2


def test_unobserved_components_forecasts_as_statsmodels_does():
    from statsmodels.tsa.api import UnobservedComponents

    parts = decompose(Y, [24], "unobserved_components", harmonics=4, estimate_on=100, iterations=3)
    seasons = [{"period": 24, "harmonics": 4}]
    model = UnobservedComponents(
        (Y - Y.mean()) / Y.std(), "local level", freq_seasonal=seasons, autoregressive=1
    )
    theirs = model.filter(parts.diagnostics["parameters"]).forecast(30)
    np.testing.assert_allclose(parts.forecast(30)["forecast"], Y.mean() + Y.std() * theirs)


def test_seasonal_naive_by_hand():
    y = np.array([1, 5, 2, np.nan, 3, 9, 4, 11.0])
    parts = decompose(y, [2], "seasonal_naive")
    assert parts.filled[3] == 7
    ahead = parts.forecast(3)
    assert list(ahead["forecast"]) == [4, 11, 4]
    widths = 1.959964 * np.sqrt(7 / 4 * np.array([1, 1, 2]))
    np.testing.assert_allclose(ahead["upper"] - ahead["forecast"], widths, rtol=1e-6)
    assert decompose(y, [2], "seasonal_naive", lag=1).filled[3] == 2.5
    with pytest.raises(InputError, match="lag must be"):
        decompose(y, [2], "seasonal_naive", lag=9)


@pytest.mark.parametrize(("periods", "lag"), [([6, 24], 24), ([7, 30.5], 7), ([], 1)])
def test_seasonal_naive_repeats_the_longest_cycle_that_keeps_the_shortest_in_step(periods, lag):
    assert decompose(Y, periods, "seasonal_naive").settings["lag"] == lag


@pytest.mark.r
def test_the_baselines_from_r_give_rs_own_numbers():
    filled = decompose(GAPPY, [6, 24], "na_interp_r").filled
    np.testing.assert_allclose(filled, in_r("forecast::na.interp(x)", GAPPY))
    ahead = decompose(GAPPY, [6, 24], "stlf_r").forecast(30)
    for ours, theirs in {"forecast": "mean", "lower": "lower", "upper": "upper"}.items():
        expected = in_r(f"forecast::stlf(x, h = 30, level = 95)${theirs}", GAPPY)
        np.testing.assert_allclose(ahead[ours], expected)
