import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.linalg import block_diag, null_space

from mstl_bench import decompose
from mstl_bench.algorithms.str_model.layout import FOLDS, auto_layout, paper_layout
from mstl_bench.algorithms.str_model.regression import Regression
from mstl_bench.errors import DecompositionWarning, InputError

LAYOUTS = {"auto": auto_layout, "paper": paper_layout}
both_layouts = pytest.mark.parametrize("layout", LAYOUTS)


def series(length, periods, noise=0.3):
    time = np.arange(length)
    waves = sum(np.sin(2 * np.pi * time / period) for period in periods)
    return time / length + waves + noise * np.random.default_rng(length).normal(size=length)


def fitted(parts):
    return np.array([parts.trend, *(parts.seasonal[period] for period in parts.periods)])


def by_definition(y, layout):
    """STR written out densely, a penalty row at a time, and solved by SVD."""
    times = np.arange(len(y)) / layout.time_unit
    terms = [(1, layout.trend_knots, 1)]
    terms += zip(layout.periods, layout.time_knots, layout.season_knots, strict=True)
    designs, penalties = [], []
    for (period, time_count, count), (tt, ss, st) in zip(terms, layout.lambdas, strict=True):
        knots, dt = np.linspace(0, times[-1], time_count, retstep=True)
        ds = period / count
        place = np.arange(len(y)) + layout.first_season
        in_time = [np.interp(times, knots, unit) for unit in np.eye(time_count)]
        in_season = [
            np.interp(place, np.arange(count) * ds, u, period=period) for u in np.eye(count)
        ]
        zero_sum = null_space(np.ones((1, count))) if count > 1 else np.ones((1, 1))
        at = np.kron(np.eye(time_count), zero_sum).reshape(time_count, count, -1)
        designs.append(np.einsum("tn,sn,tsu->nu", in_time, in_season, at, optimize=True))
        rows = []
        for t, s in np.ndindex(time_count, count):
            after, inside = (s + 1) % count, 0 < t < time_count - 1
            area = ds * (dt if inside else dt / 2)
            rows.append(ss * (at[t, s - 1] - 2 * at[t, s] + at[t, after]) / ds**2 * area**0.5)
            if inside:
                rows.append(tt * (at[t - 1, s] - 2 * at[t, s] + at[t + 1, s]) / dt**2 * area**0.5)
            if t:
                mixed = at[t, after] - at[t, s] - at[t - 1, after] + at[t - 1, s]
                rows.append(st * mixed / (ds * dt) ** 0.5)
        penalties.append(np.array(rows))
    seen, penalty = ~np.isnan(y), block_diag(*penalties)
    equations = np.vstack([np.hstack(designs)[seen], penalty])
    solution = np.linalg.lstsq(equations, np.r_[y[seen], np.zeros(len(penalty))])[0]
    bounds = pairwise(np.cumsum([0, *(design.shape[1] for design in designs)]))
    return np.array([d @ solution[a:b] for d, (a, b) in zip(designs, bounds, strict=True)])


@both_layouts
@pytest.mark.parametrize("periods", [[], [2], [2.5], [40], [4, 12], [3.5, 30.25], [3, 7, 21]])
def test_is_the_exact_least_squares_solution(layout, periods):
    y = series(90, periods)
    y[[0, 1, 17, 40, 41, 42, 89]] = np.nan
    lambdas = np.exp(np.random.default_rng(1).normal(0, 2, (1 + len(periods), 3)))
    lambdas[0, 1:] = 0
    model = replace(LAYOUTS[layout](len(y), periods), lambdas=lambdas)
    # With the knots given, no shape is moved from one season to another afterwards.
    knots = list(model.season_knots) or None
    parts = decompose(y, periods, method="str", layout=layout, lambdas=lambdas, season_knots=knots)
    expected = by_definition(y, model)
    np.testing.assert_allclose(fitted(parts), expected, atol=1e-7)


def test_knots_can_be_chosen_and_follow_their_periods():
    y, lambdas = series(90, [5, 20]), [[1, 0, 0], [1, 1, 1], [2, 2, 2]]
    knots = {"trend_knots": 7, "time_knots": 3, "season_knots": [9, 4]}
    parts = decompose(y, [20, 5], method="str", lambdas=lambdas, **knots)
    chosen = {"trend_knots": 7, "time_knots": (3, 3), "season_knots": (4, 9), "lambdas": lambdas}
    expected = by_definition(y, replace(auto_layout(90, [5, 20]), **chosen))
    np.testing.assert_allclose(fitted(parts), expected, atol=1e-8)


def test_the_score_is_that_of_refitting_without_each_fold():
    y, layout = series(90, [4, 12]), auto_layout(90, [4, 12])
    y[[5, 50]] = np.nan
    errors = np.empty(90)
    for fold in range(FOLDS):
        held = np.arange(90) // layout.gap % FOLDS == fold
        errors[held] = (y - by_definition(np.where(held, np.nan, y), layout).sum(axis=0))[held]
    score = Regression(y, layout).cross_validate(layout.lambdas)
    assert score == pytest.approx(np.nanmean(errors**2), rel=1e-9)


@pytest.mark.parametrize("periods", [[6, 24], [12, 18]])
@pytest.mark.parametrize("smoothing", [0, 1e-12, 1e-6, 1e-3])
def test_a_shared_shape_goes_to_the_unsmoothed_season(periods, smoothing):
    def lambdas(ss):
        return np.array([[50, 0, 0], [0, 0, 1e4], [0, ss, 1e4]])

    y = series(150, [6, *periods])
    parts = decompose(y, periods, method="str", layout="paper", lambdas=lambdas(smoothing))
    expected = by_definition(y, replace(paper_layout(150, periods), lambdas=lambdas(1e-3)))
    np.testing.assert_allclose(fitted(parts), expected, atol=1e-4)


@both_layouts
def test_given_its_own_lambdas_it_repeats_its_answer(layout):
    y = series(200, [7, 30])
    tuned = decompose(y, [7, 30], method="str", layout=layout)
    lambdas = json.loads(json.dumps(dict(tuned.settings), allow_nan=False))["lambdas"]
    again = decompose(y, [7, 30], method="str", layout=layout, lambdas=lambdas)
    np.testing.assert_allclose(fitted(again), fitted(tuned), atol=1e-9)
    assert "cv_mse" in tuned.settings and "cv_mse" not in again.settings


@both_layouts
@pytest.mark.parametrize(("scale", "shift"), [(1e15, 0), (1e-15, 0), (-3, 1e6)])
def test_units_do_not_matter(layout, scale, shift):
    y = series(200, [7, 30])
    expected = fitted(decompose(y, [7, 30], method="str", layout=layout))
    moved = fitted(decompose(scale * y + shift, [7, 30], method="str", layout=layout))
    moved[0] -= shift
    np.testing.assert_allclose(moved / scale, expected, atol=1e-7)


@both_layouts
def test_steps_that_are_never_seen_are_interpolated(layout):
    y = series(300, [12, 50], noise=0.01)
    y[5::12] = y[6::12] = np.nan
    season = decompose(y, [12, 50], method="str", layout=layout).seasonal[12]
    np.testing.assert_allclose(season, np.sin(2 * np.pi * np.arange(300) / 12), atol=0.15)


def test_folds_do_not_fall_in_step_with_an_unsmoothed_season():
    y = series(1200, [100, 300])
    assert decompose(y, [100, 300], method="str", layout="paper").settings["cv_mse"] < 2 * 0.3**2


def test_without_a_period_the_trend_is_smoothed_to_fit():
    trend = decompose(series(1000, [250]), [], method="str").trend
    assert np.std(trend - series(1000, [250], noise=0)) < 0.07


@both_layouts
@pytest.mark.filterwarnings("ignore:Period")
@pytest.mark.parametrize("length", [*range(1, 12), 19, 30])
def test_the_shortest_series_work(layout, length):
    y = series(length, [2])
    with_gap = np.where(np.arange(length) == 1, np.nan, y)
    for values in (y, with_gap):
        assert np.abs(fitted(decompose(values, [2, 4], method="str", layout=layout))).max() < 10


def test_a_constant_has_flat_parts():
    parts = decompose([np.nan] + [7.0] * 29, [4], method="str")
    np.testing.assert_array_equal(fitted(parts), [[7.0] * 30, [0.0] * 30])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layout": "papr"}, "Did you mean 'paper'"),
        ({"layout": ["auto"]}, "no layout"),
        ({"lambdas": [1, 0, 0]}, "for the trend and then"),
        ({"lambdas": [[1, 0, 0], [1]]}, "for the trend and then"),
        ({"lambdas": "smooth"}, "for the trend and then"),
        ({"lambdas": [[1, 0, 0], [1, -1, 1]]}, "not negative"),
        ({"lambdas": [[1, 0, 0], [1, None, 1]]}, "finite"),
        ({"lambdas": [[1, 1, 1], [1, 1, 1]]}, "trend has no season"),
        ({"lambdas": [[1, 0, 0], [1, 1, 1e200]]}, "period 7 would drown"),
        ({"trend_knots": 1}, "trend_knots"),
        ({"time_knots": 10**9}, "time_knots"),
        ({"season_knots": 8}, "from 2 to 7"),
        ({"gap": 13}, "from 1 to 12"),
        ({"tolerance": 0}, "between 0 and 1"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        decompose(series(60, [7]), [7], method="str", **options)


def test_knots_without_a_season_get_a_warning():
    with pytest.warns(DecompositionWarning, match="time_knots cannot apply"):
        decompose(series(60, []), [], method="str", time_knots=3)


@pytest.mark.parametrize(
    ("length", "periods", "options", "limit"),
    [
        (30_000, [24, 168, 8766], {"layout": "paper"}, "memory"),
        (30_000, [24, 168, 8766], {"time_knots": 12}, "arithmetic"),
        (30_000, [1000], {"time_knots": 30_000}, "unknowns"),
    ],
)
def test_what_is_too_large_is_refused(length, periods, options, limit):
    with pytest.raises(InputError, match=f"limit on {limit}"):
        decompose(series(length, periods), periods, method="str", **options)
