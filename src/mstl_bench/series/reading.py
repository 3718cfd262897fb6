"""From a user's file to regular series."""

import os
import warnings
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mstl_bench.errors import DecompositionWarning, InputError
from mstl_bench.files.dates import ORDERS
from mstl_bench.files.layout import Table
from mstl_bench.files.numbers import parse_numbers
from mstl_bench.files.table import load_table
from mstl_bench.series.columns import Roles, assign_roles, only_value_column, refuse_stacked
from mstl_bench.series.frames import Collection, stacked
from mstl_bench.series.grid import Grid, lay_out
from mstl_bench.series.labelled import Labels, on_grid
from mstl_bench.series.values import as_floats
from mstl_bench.wording import counted, listed, quote

_MISSING_CODES = (-999, -9999, -99999)


@dataclass(frozen=True)
class Contents:
    """A file's series, a line on where they were found, and notices on how they were read."""

    series: Collection
    summary: str
    notices: list[str]


def read_series(
    path: str | os.PathLike[str], *, time: Any = None, value: Any = None, **reading: Any
) -> pd.Series:
    """The one series in a file, on its regular grid, with NaN for gaps.

    Columns that are not named are found, and each repair is a DecompositionWarning. `reading`
    may hold `step`, `date_order`, `decimal`, `encoding` and `sheet`, as on the command line.
    """
    contents = read_file(path, time=time, value=value, **reading)
    load, *others = contents.series.loaders.values()
    if others:
        raise InputError(f"read_series reads one series, and found {len(others) + 1:,}.")
    values, labels = load()
    for notice in (*contents.notices, *labels.grid.notices):
        warnings.warn(notice, DecompositionWarning, stacklevel=2)
    return pd.Series(values, labels.index, name=labels.name)


def read_file(
    path: str | os.PathLike[str],
    *,
    id: Any = None,
    time: Any = None,
    value: Any = None,
    step: Any = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Contents:
    if date_order not in (None, *ORDERS):
        raise InputError(f"`date_order=` is one of {', '.join(ORDERS)}; not {date_order!r}.")
    if decimal not in (None, ".", ","):
        raise InputError(f"`decimal=` is a point or a comma; not {decimal!r}.")
    table = load_table(path, encoding, sheet)
    roles = assign_roles(table, id, time, value, date_order)
    if step is None and (copies := _copied_rows(table, roles)).any():
        notice = f"Dropped {counted(int(copies.sum()), 'duplicate row')}, each an exact copy."
        table = replace(table, cells=table.cells[~copies], notices=[*table.notices, notice])
        roles = assign_roles(table, id, time, value, date_order)
    refuse_stacked(table, roles)
    stamps = roles.stamps
    if stamps is not None:
        plain = len(roles.times) == 1 and roles.times[0] not in table.unnamed
        stamps = replace(stamps, index=stamps.index.rename(roles.times[0] if plain else "time"))
    elif step is not None:
        raise InputError("`step=` needs a column of times. Name it with `time=`.")
    grid = Grid(pd.RangeIndex(len(table.cells), name="time"))
    if stamps is not None and not roles.ids:
        grid = lay_out(stamps, step)

    names = roles.values or [only_value_column(table, roles.others)]
    notices = [*table.notices, *roles.notices]
    columns = {name: _read_values(table, name, decimal, notices) for name in names}
    if not roles.ids:
        series = Collection({name: partial(_load, columns[name], name, grid) for name in names})
    elif len(names) == 1:
        ids = table.cells[roles.ids].replace("", None)
        loaders = stacked(ids, stamps, columns[names[0]], names[0], step=step)
        series = Collection(loaders, roles.ids)
    else:
        raise InputError("With `id=`, `value=` names one column.")
    return Contents(series, _summary(table, roles, names), notices)


def _copied_rows(table: Table, roles: Roles) -> np.ndarray:
    """The copies that overlapping exports leave, if they are so many as to look like a series."""
    if roles.stamps is not None and not roles.stamps.index.is_unique:
        copies = table.cells.astype(str).duplicated().to_numpy()
        if copies.mean() > 0.05:
            return copies
    return np.zeros(len(table.cells), dtype=bool)


def _read_values(
    table: Table, name: Hashable, decimal: str | None, notices: list[str]
) -> np.ndarray:
    column = table.cells[name]
    values, remarks = parse_numbers(column, decimal, table.delimiter)
    notices += remarks
    if (infinite := np.isinf(values)).any():
        raise InputError(
            f"Row {column.index[infinite.argmax()]}, column {quote(name)}: the value is infinite. "
            "Correct it, or leave it empty."
        )
    if missing := int(np.isnan(values).sum()):
        notices.append(
            f"Left gaps for {counted(missing, 'missing value')} in column {quote(name)}, "
            f"first in row {column.index[np.isnan(values).argmax()]}."
        )
    for code in _MISSING_CODES:
        if (coded := values == code).any() and not (values[~coded] < code / 2).any():
            notices.append(
                f"Column {quote(name)} holds {code}, first in row {column.index[coded.argmax()]}. "
                "It was read as a number; if it means missing, empty those cells."
            )
    return values


def _load(values: np.ndarray, name: Hashable, grid: Grid) -> tuple[np.ndarray, Labels]:
    if np.isnan(values).all():
        raise InputError(f"Every value in column {quote(name)} is missing.")
    return on_grid(as_floats(values), Labels(grid.index, name, grid))


def _summary(table: Table, roles: Roles, values: list[Hashable]) -> str:
    found = [
        f"time in {listed(roles.times)}" if roles.times else "no time column, so one step a row",
        f"values in {listed(values)}",
    ]
    if roles.ids:
        found.append(f"ids in {listed(roles.ids)}")
    if unused := [name for name in roles.others if name not in values]:
        found.append(f"ignored {listed(unused, 5)}")
    return f"Read {counted(len(table.cells), 'row')}: {'; '.join(found)}."
