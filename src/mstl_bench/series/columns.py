"""Which of a table's columns hold the time, the values and the series' ids."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mstl_bench.errors import InputError, suggest
from mstl_bench.files.layout import Table
from mstl_bench.files.numbers import holds_numbers, parse_numbers
from mstl_bench.files.stamps import Stamps
from mstl_bench.files.table import numbers_the_rows
from mstl_bench.series.time_columns import calendar_field, find_time, read_time
from mstl_bench.wording import listed, quote


@dataclass(frozen=True)
class Roles:
    """The columns that were named or found. `stamps` is None where the rows have no time."""

    ids: list[Hashable]
    times: list[Hashable]
    values: list[Hashable]
    others: list[Hashable]
    stamps: Stamps | None
    notices: list[str]


def assign_roles(
    table: Table,
    id: Any = None,
    time: Any = None,
    value: Any = None,
    date_order: str | None = None,
    stamps: Stamps | None = None,
) -> Roles:
    """Take the columns as named, and find the time unless `stamps` holds it already."""
    ids, times, values = (
        named(table, given, role) for given, role in ((id, "id"), (time, "time"), (value, "value"))
    )
    taken = [*ids, *times, *values]
    if len(set(taken)) < len(taken):
        twice = next(name for name in taken if taken.count(name) > 1)
        raise InputError(f"Column {quote(twice)} is named twice among `id=`, `time=` and `value=`.")
    free = [name for name in table.cells.columns if name not in taken]
    notices: list[str] = []
    if not times and stamps is None:
        times = find_time(table, free, alone=bool(values))
    if times:
        stamps, notices = read_time(table, times, date_order)
    return Roles(ids, times, values, [name for name in free if name not in times], stamps, notices)


def named(table: Table, given: Any, role: str) -> list[Hashable]:
    """The columns that a name or a list of names means: exactly, in any case, or by number."""
    columns = list(table.cells.columns)
    if given is None:
        return []
    found = []
    for name in given if isinstance(given, list | pd.Index) else [given]:
        alike = [column for column in columns if str(column).lower() == str(name).strip().lower()]
        if name in columns:
            found.append(name)
        elif len(alike) == 1:
            found.append(alike[0])
        elif isinstance(name, str) and name.isdecimal() and 1 <= int(name) <= len(columns):
            found.append(columns[int(name) - 1])
        else:
            raise InputError(
                f"`{role}=`: there is no column {name!r}. {suggest(name, columns[:40])}"
            )
    return found


def only_value_column(table: Table, columns: Sequence[Hashable]) -> Hashable:
    """The one column of measurements, leaving aside row numbers and pieces of the date."""
    numeric = [name for name in columns if holds_numbers(table.cells[name])]
    if len(numeric) > 1:
        numeric = [name for name in numeric if not _is_bookkeeping(table, name)] or numeric
    if len(numeric) == 1:
        return numeric[0]
    if numeric:
        raise InputError(f"Several columns hold numbers: {listed(numeric)}. Choose with `value=`.")
    if len(columns) == 1:
        # Reading it will name the first cell that is not a number.
        return columns[0]
    raise InputError(
        f"No column of values was found among {listed(table.cells.columns)}. Name it with `value=`."
    )


def _is_bookkeeping(table: Table, name: Hashable) -> bool:
    field = calendar_field(name)
    if name not in table.unnamed and field is None:
        return False
    numbers = parse_numbers(table.cells[name], None, table.delimiter)[0]
    if field is None:
        return numbers_the_rows(numbers)
    highest = {"year": 2200, "month": 12, "day": 31, "hour": 25}.get(field, 60)
    # `min` is more often a minimum.
    fits = (numbers % 1 == 0) & (numbers >= 0) & (numbers <= highest)
    return bool(fits.all()) and str(name).lower() != "min"


def refuse_stacked(table: Table, roles: Roles) -> None:
    """Refuse a table in which some column tells apart the rows that share a time."""
    if roles.stamps is None or roles.ids or roles.stamps.index.is_unique:
        return
    times = pd.factorize(roles.stamps.index)[0]
    repeats = len(times) - times.max() - 1
    # Daylight saving repeats an hour a year, and a column may well mark it.
    if repeats <= max(1, len(times) // 500):
        return
    # A table's only other column holds the values.
    others = roles.others if roles.values or len(roles.others) > 1 else []
    counts = {name: table.cells[name].astype(str).nunique() for name in others}
    for name in sorted(counts, key=counts.__getitem__):
        groups = pd.factorize(table.cells[name].astype(str), use_na_sentinel=False)[0]
        left = len(times) - len(np.unique(groups * len(times) + times))
        if counts[name] <= repeats + 1 and counts[name] <= len(times) / 8 and left <= repeats / 10:
            raise InputError(
                f"The rows hold {counts[name]:,} series, told apart by column {quote(name)}. "
                "Name it with `id=`, or with `time=` after the date if it is the hour."
            )
