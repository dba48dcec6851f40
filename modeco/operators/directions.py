"""Weight vectors for the weighted-sum scalarisation of local search. Each targets one part of the front."""

from functools import cache

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.portable_math import rounded_power, times_root
from modeco.jit.compiled import helper, kernel

DIRECTIONS = 256
_LEAST_WEIGHT = 1e-6  # not zero, so that the other objectives break ties


def weights_for(front: Floats) -> Floats:
    """Return the weight vectors, scaled to compensate for the objectives' ranges on this front.

    The scales are rounded to powers of two, so that the weights stay the same while the front improves.
    """
    spans, sizes = np.ptp(front, axis=0), np.abs(front).max(axis=0)
    spans = np.where(spans > 0, spans, np.where(sizes > 0, sizes, 1))
    _, exponents = np.frexp(spans.max() / spans * np.sqrt(0.5))  # of the nearest powers of two
    return np.ldexp(unit_directions(front.shape[1]), exponents)


@cache
def unit_directions(objectives: int) -> Floats:
    """Return unit vectors: the axes, and then a sequence of which every prefix is evenly spread.

    It is Roberts's (2018) additive low-discrepancy sequence, biased towards the axes, where fronts have long
    tails.
    """
    ratio = 2.0
    for _ in range(100):
        ratio = rounded_power(1 + ratio, 1 / objectives)
    strides = [rounded_power(ratio, -axis) for axis in range(1, objectives)]
    cuts = (0.5 + np.arange(DIRECTIONS)[:, np.newaxis] * np.array(strides)) % 1
    shares = np.diff(np.sort(cuts), prepend=0, append=1)
    vectors = np.vstack([np.eye(objectives), np.vectorize(times_root)(shares)]).clip(min=_LEAST_WEIGHT)
    return vectors / np.sqrt((vectors**2).sum(axis=1, keepdims=True))


@kernel
def lowest_sums(front: Floats, weights: Floats) -> tuple[Floats, Integers]:
    """Return, for each weight vector, the lowest weighted sum on the front and the row that attains it."""
    least, best_rows = np.full(len(weights), np.inf), np.zeros(len(weights), np.int64)
    columns, sums = weights.T.copy(), np.empty(len(weights))
    for row in range(len(front)):
        _weighted_sums(front[row], columns, sums)
        _keep_least(sums, row, least, best_rows)
    return least, best_rows


@kernel
def closest_directions(points: Floats, weights: Floats, least: Floats) -> Integers:
    """Return, for each point, the index of the weight vector under which it is closest to the lowest sum.

    That vector approximates the normal of the front at the point.
    """
    directions = np.empty(len(points), np.int64)
    columns, sums = weights.T.copy(), np.empty(len(weights))
    for row in range(len(points)):
        _weighted_sums(points[row], columns, sums)
        best = 0
        for direction in range(len(sums)):
            if sums[direction] - least[direction] < sums[best] - least[best]:
                best = direction
        directions[row] = best
    return directions


@helper
def _keep_least(sums: Floats, row: int, least: Floats, best_rows: Integers) -> None:
    for direction in range(len(sums)):
        new, old, best_row = sums[direction], least[direction], best_rows[direction]
        least[direction], best_rows[direction] = (new, row) if new < old else (old, best_row)


@helper
def _weighted_sums(point: Floats, columns: Floats, sums: Floats) -> None:
    """Write a point's weighted sums into `sums`. Unlike a matrix product, this rounds alike everywhere."""
    for direction in range(len(sums)):
        sums[direction] = 0
    for objective in range(len(point)):
        for direction in range(len(sums)):
            sums[direction] += point[objective] * columns[objective, direction]
