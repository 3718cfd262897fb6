"""The time of each row, with what is needed to name a row in a message."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mstl_bench.wording import quote


@dataclass(frozen=True)
class Stamps:
    """Attributes:
    index: instants, durations, or plain numbers that count steps.
    cells: the stamps as a file wrote them, indexed by row number.
    clock: the local times, where a file's stamps had UTC offsets that `index` has lost.
    """

    index: pd.Index
    cells: pd.Series | None = None
    clock: pd.DatetimeIndex | None = None

    def take(self, rows: np.ndarray | slice) -> Stamps:
        return Stamps(
            self.index[rows],
            None if self.cells is None else self.cells.iloc[rows],
            None if self.clock is None else self.clock[rows],
        )

    def name_row(self, position: int) -> str:
        if self.cells is None:
            return f"position {position} ({self.index[position]})"
        return f"row {self.cells.index[position]} ({quote(self.cells.iloc[position])})"

    def on_local_clock(self) -> Stamps | None:
        """The same stamps without their zone, if they have one."""
        if self.clock is not None:
            return Stamps(self.clock, self.cells)
        if getattr(self.index, "tz", None) is None:
            return None
        return Stamps(self.index.tz_localize(None), self.cells)

    def ticks(self) -> tuple[np.ndarray, int]:
        """The stamps as integers, and how many of those make a second, or one for numbers."""
        if isinstance(self.index, pd.DatetimeIndex | pd.TimedeltaIndex):
            return self.index.asi8, 1000 ** ("s", "ms", "us", "ns").index(self.index.unit)
        numbers = self.index.to_numpy()
        if (numbers % 1 == 0).all():
            return numbers.astype(np.int64), 1
        return np.rint(numbers * 1e6).astype(np.int64), 10**6
