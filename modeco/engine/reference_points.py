"""The default point that a run's hypervolume is measured from. No seed or algorithm affects it."""

import numpy as np

from modeco.analysis.hypervolume import reference_point_beyond, with_signs
from modeco.core.arrays import Floats
from modeco.core.infeasibility import are_feasible
from modeco.core.problem import Problem
from modeco.engine.breeding import Evaluate

_MARGIN = 0.25  # of the sample's range, since so small a sample seldom reaches as far as the front's ends
_PENALTY = 1e4  # in distances from the best value to the median


def point_beyond_nadir(problem: Problem, evaluate: Evaluate) -> tuple[float, ...]:
    """Return the point for a problem whose evaluations are cheap, or () if its sample is all infeasible."""
    own_point = problem.reference_point()
    if own_point:
        return own_point
    values = problem.nadir_estimate(evaluate)
    values = values[are_feasible(values)]
    return with_signs(reference_point_beyond(values), problem.signs) if len(values) else ()


def point_beyond_sample(problem: Problem, values: Floats) -> tuple[float, ...]:
    """Return a point beyond the feasible ones of a few values, or () if there are none.

    Values far beyond the others are taken to be penalties, and left out. With them every front would have
    the same hypervolume, to the last digit.
    """
    values = values[are_feasible(values)]
    if not len(values):
        return ()
    best = values.min(axis=0)
    median = np.quantile(values, 0.5, axis=0, method="lower")
    usual_distance = np.maximum(median - best, np.abs(median))
    is_penalty = (values > median + _PENALTY * usual_distance) & (usual_distance > 0)
    worst = np.where(is_penalty, best, values).max(axis=0)
    beyond = worst + _MARGIN * (worst - best)
    return with_signs(reference_point_beyond(beyond[np.newaxis]), problem.signs)
