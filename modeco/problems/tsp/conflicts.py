"""Quick tests that forbidden links and requirements leave no route. Deciding it exactly is NP-complete.

Each test returns the reason for the user, or None if it finds none.
"""

from collections.abc import Sequence

import numpy as np

from modeco.core.arrays import Flags, Integers
from modeco.problems.tsp.requirements import Requirements, chains_of, tails_and_heads


def why_no_tour(is_allowed: Flags, names: Sequence[object]) -> str | None:
    """Return a reason why no tour exists, if a quick test finds one."""
    links = is_allowed & ~np.eye(len(names), dtype=np.bool_)
    ends = _dead_ends(links)
    if len(ends):
        return f"{names[ends[0]]!r} is linked with fewer than two places"
    least_degree = min(links.sum(axis=0).min(), links.sum(axis=1).min())
    if 2 * least_degree >= len(names):
        return None  # So many links always hold a tour (Ghouila-Houri, 1960), and SciPy is slow to import.
    from scipy.sparse import csgraph, csr_array

    graph = csr_array(links)
    _, components = csgraph.connected_components(graph, connection="strong")
    apart = np.flatnonzero(components != components[0])
    if len(apart):
        return f"there is no way from {names[0]!r} to {names[apart[0]]!r} and back"
    if (csgraph.maximum_bipartite_matching(graph) < 0).any():
        return "too many places depend on links with the same few"
    return None


def why_no_route(
    requirements: Requirements, is_allowed: Flags, names: Sequence[object], directed: bool
) -> str | None:
    """Return a reason why no round trip or open path meets the requirements, if a quick test finds one."""
    is_allowed = is_allowed & ~np.eye(len(names), dtype=np.bool_)
    for tail, head in requirements.links:
        if not is_allowed[tail, head]:
            return f"the link from {names[tail]!r} to {names[head]!r} is required, but forbidden"
    reason = _too_many_links(requirements, names, directed) or _early_ring(requirements, names, directed)
    is_complete = is_allowed.sum() == len(names) * (len(names) - 1)
    if reason or is_complete:
        return reason
    if requirements.is_open:
        reason = _no_path(requirements, is_allowed, names)
    else:
        reason = why_no_tour(is_allowed, names)
    return reason or _no_tour_with_links(requirements, is_allowed, names, directed)


def _too_many_links(requirements: Requirements, names: Sequence[object], directed: bool) -> str | None:
    tails, heads = tails_and_heads(requirements.links)
    leaving = np.bincount(tails, minlength=len(names))
    entering = np.bincount(heads, minlength=len(names))
    meeting = leaving + entering
    limits = [(leaving, 1, "leave"), (entering, 1, "enter")] if directed else [(meeting, 2, "meet at")]
    for counts, most, verb in limits:
        if counts.max() > most:
            return f"{counts.max()} required links {verb} {names[int(counts.argmax())]!r}"
    if not requirements.is_open:
        return None
    ends = [(requirements.start, "start", entering, "enters"), (requirements.end, "end", leaving, "leaves")]
    for place, role, wrong_way, verb in ends:
        if place is None:
            continue
        if directed and wrong_way[place]:
            return f"a required link {verb} the {role}, {names[place]!r}"
        if meeting[place] > 1:
            return f"2 required links meet at the {role}, {names[place]!r}"
    return None


def _early_ring(requirements: Requirements, names: Sequence[object], directed: bool) -> str | None:
    dummy = len(names)
    tour_size = len(names) + 1 if requirements.is_open else len(names)
    for chain in chains_of(requirements.tour_links(dummy), directed):
        is_ring = chain[0] == chain[-1]
        if not is_ring or len(chain) - 1 == tour_size:
            continue
        if dummy in chain:
            return "the required links lead from the start to the end without visiting every place"
        fault = "which an open path cannot have" if requirements.is_open else "which leaves out other places"
        return f"the required links form a ring through {names[chain[0]]!r}, {fault}"
    return None


def _no_path(requirements: Requirements, is_allowed: Flags, names: Sequence[object]) -> str | None:
    start = requirements.start
    end = requirements.end
    apart = _first_unreached(is_allowed | is_allowed.T, 0)
    if apart is not None:
        return f"there is no way between {names[0]!r} and {names[apart]!r}"
    if start is not None:
        apart = _first_unreached(is_allowed, start)
        if apart is not None:
            return f"there is no way from {names[start]!r} to {names[apart]!r}"
    if end is not None:
        apart = _first_unreached(is_allowed.T, end)
        if apart is not None:
            return f"there is no way from {names[apart]!r} to {names[end]!r}"
    fixed_ends = {start, end} - {None}
    forced_ends = [place for place in _dead_ends(is_allowed).tolist() if place not in fixed_ends]
    if len(forced_ends) + len(fixed_ends) > 2:
        return f"{names[forced_ends[-1]]!r} is linked with only one place, and other places must be the ends"
    return None


def _no_tour_with_links(
    requirements: Requirements, is_allowed: Flags, names: Sequence[object], directed: bool
) -> str | None:
    """Forbid the links that the required ones rule out, and test what is left."""
    tails, heads = tails_and_heads(requirements.tour_links(len(names)))
    if requirements.is_open:
        is_left = np.pad(is_allowed, (0, 1), constant_values=True)
        names = [*names, "dummy"]
    else:
        is_left = is_allowed.copy()
    if directed:
        is_left[tails] = False
        is_left[:, heads] = False
    else:
        full = np.flatnonzero(np.bincount(np.concatenate([tails, heads]), minlength=1) == 2)
        is_left[full] = False
        is_left[:, full] = False
        is_left[heads, tails] = True
    is_left[tails, heads] = True
    reason = why_no_tour(is_left, names)
    if reason is None:
        return None
    if requirements.is_open:  # The reason may be about the dummy city.
        return "the links that are allowed leave no such path through every place"
    return f"given the required links, {reason}"


def _dead_ends(links: Flags) -> Integers:
    """Return the places that are linked, in either direction, with fewer than two others."""
    return np.flatnonzero((links | links.T).sum(axis=1) < 2)


def _first_unreached(links: Flags, origin: int) -> int | None:
    """Return the lowest place to which no links lead from the origin, if there is one."""
    from scipy.sparse import csgraph, csr_array

    reached = csgraph.breadth_first_order(csr_array(links), origin, return_predecessors=False)
    unreached = np.setdiff1d(range(len(links)), reached)
    return int(unreached[0]) if len(unreached) else None
