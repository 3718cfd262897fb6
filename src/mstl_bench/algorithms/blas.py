"""Linear algebra on one thread.

NumPy and SciPy each bring a BLAS with threads of its own. Where their calls alternate on small
matrices, one's idle threads spin on the cores that the other's need, and a fit takes twice as long.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import scipy.linalg  # noqa: F401 (the controller knows only the libraries that are loaded)
from threadpoolctl import ThreadpoolController

_CONTROLLER = ThreadpoolController()
_LOCK, _LIMIT = threading.Lock(), ExitStack()
_inside = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The limit is the whole process's, so the first caller sets it and the last lifts it."""
    global _inside
    with _LOCK:
        if not _inside:
            _LIMIT.enter_context(_CONTROLLER.limit(limits=1, user_api="blas"))
        _inside += 1
    try:
        yield
    finally:
        with _LOCK:
            _inside -= 1
            if not _inside:
                _LIMIT.close()
