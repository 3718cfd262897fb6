"""The one way that kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

from mstl_bench.algorithms.kernel_cache import ForgivingCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[Function], Function]:
    """`numba.njit`, cached on disk wherever that is possible."""
    options = {"nogil": True, "error_model": "numpy", **options}
    # The cache does not record bounds checking, so checked and unchecked code would mix.
    cache = not numba.config.BOUNDSCHECK or bool(numba.config.CACHE_DIR)

    def compile_lazily(function: Function) -> Function:
        compiled = numba.njit(**options)(function)
        # numba raises where neither the package's folder nor the user's cache can be written.
        with suppress(RuntimeError, OSError):
            if cache:
                compiled._cache = ForgivingCache(function)
        return cast(Function, compiled)

    return compile_lazily


# For kernels that allocate nothing, and so need no counts of references to their arrays. A product
# may be fused with a sum, but no sum is reordered.
_LEAN = {"_nrt": False, "fastmath": {"contract"}, "no_cfunc_wrapper": True}
entry = kernel(**_LEAN)
# What only kernels call needs no wrapper for Python, and compiles sooner without.
helper = kernel(**_LEAN, no_cpython_wrapper=True)
