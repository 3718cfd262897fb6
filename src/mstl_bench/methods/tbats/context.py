"""Compiled parts for the tbats package, which takes them through its `context=` argument.

The package still decides which models to try, and keeps the one with the lowest AIC. Importing
this module imports the package, which is slow.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from types import SimpleNamespace
from typing import Any

import numpy as np
from tbats.error import BatsException
from tbats.tbats import Case, Components, Context, HarmonicsChoosingStrategy, Model, ModelParams
from tbats.transformation import boxcox, inv_boxcox

from mstl_bench.algorithms.tbats import likelihood
from mstl_bench.algorithms.tbats.arma_order import choose_order, has_unit_root
from mstl_bench.algorithms.tbats.likelihood import FIRST_GAMMA, MAX_ORDER, Problem
from mstl_bench.algorithms.tbats.states import best_seed

# How far the first simplex reaches along each kind of parameter. The seed states are fitted
# with γ = 0, which makes a local minimum there that a short step in γ never leaves.
FIRST_STEPS = {
    "alpha": 0.05,
    "boxcox": 0.05,
    "beta": -0.025,
    "phi": -0.02,
    "gamma": 0.03,
    "arma": 0.1,
}
# A search ends when the AICs at the corners of its simplex are this close.
TOLERANCE = 1e-3
STEPS_PER_SQUARED_PARAMETER = 100


class CompiledContext(Context):
    """Serves one fit of one series, as it remembers the candidates that it has fitted."""

    def __init__(self) -> None:
        super().__init__(show_warnings=False, n_jobs=1)
        self.candidates: dict[tuple[Any, ...], Model] = {}

    def create_model(self, params: ModelParams, validate_input: bool = True) -> Model:
        return CompiledModel(params, self, validate_input)

    def create_params_optimizer(self) -> CompiledOptimizer:
        return CompiledOptimizer(self)

    def create_case(self, components: Components) -> Case:
        return CompiledCase(components, self)

    def create_harmonics_choosing_strategy(self) -> HarmonicsChoosingStrategy:
        return HarmonicsSearch(self, checking_range=1)

    def multiprocessing(self) -> SimpleNamespace:
        """Even with one job, the package would start a pool of threads for each comparison."""

        def in_turn(function: Callable[[Any], Model], cases: Iterable[Any]) -> list[Model]:
            return [function(case) for case in cases]

        pool = SimpleNamespace(map=in_turn, close=lambda: None)
        return SimpleNamespace(Pool=lambda processes: nullcontext(pool))


class HarmonicsSearch(HarmonicsChoosingStrategy):
    """The package's search, which crashes on a float bound when its first candidates all fail."""

    def next_harmonics_to_check(
        self, max_harmonic: int, previously_checked: Any = (), chosen_harmonic: int | None = None
    ) -> Iterable[int]:
        checked = np.asarray(previously_checked, dtype=int)
        return super().next_harmonics_to_check(max_harmonic, checked, chosen_harmonic)


class CompiledCase(Case):
    """One choice of components, with ARMA errors if they are allowed and lower the AIC."""

    def fit(self, y: np.ndarray) -> Model:
        plain = self.fit_initial_model(y)
        if not (self.components.use_arma_errors and plain.is_fitted):
            return plain
        order = choose_order(plain.resid_boxcox, MAX_ORDER)
        if order == (0, 0):
            return plain
        with_arma = self.fit_case(y, self.components.with_arma(*order))
        # Errors with a unit root can cancel the level or a season, and both then explode while
        # their sum still fits.
        if has_unit_root(-with_arma.params.ar_coefs):
            return plain
        return with_arma if with_arma.aic < plain.aic else plain

    def fit_case(self, y: np.ndarray, components: Components) -> Model:
        key = (
            components.use_box_cox,
            components.use_trend,
            components.use_damped_trend,
            tuple(components.seasonal_harmonics),
            components.p,
            components.q,
        )
        if key not in self.context.candidates:
            try:
                model = super().fit_case(y, components)
            except (ArithmeticError, ValueError, BatsException):
                # An unfitted model has an infinite AIC, so the search passes over it.
                model = self.context.create_model(ModelParams(components, 0.0, 0.0, 1.0, 1.0))
                model.y = y
            self.context.candidates[key] = model
        return self.context.candidates[key]


class CompiledModel(Model):
    """The package's model without its Python loop or its eigenvalues. It makes no forecasts."""

    def fit(self, y: np.ndarray) -> Model:
        self.y = np.ascontiguousarray(y, dtype=np.float64)
        problem = to_problem(self.params, self.y)
        self.resid_boxcox = np.empty(len(y))
        self.deviance = likelihood.deviance(
            problem, to_point(self.params), self.resid_boxcox, np.empty(len(problem.seed))
        )
        self.is_fitted = self.deviance < np.inf
        if self.is_fitted:
            self.y_hat = self._inv_boxcox(self._boxcox(self.y) - self.resid_boxcox)
            self.resid = self.y - self.y_hat
        self.aic = self.calculate_aic()
        return self

    def likelihood(self) -> float:
        return self.deviance if self.is_fitted else np.inf

    def can_be_admissible(self) -> bool:
        return likelihood.is_admissible(to_problem(self.params, np.empty(0)), to_point(self.params))


class CompiledOptimizer:
    """Seed states by regression at the starting parameters, then Nelder-Mead on the rest."""

    def __init__(self, context: Context) -> None:
        self.context = context

    def optimize(self, y: np.ndarray, start: ModelParams) -> CompiledOptimizer:
        components = start.components
        from_zero = self.context.create_model(start).fit(y)
        # The ARMA states start at zero.
        free = len(start.x0) - components.arma_length()
        seed = np.zeros(len(start.x0))
        seed[:free] = best_seed(
            from_zero.matrix.calculate_D_matrix()[:free, :free],
            from_zero.matrix.make_w_vector()[:free],
            from_zero.resid_boxcox,
        )
        start = start.with_x0(seed)

        problem, simplex = to_problem(start, y), _first_simplex(start)
        max_steps = STEPS_PER_SQUARED_PARAMETER * (len(simplex) - 1) ** 2
        best = likelihood.minimise(problem, simplex, TOLERANCE, max_steps)
        if not likelihood.is_admissible(problem, simplex[best]):
            raise BatsException("No admissible parameters were found.")
        self.model = self.context.create_model(_at_point(start, simplex[best])).fit(y)
        return self

    def optimal_model(self) -> Model:
        return self.model


def to_point(params: ModelParams) -> np.ndarray:
    """The package's parameters in the kernels' layout."""
    power, has_trend = params.box_cox_lambda, params.components.use_trend
    return np.concatenate(
        [
            [params.alpha, 1.0 if power is None else power],
            [params.beta, params.phi] if has_trend else [0.0, 1.0],
            params.gamma_params,
            _padded(params.ar_coefs),
            _padded(params.ma_coefs),
        ]
    )


def to_problem(params: ModelParams, y: np.ndarray) -> Problem:
    components, x0 = params.components, np.asarray(params.x0, dtype=np.float64)
    seed = [x0[0], x0[1] if components.use_trend else 0.0]
    angles: list[float] = []
    gamma_at: list[int] = []
    first = 1 + components.use_trend
    for season, count in enumerate(components.seasonal_harmonics):
        angles.extend(2 * np.pi * np.arange(1, count + 1) / components.seasonal_periods[season])
        gamma_at.extend([FIRST_GAMMA + 2 * season] * count)
        seed.extend(x0[first : first + 2 * count].reshape(2, count).T.ravel())
        first += 2 * count
    return Problem(
        y=y,
        log_y=np.log(y) if components.use_box_cox else np.empty(0),
        cosines=np.cos(angles),
        sines=np.sin(angles),
        gamma_at=np.array(gamma_at, dtype=np.int64),
        seed=np.array(seed),
        seed_boxcox=float(params.box_cox_lambda) if components.use_box_cox else 1.0,
        least_sse=likelihood.EXACT_FIT**2 * float(y @ y),
    )


def _padded(terms: Any) -> np.ndarray:
    return np.concatenate([terms, np.zeros(MAX_ORDER - len(terms))])


def _first_simplex(start: ModelParams) -> np.ndarray:
    """The start, and one step from it along each parameter that the model has."""
    components, point = start.components, to_point(start)
    towards_middle = 1 if point[likelihood.BOXCOX] < 0.5 else -1
    steps = np.concatenate(
        [
            [FIRST_STEPS["alpha"], FIRST_STEPS["boxcox"] * towards_middle * components.use_box_cox],
            [FIRST_STEPS["beta"] * components.use_trend],
            [FIRST_STEPS["phi"] * components.use_damped_trend],
            [FIRST_STEPS["gamma"]] * components.gamma_params_amount(),
            _padded([FIRST_STEPS["arma"]] * components.p),
            _padded([FIRST_STEPS["arma"]] * components.q),
        ]
    )
    return np.vstack([point, point + np.diag(steps)[steps != 0]])


def _at_point(start: ModelParams, point: np.ndarray) -> ModelParams:
    """The package's `with_vector_values` would read the first ARMA terms from among the γs."""
    components, seed = start.components, start.x0
    alpha, power, beta, phi = point[:FIRST_GAMMA]
    if components.use_box_cox:
        seed = boxcox(inv_boxcox(seed, start.box_cox_lambda), power)
    ar, ma = point[-2 * MAX_ORDER :].reshape(2, MAX_ORDER)
    gammas = point[FIRST_GAMMA : -2 * MAX_ORDER]
    return ModelParams(
        components, alpha, beta, phi, power, gammas, ar[: components.p], ma[: components.q], seed
    )
