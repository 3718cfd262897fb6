"""Weigh the correlations so that their spectrum matches a series' periodogram.

This is the debiased Whittle likelihood, of the series' changes: it compares the periodogram with
what each correlation would give at this length and under this taper.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from mstl_bench.algorithms.kriging.covariances import correlations

_TAPERED_SHARE = 0.15
_WARM_UP_STEPS, _MOST_STEPS = 10, 20
_STEP_SIZES = (0.9, 0.5, 0.2, 0.05)
# A step that gains less log likelihood than this is the last.
_SETTLED = 0.2
# For a series of unit variance. It keeps the likelihood of an exact pattern finite.
_LEAST_POWER = 1e-10


class Whittle:
    """For series of one length, which is 3 or more."""

    def __init__(self, periods: Sequence[float], length: int) -> None:
        self.periods, self.length = periods, length
        changes = length - 1
        from_the_end = np.minimum(np.arange(changes), np.arange(changes)[::-1]) + 0.5
        taper = np.sin(np.pi / 2 * np.minimum(from_the_end / (_TAPERED_SHARE * changes), 1)) ** 2
        self._taper = taper / np.linalg.norm(taper)
        self._size = fft.next_fast_len(changes, real=True)
        overlap = fft.irfft(np.abs(fft.rfft(self._taper, 2 * self._size)) ** 2)[:changes]
        spectra = []
        for correlation in correlations(periods, length, length):
            of_changes = -np.diff(np.r_[correlation[1], correlation], 2)
            spectra.append(2 * fft.rfft(of_changes * overlap, self._size).real - of_changes[0])
        self._spectra = np.array(spectra)
        np.maximum(self._spectra, 1e-13 * self._spectra.max(axis=1)[:, None], out=self._spectra)

    def even_weights(self) -> np.ndarray:
        return np.full(len(self._spectra), 1 / len(self._spectra))

    def weights(self, x: np.ndarray) -> np.ndarray:
        """The likeliest, for a series of about unit variance without gaps."""
        power = np.abs(fft.rfft(np.diff(x) * self._taper, self._size)) ** 2 + _LEAST_POWER
        spectra, weights = self._spectra, self.even_weights()
        # Multiplicative steps are slow near the end, but safe however far off the start is.
        for _ in range(_WARM_UP_STEPS):
            spectrum = weights @ spectra
            weights = weights * (spectra @ (power / spectrum**2)) / (spectra @ (1 / spectrum))

        def loss(weights: np.ndarray) -> float:
            spectrum = weights @ spectra
            return float(np.sum(np.log(spectrum) + power / spectrum))

        for _ in range(_MOST_STEPS):
            before, direction = loss(weights), self._scoring_step(weights, power) - weights
            trials = (weights + size * direction for size in _STEP_SIZES)
            weights = next((trial for trial in trials if loss(trial) < before), weights)
            if before - loss(weights) < _SETTLED:
                break
        return weights

    def _scoring_step(self, weights: np.ndarray, power: np.ndarray) -> np.ndarray:
        """Fisher's, kept from going below zero."""
        spectrum = weights @ self._spectra
        columns = self._spectra / spectrum
        gram = columns @ columns.T
        sizes = np.sqrt(np.diag(gram))
        root = np.linalg.cholesky(gram / np.outer(sizes, sizes) + 1e-8 * np.eye(len(sizes)))
        target = solve_triangular(root, columns @ (power / spectrum) / sizes, lower=True)
        return nnls(root.T, target, maxiter=100 * len(sizes))[0] / sizes
