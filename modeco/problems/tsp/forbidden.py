"""Forbidden links: penalty costs for them, and quick tests that no tour can avoid them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Floats
from modeco.core.infeasibility import infeasible_values


class FeasibleCosts(NamedTuple):
    """What tells the costs of a feasible tour from those of a tour that pays a penalty."""

    upper_bound: Floats
    """By objective. Tours with a penalty exceed it."""
    span: Floats
    """How far below the bound a tour's costs can be."""

    def mark_infeasible(self, values: Floats) -> None:
        """Replace, in place, the costs that hold a penalty by the code for their excess."""
        is_infeasible = values[:, 0] > self.upper_bound[0]
        if is_infeasible.any():
            excess = np.abs(values[is_infeasible] - self.upper_bound) / self.span
            values[is_infeasible] = infeasible_values(excess.sum(axis=1), values.shape[1])


def penalise(costs: Floats) -> FeasibleCosts | None:
    """Replace infinite costs, in place, by a penalty that makes feasible tours dominate infeasible ones.

    Return None if no link is forbidden.
    """
    if costs.max() < np.inf:
        return None
    upper_bound, span = cost_range(costs)
    np.copyto(costs, np.ceil(2 * span), where=~np.isfinite(costs).all(axis=2, keepdims=True))
    return FeasibleCosts(upper_bound + 1e-9 * span, span)


def cost_range(costs: Floats) -> tuple[Floats, Floats]:
    """Return an upper bound on the costs of feasible tours, and how far below it they can be."""
    is_allowed = np.isfinite(costs).all(axis=2, keepdims=True)
    upper_bound = costs.max(axis=1, where=is_allowed, initial=0).sum(axis=0)
    lower_bound = costs.min(axis=1, where=is_allowed, initial=0).sum(axis=0)
    return upper_bound, np.where(upper_bound > lower_bound, upper_bound - lower_bound, 1)


def infeasibility_reason(is_allowed: Flags, names: Sequence[object]) -> str | None:
    """Return a reason why no tour exists, if a quick test finds one. Deciding it exactly is NP-complete."""
    links = is_allowed & ~np.eye(len(names), dtype=np.bool_)
    if len(ends := np.flatnonzero((links | links.T).sum(axis=1) < 2)):
        return f"{names[ends[0]]!r} is linked with fewer than two places"
    if 2 * min(links.sum(axis=0).min(), links.sum(axis=1).min()) >= len(names):
        return None  # So many links always hold a tour (Ghouila-Houri, 1960), and SciPy is slow to import.
    from scipy.sparse import csgraph, csr_array

    graph = csr_array(links)
    _, components = csgraph.connected_components(graph, connection="strong")
    if len(apart := np.flatnonzero(components != components[0])):
        return f"there is no way from {names[0]!r} to {names[apart[0]]!r} and back"
    if (csgraph.maximum_bipartite_matching(graph) < 0).any():
        return "too many places depend on links with the same few"
    return None
