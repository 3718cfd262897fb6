"""What the tests of the reader share."""

import re

import pandas as pd


def lines(*rows):
    """Rows as text. Each is a line, or a list of lines."""
    return "".join(f"{line}\n" for row in rows for line in ([row] if type(row) is str else row))


def advised(message):
    """The keywords that a message gives with a value, as in "`step=` 1h"."""
    pairs = re.findall(r"`(\w+)=` (?:'([^']*)'|([\w.+-]*\w))", str(message))
    return {
        name: int(word) if name == "header_row" else quoted or word
        for name, quoted, word in pairs
        if word not in ("with", "overrides", "chooses", "takes")
    }


def assert_series(found, index, values):
    assert found.index.tolist() == list(index)
    pd.testing.assert_series_equal(
        found.reset_index(drop=True), pd.Series(list(values), dtype=float), check_names=False
    )
