"""The series in a pandas object or a table: one, a column each, or stacked under ids."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from mstl_bench.errors import InputError
from mstl_bench.files.stamps import Stamps
from mstl_bench.series.grid import Grid, lay_out
from mstl_bench.series.labelled import Labels, grid_of, on_grid
from mstl_bench.series.values import as_floats
from mstl_bench.wording import listed

# Gives a series' values on its grid and its labels. It is put off, so that one series' faults
# are that series' alone, and so that only the series in hand are copied.
Loader: TypeAlias = Callable[[], tuple[np.ndarray, Labels]]

NIXTLA_ID, NIXTLA_VALUE = "unique_id", "y"


@dataclass(frozen=True)
class Collection:
    """Series by key, with the names that the keys' columns get in a long table."""

    loaders: Mapping[Hashable, Loader]
    id_names: list[Hashable] = field(default_factory=lambda: ["series"])


def only_series(y: pd.Series | pd.DataFrame) -> tuple[np.ndarray, Labels]:
    if isinstance(y, pd.DataFrame) and y.shape[1] == 1:
        y = y.iloc[:, 0]
    if isinstance(y, pd.Series):
        return _load_series(y)
    loaders = split_frame(y).loaders
    if len(loaders) != 1:
        raise InputError(
            f"The frame holds {len(loaders):,} series: {listed(loaders, 5)}. "
            "Pass one of them, or use decompose_many."
        )
    return next(iter(loaders.values()))()


def _load_series(y: Any, grid: Grid | None = None) -> tuple[np.ndarray, Labels]:
    values = as_floats(y)
    if not isinstance(y, pd.Series):
        index = pd.RangeIndex(len(values))
        return values, Labels(index, None, Grid(index))
    grid = grid or grid_of(y.index)
    return on_grid(values, Labels(y.index, y.name, grid))


def split(data: Any, id: Any = None, time: Any = None, value: Any = None) -> Collection:
    """The series in a frame, in a Series indexed by id and time, in a mapping or in a list."""
    if isinstance(data, pd.Series):
        data = data.to_frame()
    if isinstance(data, pd.DataFrame):
        return split_frame(data, id, time, value)
    if any(column is not None for column in (id, time, value)):
        raise InputError("`id=`, `time=` and `value=` name columns, so they need a DataFrame.")
    if isinstance(data, list | tuple):
        data = dict(enumerate(data))
    if not isinstance(data, Mapping):
        raise InputError(
            f"decompose_many takes a DataFrame, a dict or a list; not {type(data).__name__}. "
            "For an array with one series in each column, pass pandas.DataFrame(array)."
        )
    return Collection({key: partial(_load_series, y) for key, y in data.items()})


def split_frame(
    frame: pd.DataFrame, id: Any = None, time: Any = None, value: Any = None
) -> Collection:
    from mstl_bench.files.layout import Table
    from mstl_bench.series.columns import assign_roles, only_value_column

    if frame.empty:
        raise InputError("The frame is empty.")
    if not frame.columns.is_unique:
        twice = frame.columns[frame.columns.duplicated()].unique()
        raise InputError(f"The frame has several columns named {listed(twice)}. Rename them.")
    if isinstance(frame.index, pd.MultiIndex):
        levels = frame.index.nlevels
        frame = frame.reset_index()
        time = frame.columns[levels - 1] if time is None and id is None else time
        timed = [name for name in frame.columns[:levels] if frame[name].dtype.kind == "M"]
        time = timed[0] if timed else time
        id = [name for name in frame.columns[:levels] if name != time] if id is None else id
    elif frame.index.name is not None and frame.index.name in (id, time, NIXTLA_ID):
        frame = frame if frame.index.name in frame.columns else frame.reset_index()
    if id is None and NIXTLA_ID in frame.columns:
        id = NIXTLA_ID
    if id is not None and value is None and NIXTLA_VALUE in frame.columns:
        value = NIXTLA_VALUE

    timed_index = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex)
    table = Table(frame)
    roles = assign_roles(
        table, id, time, value, stamps=Stamps(frame.index) if timed_index else None
    )
    stamps = roles.stamps
    if roles.times and stamps is not None:
        # A frame's own numbers and dates stay as they are, so that results join back to it.
        own = frame[roles.times[0]]
        index = pd.Index(own) if len(roles.times) == 1 and own.dtype.kind in "iuf" else stamps.index
        stamps = Stamps(index.rename(roles.times[0]), stamps.cells, stamps.clock)
    if not roles.ids:
        grid = grid_of(frame.index) if stamps is None else lay_out(stamps)
        index = frame.index if stamps is None else stamps.index
        return Collection(_columns(frame, roles.values or roles.others, index, grid))
    if len(roles.values) > 1:
        raise InputError("With `id=`, `value=` names one column.")
    name = roles.values[0] if roles.values else only_value_column(table, roles.others)
    column = frame[name]
    values = (
        column.to_numpy(np.float64, na_value=np.nan)
        if column.dtype.kind in "iuf"
        else column.to_numpy()
    )
    ids = pd.DataFrame({key: frame[key] for key in roles.ids}, copy=False)
    loaders = stacked(ids, stamps, values, name, rows=frame.index)
    return Collection(loaders, roles.ids)


def _columns(
    frame: pd.DataFrame, names: list[Hashable], index: pd.Index, grid: Grid
) -> dict[Hashable, Loader]:
    """A wide frame's series. Plain floats skip pandas, which would cost as much as the fit."""
    floats = all(dtype == np.float64 for dtype in frame.dtypes[names])
    matrix = (
        (frame if len(names) == frame.shape[1] else frame[names]).to_numpy() if floats else None
    )

    def load(place: int, name: Hashable) -> tuple[np.ndarray, Labels]:
        values = as_floats(frame[name] if matrix is None else matrix[:, place])
        return on_grid(values, Labels(index, name, grid))

    return {name: partial(load, place, name) for place, name in enumerate(names)}


def stacked(
    ids: pd.DataFrame,
    stamps: Stamps | None,
    values: np.ndarray,
    name: Hashable,
    *,
    rows: pd.Index | None = None,
    step: Any = None,
) -> dict[Hashable, Loader]:
    """A long table's series: labelled as their own rows are, or without `rows`, by their grids."""
    times = None if stamps is None else stamps.index
    ticks = getattr(times, "asi8", None)
    latest: tuple[bytes, Labels] | None = None

    def labels_of(members: np.ndarray | slice, length: int) -> Labels:
        nonlocal latest
        if stamps is None:
            index = pd.RangeIndex(length) if rows is None else rows[members]
            return Labels(index, name, Grid(index))
        # Most series share their stamps with the one before, and so its grid.
        known = latest
        signature = None if ticks is None else ticks[members].tobytes()
        if known and known[0] == signature:
            return known[1]
        own = stamps.take(members)
        grid = lay_out(own, step)
        labels = Labels(grid.index if rows is None else own.index, name, grid)
        if signature is not None:
            latest = (signature, labels)
        return labels

    def load(members: np.ndarray | slice) -> tuple[np.ndarray, Labels]:
        own = as_floats(values[members])
        return on_grid(own, labels_of(members, len(own)))

    return {key: partial(load, members) for key, members in _groups(ids)}


def _groups(ids: pd.DataFrame) -> Iterator[tuple[Hashable, np.ndarray | slice]]:
    """Each id's rows, in order of first appearance."""
    if ids.shape[1] == 1 and (blocks := _blocks(ids.iloc[:, 0])):
        yield from blocks.items()
        return
    for name, column in ids.items():
        if (missing := column.isna().to_numpy()).any():
            raise InputError(f"Row {ids.index[missing.argmax()]} has no id in column {name!r}.")
    codes, keys = (
        ids.iloc[:, 0] if ids.shape[1] == 1 else pd.MultiIndex.from_frame(ids)
    ).factorize()
    order = np.argsort(codes, kind="stable")
    yield from zip(keys, np.split(order, np.cumsum(np.bincount(codes))[:-1]), strict=True)


def _blocks(ids: pd.Series) -> dict[Hashable, slice] | None:
    """Each id's rows, if they are together. Comparing neighbours is far quicker than hashing."""
    cells = ids.to_numpy() if ids.dtype == object else ids.array
    try:
        starts = np.r_[0, np.flatnonzero(np.asarray(cells[1:] != cells[:-1], dtype=bool)) + 1]
    except (TypeError, ValueError):
        # pandas.NA is neither equal nor unequal.
        return None
    keys = pd.Index(cells[starts], tupleize_cols=False)
    if keys.hasnans or not keys.is_unique:
        return None
    return dict(zip(keys, map(slice, starts, [*starts[1:], len(ids)]), strict=True))
