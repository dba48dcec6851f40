"""SPEA2's fitness and environmental selection (Zitzler, Laumanns and Thiele, 2001)."""

import math

import numpy as np

from modeco.core.arrays import Floats, Integers, scaled
from modeco.core.dominance import dominating_sums
from modeco.operators.survival.pruning import nearest_neighbours, truncated


def fitness(values: Floats) -> Floats:
    """Return the summed strengths of each point's dominators, plus a density below 1. Lower is better."""
    _, squares = nearest_neighbours(scaled(values), math.isqrt(len(values)))
    return _raw_fitness(values) + 1 / (np.sqrt(squares[:, -1]) + 2)


def select(values: Floats, count: int) -> Integers:
    """Keep the non-dominated points: truncate them if too many, or fill up by fitness if too few."""
    best = np.flatnonzero(_raw_fitness(values) == 0)
    if len(best) > count:
        return best[truncated(values[best], count)]
    return np.argsort(fitness(values), kind="stable")[:count]


def _raw_fitness(values: Floats) -> Floats:
    return dominating_sums(values, dominating_sums(-values, np.ones(len(values))))
