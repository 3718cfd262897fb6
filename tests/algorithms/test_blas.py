from threadpoolctl import threadpool_info, threadpool_limits

from mstl_bench.algorithms.blas import one_blas_thread


def threads():
    """Of NumPy's and SciPy's. Other tests may have loaded R's."""
    return {one["num_threads"] for one in threadpool_info() if "py.libs" in one["filepath"]}


def test_the_limit_is_lifted_only_when_the_last_of_overlapping_fits_ends():
    with threadpool_limits(2):
        first, second = one_blas_thread(), one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == {2}
