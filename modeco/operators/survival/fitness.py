"""Survival by a scalar fitness that combines dominance and density, as in SPEA2 and NRSGA.

SPEA2 is from Zitzler, Laumanns and Thiele (2001). NRSGA is the non-dominated rank based sorting genetic
algorithm. Each also chooses its parents by its fitness.
"""

import math

import moocore
import numpy as np

from modeco.core.arrays import Floats, Integers, scaled
from modeco.core.dominance import dominating_sums
from modeco.operators.survival.pruning import nearest_neighbours, truncated

_FRONT_GAP = 0.5  # in NRSGA's fitness, between the worst of one front and the best possible of the next
# These keep the inverse of a distance finite and above zero.
_LEAST_DISTANCE = 1e-9
_GREATEST_DISTANCE = 1e9


def spea2_survivors(values: Floats, count: int) -> Integers:
    """Keep the non-dominated points: truncate them if too many, or fill up by fitness if too few."""
    best = np.flatnonzero(_raw_fitness(values) == 0)
    if len(best) > count:
        return best[truncated(values[best], count)]
    return np.argsort(spea2_fitness(values), kind="stable")[:count]


def spea2_fitness(values: Floats) -> Floats:
    """Return the summed strengths of each point's dominators, plus a density below 1. Lower is better."""
    _, squares = nearest_neighbours(scaled(values), math.isqrt(len(values)))
    density = 1 / (np.sqrt(squares[:, -1]) + 2)
    return _raw_fitness(values) + density


def _raw_fitness(values: Floats) -> Floats:
    strengths = dominating_sums(-values, np.ones(len(values)))  # how many points each one dominates
    return dominating_sums(values, strengths)


def nrsga_survivors(values: Floats, count: int) -> Integers:
    """Return the rows of the `count` fittest points."""
    return np.argsort(-nrsga_fitness(values), kind="stable")[:count]


def nrsga_fitness(values: Floats) -> Floats:
    """Return each point's fitness. Higher is better, and none is negative.

    A point loses 1 for each point of its front with at most as many dominators, and the inverse of the
    distance to its nearest neighbour. Each front starts just below the worst of the one before.
    """
    fronts = moocore.pareto_rank(values)
    dominators = dominating_sums(values, np.ones(len(values)))
    front_keys = fronts * len(values)
    keys = front_keys + dominators  # which sort by front, and then by dominators
    ordered = np.sort(keys)
    places_in_front = np.searchsorted(ordered, keys, "right") - np.searchsorted(ordered, front_keys)
    losses = places_in_front + 1 / _nearest_distances(values)
    depths = np.zeros(fronts.max() + 2)  # how far each front starts below the one before
    np.maximum.at(depths, fronts + 1, losses + _FRONT_GAP)
    scores = len(values) - depths.cumsum()[fronts] - losses
    return scores - min(0, scores.min())


def _nearest_distances(values: Floats) -> Floats:
    """Return each point's distance to the nearest different one.

    Duplicates after the first get half of the smallest distance, which makes them the most crowded.
    """
    points, firsts = np.unique(values, axis=0, return_index=True)
    _, squares = nearest_neighbours(points, 1)
    apart = np.sqrt(squares[:, 0]).clip(_LEAST_DISTANCE, _GREATEST_DISTANCE)
    distances = np.full(len(values), apart.min() / 2)
    distances[firsts] = apart
    return distances
