"""Choosing Lagrangian multipliers for a box, so that few subsets of the items have to be looked at.

With multipliers y >= 0 on the rows `terms.T @ x <= limits`, at most exp(y @ limits + sum(log(1 + exp(-r))))
subsets are within the bound, where r = terms @ y are the reduced costs. That exponent, the effort, is convex
in y. A parabola stands in for the logarithm. Any multipliers give a valid bound, so this need not be exact.
"""

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.kernel_helpers import copy, dot
from modeco.jit.compiled import helper, kernel
from modeco.problems.knapsack.exact.model import Model
from modeco.problems.knapsack.exact.parameters import ExactParameters

_WIDTH = 3.0  # of the parabola: an item with a larger reduced cost adds nothing to the effort
_MOST_BISECTIONS = 24
_MOST_NEWTON_STEPS = 60
_LEAST_GAIN = 1e-4  # of effort, below which Newton's method has converged
_FIRST_DAMPING = 1e-3  # over the square of the number of items
_MOST_WORK = 2**21
_WORK_PER_BISECTION = 1000  # in Python


def entropy(reduced_costs: Floats) -> float:
    """Return what the effort has beyond the gap between the limits and the Lagrangian bound."""
    return float(((_WIDTH - np.abs(reduced_costs)).clip(min=0) ** 2).sum() / (4 * _WIDTH))


def affordable_effort(model: Model, parameters: ExactParameters) -> float:
    return min(parameters.most_effort, len(model.terms) / 2)


def multipliers_for(
    model: Model, corner: Floats, start: Floats, parameters: ExactParameters
) -> tuple[Floats, Floats, int]:
    """Return the best multipliers for a corner, the corner that they were chosen for, and the work.

    A box that would take too much effort is first shrunk towards the ideal point. Its points are then found
    from the best downwards, and split it.
    """
    scales = np.abs(model.terms).sum(axis=0).clip(min=1)
    terms = model.terms / scales
    ideal = model.ideal
    most_effort = affordable_effort(model, parameters)
    least_effort = max(0, most_effort - parameters.effort_tolerance)
    best_multipliers = start * scales
    best_corner = corner
    work = 0

    # Bisect for the share of the way to the ideal point.
    low = 0.0
    high = 1.0
    share = 0.0
    for _ in range(_MOST_BISECTIONS):
        shrunk = corner + share * (ideal - corner)
        multipliers = best_multipliers.copy()
        effort, steps = _minimise(terms, np.append(model.capacities, shrunk) / scales, multipliers)
        work += steps + _WORK_PER_BISECTION
        if effort >= 0 or share == 0:
            best_multipliers = multipliers
            best_corner = shrunk
        is_large_enough = share == 0 or effort >= least_effort
        if work > _MOST_WORK or (effort <= most_effort and is_large_enough):
            break
        if effort > most_effort:
            low = share
        else:
            high = share
        share = (low + high) / 2
    return best_multipliers / scales, best_corner, work


@kernel
def _minimise(terms: Floats, limits: Floats, multipliers: Floats) -> tuple[float, int]:
    """Improve the multipliers in place by damped Newton steps. Return their effort, and the work.

    A negative effort shows that the box is empty, and ends the search.
    """
    size = len(limits)
    system = np.empty((size, size + 1))
    trial = np.empty(size)
    effort = _effort(terms, limits, multipliers)
    damping = _FIRST_DAMPING / (len(terms) + 1) ** 2
    work = 0
    for _ in range(_MOST_NEWTON_STEPS):
        if effort < -1 or work > _MOST_WORK:
            break
        work += (len(terms) + size) * size * (size + 8) // 20
        _write_newton_system(terms, limits, multipliers, damping, system)
        _solve(system)
        for row in range(size):
            trial[row] = max(0.0, multipliers[row] - system[row, size])
        gain = effort - _effort(terms, limits, trial)
        if 0 <= gain < np.inf:
            copy(trial, multipliers)
            effort -= gain
            if gain < _LEAST_GAIN:
                break
            damping *= 0.1
        else:
            damping *= 10.0
    return effort, work


@helper
def _effort(terms: Floats, limits: Floats, multipliers: Floats) -> float:
    effort = dot(limits, multipliers)
    for item in range(len(terms)):
        cost = dot(terms[item], multipliers)
        effort += max(0.0, -cost) + max(0.0, _WIDTH - abs(cost)) ** 2 / (4 * _WIDTH)
    return effort


@helper
def _write_newton_system(
    terms: Floats, limits: Floats, multipliers: Floats, damping: float, system: Floats
) -> None:
    """Write the Hessian with the gradient as a last column. A multiplier that is held at 0 gets no step."""
    size = len(limits)
    for row in range(size):
        for column in range(size):
            system[row, column] = damping if row == column else 0.0
        system[row, size] = limits[row]
    for item in range(len(terms)):
        cost = dot(terms[item], multipliers)
        packed_share = min(1.0, max(0.0, 0.5 - cost / (2 * _WIDTH)))
        for row in range(size):
            system[row, size] -= packed_share * terms[item, row]
            if 0 < packed_share < 1:
                for column in range(size):
                    system[row, column] += terms[item, row] * terms[item, column] / (2 * _WIDTH)
    for row in range(size):
        if multipliers[row] == 0 and system[row, size] >= 0:
            for column in range(size + 1):
                system[row, column] = 1.0 if row == column else 0.0


@helper
def _solve(system: Floats) -> None:
    """Replace the last column with the solution, by Gauss-Jordan elimination."""
    size = len(system)
    for pivot in range(size):
        for column in range(size, pivot - 1, -1):
            system[pivot, column] /= system[pivot, pivot]
        for row in range(size):
            if row != pivot:
                for column in range(size, pivot - 1, -1):
                    system[row, column] -= system[row, pivot] * system[pivot, column]
