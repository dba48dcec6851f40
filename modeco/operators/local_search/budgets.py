"""The step budgets of local search. A round is one generation of modeco-ls.

Work is counted in search steps, never in seconds, so that a seed fixes the result. Rounds start short and
grow slowly: a run can then stop close to any time limit, and a long run seldom pauses to merge results.
"""

import math

import numpy as np

from modeco.core.arrays import Integers
from modeco.core.portable_math import rounded_power
from modeco.operators.local_search.parameters import LocalSearchParameters


class Budgets:
    """The steps of each search and each round, for solutions of one size."""

    def __init__(self, parameters: LocalSearchParameters, size: int) -> None:
        self._parameters = parameters
        self.size = size
        self.explored_size = max(size, parameters.least_explored_size)
        self.descent = parameters.descent_steps * size
        self.exploration = parameters.exploration_steps * self.explored_size

    def per_member(self, generation: int) -> int:
        """Return a round's steps for each member of the population."""
        parameters = self._parameters
        first = parameters.first_round_steps * min(self.size, parameters.first_round_size_limit)
        full = parameters.full_round_steps * min(self.size, parameters.full_round_size_limit)
        growth = rounded_power(parameters.growth, min(generation - 1, parameters.growing_rounds))
        return int(min(first * growth, full))

    def descent_indices(self, generation: int, objectives: int, population: int) -> Integers:
        """Return the indices of this round's descents, counted from the start of the run.

        The first round has one extra descent for each objective.
        """
        growing_rounds = min(generation, self._parameters.growing_rounds)
        counts = [self._descent_count(round_, population) for round_ in range(1, growing_rounds + 1)]
        stop = objectives + sum(counts) + (generation - growing_rounds) * counts[-1]
        start = stop - counts[-1] if generation > 1 else 0
        return np.arange(start, stop)

    def _descent_count(self, generation: int, population: int) -> int:
        steps = self._parameters.descent_share * population * self.per_member(generation)
        return math.ceil(steps / self.descent)
