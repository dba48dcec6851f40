"""The fitness of the non-dominated rank based sorting genetic algorithm (NRSGA)."""

import moocore
import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.dominance import dominating_sums
from modeco.operators.survival.pruning import nearest_others

_STEP = 0.5  # from the worst of a front to the best that the next could have


def fitness(values: Floats) -> Floats:
    """Higher is better, and none is negative.

    Within its front a point loses 1 for each that has no more dominators, and the inverse of the distance
    to its nearest neighbour. Each front starts just below the one before.
    """
    fronts, dominators = moocore.pareto_rank(values), dominating_sums(values, np.ones(len(values)))
    keys = fronts * len(values) + dominators
    ordered = np.sort(keys)
    losses = np.searchsorted(ordered, keys, "right") - np.searchsorted(ordered, fronts * len(values))
    losses = losses + 1 / _nearest_distances(values)
    depths = np.zeros(fronts.max() + 2)
    np.maximum.at(depths, fronts + 1, losses + _STEP)
    scores = len(values) - depths.cumsum()[fronts] - losses
    return scores - min(0, scores.min())


def _nearest_distances(values: Floats) -> Floats:
    """The first of several copies does not count the others, which are the most crowded of all."""
    points, firsts = np.unique(values, axis=0, return_index=True)
    apart = np.sqrt(nearest_others(points, 1)[1][:, 0]).clip(1e-9, 1e9)
    distances = np.full(len(values), apart.min() / 2)
    distances[firsts] = apart
    return distances


def select(values: Floats, count: int) -> Integers:
    return np.argsort(-fitness(values), kind="stable")[:count]
