"""Weight vectors for the weighted-sum scalarisation of local search. Each targets one part of the front."""

from functools import cache

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.portable_math import rounded_power, times_root
from modeco.jit.compiled import helper, kernel

_SEQUENCE_LENGTH = 256  # the weight vectors besides the axes
_FIXED_POINT_ITERATIONS = 100
_LEAST_WEIGHT = 1e-6  # not zero, so that the other objectives break ties


def weights_for(front: Floats) -> Floats:
    """Return the weight vectors, scaled to compensate for the objectives' ranges on this front.

    The scales are rounded to powers of two, so that the weights stay the same while the front improves.
    """
    spans = np.ptp(front, axis=0)
    magnitudes = np.abs(front).max(axis=0)
    fallbacks = np.where(magnitudes > 0, magnitudes, 1)
    spans = np.where(spans > 0, spans, fallbacks)
    _, exponents = np.frexp(spans.max() / spans * np.sqrt(0.5))  # of the nearest powers of two
    return np.ldexp(unit_directions(front.shape[1]), exponents)


@cache
def unit_directions(objectives: int) -> Floats:
    """Return unit vectors: the axes, and then a sequence of which every prefix is evenly spread.

    It is Roberts's (2018) additive low-discrepancy sequence, biased towards the axes, where fronts have long
    tails.
    """
    ratio = _generalised_golden_ratio(objectives)
    strides = [rounded_power(ratio, -axis) for axis in range(1, objectives)]
    cuts = (0.5 + np.arange(_SEQUENCE_LENGTH)[:, np.newaxis] * np.array(strides)) % 1
    shares = np.diff(np.sort(cuts), prepend=0, append=1)
    biased = np.vectorize(times_root)(shares)
    vectors = np.vstack([np.eye(objectives), biased]).clip(min=_LEAST_WEIGHT)
    return vectors / np.sqrt((vectors**2).sum(axis=1, keepdims=True))


def _generalised_golden_ratio(degree: int) -> float:
    """Return the positive root of x ** degree = x + 1."""
    ratio = 2.0
    for _ in range(_FIXED_POINT_ITERATIONS):
        ratio = rounded_power(1 + ratio, 1 / degree)
    return ratio


@kernel
def lowest_sums(front: Floats, weights: Floats) -> tuple[Floats, Integers]:
    """Return, for each weight vector, the lowest weighted sum on the front and the row that attains it."""
    least = np.full(len(weights), np.inf)
    best_rows = np.zeros(len(weights), np.int64)
    columns = weights.T.copy()
    sums = np.empty(len(weights))
    for row in range(len(front)):
        _write_weighted_sums(front[row], columns, sums)
        _keep_least(sums, row, least, best_rows)
    return least, best_rows


@kernel
def closest_directions(points: Floats, weights: Floats, least: Floats) -> Integers:
    """Return, for each point, the index of the weight vector under which it is closest to the lowest sum.

    That vector approximates the normal of the front at the point.
    """
    directions = np.empty(len(points), np.int64)
    columns = weights.T.copy()
    sums = np.empty(len(weights))
    for row in range(len(points)):
        _write_weighted_sums(points[row], columns, sums)
        best = 0
        for direction in range(len(sums)):
            if sums[direction] - least[direction] < sums[best] - least[best]:
                best = direction
        directions[row] = best
    return directions


@helper
def _keep_least(sums: Floats, row: int, least: Floats, best_rows: Integers) -> None:
    """Record each sum that is a new lowest, with its row. It always reads and writes, so it vectorises."""
    for direction in range(len(sums)):
        new = sums[direction]
        old = least[direction]
        old_row = best_rows[direction]
        is_lower = new < old
        least[direction] = new if is_lower else old
        best_rows[direction] = row if is_lower else old_row


@helper
def _write_weighted_sums(point: Floats, columns: Floats, sums: Floats) -> None:
    """Write a point's weighted sums into `sums`. Unlike a matrix product, this rounds alike everywhere."""
    for direction in range(len(sums)):
        sums[direction] = 0
    for objective in range(len(point)):
        for direction in range(len(sums)):
            sums[direction] += point[objective] * columns[objective, direction]
