"""Read any supported file as a table."""

import os

import numpy as np
import pandas as pd

from mstl_bench.errors import InputError
from mstl_bench.files import sources
from mstl_bench.files.delimited import read_delimited
from mstl_bench.files.layout import Table
from mstl_bench.files.numbers import holds_numbers, parse_numbers
from mstl_bench.files.workbooks import read_excel, read_parquet

_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def load_table(
    path: str | os.PathLike[str], encoding: str | None = None, sheet: str | None = None
) -> Table:
    """The file's named columns. Its form is told by its contents, not by its name."""
    data = sources.read_bytes(path)
    if sources.is_zip(data):
        return read_excel(data, sheet)
    if data.startswith(_OLD_EXCEL):
        raise InputError("This is an old .xls workbook, or a locked one. Save it as .xlsx or CSV.")
    if sheet is not None:
        raise InputError("`sheet=` applies only to Excel workbooks.")
    if data.startswith(b"PAR1") and b"\x00" in data:
        return read_parquet(data)
    return read_delimited(data, encoding)


def read_table(path: str | os.PathLike[str], *, decimal: str | None = None) -> pd.DataFrame:
    """A CSV, TSV, Excel or Parquet file, with its numeric columns as floats."""
    table = load_table(path)
    columns = {}
    for name, column in table.cells.items():
        if not holds_numbers(column):
            columns[name] = column.array
            continue
        numbers = parse_numbers(column, decimal, table.delimiter)[0]
        if not (name in table.unnamed and numbers_the_rows(numbers)):
            columns[name] = numbers
    return pd.DataFrame(columns)


def numbers_the_rows(numbers: np.ndarray) -> bool:
    """Whether a column is row numbers: in any order, and perhaps with some rows taken out."""
    spacings = np.diff(np.sort(numbers))
    whole = bool((numbers % 1 == 0).all())
    return whole and len(spacings) > 0 and spacings.min() == 1 and (spacings == 1).mean() > 0.7
