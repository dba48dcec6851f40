"""The default point that a run's hypervolume is measured from. No seed or algorithm affects it."""

import numpy as np

from modeco.analysis.hypervolume import reference_point_beyond, with_signs
from modeco.core.arrays import Floats
from modeco.core.infeasibility import are_feasible
from modeco.core.problem import Problem
from modeco.engine.breeding import Evaluate

_MARGIN = 0.25  # of the sample's range, since so small a sample seldom reaches as far as the front's ends
_PENALTY = 1e4  # in distances from the best value to the median


def worse_than_random(problem: Problem, evaluate: Evaluate) -> tuple[float, ...]:
    """Return the point for a built-in problem."""
    return problem.reference_point() or with_signs(
        reference_point_beyond(problem.nadir_estimate(evaluate)), problem.signs
    )


def point_for_black_box(problem: Problem, values: Floats) -> tuple[float, ...]:
    """Return a point beyond the feasible ones of these values, or () if there are none.

    Values far beyond the others are taken to be penalties, and left out. With them every front would have
    the same hypervolume, to the last digit.
    """
    if not len(values := values[are_feasible(values)]):
        return ()
    best, median = values.min(axis=0), np.quantile(values, 0.5, axis=0, method="lower")
    usual = np.maximum(median - best, np.abs(median))
    worst = np.where((values > median + _PENALTY * usual) & (usual > 0), best, values).max(axis=0)
    return with_signs(reference_point_beyond((worst + _MARGIN * (worst - best))[np.newaxis]), problem.signs)
