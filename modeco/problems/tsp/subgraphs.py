"""Tours, and parts of tours, within a given set of edges."""

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.streams import uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.fragments import Fragments, can_join, clear, join
from modeco.problems.tsp.tours import CITY, edge_cities

_MOST_NEIGHBOURS = 6  # in the union of three tours
_LEAST_DIFFERENCE = 5e-4  # between costs that the solver is sure to tell apart
_USUAL_COST = 1e6
_LARGEST_COST = 1e15  # From 1e20 the solver takes a cost to be infinite.


@kernel
def edges_that_fit(edges: Integers, sizes: Integers, size: int, directed: bool) -> tuple[Integers, Integers]:
    """Keep, in their order, the edges that leave disjoint paths. Return them as ascending sets."""
    nodes = 2 * size if directed else size
    fragments = Fragments(nodes - size, np.empty(nodes, CITY), np.empty(nodes, CITY), np.empty(nodes, CITY))
    kept, counts = np.zeros((len(edges), size), np.int32), np.zeros(len(edges), np.int64)
    for row in range(len(edges)):
        clear(fragments)
        for edge in edges[row, : sizes[row]]:
            first, second = edge_cities(edge)
            if can_join(fragments, first, second + nodes - size):
                join(fragments, first, second + nodes - size)
                kept[row, counts[row]] = edge
                counts[row] += 1
        kept[row, : counts[row]].sort()
    return kept, counts


@kernel
def walked_tours(edges: Integers, sizes: Integers, fallbacks: Integers, streams: Streams) -> Integers:
    """Walk each set of undirected edges, always on to a city of the lowest degree (Algorithm 3.6).

    Where the walk does not close into a tour, return the fallback.
    """
    size, tours = fallbacks.shape[1], fallbacks.copy()
    neighbours, walk = np.empty((size, _MOST_NEIGHBOURS), np.int64), np.empty(size, CITY)
    for row in range(len(edges)):
        counts = np.zeros(size, np.int64)
        for edge in edges[row, : sizes[row]]:
            for city, other in (edge_cities(edge), edge_cities(edge)[::-1]):
                neighbours[city, counts[city]] = other
                counts[city] += 1
        if _walk(neighbours, counts, counts.copy(), np.arange(size), streams[row : row + 1], walk):
            copy(walk, tours[row])
    return tours


@helper
def _walk(
    neighbours: Integers,
    counts: Integers,
    degrees: Integers,
    choices: Integers,
    stream: Streams,
    walk: Integers,
) -> bool:
    """Walk on to the unvisited neighbour of lowest degree at each step. Tell whether that gives a tour."""
    for position in range(len(walk)):
        city, lowest = -1, np.inf
        for choice in choices:
            if degrees[choice] >= 0:
                rank = degrees[choice] + uniform(stream)  # the random fraction breaks ties
                city, lowest = (choice, rank) if rank < lowest else (city, lowest)
        if city < 0:
            return False
        walk[position], degrees[city], choices = city, -1, neighbours[city, : counts[city]]
        for other in choices:
            degrees[other] -= 1
    closes = False
    for other in choices:
        closes |= other == walk[0]
    return closes


def best_tour_within(edges: Integers, cost: Floats) -> Integers:
    """Return the edges of the cheapest tour in an undirected graph that has one.

    It solves an integer programme, adding subtour elimination constraints as needed, so its time has no
    useful bound.
    """
    from scipy import optimize, sparse

    size, (first, second), numbers = len(cost), np.divmod(edges, 1 << 16), np.arange(len(edges))
    incidence = sparse.coo_array(
        (np.ones(2 * len(edges)), (np.concatenate([first, second]), np.tile(numbers, 2)))
    )
    constraints, chosen = [optimize.LinearConstraint(incidence, 2, 2)], numbers
    while True:
        if len(edges) > size:
            solved = optimize.milp(
                _well_scaled(cost[first, second]),
                constraints=constraints,
                integrality=1,
                bounds=(0, 1),
                options={"mip_rel_gap": 0},
            )
            chosen = np.flatnonzero(solved.x > 0.5)
        graph = sparse.coo_array((np.ones(size), (first[chosen], second[chosen])), shape=(size, size))
        count, components = sparse.csgraph.connected_components(graph, directed=False)
        if count == 1:
            return edges[chosen]
        is_inside = components == np.arange(count)[:, np.newaxis]
        constraints.append(optimize.LinearConstraint(is_inside[:, first] != is_inside[:, second], 2))


def _well_scaled(costs: Floats) -> Floats:
    """Spread costs that lie close together, since the solver's tolerances are absolute.

    Every tour has as many edges, so the least cost can be taken off all.
    """
    excesses = np.unique(costs - costs.min())
    if len(excesses) == 1 or np.diff(excesses).min() >= _LEAST_DIFFERENCE:
        return costs
    usual_excess = excesses[len(excesses) // 2]
    return ((costs - costs.min()) / usual_excess * _USUAL_COST).clip(max=_LARGEST_COST)
