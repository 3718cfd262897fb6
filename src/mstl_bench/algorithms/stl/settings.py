"""STL's settings, and their defaults."""

import math
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

Window: TypeAlias = int | Literal["periodic"]


class Smoother(NamedTuple):
    """A loess's settings: an odd window, degree 0 or 1, and the distance between anchors."""

    window: int
    degree: int
    jump: int


class Stl(NamedTuple):
    """Every setting of one STL."""

    period: int
    periodic: bool
    seasonal: Smoother
    trend: Smoother
    lowpass: Smoother
    inner: int
    outer: int


@lru_cache(maxsize=256)
def configure(
    length: int,
    period: int,
    window: Window,
    *,
    robust: bool = False,
    trend_window: int | None = None,
    lowpass_window: int | None = None,
    seasonal_degree: int = 0,
    trend_degree: int = 1,
    lowpass_degree: int | None = None,
    seasonal_jump: int | None = None,
    trend_jump: int | None = None,
    lowpass_jump: int | None = None,
    inner: int | None = None,
    outer: int | None = None,
) -> Stl:
    """Complete the settings with the defaults of R's `stl`."""
    if window == "periodic":
        seasonal = _smoother(10 * length + 1, 0, seasonal_jump)
    else:
        seasonal = _smoother(window, seasonal_degree, seasonal_jump)
    if trend_window is None:
        trend_window = math.ceil(1.5 * period / (1 - 1.5 / seasonal.window))
    if lowpass_degree is None:
        lowpass_degree = trend_degree
    return Stl(
        period,
        window == "periodic",
        seasonal,
        _smoother(trend_window, trend_degree, trend_jump),
        _smoother(lowpass_window or period, lowpass_degree, lowpass_jump),
        (1 if robust else 2) if inner is None else inner,
        (15 if robust else 0) if outer is None else outer,
    )


def _smoother(window: int, degree: int, jump: int | None) -> Smoother:
    odd = window | 1
    return Smoother(odd, degree, jump or math.ceil(odd / 10))
