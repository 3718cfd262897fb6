"""Series on which a method once went wrong in silence. It now does better, or else it warns."""

import numpy as np
import pytest

from mstl_bench import DecompositionWarning, decompose

IN_R = pytest.mark.r
EVERY_MSTL = ["mstl", "mstl_statsmodels", pytest.param("mstl_r", marks=IN_R)]
pytestmark = pytest.mark.filterwarnings("ignore::mstl_bench.DecompositionWarning")


def wave(period, length, size=2.0):
    return size * np.sin(2 * np.pi * np.arange(length) / period)


def noise(length):
    return np.random.default_rng(0).normal(0, 0.3, length)


def rms(errors):
    return np.sqrt(np.mean(errors**2))


@pytest.mark.parametrize("method", EVERY_MSTL)
@pytest.mark.parametrize("period", [4.35, 30.44])
def test_mstl_warns_of_a_fraction_that_matters(method, period):
    with pytest.warns(DecompositionWarning, match=f"fits period {period} as {int(period)},"):
        decompose(wave(period, 260) + noise(260), [period], method)


@pytest.mark.parametrize("method", EVERY_MSTL)
def test_mstl_warns_that_two_cycles_cannot_show_an_outlier(method):
    with pytest.warns(DecompositionWarning, match="needs three cycles of period 12"):
        decompose(noise(28), [12], method, robust=True)


def test_mstl_warns_of_close_periods_with_advice_that_works():
    y = wave(28, 1200) + wave(30, 1200, 3)
    with pytest.warns(DecompositionWarning, match="mixes their seasons. Use windows='periodic'"):
        decompose(y, [28, 30])
    assert rms(decompose(y, [28, 30], windows="periodic").seasonal[28] - wave(28, 1200)) < 0.05


@pytest.mark.parametrize("method", ["mstl", pytest.param("mstl_r", marks=IN_R)])
@pytest.mark.parametrize("missing", [167, 168])
def test_mstl_warns_just_when_its_fill_is_straight(method, missing, recwarn):
    y = 20 + wave(24, 504) + wave(168, 504, 3) + noise(504)
    y[150 : 150 + missing] = np.nan
    decompose(y, [24, 168], method)
    assert any("straight lines" in str(w.message) for w in recwarn) == (missing == 168)


@pytest.mark.parametrize(
    ("period", "length", "gap"),
    [(7, 300, slice(200)), (168, 504, slice(150, 320)), (4.35, 260, slice(100, 180))],
)
def test_other_methods_get_a_seasonal_fill_all_the_same(period, length, gap):
    y = 20 + np.arange(length) / 100 + wave(period, length) + noise(length)
    y[gap] = np.nan
    assert rms(decompose(y, [period], "classical").seasonal[period] - wave(period, length)) < 0.25


@pytest.mark.parametrize("size", [30, 100, -300])
@pytest.mark.parametrize("at", [0, 239])
def test_harmonic_takes_no_outlier_at_an_end_for_a_random_walk(at, size):
    trend = 20 + np.arange(240) / 80
    y = trend + wave(24, 240) + noise(240)
    y[at] += size
    parts = decompose(y, [24], "harmonic")
    assert rms(parts.trend - trend) < abs(size) / 30


@pytest.mark.parametrize("periods", [[5, 7], [3, 4], [3, 9], [6, 12]])
def test_str_resolves_and_parts_close_periods(periods):
    seasons = [wave(period, 120) for period in periods]
    parts = decompose(sum(seasons) + noise(120), periods, "str")
    assert max(rms(parts.seasonal[p] - s) for p, s in zip(periods, seasons, strict=True)) < 0.2


def test_str_warns_where_the_longer_season_holds_the_shorter_ones_shape():
    stiff_then_supple = [[100, 0, 0], [1, 100, 1], [1, 0.01, 1]]
    options = {"season_knots": [4, 12], "lambdas": stiff_then_supple}
    with pytest.warns(DecompositionWarning, match="period 4 into the season of period 12"):
        decompose(wave(4, 120) + noise(120), [4, 12], "str", **options)


@pytest.mark.parametrize("orders", [None, 10])
def test_prophet_leaves_the_day_to_the_day_in_half_hours(orders):
    day, week = wave(48, 1008), wave(336, 1008, 3)
    parts = decompose(20 + day + week + noise(1008), [48, 336], "prophet", orders=orders)
    assert rms(parts.seasonal[48] - day) < 0.1 and rms(parts.seasonal[336] - week) < 0.1


def test_prophet_invents_no_season_in_months_that_are_never_seen():
    y = 20 + wave(52.18, 157) + noise(157)
    y[np.arange(157) % 52.18 < 13] = np.nan
    with pytest.warns(DecompositionWarning, match="guesses"):
        parts = decompose(y, [52.18], "prophet")
    assert np.abs(parts.seasonal[52.18] - wave(52.18, 157)).max() < 0.7


def test_prophet_keeps_newtons_method_from_a_short_series_without_noise(monkeypatch):
    from cmdstanpy import CmdStanModel

    algorithms, optimize = [], CmdStanModel.optimize

    def recording(model, **arguments):
        algorithms.append(arguments["algorithm"])
        return optimize(model, **arguments)

    monkeypatch.setattr(CmdStanModel, "optimize", recording)
    parts = decompose(20 + np.arange(97) / 30 + wave(12, 97), [12], "prophet")
    assert algorithms == ["LBFGS"]
    np.testing.assert_allclose(parts.seasonal[12], wave(12, 97), atol=1e-3)


def test_prophet_sees_small_changes_in_a_high_level():
    parts = decompose(1e9 + wave(12, 300) + noise(300), [12], "prophet")
    assert rms(parts.seasonal[12] - wave(12, 300)) < 0.1 and rms(parts.trend - 1e9) < 0.1


@pytest.mark.parametrize(
    ("method", "period", "y"),
    [
        ("tbats", 24, wave(24, 240) + 100 * (np.arange(240) == 0)),
        pytest.param("tbats_r", 2, 2 * (-1.0) ** np.arange(35), marks=IN_R),
    ],
)
def test_tbats_warns_of_a_season_that_it_drops(method, period, y):
    with pytest.warns(DecompositionWarning, match=f"Period {period} is dropped: TBATS"):
        parts = decompose(y + np.linspace(20, 23, len(y), False) + noise(len(y)), [period], method)
    assert not parts.seasonal[period].any()
