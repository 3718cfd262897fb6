"""Find the columns that hold a table's time, and read them."""

import re
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from mstl_bench.errors import InputError
from mstl_bench.files.dates import holds_dates, is_date, parse_dates
from mstl_bench.files.layout import Table
from mstl_bench.files.numbers import as_text, holds_numbers, is_text, parse_numbers, sample
from mstl_bench.files.stamps import Stamps
from mstl_bench.wording import listed, quote

_TIME_NAME = re.compile(
    r"(unix|epoch|utc|local)? ?(ds|t|ts|dt|time|date|date ?time|time ?stamp|epoch|unix|datum|zeit"
    r"|fecha|period|step|index|year|month|week|day|hour)( (utc|local|s|ms|us|ns|key|id))?"
)
_FIELD_NAMES = {
    "year": "year|yr|yyyy|jahr|année|annee|año",
    "month": "month|mon|mo|monat|mois|mes",
    "day": "day|dy|dd|tag|jour|día|dia",
    "hour": "hour|hr|hh|h|he|hour (ending|beginning|of day)|stunde|heure|hora|time",
    "minute": "minute|min|minuto",
    "quarter": "quarter|qtr|quartal|trimestre",
    "week": "week|wk|iso week|kw|woche|semaine|semana",
    "weekday": "weekday|day of week|dow",
}
_STEP_NAMES = ("index", "step", "t", "period")
# Seconds since 1970, for the years 1973 to 2100.
_EPOCH_SECONDS = (1e8, 4.1e9)
# Days since 1899-12-30, as spreadsheets count, for the years 1954 to 2099.
_SERIAL_DAYS = (20_000, 73_000)
_SERIAL_OF_EPOCH = 25_569
_COMPACT = {6: "%Y%m", 8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}


def _words(name: Hashable) -> str:
    return " ".join(re.findall(r"[^\W_]+", str(name).lower()))


def calendar_field(name: Hashable) -> str | None:
    """Which piece of a date or time a column's name says that it holds."""
    words = _words(name)
    return next(
        (field for field, names in _FIELD_NAMES.items() if re.fullmatch(names, words)), None
    )


def find_time(table: Table, columns: Sequence[Hashable], alone: bool) -> list[Hashable]:
    """The column of times, or the columns of their pieces; none if the rows have no time.

    `alone` says that the values are not among `columns`.
    """
    cells = table.cells
    dated = [name for name in columns if holds_dates(cells[name])]
    clocks = [name for name in dated if _is_clock(cells[name])]
    fields: dict[str | None, Hashable] = {}
    for name in columns:
        if name not in dated:
            fields.setdefault(calendar_field(name), name)

    dates = [name for name in dated if name not in clocks]
    if dates:
        # The finest wins: `month` may stand beside `timestamp`, or `exported` before it.
        head = cells.iloc[:2000]
        counts = {name: head[name].nunique() for name in dates}
        found = [next(name for name in dates if counts[name] >= 0.9 * max(counts.values()))]
    elif "year" in fields and "month" in fields:
        found = [fields[field] for field in ("year", "month", "day") if field in fields]
    elif "year" in fields and (within := fields.get("quarter") or fields.get("week")):
        found = [fields["year"], within]
    else:
        found = _numeric_time(table, [name for name in columns if name not in dated], alone)
    if not found:
        return clocks[:1]
    if cells[found].iloc[:50_000].duplicated().any() and not _has_clock(cells[found[0]]):
        pieces = [fields[field] for field in ("hour", "minute") if field in fields]
        found += clocks[:1] or [name for name in pieces if name not in found]
    return found


def _is_clock(column: pd.Series) -> bool:
    if not is_text(column):
        return column.dtype.kind == "m"
    return all(re.match(r"(?i)\d\d?(:|\s?[ap]m)", cell) for cell in sample(column, 5))


def _has_clock(column: pd.Series) -> bool:
    """Whether a column's stamps differ in their time of day."""
    clocks = as_text(column.iloc[:2000]).str.extract(r"(\d\d?:\d\d.*)", expand=False)
    return clocks.nunique() > 2


def _numeric_time(table: Table, columns: list[Hashable], alone: bool) -> list[Hashable]:
    """A column of numbers that its name marks as time, or an early one that counts like time."""
    numeric = [name for name in columns if holds_numbers(table.cells[name])]
    for name in columns:
        if not _TIME_NAME.fullmatch(_words(name)) or (numeric == [name] and not alone):
            continue
        if name in numeric:
            # `hour` or `month` alone goes round and round, and tells no row's place.
            cyclic = calendar_field(name) and _words(name) not in ("time", "year")
            if not cyclic or table.cells[name].is_unique:
                return [name]
        # Dates in a form that is not understood must not pass for an ordinary text column.
        elif re.search(r"\d", "".join(sample(table.cells[name], 5))):
            return [name]
    early = numeric[:2] if alone or len(numeric) > 1 else []
    return [name for name in early if _counts_like_time(table, name)][:1]


def _counts_like_time(table: Table, name: Hashable) -> bool:
    numbers = np.unique(parse_numbers(table.cells[name], None, table.delimiter)[0])
    spacings = np.diff(numbers)
    if len(spacings) < 2 or np.isnan(numbers[-1]) or len(numbers) < len(table.cells) / 100:
        return False
    if np.mean(np.abs(spacings / np.median(spacings) - 1) < 0.11) < 0.7:
        return False
    if (numbers % 1 == 0).all() and numbers[-1] < _SERIAL_DAYS[1]:
        # Years and spreadsheet days look like any serial number.
        hinted = name in table.unnamed or re.search("dat|time|day|year", _words(name))
        return bool(hinted) and numbers[0] > 1000
    return isinstance(_from_numbers(numbers, counts_steps=False)[0], pd.DatetimeIndex)


def read_time(
    table: Table, names: Sequence[Hashable], order: str | None = None
) -> tuple[Stamps, list[str]]:
    """The stamps in one column, or in a date's (or year's, month's, day's) and a time's."""
    columns = [table.cells[name] for name in names]
    where = f"column{'s' * (len(names) > 1)} {listed(names)}"
    if len(columns) > 1 and calendar_field(names[0]) == "year":
        pieces = [_whole_as_text(column) for column in columns[:3]]
        letter = {"quarter": "Q", "week": "W"}.get(calendar_field(names[1]) or "", "")
        pieces[1] = letter + pieces[1].str.lstrip(letter + letter.lower())
        columns = [_join(pieces, "-"), *columns[3:]]
    date, *rest = columns
    if len(rest) == 1 and all(is_text(column) and holds_dates(column) for column in columns):
        # Of an interval such as 00:00-00:15, the start. A UTC offset comes after seconds.
        clock = as_text(rest[0]).str.replace(r"^(\d\d?:\d\d) ?- ?\d\d?:\d\d$", r"\1", regex=True)
        date = as_text(date).str.replace(r"[ T]00:00(:00)?$", "", regex=True)
        return parse_dates(_join([date, clock], " "), where, order)

    stamps, notices = _read_one(date, table, where, order)
    if rest and (not isinstance(stamps.index, pd.DatetimeIndex) or len(rest) > 2):
        raise InputError(f"`time=`: {where} are not a date followed by its hour and minute.")
    for column, unit in zip(rest, ("h", "min"), strict=False):
        cells = _join([stamps.cells, as_text(column)], " ")
        stamps = Stamps(stamps.index + _since_midnight(column, unit, table, where), cells)
    return stamps, notices


def _join(columns: Sequence[pd.Series], between: str) -> pd.Series:
    joined = as_text(columns[0])
    for column in columns[1:]:
        joined = joined + between + column
    return joined


def _whole_as_text(column: pd.Series) -> pd.Series:
    return as_text(column).str.replace(r"\.0$", "", regex=True)


def _read_one(
    column: pd.Series, table: Table, where: str, order: str | None
) -> tuple[Stamps, list[str]]:
    if not is_text(column) and holds_dates(column):
        return Stamps(pd.Index(column), column), []
    if not holds_numbers(column) or any(map(is_date, sample(column, 5))):
        return parse_dates(column, where, order)
    numbers = parse_numbers(column, None, table.delimiter)[0]
    if not np.isfinite(numbers).all():
        raise InputError(f"Row {column.index[np.isfinite(numbers).argmin()]}, {where}: no time.")
    index, reading = _from_numbers(numbers, counts_steps=_words(column.name) in _STEP_NAMES)
    return Stamps(index, column), [f"Read {where} as {reading}."] if reading else []


def _from_numbers(numbers: np.ndarray, counts_steps: bool) -> tuple[pd.Index, str | None]:
    """The times that numbers of this size stand for, and what they were taken to be."""
    low, middle = np.quantile(numbers, [0.01, 0.5], method="nearest")
    whole = bool((numbers % 1 == 0).all())
    form = _COMPACT.get(len(f"{middle:.0f}"))
    if whole and form and re.match("1[89]|20", f"{middle:.0f}"):
        dates = pd.to_datetime(numbers.astype(np.int64).astype(str), format=form, errors="coerce")
        if dates.notna().mean() > 0.99:
            return dates, None
    for unit, rate in (("", 1), ("milli", 1e3), ("micro", 1e6), ("nano", 1e9)):
        if _EPOCH_SECONDS[0] <= middle / rate < _EPOCH_SECONDS[1]:
            return _instants(numbers / rate, 3).tz_localize("UTC"), f"{unit}seconds since 1970, UTC"
    spacing = np.median(np.diff(np.unique(numbers))) if np.ptp(numbers) else 1
    by_calendar = spacing <= 1 or spacing in (7, 14, 28, 30, 30.5, 31, 91, 91.5, 92, 365)
    in_range = _SERIAL_DAYS[0] <= low <= middle < _SERIAL_DAYS[1]
    # A counter may lie in that range by chance, but not one with fractions.
    if in_range and by_calendar and not (counts_steps and whole):
        return _instants((numbers - _SERIAL_OF_EPOCH) * 86_400, 0), "spreadsheet dates"
    return pd.Index(numbers.astype(np.int64) if whole else numbers), None


def _instants(seconds: np.ndarray, digits: int) -> pd.DatetimeIndex:
    # Clipped to the calendar's range, where a wild number is then refused as a stray.
    seconds = np.clip(seconds, -6e10, 2.5e11).round(digits)
    return pd.DatetimeIndex(np.rint(seconds * 1e3).astype("datetime64[ms]")).as_unit("us")


def _since_midnight(column: pd.Series, unit: str, table: Table, where: str) -> pd.TimedeltaIndex:
    if holds_dates(column):
        times = _read_one(column, table, where, None)[0].index
        if not isinstance(times, pd.TimedeltaIndex):
            raise InputError(f"`time=`: column {quote(column.name)} holds no times of day.")
        return times
    numbers = parse_numbers(column, None, table.delimiter)[0]
    if unit == "h" and 100 <= np.nanmedian(numbers) <= 2400 and (numbers % 100 < 60).all():
        numbers = numbers // 100 + numbers % 100 / 60
    elif unit == "h" and 0 < np.nanmax(numbers) < 1:
        numbers = 24 * numbers
    # The day on which clocks go back has 25 hours.
    valid = (numbers >= 0) & (numbers <= (25 if unit == "h" else 60))
    if not valid.all():
        row = valid.argmin()
        raise InputError(
            f"Row {column.index[row]}, column {quote(column.name)}: {quote(column.iloc[row])} is "
            f"not {'an hour' if unit == 'h' else 'a minute'}. Check it, and `time=`."
        )
    return pd.to_timedelta(np.rint(numbers * (3600 if unit == "h" else 60)), unit="s")
