"""The states of a linear innovations model: ŷₜ = w′xₜ₋₁ and xₜ = Fxₜ₋₁ + g(yₜ − ŷₜ)."""

import numpy as np

from mstl_bench.algorithms.jit import kernel

# The tbats package's regression drops directions that are this much weaker than the strongest.
WEAKEST_DIRECTION = 1e-6
# Above this share, the normal equations lose too few digits to matter.
_STRONG_DIRECTION = 1e-3


def best_seed(discount: np.ndarray, w: np.ndarray, errors_from_zero: np.ndarray) -> np.ndarray:
    """The x₀ with the least squared errors, given D = F − gw′ and the errors when x₀ = 0."""
    # Row t is w′Dᵗ, the weight of x₀ in a prediction. Each pass doubles the rows.
    weights, power, done = np.empty((len(errors_from_zero), len(w))), discount, 1
    weights[0] = w
    while (missing := len(weights) - done) > 0:
        np.matmul(weights[: min(done, missing)], power, out=weights[done : 2 * done])
        power, done = power @ power, 2 * done

    squares, directions = np.linalg.eigh(weights.T @ weights)
    if not squares[0] > _STRONG_DIRECTION**2 * squares[-1]:
        return np.linalg.lstsq(weights, errors_from_zero, rcond=WEAKEST_DIRECTION)[0]
    inverse = directions / squares @ directions.T
    seed = inverse @ (errors_from_zero @ weights)
    # A second pass wins back those digits.
    return seed + inverse @ ((errors_from_zero - weights @ seed) @ weights)


def replay(discount: np.ndarray, g: np.ndarray, seed: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The states x₀ to xₙ, as rows."""
    states = np.vstack([seed, np.outer(y, g)])
    _add_discounted(np.ascontiguousarray(discount), states)
    return states


@kernel(fastmath={"contract", "reassoc"})
def _add_discounted(discount: np.ndarray, states: np.ndarray) -> None:
    for t in range(1, len(states)):
        for i in range(len(discount)):
            total = 0.0
            for j in range(len(discount)):
                total += discount[i, j] * states[t - 1, j]
            states[t, i] += total
