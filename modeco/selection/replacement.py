"""Replacement: which of the parents and trials form the next population (thesis, sections 2.1.4 and 4.4).

Each function takes the values of `count` parents followed by those of their trials, and returns the rows
of the `count` survivors.
"""

import moocore
import numpy as np

from modeco.arrays import Floats, Integers
from modeco.selection.hulls import hull_ranks


def one_to_one(values: Floats, count: int) -> Integers:
    """Let each trial replace its target unless it is worse (equation 2.1.11)."""
    return np.arange(count) + count * (values[count:, 0] <= values[:count, 0])


def pareto(values: Floats, count: int) -> Integers:
    """Rank by Pareto dominance and break the last rank by crowding, as NSGA-II does."""
    return _best_ranked(moocore.pareto_rank(values), values, count)


def concave_hull(values: Floats, count: int, *, alpha: float) -> Integers:
    """Rank by peeling hulls that may bend inward by angles of at least `alpha` degrees (Algorithm 4.6)."""
    return _best_ranked(hull_ranks(values, count, alpha), values, count)


def convex_hull(values: Floats, count: int) -> Integers:
    """Rank by peeling convex hulls (Algorithms 4.3 and 4.4)."""
    return concave_hull(values, count, alpha=180.0)


def _best_ranked(ranks: Integers, values: Floats, count: int) -> Integers:
    last_rank = np.partition(ranks, count - 1)[count - 1]
    sure, contested = np.flatnonzero(ranks < last_rank), np.flatnonzero(ranks == last_rank)
    by_room = np.argsort(-crowding_distances(values[contested]), kind="stable")
    return np.concatenate([sure, contested[by_room[: count - len(sure)]]])


def crowding_distances(values: Floats) -> Floats:
    """Return the room around each point: the gap between its neighbours, summed over scaled objectives.

    The extremes get infinity (Deb et al., 2002). Ties are ordered as in DEAP.
    """
    distances = np.zeros(len(values))
    order = np.arange(len(values))
    for column in values.T:
        order = order[np.argsort(column[order], kind="stable")]
        ordered = column[order]
        distances[order[0]] = distances[order[-1]] = np.inf
        if ordered[-1] > ordered[0]:
            scale = values.shape[1] * (ordered[-1] - ordered[0])
            distances[order[1:-1]] += (ordered[2:] - ordered[:-2]) / scale
    return distances
