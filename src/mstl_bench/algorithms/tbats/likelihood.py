"""The likelihood of one TBATS model, the region where it is admissible, and its minimum.

A point is the vector (α, λ, β, φ, γ₁ and γ₂ of each season, AR terms, MA terms), the last two
padded with zeros to `MAX_ORDER` each. A model without a trend has β = 0 and φ = 1.
"""

from typing import NamedTuple

import numpy as np

from mstl_bench.algorithms.jit import kernel
from mstl_bench.algorithms.tbats import contour
from mstl_bench.algorithms.tbats.contour import MAX_EIGENVALUE
from mstl_bench.algorithms.tbats.lanes import (
    HALF,
    WIDTH,
    in_all_lanes,
    in_lane,
    load,
    load_twice,
    store,
    swap_halves,
)

ALPHA, BOXCOX, BETA, PHI, FIRST_GAMMA = range(5)
MAX_ORDER = 5
MIN_DAMPING = 0.8
# Errors below this share of the series' size are rounding, and all such fits count as equal.
EXACT_FIT = 1e-10
# Sums may be reordered, but NaN and infinity keep their meaning.
_FAST = {"contract", "reassoc"}
# The rows that hold the filters of a pair of harmonics.
_NOW, _CARRIED, _TWICE_COSINE, _GAIN_AHEAD, _GAIN_CARRIED, _ROWS_A_PAIR = range(6)
# The rows that hold the rest of a model.
_LEVEL, _SLOPE, _DAMPING, _LEVEL_GAIN, _SLOPE_GAIN, _TOTAL_GAIN, _FIRST_SEASON, _AR = range(8)
_MA, _MODEL_ROWS = _AR + MAX_ORDER, _AR + 2 * MAX_ORDER
# Nelder and Mead's moves, and how far each goes from the centre towards the worst corner.
_REFLECT, _EXPAND, _CONTRACT_OUTSIDE, _CONTRACT_INSIDE = range(HALF)
_MOVE_SHARES = (-1.0, -2.0, -0.5, 0.5)


class Problem(NamedTuple):
    """All that stays fixed while a model's parameters are sought.

    Attributes:
        log_y: empty without Box-Cox.
        cosines, sines: of each harmonic's angle a step.
        gamma_at: where each harmonic's γ₁ stands in a point. Its γ₂ follows.
        seed: level, slope, then each harmonic's two states in turn.
        seed_boxcox: the λ on whose scale `seed` is.
        least_sse: the sum of squared errors of an exact fit.
        contour: the table for the stability test.
    """

    y: np.ndarray
    log_y: np.ndarray
    cosines: np.ndarray
    sines: np.ndarray
    gamma_at: np.ndarray
    seed: np.ndarray
    seed_boxcox: float
    least_sse: float
    contour: np.ndarray


def deviance(problem: Problem, point: np.ndarray) -> tuple[float, np.ndarray]:
    """−2 log likelihood less a constant, infinite if the recursion explodes; and the errors."""
    value, errors = np.empty(1), np.empty(len(problem.y))
    _deviances(problem, point[np.newaxis], value, errors)
    return float(value[0]), errors


@kernel()
def _deviances(problem: Problem, points: np.ndarray, out: np.ndarray, errors: np.ndarray) -> None:
    """Write the deviances of up to `HALF` points to `out`, and the first's innovations to `errors`.

    Each step waits for the one before, so several points take no longer than one. Each has a lane
    in both halves of a vector, and the halves share out the harmonics.
    """
    y, pairs = problem.y, (len(problem.cosines) + 1) // 2
    # Rows that straddle cache lines are slow to write and read back.
    rows = _MODEL_ROWS + _ROWS_A_PAIR * pairs
    memory = np.zeros((rows + 1) * WIDTH)
    first = -(np.intp(memory.ctypes.data) // memory.itemsize) % WIDTH
    model = memory[first : first + rows * WIDTH].reshape(rows, WIDTH)
    transformed, seed = np.empty((len(problem.log_y), HALF)), problem.seed
    has_boxcox, has_arma = len(transformed) > 0, False
    for lane in range(HALF):
        point = points[min(lane, len(points) - 1)]
        if has_boxcox:
            seed = _transform(problem, point[BOXCOX], transformed, lane)
        has_arma |= _fill_lane(problem, point, seed, model, lane)

    # The states lack the latest shock, so that their sum need not wait for it.
    level, slope = load(model, _LEVEL), load(model, _SLOPE)
    level_gain, slope_gain = load(model, _LEVEL_GAIN), load(model, _SLOPE_GAIN)
    damping, total_gain = load(model, _DAMPING), load(model, _TOTAL_GAIN)
    season = load(model, _FIRST_SEASON)
    zero = last_shock = sse = due1 = due2 = due3 = due4 = due5 = in_all_lanes(0.0)
    for t in range(len(y)):
        observed = load_twice(transformed, t) if has_boxcox else in_all_lanes(y[t])
        error = shock = observed - level - total_gain * last_shock - season
        slope = damping * (slope + slope_gain * last_shock)
        level = level + level_gain * last_shock + slope
        season = zero
        for pair in range(pairs):
            row = _MODEL_ROWS + _ROWS_A_PAIR * pair
            now = load(model, row + _NOW)
            ahead = load(model, row + _CARRIED) + load(model, row + _GAIN_AHEAD) * last_shock
            ahead = ahead + load(model, row + _TWICE_COSINE) * now
            store(model, row + _NOW, ahead)
            store(model, row + _CARRIED, load(model, row + _GAIN_CARRIED) * last_shock - now)
            season = season + ahead
        season, last_shock = season + swap_halves(season), shock
        # The states move with the shocks, so the ARMA terms only turn those into innovations.
        if has_arma:
            error = shock - due1
            due1 = due2 + load(model, _AR) * shock + load(model, _MA) * error
            due2 = due3 + load(model, _AR + 1) * shock + load(model, _MA + 1) * error
            due3 = due4 + load(model, _AR + 2) * shock + load(model, _MA + 2) * error
            due4 = due5 + load(model, _AR + 3) * shock + load(model, _MA + 3) * error
            due5 = load(model, _AR + 4) * shock + load(model, _MA + 4) * error
        errors[t] = in_lane(error, 0)
        sse = sse + error * error

    log_sum = 0.0
    for log_value in problem.log_y:
        log_sum += log_value
    for lane in range(min(HALF, len(points))):
        total, jacobian = in_lane(sse, lane), 2 * (points[lane, BOXCOX] - 1) * log_sum
        value = len(y) * np.log(max(total, problem.least_sse)) - jacobian
        out[lane] = value if total < np.inf else np.inf


@kernel()
def _fill_lane(
    problem: Problem, point: np.ndarray, seed: np.ndarray, model: np.ndarray, lane: int
) -> bool:
    """Write one point's first states and its gains, and tell whether it has ARMA terms."""
    season = gamma_sum = 0.0
    # Each harmonic runs as a second-order filter, which takes fewer products than a rotation.
    for j in range(len(problem.cosines)):
        row, column = _MODEL_ROWS + _ROWS_A_PAIR * (j // 2), lane + HALF * (j % 2)
        cos, sin = problem.cosines[j], problem.sines[j]
        gamma1, gamma2 = point[problem.gamma_at[j]], point[problem.gamma_at[j] + 1]
        model[row + _NOW, column] = seed[2 + 2 * j]
        model[row + _CARRIED, column] = sin * seed[3 + 2 * j] - cos * seed[2 + 2 * j]
        model[row + _TWICE_COSINE, column] = 2 * cos
        model[row + _GAIN_AHEAD, column] = cos * gamma1 + sin * gamma2
        model[row + _GAIN_CARRIED, column] = -gamma1
        season += seed[2 + 2 * j]
        gamma_sum += gamma1

    phi, has_arma = point[PHI], False
    level_gain = point[ALPHA] + phi * point[BETA]
    for column in range(lane, WIDTH, HALF):
        model[_LEVEL, column], model[_SLOPE, column] = seed[0] + phi * seed[1], phi * seed[1]
        model[_LEVEL_GAIN, column], model[_SLOPE_GAIN, column] = level_gain, phi * point[BETA]
        model[_DAMPING, column], model[_TOTAL_GAIN, column] = phi, level_gain + gamma_sum
        model[_FIRST_SEASON, column] = season
        for i in range(2 * MAX_ORDER):
            model[_AR + i, column] = term = point[len(point) - 2 * MAX_ORDER + i]
            has_arma |= term != 0
    return has_arma


@kernel()
def _transform(problem: Problem, power: float, series: np.ndarray, lane: int) -> np.ndarray:
    """Write the series on the Box-Cox scale `power`, and return the seed as the package puts it."""
    is_log, old = abs(power) <= 1e-8, problem.seed_boxcox
    for t in range(len(series)):
        log_value = problem.log_y[t]
        series[t, lane] = log_value if is_log else np.expm1(power * log_value) / power
    seed = np.empty(len(problem.seed))
    for i in range(len(seed)):
        base = 1.0 if abs(old) <= 1e-8 else 1 + old * problem.seed[i]
        log_size = problem.seed[i] if abs(old) <= 1e-8 else np.log(abs(base)) / old
        if base > 0:
            seed[i] = log_size if is_log else np.expm1(power * log_size) / power
        else:
            seed[i] = np.nan if is_log else -(np.exp(power * log_size) + 1) / power
    return seed


@kernel()
def is_admissible(problem: Problem, point: np.ndarray) -> bool:
    """λ and φ in range, the ARMA terms stationary and invertible, and the filter stable."""
    return (
        0 <= point[BOXCOX] <= 1
        and MIN_DAMPING <= point[PHI] <= 1
        and _roots_are_outside(point, len(point) - 2 * MAX_ORDER, -1.0)
        and _roots_are_outside(point, len(point) - MAX_ORDER, 1.0)
        and (_is_plainly_stable(problem.contour, point) or _is_stable(problem, point))
    )


@kernel()
def _roots_are_outside(point: np.ndarray, first: int, sign: float) -> bool:
    """Whether 1 + sign·(c₁z + c₂z² + ...) has no root in the unit disc, by Levinson's descent."""
    terms = np.empty(MAX_ORDER)
    for i in range(MAX_ORDER):
        terms[i] = sign * point[first + i]
    for last in range(MAX_ORDER - 1, -1, -1):
        reflection = terms[last]
        if not abs(reflection) < 1:
            return False
        for low in range((last + 1) // 2):
            high = last - 1 - low
            a, b = terms[low], terms[high]
            terms[low] = (a - reflection * b) / (1 - reflection * reflection)
            terms[high] = (b - reflection * a) / (1 - reflection * reflection)
    return True


@kernel(fastmath=_FAST)
def _is_plainly_stable(table: np.ndarray, point: np.ndarray) -> bool:
    """`_is_stable` with fixed steps. It is far quicker, but says no where f comes near 0."""
    phi, count = point[PHI], table.shape[1]
    level_gain, slope_gain = point[ALPHA] + phi * point[BETA], phi * phi * point[BETA]
    real, imag, bow = np.empty(count), np.empty(count), np.empty(count)
    for at in range(count):
        across, up = table[contour.Z_REAL, at] - phi, table[contour.Z_IMAG, at]
        closeness = 1 / (across * across + up * up)
        scale = slope_gain * closeness
        gain_real, gain_imag = level_gain + scale * across, -scale * up
        level_real, level_imag = table[contour.LEVEL_REAL, at], table[contour.LEVEL_IMAG, at]
        real[at] = 1 + gain_real * level_real - gain_imag * level_imag
        imag[at] = gain_real * level_imag + gain_imag * level_real
        bow[at] = abs(level_gain) * table[contour.LEVEL_BOW, at]
        bow[at] += abs(slope_gain) * np.sqrt(closeness) * table[contour.SLOPE_BOW, at]
    for season in range((len(table) - contour.FIRST_SEASON) // contour.ROWS_A_SEASON):
        rows = table[contour.FIRST_SEASON + contour.ROWS_A_SEASON * season :]
        gamma1, gamma2 = point[FIRST_GAMMA + 2 * season], point[FIRST_GAMMA + 2 * season + 1]
        size = np.sqrt(gamma1 * gamma1 + gamma2 * gamma2)
        for at in range(count):
            real[at] += (
                gamma1 * rows[contour.COSINE_REAL, at] + gamma2 * rows[contour.SINE_REAL, at]
            )
            imag[at] += (
                gamma1 * rows[contour.COSINE_IMAG, at] + gamma2 * rows[contour.SINE_IMAG, at]
            )
            bow[at] += size * rows[contour.SEASON_BOW, at]

    clear_arcs = windings = 0
    for at in range(count - 1):
        real0, imag0, real1, imag1 = real[at], imag[at], real[at + 1], imag[at + 1]
        # No point of a chord has a smaller square than the least of these three products.
        margin = bow[at + 1] * bow[at + 1]
        clear_arcs += (
            (real0 * real0 + imag0 * imag0 > margin)
            & (real1 * real1 + imag1 * imag1 > margin)
            & (real0 * real1 + imag0 * imag1 > margin)
        )
        windings += (real0 + real1 < 0) * (np.intp(imag0 > 0) - np.intp(imag1 > 0))
    return clear_arcs == count - 1 and windings == 0 and real[0] > 0 and real[count - 1] > 0


@kernel(fastmath=_FAST)
def _is_stable(problem: Problem, point: np.ndarray) -> bool:
    """Whether each eigenvalue of D = F − gw′ is smaller than `MAX_EIGENVALUE`.

    The eigenvalues that differ from F's are the zeros of f(z) = 1 + w′(zI − F)⁻¹g, whose poles all
    lie within the unit circle. So none is too large just if f does not wind round 0 while z goes
    round the limit. By symmetry half the way is enough. Each step is short enough, by a bound on
    Taylor's remainder, that f cannot pass 0 unseen. Unlike a test on the characteristic
    polynomial, this stays well conditioned with any number of harmonics. The ARMA states add only
    zeros and the inverse MA roots, which are checked apart.
    """
    phi = point[PHI]
    level_gain, slope_gain = point[ALPHA] + phi * point[BETA], phi * phi * point[BETA]
    z, last_f, windings = complex(MAX_EIGENVALUE, 0.0), 0j, 0
    while True:
        to_level, to_slope = _inverse(z - 1), _inverse(z - phi)
        level_term, slope_term = level_gain * to_level, slope_gain * to_level * to_slope
        f = 1 + level_term + slope_term
        derivative = -level_term * to_level - slope_term * (to_level + to_slope)
        # `closeness` is 1 / distance² to the nearest pole.
        closeness = max(_square(to_level), _square(to_slope))
        curvature = (
            2 * np.sqrt(_square(level_term)) + 8 * np.sqrt(_square(slope_term))
        ) * closeness
        for j in range(len(problem.cosines)):
            pole = complex(problem.cosines[j], problem.sines[j])
            residue = 0.5 * complex(point[problem.gamma_at[j]], -point[problem.gamma_at[j] + 1])
            to_upper, to_lower = _inverse(z - pole), _inverse(z - pole.conjugate())
            upper, lower = residue * to_upper, residue.conjugate() * to_lower
            f += upper + lower
            derivative -= upper * to_upper + lower * to_lower
            # z is in the upper half, so the upper pole bounds the lower one too.
            curvature += 4 * np.sqrt(_square(upper)) * _square(to_upper)
            closeness = max(closeness, _square(to_upper))

        if z.imag == 0 and not f.real > 0:
            return False
        if f.real + last_f.real < 0 and (f.imag > 0) != (last_f.imag > 0):
            windings += 1 if last_f.imag > 0 else -1
        if z.imag == 0 and z.real < 0:
            return windings == 0

        room, speed = 0.8 * np.sqrt(_square(f)), np.sqrt(_square(derivative))
        step = 2 * room / (speed + np.sqrt(speed * speed + 4 * curvature * room))
        if not step > 1e-13:
            return False  # An eigenvalue is on the limit, to within rounding.
        tangent = min(step, 0.5 / np.sqrt(closeness)) / (2 * MAX_EIGENVALUE)
        z *= complex(1, tangent) * _inverse(complex(1, -tangent))
        if z.imag <= 0:
            z = complex(-MAX_EIGENVALUE, 0.0)
        last_f = f


@kernel()
def _square(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag


@kernel()
def _inverse(z: complex) -> complex:
    scale = 1 / _square(z)
    return complex(z.real * scale, -z.imag * scale)


@kernel()
def _score(problem: Problem, point: np.ndarray, value: float, to_beat: float) -> float:
    """The deviance `value` if it is under `to_beat` and the point is admissible, or infinity."""
    return value if value < to_beat and is_admissible(problem, point) else np.inf


@kernel()
def _score_all(
    problem: Problem, simplex: np.ndarray, scores: np.ndarray, errors: np.ndarray
) -> None:
    for row in range(len(simplex)):
        if row % HALF == 0:
            _deviances(problem, simplex[row:], scores[row:], errors)
        scores[row] = _score(problem, simplex[row], scores[row], np.inf)


@kernel()
def _move(origin: np.ndarray, towards: np.ndarray, share: float, out: np.ndarray) -> None:
    for i in range(len(out)):
        out[i] = origin[i] + share * (towards[i] - origin[i])


@kernel()
def minimise(problem: Problem, simplex: np.ndarray, tolerance: float, max_steps: int) -> int:
    """Nelder and Mead's search, which moves the rows of `simplex`.

    Returns the best row, once the deviances of all are within `tolerance` or the steps run out.
    """
    size, width = simplex.shape
    errors, centre, scores = np.empty(len(problem.y)), np.empty(width), np.empty(size)
    trials, values = np.empty((HALF, width)), np.empty(HALF)
    _score_all(problem, simplex, scores, errors)

    steps = 0
    while True:
        best = worst = 0
        for row in range(size):
            best = row if scores[row] < scores[best] else best
            worst = row if scores[row] >= scores[worst] else worst
        if (
            scores[worst] - scores[best] <= tolerance
            or steps == max_steps
            or scores[best] == np.inf
        ):
            return best
        steps += 1

        # Summing differences from the best row leaves the fixed parameters exactly as they are.
        second_worst = scores[best]
        for i in range(width):
            centre[i] = simplex[best, i]
        for row in range(size):
            if row != worst:
                second_worst = max(second_worst, scores[row])
                for i in range(width):
                    centre[i] += (simplex[row, i] - simplex[best, i]) / (size - 1)

        for move in range(HALF):
            _move(centre, simplex[worst], _MOVE_SHARES[move], trials[move])
        _deviances(problem, trials, values, errors)
        chosen = _REFLECT
        score = _score(problem, trials[chosen], values[chosen], scores[worst])
        if score < scores[best] or score >= second_worst:
            contract = _CONTRACT_OUTSIDE if score < scores[worst] else _CONTRACT_INSIDE
            move = _EXPAND if score < scores[best] else contract
            further_score = _score(problem, trials[move], values[move], min(score, scores[worst]))
            if further_score < score:
                chosen, score = move, further_score
        if score < scores[worst]:
            scores[worst] = score
            for i in range(width):
                simplex[worst, i] = trials[chosen, i]
            continue
        for row in range(size):
            if row != best:
                _move(simplex[best], simplex[row], 0.5, simplex[row])
        _score_all(problem, simplex, scores, errors)
