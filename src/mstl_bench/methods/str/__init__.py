"""STR, and the options that it shares with its other implementations."""

from mstl_bench.moved import forward

__getattr__ = forward(f"{__name__}.method", "fit", "TRAITS")
