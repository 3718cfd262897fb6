"""Put rows that may be shuffled, repeated or absent on a regular grid of time steps."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mstl_bench.errors import InputError
from mstl_bench.files import limits
from mstl_bench.files.stamps import Stamps
from mstl_bench.series.closed_hours import find_open_hours
from mstl_bench.series.steps import DAY, MONTH, WEEK, Step, duration_seconds, name_duration
from mstl_bench.wording import counted

# How far a stamp may lie from its step, as a share of the step.
_JITTER = 0.2
_ROUND_STEPS = (1, 2, 5, 10, 15, 20, 30, 60, 120, 300, 600, 900, 1200, 1800, 3600)
_ROUND_STEPS_LONG = (7200, 10_800, 14_400, 21_600, 28_800, 43_200, DAY, WEEK)


@dataclass(frozen=True)
class Grid:
    """Attributes:
    index: the time of each step.
    positions: each row's step, or None where the rows are the steps already.
    step: None where the stamps are plain numbers.
    notices: what had to be repaired.
    """

    index: pd.Index
    positions: np.ndarray | None = None
    step: Step | None = None
    notices: tuple[str, ...] = ()

    def spread(self, values: np.ndarray) -> np.ndarray:
        """The mean of the rows at each step, and NaN where there are none."""
        if self.positions is None:
            return values
        seen = ~np.isnan(values)
        steps, length = self.positions[seen], len(self.index)
        with np.errstate(invalid="ignore"):
            return np.bincount(steps, values[seen], length) / np.bincount(steps, None, length)


def lay_out(stamps: Stamps, step: Any = None) -> Grid:
    """The grid that the stamps lie on or, given a duration as `step`, the one that bins them."""
    index = stamps.index
    if index.hasnans:
        raise InputError(f"There is no time at {stamps.name_row(index.isna().argmax())}.")
    if isinstance(index, pd.PeriodIndex):
        return lay_out(Stamps(index.to_timestamp(), stamps.cells), step)
    seconds = None if step is None else duration_seconds(step)
    if seconds is not None and (seconds <= 0 or not _is_time(index)):
        raise InputError("`step=` needs a duration above zero, and rows with dates or times.")
    local = stamps.on_local_clock()
    if local is None:
        return _lay_out(stamps, seconds)

    # Days, months and opening hours follow the local clock through daylight saving. All else
    # runs in absolute time.
    try:
        absolute = _lay_out(stamps, seconds)
    except InputError:
        absolute = None
    short = absolute and absolute.step and absolute.step.seconds < DAY
    if absolute and short and not absolute.notices:
        return absolute
    try:
        by_clock = _lay_out(local, seconds)
    except InputError:
        return absolute or _lay_out(stamps, seconds)
    closes = by_clock.step and by_clock.step.open_per_week
    if absolute and short and by_clock.notices and not closes:
        return absolute
    if stamps.clock is not None:
        return by_clock
    summer = np.ones(len(by_clock.index), dtype=bool)
    zoned = by_clock.index.tz_localize(index.tz, ambiguous=summer, nonexistent="shift_forward")
    return replace(by_clock, index=zoned)


def _is_time(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex)


def _is_clock(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex) and index.tz is None


def _lay_out(stamps: Stamps, bin_seconds: float | None) -> Grid:
    ticks, rate = stamps.ticks()
    timed = _is_time(stamps.index)
    if len(ticks) < 2:
        return Grid(stamps.index)
    spacings = np.diff(ticks)
    # Months can be equally long by chance, as July and August are.
    short = not timed or spacings[0] < 28 * DAY * rate
    if bin_seconds is None and short and spacings[0] > 0 and (spacings == spacings[0]).all():
        return Grid(stamps.index, None, Step(float(spacings[0] / rate)) if timed else None)

    distinct = np.unique(ticks)
    if bin_seconds is None:
        _refuse_stacked(stamps, len(distinct))
        if len(distinct) == 1:
            return _finish(stamps, Grid(stamps.index[:1], np.zeros(len(ticks), dtype=np.int64)))
    _refuse_stray(stamps, ticks, distinct)
    grid = _by_months(stamps, distinct, rate, bin_seconds)
    if grid is None:
        grid = _by_fixed_steps(stamps, ticks, distinct, rate, bin_seconds)
    return _finish(stamps, grid, binned=bin_seconds is not None)


def _refuse_stacked(stamps: Stamps, distinct: int) -> None:
    repeats = len(stamps.index) - distinct
    if repeats > max(2, 0.1 * len(stamps.index)):
        raise InputError(
            f"{repeats:,} of {len(stamps.index):,} rows repeat an earlier time, first at "
            f"{stamps.name_row(stamps.index.duplicated().argmax())}. For stacked series, name "
            "their column with `id=`; for a date and an hour apart, give both to `time=`."
        )


def _refuse_stray(stamps: Stamps, ticks: np.ndarray, distinct: np.ndarray) -> None:
    """Refuse a few rows that a huge gap cuts off from the rest."""
    if len(distinct) < 4:
        return
    # As floats: centuries of nanoseconds overflow an integer.
    spacings = np.diff(distinct.astype(np.float64))
    widest = int(spacings.argmax())
    before, after = widest + 1, len(distinct) - widest - 1
    gap, usual = spacings[widest], np.median(spacings)
    few = min(before, after) <= max(1, min(5, len(distinct) // 10), len(distinct) // 1000)
    decade = _is_time(stamps.index) and gap > 3652 * DAY * stamps.ticks()[1]
    if few and gap > 100 * usual and (decade or gap > spacings.sum() / 3):
        stray = distinct[widest] if before < after else distinct[widest + 1]
        raise InputError(
            f"The time at {stamps.name_row(int(np.argmax(ticks == stray)))} lies "
            f"{gap / usual:,.0f} steps from the rest. Correct or remove that row."
        )


def _by_months(
    stamps: Stamps, distinct: np.ndarray, rate: int, bin_seconds: float | None
) -> Grid | None:
    """The grid of calendar months, quarters or years, if the stamps are on one."""
    index = stamps.index
    if not _is_clock(index):
        return None
    if bin_seconds is None:
        days = np.diff(distinct) / (DAY * rate)
        if np.median(days) < 27.5 or (len(days) > 1 and not (days % 7).any() and days.min() > 31):
            return None
        if len(days) > 1 and (days == days[0]).all() and days[0] not in (31, 92, 365):
            return None
    elif bin_seconds % MONTH:
        return None
    months = np.asarray(index.year * 12 + index.month - 1, dtype=np.int64)
    if bin_seconds is None:
        seen = np.unique(months)
        if len(seen) < len(distinct):
            return None
        stride, first = int(np.gcd.reduce(np.diff(seen))), seen[0]
    else:
        stride = int(bin_seconds // MONTH)
        first = months.min() // stride * stride
    positions = (months - first) // stride
    starts = (first - 1970 * 12 + stride * np.arange(positions.max() + 1)).astype("datetime64[M]")
    times = starts.astype(index.dtype)
    if bin_seconds is None:
        last_days = (starts + 1).astype("datetime64[D]") - 1
        day = np.minimum(starts.astype("datetime64[D]") + int(index.day.max()) - 1, last_days)
        times = day.astype(index.dtype)
        times[positions] = index.to_numpy()
    return Grid(pd.DatetimeIndex(times), positions, Step(stride * MONTH))


def _by_fixed_steps(
    stamps: Stamps, ticks: np.ndarray, distinct: np.ndarray, rate: int, bin_seconds: float | None
) -> Grid:
    timed = _is_time(stamps.index)
    size = _usual_spacing(distinct, rate, timed) if bin_seconds is None else bin_seconds * rate
    if size < 1:
        raise InputError("`step=` is finer than the time stamps. Give a longer one.")
    name = name_duration(size / rate) if timed else f"{size / rate:g}"
    limits.check_grid(int((int(distinct[-1]) - int(distinct[0])) / size) + 1, name)
    notices = []
    if bin_seconds is None:
        origin = _origin(distinct, size)
        steps = (ticks - origin) / size
        positions = np.rint(steps).astype(np.int64)
        off = np.abs(steps - positions)
        if off.max() > _JITTER:
            raise InputError(
                f"The time at {stamps.name_row(int(np.argmax(off > _JITTER)))} falls between the "
                f"series' steps of {name}. Correct it, or average over regular steps with `step=`."
            )
        if timed and off.any():
            notices.append(f"Moved {counted(int((off > 0).sum()), 'stamp')} to the nearest step.")
    else:
        # Bins count from a Monday's midnight.
        origin = 4 * DAY * rate if isinstance(stamps.index, pd.DatetimeIndex) else 0
        positions = (ticks - origin) // round(size)
    first = int(positions.min())
    positions -= first
    size = round(size) if timed else size
    times = origin + (first + np.arange(positions.max() + 1)) * size
    step = Step(size / rate) if timed else None
    grid = Grid(_like(stamps.index, times, rate), positions, step, tuple(notices))
    return _skip_closed_hours(stamps, grid, times[0] / rate) if _is_clock(stamps.index) else grid


def _usual_spacing(distinct: np.ndarray, rate: int, timed: bool) -> float:
    spacings = np.diff(distinct)
    sizes, counts = np.unique(spacings, return_counts=True)
    common = sizes[counts >= 0.1 * len(spacings)]
    usual = int(sizes[counts.argmax()])
    if len(common) and not (common % common[0]).any():
        usual = int(common[0])
    if np.mean(spacings % usual == 0) > 0.9:
        return usual
    # A logger's stamps wander around a round step; rounded numbers, around their mean step.
    middle = np.median(spacings)
    for seconds in (*_ROUND_STEPS, *_ROUND_STEPS_LONG) if timed else ():
        if abs(middle / (seconds * rate) - 1) < 0.05:
            return seconds * rate
    return usual if timed else float(spacings.sum() / np.rint(spacings / middle).sum())


def _origin(distinct: np.ndarray, size: float) -> int:
    """A time on the grid: one that most stamps agree on, or else a round one near them."""
    phases, counts = np.unique((distinct - distinct[0]) % size, return_counts=True)
    if counts.max() > len(distinct) / 2:
        return int(distinct[0]) + int(phases[counts.argmax()])
    turn = np.angle(np.exp(2j * np.pi * (distinct % size) / size).mean()) / (2 * np.pi)
    phase = 0 if abs(turn) < _JITTER / 2 else turn
    return int(distinct[0] // size * size + int(phase * size))


def _like(index: pd.Index, ticks: np.ndarray, rate: int) -> pd.Index:
    if not _is_time(index):
        return pd.Index(ticks / rate if rate > 1 else np.rint(ticks).astype(np.int64))
    times = pd.Index(ticks.astype(f"{index.dtype.kind}8[{index.unit}]"))
    zone = getattr(index, "tz", None)
    return times if zone is None else times.tz_localize("UTC").tz_convert(zone)


def _skip_closed_hours(stamps: Stamps, grid: Grid, start_seconds: float) -> Grid:
    assert grid.positions is not None and grid.step is not None
    present = np.bincount(grid.positions) > 0
    hours = None if present.all() else find_open_hours(present, start_seconds, grid.step.seconds)
    if hours is None:
        return grid
    is_open = hours.is_open(np.arange(len(present)))
    if (outside := np.flatnonzero(~is_open[grid.positions])).size:
        raise InputError(
            f"The series has regular gaps: it covers {hours}, but for "
            f"{counted(len(outside), 'row')}, first {stamps.name_row(outside[0])}. "
            "Remove such rows, or add rows for all the closed times."
        )
    return Grid(
        grid.index[is_open],
        (np.cumsum(is_open) - 1)[grid.positions],
        Step(grid.step.seconds, hours.per_week, hours.per_day),
        (*grid.notices, f"The series covers only {hours}; periods count those steps."),
    )


def _finish(stamps: Stamps, grid: Grid, binned: bool = False) -> Grid:
    """Count the repairs, and refuse a grid that would be mostly invented."""
    positions = grid.positions
    assert positions is not None
    rows_at = np.bincount(positions)
    absent, shared = np.flatnonzero(rows_at == 0), np.flatnonzero(rows_at > 1)
    if len(absent) > max(100, 0.9 * len(rows_at)):
        order = np.argsort(positions, kind="stable")
        after_gap = order[np.diff(positions[order]).argmax() + 1]
        raise InputError(
            f"{len(absent):,} of the series' {len(rows_at):,} steps have no row. The longest gap "
            f"ends at {stamps.name_row(after_gap)}. Check that time, or average over longer "
            "steps with `step=`."
        )
    notices = list(grid.notices)
    if (np.diff(positions) < 0).any():
        notices.append("Sorted the rows by time.")
    if len(shared) and binned:
        notices.append(f"Averaged the rows within each step of {grid.step}.")
    elif len(shared):
        notices.append(
            f"Averaged the duplicate rows at {counted(len(shared), 'time')}, "
            f"first {grid.index[shared[0]]}."
        )
    if len(absent):
        notices.append(
            f"Left gaps for {counted(len(absent), 'absent row')}, first {grid.index[absent[0]]}."
        )
    in_place = np.array_equal(positions, np.arange(len(rows_at)))
    return Grid(
        grid.index.rename(stamps.index.name),
        None if in_place else positions,
        grid.step,
        tuple(notices),
    )
