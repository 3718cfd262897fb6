"""What the code that draws or uses a decomposition may rely on."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np


class Parts(Protocol):
    """`Decomposition` calls `plots/` and `uses/`, so they know it by this outline alone."""

    @property
    def observed(self) -> Any: ...
    @property
    def seasonal(self) -> Mapping[float, Any]: ...
    @property
    def settings(self) -> Mapping[str, Any]: ...
    @property
    def bands(self) -> Mapping[str, tuple[Any, Any]]: ...
    @property
    def positions(self) -> np.ndarray | None: ...
    @property
    def periods(self) -> tuple[float, ...]: ...
    def components(self) -> dict[str, Any]: ...
