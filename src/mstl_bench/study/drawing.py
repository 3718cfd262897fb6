"""Make a cell's series."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, get_type_hints

import numpy as np

from mstl_bench.datasets import bootstrap, holdout
from mstl_bench.decomposition import Decomposition, period_key
from mstl_bench.errors import InputError
from mstl_bench.fitting.user_files import load_function
from mstl_bench.study.plan import Source
from mstl_bench.study.store import Columns, SeriesBatch

DEFAULT_HIDDEN_SHARE = 0.1


def random_stream(seed: int, name: str, number: int = 0) -> np.random.Generator:
    """Depends on nothing else, so a series is the same whatever else the study holds."""
    name_key = int.from_bytes(hashlib.sha256(name.encode()).digest()[:16], "big")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(name_key, number)))


def generate(source: Source, numbers: Sequence[int]) -> SeriesBatch:
    """Series from a generator, or from a file of known components."""
    if source.use == "components":
        from mstl_bench.datasets import components

        in_file = components.read(source.options["file"], source.options.get("id"))
        periods = list(in_file[0].periods)
        return SeriesBatch(periods, {n: _truth(in_file[n], periods, source) for n in numbers})

    if source.use.lower().endswith(".py"):
        generator = load_function(Path(source.use).expanduser().resolve(), "generate")
    else:
        generator = import_module(f"mstl_bench.datasets.{source.use}").generate
        _check_types(generator, source.options)
    periods = sorted(period_key(float(period)) for period in source.periods or ())
    series = {}
    for number in numbers:
        rng = random_stream(source.seed, source.cell, number)
        series[number] = _truth(generator(rng, list(periods), **source.options), periods, source)
    return SeriesBatch(periods, series)


def decompose_original(source: Source) -> SeriesBatch:
    """A real series and its decomposition, which its bootstrap variants take as the truth."""
    from mstl_bench.api import decompose
    from mstl_bench.datasets import real

    options = source.options
    parts = decompose(
        real.load(options),
        source.periods,
        options.get("truth", "mstl"),
        **options.get("truth_options", {}),
    )
    if parts.settings.get("boxcox") is not None:
        raise InputError(f"{source.cell}: the truth must add up to the series. Leave out boxcox.")
    return SeriesBatch(list(parts.periods), {0: _truth(parts, parts.periods, source)})


def resample(source: Source, original: SeriesBatch, numbers: Sequence[int]) -> SeriesBatch:
    """Variants of a real series: its remainder bootstrapped, or some of its blocks hidden."""
    truth = original.series[0]
    shortest = int(min(original.periods, default=4))
    series = {}
    for number in numbers:
        rng = random_stream(source.seed, source.cell, number)
        if source.use == "bootstrap":
            block = source.options.get("block", 2 * shortest)
            series[number] = bootstrap.variant(rng, truth, block)
        else:
            block = source.options.get("block", shortest)
            share = source.options.get("share", DEFAULT_HIDDEN_SHARE)
            series[number] = holdout.hide_blocks(rng, truth["observed"], block, share)
    return SeriesBatch(original.periods, series)


def _check_types(generator: Callable[..., Any], options: Mapping[str, Any]) -> None:
    """Hold a built-in generator's numbers to its annotations. It checks its own texts."""
    for name, kind in get_type_hints(generator).items():
        value = options.get(name, 1)
        if kind is int and not (isinstance(value, int) and value >= 1):
            raise InputError(f"{name} must be a whole number of at least 1, not {value!r}.")
        if kind is float and not isinstance(value, int | float):
            raise InputError(f"{name} must be a number, not {value!r}.")


def _truth(parts: Decomposition, periods: Sequence[float], source: Source) -> Columns:
    if not isinstance(parts, Decomposition) or set(parts.seasonal) != set(periods):
        raise InputError(
            f"{source.use} must return a Decomposition with one season for each of {periods}."
        )
    shape = np.shape(parts.observed)
    known = [parts.trend, *parts.seasonal.values()]
    if len(shape) != 1 or any(np.shape(p) != shape or not np.isfinite(p).all() for p in known):
        raise InputError(f"{source.use}: the trend and seasons must be finite, and of one length.")
    if periods and max(periods) >= shape[0] / 2:
        raise InputError(
            f"{source.cell}: period {max(periods):g} needs more than {2 * max(periods):g} points, "
            f"and a series has {shape[0]}. Make the series longer, or leave that period out."
        )
    columns = {"observed": parts.observed, **parts.components()}
    return {name: np.asarray(part, dtype=np.float64) for name, part in columns.items()}
