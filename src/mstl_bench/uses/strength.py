"""How far each part stands above the remainder."""

import numpy as np

from mstl_bench.parts import Parts

# Variation below this share of the series' size is rounding error, not a trend or a season.
_ROUNDING = 1e-12


def strength(result: Parts) -> dict[str, float]:
    observed = np.asarray(result.observed)
    seen = ~np.isnan(observed)
    scale = np.abs(observed[seen]).max() or 1.0
    parts = {name: np.asarray(part)[seen] / scale for name, part in result.components().items()}
    remainder = parts.pop("remainder")
    spreads = {name: np.var(part + remainder) for name, part in parts.items()}
    return {
        name: max(0.0, float(1 - remainder.var() / spread)) if spread > _ROUNDING**2 else 0.0
        for name, spread in spreads.items()
    }
