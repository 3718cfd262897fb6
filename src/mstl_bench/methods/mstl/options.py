"""The options that our MSTL and statsmodels' have in common: STL's settings, and Box-Cox."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mstl_bench.algorithms import boxcox
from mstl_bench.errors import InputError
from mstl_bench.fitting.option_checks import (
    LARGEST,
    for_each_period,
    is_number,
    warn_unused,
    whole_number,
)

MOST_LOOPS = 1000
# Each may be given once, or for each period: (lowest, highest, a word that is valid too).
STL_OPTIONS = {
    "windows": (3, LARGEST, "periodic"),
    "trend_window": (3, LARGEST, ""),
    "lowpass_window": (3, LARGEST, ""),
    "seasonal_degree": (0, 1, ""),
    "trend_degree": (0, 1, ""),
    "lowpass_degree": (0, 1, ""),
    "seasonal_jump": (1, LARGEST, ""),
    "trend_jump": (1, LARGEST, ""),
    "lowpass_jump": (1, LARGEST, ""),
    "inner": (1, MOST_LOOPS, ""),
    "outer": (0, MOST_LOOPS, ""),
}


def split_by_period(options: Mapping[str, Any], count: int) -> list[dict[str, Any]]:
    """For each of `count` periods, the STL options that are not None, checked."""
    by_period: list[dict[str, Any]] = [{} for _ in range(count)]
    for name, given in options.items():
        if given is not None:
            for chosen, value in zip(by_period, for_each_period(name, given, count), strict=True):
                if value is not None:
                    chosen[name] = whole_number(name, value, *STL_OPTIONS[name])
    if count == 0:
        given_names = [name for name, given in options.items() if given is not None]
        warn_unused(given_names, "there is no season")
    elif any(one.get("windows") == "periodic" and one.get("seasonal_degree") for one in by_period):
        warn_unused(["seasonal_degree"], "a periodic season does not change")
    return by_period


def checked_boxcox(option: Any) -> Any:
    if (is_number(option) and abs(option) <= 100) or (isinstance(option, str) and option == "auto"):
        return option
    raise InputError(
        f"boxcox must be a number from -100 to 100 (0 is the log), or 'auto'; not {option!r}."
    )


def choose_power(y: np.ndarray, option: Any, longest_period: int) -> float:
    """The λ that the `boxcox` option stands for, "auto" being Guerrero's."""
    if checked_boxcox(option) != "auto":
        return float(option)
    power = boxcox.guerrero(y, longest_period)
    if power is None:
        warn_unused(
            ["boxcox='auto'"], "it needs two cycles that vary about a positive mean, so λ is 1"
        )
        return 1.0
    # The search stops just short of its lower limit, which zeros and negatives raise to 0.
    return 0.0 if power < 1e-3 and np.nanmin(y) <= 0 else power


def transformed(y: np.ndarray, power: float) -> np.ndarray:
    """`y` on the Box-Cox scale, or an error that says why it cannot be put there."""
    if power <= 0 and (y <= 0).any():
        position = int(np.argmax(y <= 0))
        raise InputError(
            f"Box-Cox with λ = {power:g} cannot take zeros or negative values, and position "
            f"{position} holds {y[position]:g}. Give a boxcox above 0, or leave it out."
        )
    z = boxcox.transform(y, power)
    if np.isinf(z).any() or (np.nanmin(z) == np.nanmax(z) and np.nanmin(y) < np.nanmax(y)):
        raise InputError(
            f"Box-Cox with λ = {power:g} takes these values beyond what floating point can hold. "
            "Rescale the series, or give a boxcox nearer 0."
        )
    return z
