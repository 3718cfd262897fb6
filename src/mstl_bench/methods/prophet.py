"""Prophet (Taylor and Letham, 2018): a broken-line trend and a Fourier series for each season."""

import logging
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from mstl_bench.decomposition import Decomposition
from mstl_bench.errors import FitError, InputError
from mstl_bench.fitting.option_checks import for_each_period, warn_unused, whole_number
from mstl_bench.fitting.traits import Traits

TRAITS = Traits(takes_gaps=True, per_period=("orders",), max_length=200_000)

# Prophet's own orders for a day of hours, and for a week of days or of hours.
BUILT_IN_ORDERS: dict[float, int] = {24: 4, 7: 3, 168: 3}
# Its order for a year, which any other period gets too.
YEARLY_ORDER = 10
HIGHEST_ORDER = 500

_fitting = ContextVar("fitting", default=False)


def fit(
    y: np.ndarray, periods: Sequence[float], *, orders: int | Sequence[int] | str | None = None
) -> Decomposition:
    """Fit Prophet with one season for each period, and none of its automatic ones.

    Args:
        orders: the number of harmonics, for all periods or for each; at most half the period.
            By default Prophet's own. "auto" chooses them from the data, and leaves a frequency
            that two periods share to the shorter.
    """
    if np.count_nonzero(~np.isnan(y)) < 2:
        raise InputError("prophet needs two values or more. For a single one, use mstl.")
    if orders is not None and not periods:
        warn_unused(["orders"], "there is no season")
    if isinstance(orders, str) and orders == "auto":
        from mstl_bench.algorithms.fourier_orders import choose_orders, own_harmonics

        used, chosen = list(periods), choose_orders(y, periods)
        harmonics = [own_harmonics(p, k, used) or [1] for p, k in zip(used, chosen, strict=True)]
    else:
        # Prophet's own year.
        used = [365.25 if period == 365 else period for period in periods]
        given = for_each_period("orders", orders, len(periods))
        chosen = [_order(period, order) for period, order in zip(periods, given, strict=True)]
        harmonics = [list(range(1, order + 1)) for order in chosen]

    with _quietly():
        trend, seasons = _run(y, used, harmonics)
    return Decomposition(
        observed=y,
        trend=trend,
        seasonal=dict(zip(periods, seasons, strict=True)),
        settings={"periods_used": used, "orders": chosen},
    )


def _order(period: float, order: Any) -> int:
    # Higher harmonics only repeat lower ones.
    highest = int(period / 2)
    if order is None:
        return min(BUILT_IN_ORDERS.get(period, YEARLY_ORDER), highest)
    if isinstance(order, str):
        raise InputError(f"orders must be whole numbers, or the one word 'auto'; not {order!r}.")
    return min(whole_number("orders", order, 1, HIGHEST_ORDER), highest)


def _run(
    y: np.ndarray, periods: list[float], harmonics: list[list[int]]
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The trend, and a season of the given harmonics for each period."""
    import pandas as pd
    from prophet import Prophet

    wanted = {f"season{i}": own for i, own in enumerate(harmonics)}

    class SomeHarmonics(Prophet):
        @classmethod
        def make_seasonality_features(
            cls, dates: Any, period: float, series_order: int, prefix: str
        ) -> pd.DataFrame:
            features = super().make_seasonality_features(dates, period, series_order, prefix)
            return features.iloc[:, [2 * k - back for k in wanted[prefix] for back in (2, 1)]]

    model = SomeHarmonics(
        yearly_seasonality=False,
        weekly_seasonality=False,
        daily_seasonality=False,
        uncertainty_samples=0,
    )
    # Prophet needs dates, and counts periods in days. Here a step is an hour.
    for (name, own), period in zip(wanted.items(), periods, strict=True):
        model.add_seasonality(name, period=period / 24, fourier_order=own[-1])
    frame = pd.DataFrame({"ds": pd.date_range("2000", periods=len(y), freq="h", unit="ns"), "y": y})
    # Stan's files would otherwise pile up until the process ends.
    with tempfile.TemporaryDirectory() as folder:
        try:
            model.fit(frame, output_dir=folder)
        except RuntimeError as error:
            raise FitError(f"Prophet's optimiser failed on this series: {error}") from error
    parts = model.predict(frame[["ds"]])

    return parts["trend"].to_numpy(), [parts[name].to_numpy() for name in wanted]


@contextmanager
def _quietly() -> Iterator[None]:
    """Silence Prophet and Stan for this fit alone: the caller's own use of them still logs."""
    for name in ("prophet", "prophet.models", "prophet.plot", "cmdstanpy"):
        logging.getLogger(name).addFilter(_is_from_elsewhere)
    token = _fitting.set(True)
    try:
        yield
    finally:
        _fitting.reset(token)


def _is_from_elsewhere(_record: logging.LogRecord) -> bool:
    return not _fitting.get()
