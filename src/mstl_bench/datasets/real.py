"""The real series behind a bootstrapped or held-out data set."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from mstl_bench.datasets import vic_elec
from mstl_bench.errors import InputError


def load(options: Mapping[str, Any]) -> pd.Series:
    """The first `length` points of a data set's `source`: hourly vic_elec, or a user's file."""
    source, length = options["source"], options.get("length")
    if source == "vic_elec":
        series = vic_elec.hourly(length or vic_elec.PAPER_HOURS)
    else:
        from mstl_bench.series.reading import read_series

        series = read_series(source, time=options.get("time"), value=options.get("value"))
    if length is not None and length > len(series):
        raise InputError(f"length is {length:,}, but {source} has only {len(series):,} points.")
    return series.iloc[:length]
