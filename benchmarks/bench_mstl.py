"""MSTL beside its peers; its first call; and how it grows with the length."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.timing import Figure, at_least, at_most, take_turns
from mstl_bench import decompose
from mstl_bench.datasets import vic_elec
from mstl_bench.errors import NotReadyError
from mstl_bench.methods.r.probe import r_versions

PERIODS = [24, 168]
# The call to time, and a function from its result to the seasonally adjusted series.
Peer = tuple[Callable[[], object], Callable[..., np.ndarray]]


def run() -> Iterator[Figure]:
    y = vic_elec.hourly().to_numpy()
    yield from _beside_peers(y)
    yield from _robust(y)
    yield from _first_call()
    yield from _growth(y)
    yield from _three_periods(y)


def _augurs(y: np.ndarray) -> Peer:
    import augurs

    class NoForecast:
        """augurs gives the adjusted series only to a trend model. This one costs nothing."""

        def fit(self, adjusted: np.ndarray) -> None:
            self.adjusted = adjusted

    model = NoForecast()
    return lambda: augurs.MSTL.custom_trend(PERIODS, model).fit(y), lambda _: model.adjusted


def _stl_rs(y: np.ndarray) -> Peer:
    import stl_rs

    call = partial(stl_rs.mstl_decompose, y.tolist(), PERIODS)
    return call, lambda parts: np.add(parts.trend, parts.remainder)


def _r(y: np.ndarray, robust: bool = False) -> Peer:
    r_versions(("forecast",))
    from rpy2 import robjects

    # The series is put into R beforehand, so that R is not charged for the crossing.
    prepare = robjects.r(
        """suppressMessages(loadNamespace("forecast"))
        function(y, periods, robust) {
          x <- forecast::msts(y, periods)
          function() forecast::mstl(x, robust = robust)
        }"""
    )
    call = prepare(robjects.FloatVector(y), robjects.FloatVector(PERIODS), robust)
    return call, lambda parts: np.array(robjects.r("forecast::seasadj")(parts)).ravel()


def _statsmodels_as_r(y: np.ndarray) -> Peer:
    """statsmodels at its quickest: its MSTL cannot take R's jumps, which differ by period."""
    from statsmodels.tsa.seasonal import STL

    settings = [
        {"period": 24, "seasonal": 11, "trend": 43, "trend_jump": 5, "low_pass_jump": 3},
        {"period": 168, "seasonal": 15, "trend": 281, "trend_jump": 29, "low_pass_jump": 17},
    ]

    def call() -> np.ndarray:
        adjusted, seasons = y, [0.0, 0.0]
        for i in (0, 1, 0, 1):
            adjusted = adjusted + seasons[i]
            seasons[i] = (
                STL(adjusted, seasonal_deg=0, seasonal_jump=2, **settings[i]).fit(2, 0).seasonal
            )
            adjusted = adjusted - seasons[i]
        return adjusted

    return call, lambda adjusted: adjusted


def _beside_peers(y: np.ndarray) -> Iterator[Figure]:
    from statsmodels.tsa.seasonal import MSTL

    ours = decompose(y, PERIODS).seasonally_adjusted
    calls = {"mstl": partial(decompose, y, PERIODS)}
    # The two in Rust work in single precision.
    peers = {
        "augurs": (_augurs, 1e-2),
        "stl-rs": (_stl_rs, 1e-2),
        "R's mstl": (_r, 1e-8),
        "statsmodels' STL at R's settings": (_statsmodels_as_r, 1e-8),
    }
    for name, (prepare, tolerance) in peers.items():
        try:
            calls[name], adjusted = prepare(y)
        except (ImportError, NotReadyError):
            yield Figure(f"{name} is not installed", np.nan, "", "installed", False)
            continue
        difference = np.abs(adjusted(calls[name]()) - ours).max() / y.std()
        yield at_most(f"Largest difference from {name}", difference, tolerance, "sd")
    calls["statsmodels' MSTL"] = lambda: MSTL(y, periods=PERIODS).fit()

    seconds = take_turns(calls, rounds=9)
    for name, each in seconds.items():
        yield Figure(f"3,601 hours: {name}", 1e3 * each, "ms")
    our_seconds = seconds.pop("mstl")
    fastest = min(seconds, key=seconds.__getitem__)
    yield at_least(f"Speed beside the fastest peer, {fastest}", seconds[fastest] / our_seconds, 20)
    if "R's mstl" in seconds:
        yield at_least("Speed beside R's mstl", seconds["R's mstl"] / our_seconds, 10)


def _robust(y: np.ndarray) -> Iterator[Figure]:
    calls = {"mstl": partial(decompose, y, PERIODS, robust=True)}
    ours = calls["mstl"]().seasonally_adjusted
    try:
        calls["R's mstl"], adjusted = _r(y, robust=True)
    except NotReadyError:
        pass  # Reported with the other peers.
    else:
        difference = np.abs(adjusted(calls["R's mstl"]()) - ours).max() / y.std()
        yield at_most("Robust: largest difference from R's mstl", difference, 1e-6, "sd")
    for name, each in take_turns(calls, rounds=7).items():
        yield Figure(f"Robust, 3,601 hours: {name}", 1e3 * each, "ms")


def _first_call() -> Iterator[Figure]:
    script = (
        "import numpy as np; from mstl_bench import decompose; "
        f"decompose(np.sin(np.arange(3601.0)), {PERIODS})"
    )
    with tempfile.TemporaryDirectory() as cache:

        def new_process() -> float:
            start = time.perf_counter()
            environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, "-c", script], env=environment, check=True)
            return time.perf_counter() - start

        yield Figure("A new process to its first answer, cold cache", new_process(), "s")
        warm = statistics.median(new_process() for _ in range(3))
        yield Figure("A new process to its first answer, warm cache", warm, "s")


def _peak_bytes(call: Callable[[], object]) -> int:
    """The kernels allocate nothing, so all memory is NumPy's, which tracemalloc sees."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _growth(y: np.ndarray) -> Iterator[Figure]:
    gapped = np.where(np.random.default_rng(0).random(len(y)) < 0.02, np.nan, y)
    for kind, series, rounds in (("", y, 7), (" with gaps", gapped, 1)):
        calls = {
            f"{times}× the length{kind}": partial(decompose, np.tile(series, times), PERIODS)
            for times in (1, 10, 300)
        }
        decompose(series, PERIODS)
        peaks = {name: _peak_bytes(call) for name, call in calls.items()}
        for name, each in take_turns(calls, rounds).items():
            points = len(calls[name].args[0])
            yield Figure(f"{name}: time", 1e3 * each, "ms")
            yield Figure(f"{name}: time a point", 1e9 * each / points, "ns")
            yield Figure(f"{name}: peak memory a point", peaks[name] / points, "bytes")


def _three_periods(y: np.ndarray) -> Iterator[Figure]:
    call = partial(decompose, np.resize(y, 150_000), [24, 168, 8766])
    call()
    seconds = take_turns({"mstl": call}, rounds=7)["mstl"]
    yield at_most("150,000 hours, periods 24, 168 and 8766", seconds, 0.5, "s")
