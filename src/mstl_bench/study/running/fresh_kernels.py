"""Tell when a process should hand its work to a new one.

A kernel that numba has just compiled can round differently from the same kernel loaded from its
cache, and an optimiser can magnify that. A study keeps only what cached kernels computed, so that
its scores do not depend on which job happened to compile them.
"""

import sys


def any_just_cached() -> bool:
    """Whether this process compiled a kernel of ours that the next one would load from disk."""
    if "numba" not in sys.modules:
        return False
    from numba.core.dispatcher import Dispatcher

    return any(
        isinstance(value, Dispatcher) and value.stats.cache_path and value.stats.cache_misses
        for name, module in list(sys.modules.items())
        if name.startswith("mstl_bench.algorithms")
        for value in vars(module).values()
    )
