"""What the code that draws or uses a decomposition may rely on."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

ONE_DAY, ONE_MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")


class Parts(Protocol):
    """`Decomposition` calls `plots/` and `uses/`, so they know it by this outline alone."""

    @property
    def observed(self) -> Any: ...
    @property
    def trend(self) -> Any: ...
    @property
    def seasonal(self) -> Mapping[float, Any]: ...
    @property
    def seasonal_sum(self) -> Any: ...
    @property
    def effects(self) -> Mapping[str, Any]: ...
    @property
    def settings(self) -> Mapping[str, Any]: ...
    @property
    def diagnostics(self) -> Mapping[str, Any]: ...
    @property
    def bands(self) -> Mapping[str, tuple[Any, Any]]: ...
    @property
    def positions(self) -> np.ndarray | None: ...
    @property
    def context(self) -> Context | None: ...
    @property
    def periods(self) -> tuple[float, ...]: ...
    def components(self) -> dict[str, Any]: ...


@dataclass(frozen=True)
class Moments:
    """Some times within a series or after it.

    Attributes:
        index: their labels, for a user.
        steps: their places among the steps that the method saw, counted on past the end.
        wall: their local times without a zone, if the series has dates.
    """

    index: Any
    steps: np.ndarray
    wall: Any = None

    def first_months(self, months: int) -> np.ndarray:
        """The first month of each one's month, quarter or other run of `months`."""
        own = self.wall.to_numpy().astype("datetime64[M]")
        return own - own.astype(np.int64) % months * ONE_MONTH

    def month_bounds(self, months: int) -> tuple[np.ndarray, np.ndarray]:
        """The first day of each one's run of `months`, and the day after its last."""
        first = self.first_months(months)
        return first.astype("datetime64[D]"), (first + months * ONE_MONTH).astype("datetime64[D]")


class Timekeeper(Protocol):
    def ahead(self, count: int) -> Moments: ...


class Effects(Protocol):
    @property
    def names(self) -> list[str]: ...
    @property
    def regressors(self) -> Mapping[str, np.ndarray]: ...
    def variance(self) -> np.ndarray: ...
    def ahead(self, when: Moments, regressors: Any) -> tuple[np.ndarray, np.ndarray]: ...


@dataclass(frozen=True)
class Context:
    """What a forecast, a fill or a search for anomalies needs beyond the parts.

    Attributes:
        fitted: the parts as arrays, on the steps and the scale that the method saw. A season of
            calendar months is among its effects.
        values: each row's value as it was given, where `observed` may hold another.
        rows: each row's step in `fitted`, unless the rows are the steps.
        forecast: the method's own: a mean and a standard deviation for so many steps.
    """

    fitted: Parts
    values: np.ndarray | None = None
    rows: np.ndarray | None = None
    clock: Timekeeper | None = None
    effects: Effects | None = None
    forecast: Callable[[int], tuple[np.ndarray, np.ndarray]] | None = None
