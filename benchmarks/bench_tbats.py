"""TBATS beside R's `forecast::tbats`, both at our defaults."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.compare_tbats import make_series
from benchmarks.timing import Figure, at_least, at_most, take_turns
from mstl_bench import Decomposition, decompose

# R takes a minute or so on Victoria, so there only ours is timed.
SERIES = (
    "hourly-deterministic-0.2-0",
    "hourly-stochastic-0.4-0",
    "daily-deterministic-0.2-0",
    "daily-stochastic-0.4-0",
)
METHODS = ("tbats", "tbats_r")


def fit_and_keep(fits: dict[str, Decomposition], method: str, series: Decomposition) -> None:
    fits[method] = decompose(series.observed, series.periods, method=method)


def run() -> Iterator[Figure]:
    steps = np.arange(30.0)
    for method in METHODS:
        decompose(np.cos(steps**2) + 5 * (steps % 4), [4], method=method)

    totals = dict.fromkeys(METHODS, 0.0)
    aic_excess, disagreement = [], []
    for name in SERIES:
        series, fits = make_series(name), {}
        calls = {method: partial(fit_and_keep, fits, method, series) for method in METHODS}
        seconds = take_turns(calls, rounds=1, seconds_a_turn=0.5)
        for method in METHODS:
            totals[method] += seconds[method]
            yield Figure(f"{method}, {name}", seconds[method], "s")
        ours, theirs = (fits[method] for method in METHODS)
        aic_excess.append(ours.settings["aic"] - theirs.settings["aic"])
        short = series.periods[0]
        disagreement.append(np.std(ours.seasonal[short] - theirs.seasonal[short]))

    yield at_least("tbats beside R, simulated series", totals["tbats_r"] / totals["tbats"], 5)
    # Both searches are local, so they end near each other and not at one point.
    yield at_most("our AIC less R's, median", float(np.median(aic_excess)), 2)
    yield at_most("short season's distance from R's, median", np.median(disagreement), 0.1, "sd")

    victoria = partial(fit_and_keep, {}, "tbats", make_series("vic_elec-0"))
    yield Figure("tbats, Victoria", take_turns({"tbats": victoria}, rounds=1)["tbats"], "s")
