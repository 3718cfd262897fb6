"""Dates and times in text. The order of day and month is decided by a whole column.

pandas reads the dates, but only under explicit formats: left to guess, it goes by the first
cell, or by each cell alone.
"""

import calendar
import datetime
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mstl_bench.errors import InputError
from mstl_bench.files.numbers import as_text, is_text, sample
from mstl_bench.files.stamps import Stamps
from mstl_bench.wording import quote

# Each pattern suits both Python's `re` and Arrow's RE2.
_STAMP = (
    r"(?i)^(?P<date>.*?)(?:(?:^|[T\s,_:@-]+)(?P<hour>\d\d?):(?P<minute>\d\d)"
    r"(?::(?P<second>\d\d(?:[.,]\d+)?))?\s*(?P<half>[ap]\.?m\.?)?"
    r"\s*(?P<zone>[a-z]{1,5})?\s*(?:(?P<zone_hours>[+-]\d\d?):?(?P<zone_minutes>\d\d)?)?"
    r"(?:\s*[\[(].*[\])]|\s+[a-z]{3,5})?)?$"
)
# Rarer clocks, rewritten with a colon and after the year.
_FULL_DATE = r"^(\d{1,4}[-./]\d\d?[-./]\d{1,4})"
_REWRITES = (
    (r"^(\d{8}|\d{4}-\d\d-\d\d)[T _](\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4"),
    (r"^(\d{8}|\d{4}-\d\d-\d\d)[T _](\d\d)(\d\d)", r"\1 \2:\3"),
    (_FULL_DATE + r",? (\d\d?)\.(\d\d)\.(\d\d)$", r"\1 \2:\3:\4"),
    (_FULL_DATE + r",? (\d\d?)[.h](\d\d)$", r"\1 \2:\3"),
    (_FULL_DATE + r"[T ](\d\d?)(Z?)$", r"\1 \2:00\3"),
    (r"([A-Za-z]{3} +\d\d?) (\d\d:\d\d:\d\d(?: [A-Z+\d-]+)?) (\d{4})$", r"\1 \3 \2"),
    (r"(?i)(^|\s)(\d\d?)\s?([ap]m)$", r"\1\2:00 \3"),
)
_MONTHS = {name.lower(): name[:3].lower() for name in calendar.month_name[1:]} | {"sept": "sep"}
_FILLERS = {name.lower() for name in (*calendar.day_name, *calendar.day_abbr)}
_FILLERS |= {"st", "nd", "rd", "th", "of", "at", "m"}
# The formats that each shape of date may have. Y is four digits, N one or two, B a month's name.
_FORMATS = {
    "YNN": {"ymd": "%Y %m %d"},
    "NNY": {"dmy": "%d %m %Y", "mdy": "%m %d %Y"},
    "NNN": {"dmy": "%d %m %y", "mdy": "%m %d %y", "ymd": "%y %m %d"},
    "NBY": {"dmy": "%d %b %Y"},
    "NBN": {"dmy": "%d %b %y"},
    "BNY": {"mdy": "%b %d %Y"},
    "BNN": {"mdy": "%b %d %y"},
    "YBN": {"ymd": "%Y %b %d"},
    "YN": {"ymd": "%Y %m"},
    "NY": {"dmy": "%m %Y"},
    "YB": {"ymd": "%Y %b"},
    "BY": {"mdy": "%b %Y"},
    "BN": {"mdy": "%b %y"},
    "YWN": {"ymd": "%G w %V %u"},
}
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_MICROSECONDS = 10**6


def is_date(cell: str) -> bool:
    """Whether a cell has the shape of a date or a time. Digits alone count as a number."""
    if not 4 <= len(cell) <= 80 or re.fullmatch(r"[+-]?[\d\s]*[.,]?\d*", cell):
        return False
    for pattern, replacement in _REWRITES:
        cell = re.sub(pattern, replacement, cell)
    match = re.match(_STAMP, cell)
    if match is None or re.search(r"[;|\t]|\d,\d", match["date"]):
        return False
    return _standardise(match["date"])[0] in _FORMATS if match["date"] else bool(match["hour"])


def holds_dates(column: pd.Series) -> bool:
    if not is_text(column):
        return column.dtype.kind in "Mm" or isinstance(column.dtype, pd.PeriodDtype)
    cells = sample(column, 20)
    return bool(cells) and sum(map(is_date, cells)) >= len(cells) / 2


def parse_dates(
    column: pd.Series, where: str, order: str | None = None
) -> tuple[Stamps, list[str]]:
    """The stamps of a text column, and notices. Times without dates become durations."""
    cells = as_text(column)
    text = pa.array(cells)
    try:
        return Stamps(pd.DatetimeIndex(np.asarray(pc.cast(text, pa.timestamp("us")))), cells), []
    except pa.ArrowInvalid:
        pass
    examples = sample(cells, 20)
    for pattern, replacement in _REWRITES:
        if any(re.search(pattern, example) for example in examples):
            text = pc.replace_substring_regex(text, pattern, replacement)
    pieces = pc.extract_regex(text, _STAMP)
    fields = {
        field.name: pc.struct_field(pieces, field.name).fill_null("") for field in pieces.type
    }

    times = _times_of_day(fields, cells, where)
    codes, dates = pd.factorize(pd.Series(fields["date"], dtype="string[pyarrow]"))
    if list(dates) == [""]:
        _refuse(_is_empty(fields["hour"]), cells, where, "is not a time")
        return Stamps(pd.TimedeltaIndex(times), cells), []
    days, notices = _read_days(list(dates), codes, cells, where, order)
    clock = pd.DatetimeIndex(days[codes] + times)
    return _with_offsets(clock, fields, cells, where), notices


def _standardise(date: str) -> tuple[str, str]:
    """A date's shape, and its words with single spaces between them."""
    date = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1 \2 \3", date.lower())
    words = [_MONTHS.get(w, w) for w in re.findall(r"\d+|[^\W\d_]+", date) if w not in _FILLERS]
    quarter = re.fullmatch(r"(\d{4}) q ([1-4])|q ([1-4]) (\d{4})", " ".join(words))
    if quarter:
        words = [quarter[1] or quarter[4], str(3 * int(quarter[2] or quarter[3]) - 2)]
    shape = "".join(
        {1: "N", 2: "N", 4: "Y"}.get(len(word), "?")
        if word.isdigit()
        else ("B" if word in _MONTHS.values() else "W" if word == "w" else "?")
        for word in words
    )
    return shape, " ".join(words) + " 1" * (shape == "YWN")


def _read_days(
    dates: list[str], codes: np.ndarray, cells: pd.Series, where: str, order: str | None
) -> tuple[np.ndarray, list[str]]:
    """Each distinct date, under the one order of day and month that suits them all."""
    shapes, words = map(np.array, zip(*map(_standardise, dates), strict=True))
    readings = {
        name: _read_in_order(shapes, words, name) for name in ORDERS if order in (None, name)
    }
    valid = {name: days for name, days in readings.items() if not np.isnat(days).any()}
    if not valid:
        best = min(readings, key=lambda name: np.isnat(readings[name]).sum())
        ordered = shapes[np.isnat(readings[best]).argmax()] in ("NNY", "NNN")
        problem = f"is not a date{f' with the {ORDERS[best]}' * ordered}"
        _refuse(np.isnat(readings[best])[codes], cells, where, problem)
    first = next(iter(valid.values()))
    if all(np.array_equal(days, first) for days in valid.values()):
        return first, []

    # Read in the wrong order, a regular series falls into clumps with long gaps between.
    gaps = {name: _share_in_gaps(days) for name, days in valid.items()}
    fitting = [name for name in valid if gaps[name] <= min(gaps.values()) + 0.5]
    best = fitting[0]
    for other in fitting[1:]:
        if (differ := valid[best] != valid[other]).any():
            raise InputError(
                f"The dates in {where}, such as {quote(cells.iloc[differ[codes].argmax()])}, can "
                f"be read {ORDERS[best]} or {ORDERS[other]}. Give `date_order=` {best} or {other}."
            )
    notice = (
        f"Read the dates {ORDERS[best]}, as only that spaces them evenly; "
        "`date_order=` overrides this."
    )
    return valid[best], [notice]


def _read_in_order(shapes: np.ndarray, words: np.ndarray, order: str) -> np.ndarray:
    days = np.full(len(words), "NaT", dtype="datetime64[us]")
    for shape in set(shapes) & set(_FORMATS):
        formats = _FORMATS[shape]
        form = formats.get(order) or next(iter(formats.values()))
        if shape in ("NNY", "NNN") and order not in formats:
            continue
        read = pd.to_datetime(words[shapes == shape], format=form, errors="coerce")
        if "%y" in form:
            # strptime puts "49" in 2049, but data is about the past.
            future = read.year > datetime.date.today().year + 10
            read = read.where(~future, read - pd.DateOffset(years=100))
        days[shapes == shape] = read.as_unit("us")
    return days


def _share_in_gaps(days: np.ndarray) -> float:
    """How much of the dates' span lies in gaps far longer than their shortest spacing."""
    spacings = np.diff(np.unique(days)).astype(np.float64)
    if not len(spacings):
        return 0.0
    return float(spacings[spacings > 7 * spacings.min()].sum() / spacings.sum())


def _times_of_day(fields: dict[str, pa.Array], cells: pd.Series, where: str) -> np.ndarray:
    hour, minute, second = (_numbers(fields[name]) for name in ("hour", "minute", "second"))
    twelve_hour = ~_is_empty(fields["half"])
    after_noon = np.asarray(pc.starts_with(fields["half"], "p", ignore_case=True))
    wrong = (twelve_hour & (hour > 12)) | (minute >= 60) | (second >= 61)
    hour = np.where(twelve_hour, hour % 12 + 12 * after_noon, hour)
    seconds = 3600 * hour + 60 * minute + second
    # 24:00 is the midnight that ends a day.
    _refuse(wrong | (seconds > 86_400), cells, where, "has no valid time of day")
    return np.rint(seconds * _MICROSECONDS).astype("timedelta64[us]")


def _with_offsets(
    clock: pd.DatetimeIndex, fields: dict[str, pa.Array], cells: pd.Series, where: str
) -> Stamps:
    """Absolute time, if the stamps have UTC offsets. Names such as CST are too vague for that."""
    utc = pc.is_in(pc.utf8_upper(fields["zone"]), pa.array(["Z", "UTC", "GMT"]))
    zoned = np.asarray(utc) | ~_is_empty(fields["zone_hours"])
    named = ~zoned & ~_is_empty(fields["zone"])
    if not zoned.any() or named.any():
        return Stamps(clock, cells)
    if zoned.mean() > 0.5:
        _refuse(~zoned, cells, where, "has no UTC offset, unlike other rows")
    else:
        _refuse(zoned, cells, where, "has a UTC offset, unlike other rows")
    sign = np.where(np.asarray(pc.starts_with(fields["zone_hours"], "-")), -1, 1)
    minutes = 60 * _numbers(fields["zone_hours"]) + sign * _numbers(fields["zone_minutes"])
    _refuse(np.abs(minutes) > 15 * 60, cells, where, "has no valid UTC offset")
    instants = (clock - minutes.astype("timedelta64[m]")).tz_localize("UTC")
    if np.ptp(minutes):
        return Stamps(instants, cells, clock)
    zone = datetime.timezone(datetime.timedelta(minutes=minutes[0]))
    return Stamps(instants.tz_convert(zone), cells)


def _is_empty(field: pa.Array) -> np.ndarray:
    return np.asarray(pc.equal(field, ""))


def _numbers(field: pa.Array) -> np.ndarray:
    field = pc.if_else(pc.equal(field, ""), "0", pc.replace_substring(field, ",", "."))
    return np.asarray(pc.cast(field, pa.float64()))


def _refuse(wrong: np.ndarray, cells: pd.Series, where: str, problem: str) -> None:
    if wrong.any():
        row = wrong.argmax()
        raise InputError(
            f"Row {cells.index[row]}, {where}: {quote(cells.iloc[row])} {problem}. "
            "Correct or remove that row."
        )
