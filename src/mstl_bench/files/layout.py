"""Find the table among a sheet's or a text file's rows: past titles, to its header and its end."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from mstl_bench.errors import InputError
from mstl_bench.files.dates import is_date
from mstl_bench.files.numbers import MISSING, is_number
from mstl_bench.wording import counted, quote

SAMPLE_ROWS = 300
_FOOTER_ROWS = 10
_DATE, _NUMBER, _EMPTY, _TEXT = "date", "number", "empty", "text"


@dataclass(frozen=True)
class Table:
    """Attributes:
    cells: text, or typed columns where the source has types; indexed by row number.
    unnamed: the columns whose names were made up.
    """

    cells: pd.DataFrame
    unnamed: frozenset[str] = frozenset()
    delimiter: str | None = None
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Layout:
    """Attributes:
    start: how many of the sampled rows come before the data.
    key: the first column of dates, or else of numbers, which every row of data has.
    """

    header: list[str] | None
    start: int
    key: int
    key_is_date: bool


def kind_of(cell: str) -> str:
    cell = cell.strip()
    if cell.lower() in MISSING:
        return _EMPTY
    return _NUMBER if is_number(cell) else _DATE if is_date(cell) else _TEXT


def is_plain_text(cell: str) -> bool:
    return kind_of(cell) == _TEXT


def find_layout(rows: Sequence[Sequence[str]]) -> Layout:
    """Where the data starts, judged by the first rows of a file."""
    filled = [at for at, row in enumerate(rows) if any(cell.strip() for cell in row)]
    if not filled:
        raise InputError("The file is empty.")
    body = [rows[at] for at in filled[len(filled) // 2 :]][:30]
    width = min(max(map(len, body)), 50)
    usual = [_usual_kind([row[at] for row in body if at < len(row)]) for at in range(width)]
    if _DATE not in usual and _NUMBER not in usual:
        raise InputError(
            "The file has no rows of dates or numbers, only text such as "
            f"{quote(' '.join(rows[filled[-1]]))}."
        )
    key = usual.index(_DATE if _DATE in usual else _NUMBER)
    data = [at for at in filled if _is_data(rows[at], usual, key)]
    start = data[0] if data else filled[-1]
    if start == filled[0] and _is_numbered_header(rows[start]):
        start += 1
    # A title that is only a date or a number comes before a row of names, not before data.
    after = [at for at in filled if at > start][:2]
    if len(after) == 2 and _size(rows[start]) < _size(rows[after[1]]):
        names = [at for at in after if all(kind_of(c) == _TEXT for c in rows[at] if c.strip())]
        start = next((at for at in data if names and at > names[0]), start)

    above = [at for at in filled if at < start]
    # A first row with a faulty time is still a row of data, and must be reported as one.
    while len(above) > 1 and _is_faulty_data(rows[above[-1]], rows[above[-2]], usual, key):
        start = above.pop()
    header = _choose_header([rows[at] for at in above], max(map(_size, body)))
    return Layout(header, start, key, usual[key] == _DATE)


def _usual_kind(cells: list[str]) -> str:
    kinds = Counter(kind for kind in map(kind_of, cells) if kind != _EMPTY)
    return max((_DATE, _NUMBER, _TEXT), key=kinds.__getitem__) if kinds else _EMPTY


def _size(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _is_data(row: Sequence[str], usual: list[str], key: int) -> bool:
    kinds = [kind_of(cell) for cell in row[: len(usual)]] + [_EMPTY] * (len(usual) - len(row))
    if usual[key] == _DATE:
        return kinds[key] == _DATE
    numeric = {kind for kind, expected in zip(kinds, usual, strict=True) if expected == _NUMBER}
    return numeric <= {_NUMBER, _EMPTY} and (_NUMBER in numeric or _TEXT not in kinds)


def _is_numbered_header(row: Sequence[str]) -> bool:
    """pandas writes `,0,1` over columns without names."""
    return len(row) > 1 and list(row) == ["", *map(str, range(len(row) - 1))]


def _is_faulty_data(row: Sequence[str], above: Sequence[str], usual: list[str], key: int) -> bool:
    numbers = [at for at, kind in enumerate(usual) if kind == _NUMBER and at != key]
    return (
        bool(numbers)
        and min(len(row), len(above)) > max(key, *numbers)
        and not re.search(r"[^\W\d]{3}", row[key])
        and all(is_number(row[at].strip()) and is_plain_text(above[at]) for at in numbers)
    )


def _choose_header(above: list[Sequence[str]], width: int) -> list[str] | None:
    """The last row before the data, unless that is a rule, a row of units or only a title."""
    above = [row for row in above if re.search(r"\w", "".join(row))]
    if not above:
        return None
    header = above[-1]
    if len(above) > 1 and _size(above[-2]) == width:
        bracketed = any(re.fullmatch(r"\s*[\[(].*[\])]\s*", cell) for cell in header)
        if bracketed or (not header[0].strip() and _size(header) < width):
            header = above[-2]
    return [" ".join(cell.split()) for cell in header]


def tidy(cells: pd.DataFrame, layout: Layout, delimiter: str | None = None) -> Table:
    """Name the columns of the rows from `layout.start` on, and drop the rows that are no data."""
    notices = []
    header = list(layout.header or [])
    empty = cells == ""
    blank = empty.all(axis=1).to_numpy()
    last = len(blank) - blank[::-1].argmin()
    cells, empty, blank = cells.iloc[:last], empty.iloc[:last], blank[:last]
    # In a lone column of values, an empty line is a missing one, unless lines are double-spaced.
    lone = (~empty).any().sum() == 1 and not blank[1::2].all()
    skip = blank & (not lone)
    skip |= cells[0].str.startswith("# ").to_numpy(dtype=bool)
    if layout.key < len(header) and is_plain_text(header[layout.key]):
        skip |= (cells[layout.key] == header[layout.key]).to_numpy(dtype=bool)
    cells = cells[~skip] if skip.any() else cells

    footer = _footer_size(cells, layout)
    if footer:
        first = " ".join(cells.iloc[-footer]).strip()
        notices.append(
            f"Skipped {counted(footer, 'row')} below the table, from row "
            f"{cells.index[-footer]} ({quote(first)})."
        )
        cells = cells.iloc[:-footer]
    used = [at for at in cells.columns if (cells[at] != "").any()]
    if not used:
        raise InputError("The file has no rows of data.")
    header = _fit_header(header, cells, used[-1] + 1)
    kept = [at for at in cells.columns if at in used or any(header[at : at + 1])]
    names, unnamed = name_columns([header[at] if at < len(header) else "" for at in kept])
    return Table(cells[kept].set_axis(names, axis=1), unnamed, delimiter, notices)


def _footer_size(cells: pd.DataFrame, layout: Layout) -> int:
    """How many last rows are totals or notes: words, or nothing, where the time should be."""
    for size in range(min(_FOOTER_ROWS, len(cells) - 1) + 1):
        row = cells.iloc[-size - 1].tolist() if len(cells) else [""]
        key = row[min(layout.key, len(row) - 1)]
        words = is_plain_text(key) and re.search(r"[^\W\d]{3}|^[-=#*_`]+$", key)
        labelled = not key and (layout.key_is_date or is_plain_text(row[0]))
        if not (words or (labelled and _size(row) <= 1 + layout.key_is_date * len(row))):
            return size
    return 0


def _fit_header(header: list[str], cells: pd.DataFrame, width: int) -> list[str]:
    """Refuse rows that are wider than the header: one of their cells has been cut in two."""
    if len(header) >= width or not header:
        return header
    numbered = cells[0].iloc[:50].tolist() == [str(row + 1) for row in range(min(50, len(cells)))]
    if numbered and len(header) == width - 1:
        # R gives its row names no heading.
        return ["", *header]
    if len(header) == 1 and (cells[width - 1] != "").mean() > 0.5:
        # A title, over a table that has no header.
        return []
    row = (cells.iloc[:, len(header) :] != "").any(axis=1).idxmax()
    raise InputError(
        f"Row {row} has more cells than the header's {len(header)}. "
        "Name every column, and put quotes around numbers or text that hold the separator."
    )


def name_columns(header: Sequence[object]) -> tuple[list[str], frozenset[str]]:
    """Distinct names for all columns, and those among them that had to be made up."""
    names: dict[str, None] = {}
    unnamed = set()
    for number, given in enumerate(map(str, header), start=1):
        nameless = re.fullmatch(r"|Unnamed: \d+|__index_level_\d+__|\.\.\.\d+", given)
        name = f"column{number}" if nameless else given
        while name in names:
            name = f"{name}.{number}"
        names[name] = None
        if nameless:
            unnamed.add(name)
    return list(names), frozenset(unnamed)
