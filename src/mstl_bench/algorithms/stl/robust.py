"""Loess where each point counts as far as it is trusted, so that no weights can be planned.

A fit then needs weighted sums of 1 and y, and for a line also of x, xy and x². Those are the first
rows of `work`, in that order.
"""

from typing import Any

import numpy as np

from mstl_bench.algorithms.jit import helper
from mstl_bench.algorithms.lanes import (
    LANES,
    Lanes,
    delayed,
    lane_numbers,
    load,
    spread,
    store,
    store_first,
    totals,
    where,
)
from mstl_bench.algorithms.stl.subseries import weigh_cycles
from mstl_bench.algorithms.stl.weights import tilt, tricube

_WEIGHTS, _TRUSTED, TRUST = 5, 6, 7
ROBUST_ROWS = 8


@helper
def _solve(loess: Any, count: int, work: np.ndarray) -> None:
    """Replace the first `count` sums of y with the fits."""
    sum_1, sum_y, sum_x, sum_xy, sum_xx = work[0], work[1], work[2], work[3], work[4]
    for i in range(0, count, LANES):
        mass = load(sum_1, i)
        fit = load(sum_y, i) / mass
        if loess.degree:
            centre = load(sum_x, i) / mass
            slope = tilt(centre, load(sum_xx, i) / mass, loess.length)
            fit += slope * (load(sum_xy, i) / mass - centre * fit)
        store(sum_y, i, fit)


@helper
def _with_points(sums: tuple[Lanes, ...], weight: Lanes, x: Lanes, y: Lanes) -> tuple[Lanes, ...]:
    sum_1, sum_y, sum_x, sum_xy, sum_xx = sums
    by_x = weight * x
    return sum_1 + weight, sum_y + weight * y, sum_x + by_x, sum_xy + by_x * y, sum_xx + by_x * x


@helper
def fit_points_robustly(
    loess: Any, plan: Any, values: np.ndarray, fits: np.ndarray, work: np.ndarray
) -> None:
    sum_1, sum_y, sum_x, sum_xy, sum_xx = work[0], work[1], work[2], work[3], work[4]
    weights, trust, zero = work[_WEIGHTS], work[TRUST], spread(0.0)
    store(values, loess.length, zero)
    done, jump = 0, loess.jump
    for number in range(loess.first_run, loess.end_run):
        run = plan.runs[number]
        tricube(run, weights)
        # The sums of two anchors keep the processor busy, and still fit in its registers.
        for anchor in range(0, run.anchors, 2):
            first = run.start + anchor * jump
            second = run.start + min(anchor + 1, run.anchors - 1) * jump
            x = lane_numbers() + (run.start - run.position)
            a = b = (zero, zero, zero, zero, zero)
            for i in range(0, run.width, LANES):
                closeness = load(weights, i)
                a = _with_points(a, closeness * load(trust, first + i), x, load(values, first + i))
                b = _with_points(
                    b, closeness * load(trust, second + i), x, load(values, second + i)
                )
                x += LANES
            # Each pair is turned to the front. The next anchors overwrite the other lanes.
            pairs, at = totals(a[0], b[0], a[1], b[1], a[2], b[2], a[3], b[3]), done + anchor
            store(sum_1, at, pairs)
            store(sum_y, at, delayed(pairs, pairs, 6))
            store(sum_x, at, delayed(pairs, pairs, 4))
            store(sum_xy, at, delayed(pairs, pairs, 2))
            store(sum_xx, at, totals(a[4], b[4], a[4], b[4], a[4], b[4], a[4], b[4]))
        done += run.anchors
    _solve(loess, done, work)
    # With no trusted neighbour, a point keeps its value.
    for i in range(done):
        fits[i] = sum_y[i] if sum_1[i] > 0 else values[min(i * jump, loess.length - 1)]


@helper
def apply_trust(values: np.ndarray, length: int, work: np.ndarray) -> None:
    """Comes before a robust fit of new values' cycles."""
    trust, trusted = work[TRUST], work[_TRUSTED]
    for i in range(0, length, LANES):
        store(trusted, i, load(trust, i) * load(values, i))


@helper
def fit_cycles_robustly(
    loess: Any,
    plan: Any,
    period: int,
    columns: int,
    values: np.ndarray,
    cycles: np.ndarray,
    work: np.ndarray,
) -> None:
    sum_1, sum_y, weights = work[0], work[1], work[_WEIGHTS]
    for number in range(loess.first_run, loess.end_run):
        run = plan.runs[number]
        tricube(run, weights)
        for row in range(5 if loess.degree else 2):
            # Every other sum is of y, and the one after it has one more power of x.
            weighed = work[_TRUSTED if row % 2 else TRUST]
            weigh_cycles(run, loess.jump, period, columns, weights, weighed, work[row], columns)
            for i in range(0, run.width if loess.degree and row % 2 else 0, LANES):
                x = lane_numbers() + (run.start - run.position + i)
                store(weights, i, load(weights, i) * x)
        _solve(loess, run.anchors * columns, work)
        for anchor in range(run.anchors):
            # With no trusted neighbour a point keeps its value, or beyond an end, the end's fit.
            position = run.position + anchor * loess.jump
            nearest = min(max(position, 0), loess.length - 1)
            kept, cycle = (values, position) if position == nearest else (cycles, nearest + 1)
            for i in range(0, columns, LANES):
                at, unfitted = anchor * columns + i, load(kept, cycle * period + i)
                fit = where(load(sum_1, at) > 0.0, load(sum_y, at), unfitted)
                store_first(cycles, (position + 1) * period + i, fit, columns - i)
