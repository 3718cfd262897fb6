"""decompose(): the one way in to every method."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mstl_bench.decomposition import Decomposition
from mstl_bench.errors import DecompositionWarning
from mstl_bench.fitting import dispatch, registry
from mstl_bench.fitting.periods import choose_periods
from mstl_bench.series.steps import Step
from mstl_bench.series.values import as_floats, is_labelled


def decompose(
    y: Any, periods: Any = None, method: registry.MethodLike = "mstl", **options: Any
) -> Decomposition:
    """Split a series into a trend, one season for each period, and a remainder.

    Args:
        y: an array, a list, a pandas Series, or a frame that holds one series. NaN is a gap.
            The parts of a pandas object are Series with its index and name.
        periods: numbers of steps, or durations such as "1D" and "1W". `[]` means no season.
            By default, the day, week and year that fit twice into a series with time stamps;
            failing that, the cycles found in the data.
        method: a method's name, the path of a `.py` or `.R` file, or a `fit` function.
        **options: the method's own options.

    Raises:
        InputError: a ValueError that says what cannot be used.
        FitError: the method could not fit this series.
    """
    chosen = registry.load(method)
    if not is_labelled(y):
        return fit_regular(chosen, as_floats(y), None, periods, options)

    from mstl_bench.series.frames import only_series

    values, labels = only_series(y)
    for notice in labels.grid.notices:
        warnings.warn(notice, DecompositionWarning, stacklevel=2)
    return labels.attach(fit_regular(chosen, values, labels.grid.step, periods, options))


def fit_regular(
    method: registry.Method,
    values: np.ndarray,
    step: Step | None,
    periods: Any,
    options: Mapping[str, Any],
) -> Decomposition:
    """Decompose checked, evenly spaced values into arrays."""
    periods, choice = choose_periods(periods, values, step)
    parts = dispatch.run(method, values, periods, options)
    if not choice:
        return parts
    return replace(parts, settings={**parts.settings, **choice})
