"""Forbidden links: the penalty that the search pays for them, and telling which tours have paid one."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.infeasibility import infeasible_values

TOLERANCE = 1e-9
"""The rounding error that a feasible tour's costs may have, as a fraction of the largest terms."""


class FeasibleCosts(NamedTuple):
    """What tells the costs of a feasible tour from those of a tour that pays a penalty."""

    upper_bound: Floats
    """By objective. Tours with a penalty exceed it."""
    span: Floats
    """How far below the bound a tour's costs can be."""

    def mark_infeasible(self, values: Floats) -> None:
        """Replace, in place, each cost that holds a penalty by the code for its excess.

        Each objective has its own code, so that infeasible tours still trade off their other costs. With one
        code for all, the archive would shrink to one tour, and a search would often find no feasible one.
        A penalty is paid on every objective, so the first tells which tours are infeasible.
        """
        is_infeasible = values[:, 0] > self.upper_bound[0]
        if is_infeasible.any():
            excess = np.abs(values[is_infeasible] - self.upper_bound) / self.span
            values[is_infeasible] = infeasible_values(excess, values.shape[1])


def penalise(costs: Floats) -> FeasibleCosts | None:
    """Replace infinite costs, in place, by a penalty that makes feasible tours dominate infeasible ones.

    Return None if no link is forbidden.
    """
    if costs.max() < np.inf:
        return None
    upper_bound, span = cost_range(costs)
    is_forbidden = ~np.isfinite(costs).all(axis=2, keepdims=True)
    np.copyto(costs, np.ceil(2 * span), where=is_forbidden)
    return FeasibleCosts(upper_bound + TOLERANCE * span, span)


def cost_range(costs: Floats) -> tuple[Floats, Floats]:
    """Return an upper bound on the costs of feasible tours, and how far below it they can be."""
    is_allowed = np.isfinite(costs).all(axis=2, keepdims=True)
    upper_bound = costs.max(axis=1, where=is_allowed, initial=0).sum(axis=0)
    lower_bound = costs.min(axis=1, where=is_allowed, initial=0).sum(axis=0)
    return upper_bound, np.where(upper_bound > lower_bound, upper_bound - lower_bound, 1)
