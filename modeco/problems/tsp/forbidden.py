"""Links that no tour may use."""

from collections.abc import Sequence

import numpy as np

from modeco.core.arrays import Flags, Floats


def penalise(costs: Floats) -> Floats | None:
    """Make forbidden links so dear that any tour without one dominates all that have one.

    Return values that part the two kinds of tour, or None if no link is forbidden.
    """
    if costs.max() < np.inf:
        return None
    is_allowed = np.isfinite(costs).all(axis=2, keepdims=True)
    dearest = costs.max(axis=1, where=is_allowed, initial=0).sum(axis=0)
    cheapest = costs.min(axis=1, where=is_allowed, initial=0).sum(axis=0)
    span = np.where(dearest > cheapest, dearest - cheapest, 1)
    np.copyto(costs, np.ceil(2 * span), where=~is_allowed)
    return dearest + 1e-9 * span


def obstacle(is_allowed: Flags, names: Sequence[object]) -> str | None:
    """Return a reason that there is no tour, if a quick test finds one. To be sure is NP-complete."""
    from scipy.sparse import csgraph, csr_array

    links = is_allowed & ~np.eye(len(names), dtype=np.bool_)
    if len(ends := np.flatnonzero((links | links.T).sum(axis=1) < 2)):
        return f"{names[ends[0]]!r} is linked with fewer than two places"
    graph = csr_array(links)
    _, parts = csgraph.connected_components(graph, connection="strong")
    if len(apart := np.flatnonzero(parts != parts[0])):
        return f"there is no way from {names[0]!r} to {names[apart[0]]!r} and back"
    if (csgraph.maximum_bipartite_matching(graph) < 0).any():
        return "too many places depend on links with the same few"
    return None
