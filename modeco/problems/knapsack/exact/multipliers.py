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

_WIDTH = 3.0  # of the parabola: an item with a larger reduced cost adds nothing to the effort
_MOST_EFFORT, _EFFORT_TOLERANCE = 24.0, 4.0
_MOST_BISECTIONS, _MOST_ITERATIONS = 24, 60
_MOST_WORK = 2**21


def entropy(reduced_costs: Floats) -> float:
    """Return what the effort has beyond the gap between the limits and the Lagrangian bound."""
    return float(((_WIDTH - np.abs(reduced_costs)).clip(min=0) ** 2).sum() / (4 * _WIDTH))


def affordable_effort(model: Model) -> float:
    return min(_MOST_EFFORT, len(model.terms) / 2)


def multipliers_for(model: Model, corner: Floats, start: Floats) -> tuple[Floats, Floats, int]:
    """Return the best multipliers for a corner, the corner that they were chosen for, and the work.

    A box that would take too much effort is first shrunk towards the ideal point. Its points are then found
    from the best downwards, and split it.
    """
    scales = np.abs(model.terms).sum(axis=0).clip(min=1)
    terms, ideal = model.terms / scales, model.ideal
    wanted, work = affordable_effort(model), 0
    low, high, share, best = 0.0, 1.0, 0.0, (start * scales, corner)
    for _ in range(_MOST_BISECTIONS):
        shrunk, trial = corner + share * (ideal - corner), best[0].copy()
        effort, steps = _minimise(terms, np.append(model.capacities, shrunk) / scales, trial)
        work += steps + 1000
        if effort >= 0 or share == 0:
            best = trial, shrunk
        if work > _MOST_WORK or (
            effort <= wanted and (share == 0 or effort >= max(0, wanted - _EFFORT_TOLERANCE))
        ):
            break
        low, high = (share, high) if effort > wanted else (low, share)
        share = (low + high) / 2
    return best[0] / scales, best[1], work


@kernel
def _minimise(terms: Floats, limits: Floats, multipliers: Floats) -> tuple[float, int]:
    """Improve the multipliers in place by damped Newton steps. Return their effort, and the work.

    A negative effort shows that the box is empty, and ends the search.
    """
    size = len(limits)
    system, trial = np.empty((size, size + 1)), np.empty(size)
    effort, damping, work = _effort(terms, limits, multipliers), 1e-3 / (len(terms) + 1) ** 2, 0
    for _ in range(_MOST_ITERATIONS):
        if effort < -1 or work > _MOST_WORK:
            break
        work += (len(terms) + size) * size * (size + 8) // 20
        _write_newton_system(terms, limits, multipliers, damping, system)
        _solve(system)
        for row in range(size):
            trial[row] = max(0.0, multipliers[row] - system[row, size])
        gain = effort - _effort(terms, limits, trial)
        is_better = 0 <= gain < np.inf
        if is_better:
            copy(trial, multipliers)
            effort -= gain
        if is_better and gain < 1e-4:
            break
        damping *= 0.1 if is_better else 10.0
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
            system[row, column] = damping * (row == column)
        system[row, size] = limits[row]
    for item in range(len(terms)):
        cost = dot(terms[item], multipliers)
        packed = min(1.0, max(0.0, 0.5 - cost / (2 * _WIDTH)))
        for row in range(size):
            system[row, size] -= packed * terms[item, row]
            for column in range(size if 0 < packed < 1 else 0):
                system[row, column] += terms[item, row] * terms[item, column] / (2 * _WIDTH)
    for row in range(size):
        if multipliers[row] == 0 and system[row, size] >= 0:
            for column in range(size + 1):
                system[row, column] = row == column


@helper
def _solve(system: Floats) -> None:
    """Replace the last column with the solution, by Gauss-Jordan elimination."""
    size = len(system)
    for pivot in range(size):
        for column in range(size, pivot - 1, -1):
            system[pivot, column] /= system[pivot, pivot]
        for row in range(size):
            for column in range(size, pivot - 1 if row != pivot else size, -1):
                system[row, column] -= system[row, pivot] * system[pivot, column]
