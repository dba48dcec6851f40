"""The step budgets of local search. A round is one generation of modeco-ls.

Work is counted in search steps, never in seconds, so that a seed fixes the result. Rounds start short and
grow slowly: a run can then stop close to any time limit, and a long run seldom pauses to merge results.
"""

import math

import numpy as np

from modeco.core.arrays import Integers
from modeco.core.portable_math import rounded_power

# Steps for each element of a solution.
_DESCENT, _EXPLORATION = 800, 150
_FIRST_ROUND, _FULL_ROUND = 1000, 12_000  # also per member of the population
# Problem sizes beyond which rounds get no longer, to keep time limits accurate and memory bounded.
_FIRST_ROUND_SIZE, _FULL_ROUND_SIZE = 600, 2000
_LEAST_EXPLORED_SIZE = 100  # with fewer steps an exploration would not get past the nearest neighbours
_GROWTH, _GROWING_ROUNDS = 1.07, 100
_DESCENT_SHARE = 0.7


def descent_budget(size: int) -> int:
    return _DESCENT * size


def explored_size(size: int) -> int:
    return max(size, _LEAST_EXPLORED_SIZE)


def exploration_budget(size: int) -> int:
    return _EXPLORATION * explored_size(size)


def round_budget(generation: int, size: int) -> int:
    """Return a round's steps for each member of the population."""
    growth = rounded_power(_GROWTH, min(generation - 1, _GROWING_ROUNDS))
    growing = _FIRST_ROUND * min(size, _FIRST_ROUND_SIZE) * growth
    return int(min(growing, _FULL_ROUND * min(size, _FULL_ROUND_SIZE)))


def descent_indices(generation: int, size: int, objectives: int, population: int) -> Integers:
    """Return the indices of this round's descents, counted from the start of the run.

    The first round has one extra descent for each objective.
    """
    counts = [
        math.ceil(_DESCENT_SHARE * population * round_budget(earlier, size) / descent_budget(size))
        for earlier in range(1, min(generation, _GROWING_ROUNDS) + 1)
    ]
    stop = objectives + sum(counts) + (generation - len(counts)) * counts[-1]
    return np.arange(stop - counts[-1] if generation > 1 else 0, stop)
