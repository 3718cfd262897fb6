"""The process in which a method runs. It may crash or hang: its supervisor survives that."""

import contextlib
import faulthandler
import gc
import json
import os
import random
import resource
import signal
import sys
import time
import traceback
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
import psutil

from mstl_bench.api import decompose
from mstl_bench.decomposition import Decomposition, season_name
from mstl_bench.errors import InvalidResultError
from mstl_bench.fitting import registry
from mstl_bench.study.fresh_kernels import any_just_cached
from mstl_bench.study.store import Columns, Fit, Outcome

LONGEST_REASON = 500
DUMP_STACK = signal.SIGUSR2


def serve(connection: Connection) -> None:
    """Load a method, then answer each series with its fit, until the supervisor hangs up."""
    use, options = connection.recv()
    # Imports make many objects and little garbage, and go quicker with fewer collections.
    usual_thresholds = gc.get_threshold()
    gc.set_threshold(100_000)
    try:
        registry.load(use)
    except BaseException as error:
        connection.send((Fit(_failure(error, "Loading the method failed. ")), 0, False))
        return
    connection.send((Fit(Outcome("ok")), 0, False))
    with contextlib.suppress(EOFError):
        while True:
            y, periods = connection.recv()
            fit = _fit(use, options, y, periods)
            sys.stdout.flush()
            if gc.get_threshold() != usual_thresholds:
                # What the first call imported is here to stay, and need not be searched again.
                gc.freeze()
                gc.set_threshold(*usual_thresholds)
            connection.send((fit, peak_bytes(), any_just_cached()))


def _fit(use: str, options: dict[str, Any], y: np.ndarray, periods: list[float]) -> Fit:
    # A method that draws from the global generators gives one answer wherever its series falls.
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    children_before = _children_cpu_seconds()
    cpu_start, wall_start = time.process_time(), time.perf_counter()
    try:
        parts = decompose(y, periods, use, **options)
        wall, cpu = time.perf_counter() - wall_start, time.process_time() - cpu_start
        cpu += max(0.0, _children_cpu_seconds() - children_before)
        settings = json.loads(json.dumps(dict(parts.settings), default=_plain, skipkeys=True))
        return Fit(Outcome("ok", "", wall, cpu, settings), _columns(parts))
    except BaseException as error:  # sys.exit() in a method is a failure like any other
        return Fit(_failure(error))


def _columns(parts: Decomposition) -> Columns:
    if parts.settings.get("boxcox") is not None:
        raise InvalidResultError(
            "The parts are on a Box-Cox scale, and the truth is not. Leave out boxcox."
        )
    columns = {"trend": parts.trend, **{season_name(p): parts.seasonal[p] for p in parts.periods}}
    for name in [name for name in columns if name in parts.bands]:
        lower, upper = np.asarray(parts.bands[name], dtype=np.float64)
        if lower.shape != parts.trend.shape:
            raise InvalidResultError(f"The band of {name} has shape {lower.shape}.")
        columns |= {f"{name}_lower": lower, f"{name}_upper": upper}
    return columns


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else repr(value)


def _failure(error: BaseException, prefix: str = "") -> Outcome:
    traceback.print_exception(error)
    statuses = {InvalidResultError: "invalid", MemoryError: "memory"}
    status = next((word for kind, word in statuses.items() if isinstance(error, kind)), "error")
    reason = " ".join(f"{prefix}{type(error).__name__}: {error}".split())
    return Outcome(status, "".join(filter(str.isprintable, reason))[:LONGEST_REASON])


def _children_cpu_seconds() -> float:
    """Of child processes that have ended, such as Prophet's Stan, and of those still running."""
    ended = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = ended.ru_utime + ended.ru_stime
    for child in psutil.Process().children(recursive=True) if _has_children() else ():
        with contextlib.suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:4])
    return seconds


def _has_children() -> bool:
    """Much quicker than listing them, which reads every process on the machine."""
    try:
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
    except ChildProcessError:
        return False
    return True


def peak_bytes() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # Linux's ru_maxrss would include what the parent held when it started this process.
    with open("/proc/self/status", "rb") as status:  # noqa: PTH123
        return 1024 * next(int(line.split()[1]) for line in status if line.startswith(b"VmHWM"))


if __name__ == "__main__":
    faulthandler.enable()
    faulthandler.register(DUMP_STACK)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    serve(Connection(int(sys.argv[1])))
