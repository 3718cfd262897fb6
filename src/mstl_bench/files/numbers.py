"""Numbers as people and spreadsheets write them. The decimal mark is decided by a whole column."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mstl_bench.errors import InputError
from mstl_bench.wording import quote

MISSING = frozenset(
    {"", "-", "--", "---", "–", "—", ".", "..", "?", "na", "n/a", "n.a.", "nan", "<na>", "nat"}
    | {"null", "none", "nil", "missing", "#n/a", "#na", "#nv", "\\n"}
)
# Each pattern suits both Python's `re` and Arrow's RE2.
_TIDY = (
    ("[−–]", "-"),
    (r"^'|[$€£¥₹%]", ""),
    ("^[ \u00a0\u202f]+|[ \u00a0\u202f]+$", ""),
    *[("(\\d)[ \u00a0\u202f\u2009'’](\\d{3})", r"\1\2")] * 2,
    (r"^\((.*)\)$", r"-\1"),
    (r"^([\d.,]+)-$", r"-\1"),
)
_FORMS = {
    mark: rf"^[+-]?(([1-9]\d{{0,2}}({group}\d\d\d?)*{group}\d{{3}}|\d+)({point}\d*)?|{point}\d+)"
    r"([eE][+-]?\d+)?$|^[+-]?(?i:inf|infinity)$"
    for mark, point, group in ((".", r"\.", ","), (",", ",", r"\."))
}


def is_number(cell: str) -> bool:
    for pattern, replacement in _TIDY:
        cell = re.sub(pattern, replacement, cell)
    return any(re.match(form, cell, re.ASCII) for form in _FORMS.values())


def is_text(column: pd.Series) -> bool:
    return column.dtype.kind in "OUS" and not isinstance(column.dtype, pd.PeriodDtype)


def as_text(column: pd.Series) -> pd.Series:
    return column.astype("string[pyarrow]").fillna("").str.strip()


def sample(column: pd.Series, size: int = 60) -> list[str]:
    """Cells from all over a column, none of them missing."""
    for stride in (max(1, len(column) // size), 1):
        cells = as_text(column.iloc[::stride])
        cells = cells[~cells.str.lower().isin(MISSING)]
        if len(cells) or stride == 1:
            break
    return cells.iloc[:: max(1, len(cells) // size)].tolist()


def holds_numbers(column: pd.Series) -> bool:
    """Whether most of a column is numbers. A bad cell is then an error, not a change of type."""
    if not is_text(column):
        return column.dtype.kind in "iuf" and bool(column.notna().any())
    cells = sample(column)
    return bool(cells) and sum(map(is_number, cells)) >= len(cells) / 2


def parse_numbers(
    column: pd.Series, decimal: str | None = None, delimiter: str | None = None
) -> tuple[np.ndarray, list[str]]:
    """A column as floats with NaN for missing cells, and notices. Its index holds row numbers."""
    if not is_text(column):
        if column.dtype.kind not in "iufb":
            raise InputError(f"Column {quote(column.name)} holds {column.dtype}, not numbers.")
        return column.to_numpy(dtype=np.float64, na_value=np.nan, copy=True), []
    text = pa.array(as_text(column))
    missing = pc.is_in(pc.utf8_lower(text), pa.array(MISSING, text.type))
    text = pc.if_else(missing, None, text)
    if decimal == "." or (decimal is None and delimiter != ";"):
        try:
            return _floats(text), []
        except pa.ArrowInvalid:
            pass
    if pc.any(pc.match_substring_regex(text, r"[^\d.,-]|-$")).as_py():
        for pattern, replacement in _TIDY:
            text = pc.replace_substring_regex(text, pattern, replacement)

    misfits = {
        mark: np.flatnonzero(~np.asarray(pc.match_substring_regex(text, form).fill_null(True)))
        for mark, form in _FORMS.items()
        if decimal in (None, mark)
    }
    fitting = [mark for mark, rows in misfits.items() if not len(rows)]
    if not fitting:
        row = min(misfits.values(), key=len)[0]
        unlike = " in the form of the column's others" if is_number(str(column.iloc[row])) else ""
        raise InputError(
            f"{_cell(column, row)} is not a number{unlike}. Correct it, or leave it empty."
        )
    mark, notices = (fitting[0], []) if len(fitting) == 1 else _settle(text, column, delimiter)
    text = pc.replace_substring(text, "," if mark == "." else ".", "")
    return _floats(pc.replace_substring(text, ",", ".")), notices


def _settle(text: pa.Array, column: pd.Series, delimiter: str | None) -> tuple[str, list[str]]:
    """The decimal mark of a column in which every mark has exactly three digits after it."""
    marked = np.flatnonzero(np.asarray(pc.match_substring_regex(text, "[.,]").fill_null(False)))
    if not len(marked):
        return ".", []
    has_comma = "," in text[marked[0]].as_py()
    if not has_comma and delimiter != ";":
        return ".", []
    cell = _cell(column, marked[0])
    if has_comma and delimiter == ",":
        return ".", [f"{cell} was read as thousands; if it is a fraction, give `decimal=`."]
    if has_comma and delimiter == ";":
        return ",", [f"{cell} was read as a fraction; if it is thousands, give `decimal=`."]
    raise InputError(
        f"{cell} may be a fraction or thousands. Give the decimal mark, . or , with `decimal=`."
    )


def _floats(text: pa.Array) -> np.ndarray:
    return np.array(pc.cast(text, pa.float64()).fill_null(np.nan))


def _cell(column: pd.Series, position: int) -> str:
    return (
        f"Row {column.index[position]}, column {quote(column.name)}: {quote(column.iloc[position])}"
    )
