"""The fitness of the non-dominated rank based sorting genetic algorithm (NRSGA)."""

import moocore
import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.dominance import dominating_sums
from modeco.operators.survival.pruning import nearest_neighbours

_STEP = 0.5  # the fitness gap between the worst of one front and the best possible of the next


def fitness(values: Floats) -> Floats:
    """Return each point's fitness. Higher is better, and none is negative.

    A point loses 1 for each point of its front with at most as many dominators, and the inverse of the
    distance to its nearest neighbour. Each front starts just below the worst of the one before.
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
    """Return each point's distance to the nearest different one.

    Duplicates after the first get half of the smallest distance, which makes them the most crowded.
    """
    points, firsts = np.unique(values, axis=0, return_index=True)
    apart = np.sqrt(nearest_neighbours(points, 1)[1][:, 0]).clip(1e-9, 1e9)
    distances = np.full(len(values), apart.min() / 2)
    distances[firsts] = apart
    return distances


def select(values: Floats, count: int) -> Integers:
    """Return the rows of the `count` fittest points."""
    return np.argsort(-fitness(values), kind="stable")[:count]
