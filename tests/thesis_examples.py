"""Five cities, numbered from 1, as in the worked examples of the thesis's section 3.2."""

import numpy as np

from modeco.problems.tsp.problem import Permutations
from support import batch_of, members, random_problem

FIVE = random_problem(5)


def batch(*parents, count=1, problem=None, **parameters):
    """The first parent is base and target. Cities count from 1."""
    population = members(problem or Permutations(FIVE), np.array(parents) - 1, **parameters)
    return batch_of(population, [[0, 1, 2]] * count)


def outcomes(tours):
    return set(map(tuple, (tours + 1).tolist()))
