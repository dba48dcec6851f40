"""Weight vectors, each of which turns the objectives into one sum and points at one place on the front."""

from functools import cache

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.compiled import helper, kernel

DIRECTIONS = 256
_LEAST_WEIGHT = 1e-6  # so that an objective's best point is also the best of its ties


def weights_for(front: Floats) -> Floats:
    """Return the directions as weights that make up for the objectives' different ranges on this front.

    The ranges count only to the nearest power of two, so the weights stay put while the front improves.
    """
    spans, sizes = np.ptp(front, axis=0), np.abs(front).max(axis=0)
    spans = np.where(spans > 0, spans, np.where(sizes > 0, sizes, 1))
    return _directions(front.shape[1]) * 2.0 ** np.round(np.log2(spans.max() / spans))


@cache
def _directions(objectives: int) -> Floats:
    """Return unit vectors: the axes, and then others in an order that is spread evenly wherever it is cut.

    They come from Roberts's (2018) additive sequence, drawn towards the axes, where fronts have long tails.
    """
    ratio = 2.0
    for _ in range(100):
        ratio = (1 + ratio) ** (1 / objectives)
    cuts = (0.5 + np.arange(DIRECTIONS)[:, np.newaxis] * ratio ** -np.arange(1.0, objectives)) % 1
    shares = np.diff(np.sort(cuts), prepend=0, append=1) ** 1.5
    vectors = np.vstack([np.eye(objectives), shares]).clip(min=_LEAST_WEIGHT)
    return vectors / np.sqrt((vectors**2).sum(axis=1, keepdims=True))


@kernel
def least_sums(front: Floats, weights: Floats) -> tuple[Floats, Integers]:
    """Return, for each row of weights, the least weighted sum on the front and the point that has it."""
    least, owners = np.full(len(weights), np.inf), np.zeros(len(weights), np.int64)
    columns, sums = weights.T.copy(), np.empty(len(weights))
    for row in range(len(front)):
        _weigh(front[row], columns, sums)
        _keep_least(sums, row, least, owners)
    return least, owners


@kernel
def facing(points: Floats, weights: Floats, least: Floats) -> Integers:
    """Return, for each point, the weights under which it falls least short of the best: the front's slope."""
    directions = np.empty(len(points), np.int64)
    columns, sums = weights.T.copy(), np.empty(len(weights))
    for row in range(len(points)):
        _weigh(points[row], columns, sums)
        best = 0
        for direction in range(len(sums)):
            if sums[direction] - least[direction] < sums[best] - least[best]:
                best = direction
        directions[row] = best
    return directions


@helper
def _keep_least(sums: Floats, row: int, least: Floats, owners: Integers) -> None:
    for direction in range(len(sums)):
        new, old, owner = sums[direction], least[direction], owners[direction]
        least[direction], owners[direction] = (new, row) if new < old else (old, owner)


@helper
def _weigh(point: Floats, columns: Floats, sums: Floats) -> None:
    """Unlike a matrix product, this rounds alike on every machine."""
    for direction in range(len(sums)):
        sums[direction] = 0
    for objective in range(len(point)):
        for direction in range(len(sums)):
            sums[direction] += point[objective] * columns[objective, direction]
