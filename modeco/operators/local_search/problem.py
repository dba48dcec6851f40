"""The base of problems that have a local search of their own."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from modeco.core.arrays import Array, Floats, Streams
from modeco.core.planner import Planner
from modeco.core.problem import Problem
from modeco.core.streams import streams_at
from modeco.operators.local_search.planner import ParetoPlanner

_EXTREMES_POOL = 2  # the address of the streams from which the ends of the front are estimated


class LocalSearchProblem(Problem):
    """A problem with `Feature.LOCAL_SEARCH`. A budget is a number of steps of some ten nanoseconds."""

    is_compiled = True

    @abstractmethod
    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        """Return a local optimum of the weighted sum that is no worse, even if that takes more budget."""

    @abstractmethod
    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        """Return nearby solutions that `front`, an `ideal_tree`, does not cover.

        Those with a weighted sum above the ceiling may be passed over.
        """

    def planner(self) -> Planner:
        return ParetoPlanner(self)

    def nadir_estimate(self, evaluate: Callable[[Array], Floats]) -> Floats:
        """Return the values of random solutions, and of a good solution for each objective.

        The best solution on one objective may be worse on another than any random solution.
        """
        sample = self.sample()
        axes = np.eye(len(self.objective_names))
        extremes = [self.descend(sample[0], axis, 1, streams_at(0, 0, _EXTREMES_POOL, 1)) for axis in axes]
        return evaluate(np.vstack([sample, *extremes]))
