import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.signal import lfilter

from mstl_bench.algorithms.tbats.arma_order import choose_order, fit_arma, has_unit_root


def arma_series(seed, ar, ma, length=1500):
    noise = np.random.default_rng(seed).standard_normal(length)
    return lfilter([1, *ma], [1, *-np.array(ar)], noise)


def errors(series, ar, ma):
    return lfilter([1, *-np.array(ar)], [1, *ma], series)


@pytest.mark.parametrize(
    ("ar", "ma"), [([0.7], []), ([], [0.5, -0.3]), ([0.5, -0.4], [0.6]), ([0.6, -0.5], [0.4, 0.5])]
)
def test_fit_reaches_the_least_squares_that_scipy_finds(ar, ma):
    series, p = arma_series(0, ar, ma), len(ar)
    best = least_squares(lambda terms: errors(series, terms[:p], terms[p:]), [*ar, *ma])
    found_ar, found_ma, sse = fit_arma(series, p, len(ma))
    assert sse == pytest.approx(np.sum(errors(series, found_ar, found_ma) ** 2), rel=1e-12)
    assert sse == pytest.approx(2 * best.cost, rel=1e-5)
    np.testing.assert_allclose([*found_ar, *found_ma], best.x, atol=5e-3)


@pytest.mark.parametrize(("ar", "ma"), [([], []), ([0.7], []), ([], [0.6]), ([0.5, -0.4], [0.6])])
def test_the_true_order_is_the_commonest_choice(ar, ma):
    orders = [choose_order(arma_series(seed, ar, ma), 5) for seed in range(15)]
    assert max(orders, key=orders.count) == (len(ar), len(ma))


def test_orders_stay_within_the_limit_and_a_third_of_the_length():
    series = arma_series(1, [0.3, 0.2, -0.3, 0.4], [])
    assert max(choose_order(series, 2)) == 2
    assert choose_order(series[:2], 5) == (0, 0)


def test_no_errors_need_no_model():
    assert choose_order(np.zeros(50), 5) == (0, 0)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_the_order_does_not_depend_on_units(scale):
    series = arma_series(2, [0.7], [0.4])
    assert choose_order(scale * series, 5) == choose_order(series, 5) != (0, 0)


@pytest.mark.parametrize("order", range(6))
def test_unit_roots_are_those_that_numpy_finds(order):
    for terms in np.random.default_rng(order).normal(0, 0.6, (200, order)):
        assert has_unit_root(terms) == (np.abs(np.roots([1, *terms])).max(initial=0) > 0.99)
