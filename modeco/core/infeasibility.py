"""How every problem marks an infeasible solution.

It has no objective values. In their place it carries its total violation, coded as a number above any that an
objective may have. Dominance then prefers every feasible solution to it, and a smaller violation to a larger
(Deb, 2000).
"""

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, scaled

MAX_VALUE = 1e150
"""Objective values lie between this and its negative."""
FAILED = 1e260
"""The values of a call that raised, or returned NaN or infinity. It is worse than any violation."""
_LEAST_CODE = 1e200
_MAX_VIOLATION = 1e50


def infeasible_values(violations: Array, objectives: int) -> Floats:
    """Return the rows of values that mark solutions as infeasible.

    Parameters
    ----------
    violations
        How far each solution is from being feasible, which is never negative. It is a number for each, or a
        row with one for each objective.
    objectives
        The number of objectives.

    Returns
    -------
    numpy.ndarray
        A row for each solution, for `Problem.evaluate` to return in place of its objective values.
    """
    codes = _LEAST_CODE * (1 + violations.clip(max=_MAX_VIOLATION))
    return codes if codes.ndim == 2 else np.repeat(codes[:, np.newaxis], objectives, axis=1)


def are_feasible(values: Floats) -> Flags:
    """Tell for each row of values whether it is a solution's own, and not from `infeasible_values`."""
    return values[:, 0] < _LEAST_CODE


def have_failed(values: Floats) -> Flags:
    return values[:, 0] == FAILED


def penalised(values: Floats) -> Floats:
    """Replace the codes of infeasible solutions by values in the same order, just past the feasible ones.

    Operators that measure distances or scale by a range could not work with the codes themselves.
    """
    is_feasible = are_feasible(values)
    if is_feasible.all():
        return values
    feasible = values[is_feasible] if is_feasible.any() else np.zeros((1, values.shape[1]))
    worst = feasible.max(axis=0)
    spans = np.ptp(feasible, axis=0)
    steps = np.where(spans > 0, spans, 1 + np.abs(worst))
    result = values.copy()
    result[~is_feasible] = worst + steps * (1 + _shares(values[~is_feasible]))
    return result


def _shares(codes: Floats) -> Floats:
    """Map the codes to [0, 1], in the same order.

    A single violation is only ranked, as it may span any orders of magnitude. Violations by objective form
    a front of their own, whose distances are kept so that selection can spread along it.
    """
    if (codes == codes[:, :1]).all():
        _, ranks = np.unique(codes[:, 0], return_inverse=True)
        return ranks[:, np.newaxis] / len(ranks)
    return scaled(codes)
