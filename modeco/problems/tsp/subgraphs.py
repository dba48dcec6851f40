"""Tours, and parts of tours, within a given set of edges."""

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.streams import uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.fragments import Fragments, add_if_fits, clear
from modeco.problems.tsp.tours import CITY, CITY_BITS, edge_cities

_MOST_NEIGHBOURS = 6  # in the union of three tours
_LEAST_DIFFERENCE = 5e-4  # between costs that the solver is sure to tell apart
_USUAL_COST = 1e6  # to which costs are scaled if some are closer than that
_LARGEST_COST = 1e15  # From 1e20 the solver takes a cost to be infinite.


@kernel
def edges_that_fit(edges: Integers, sizes: Integers, size: int, directed: bool) -> tuple[Integers, Integers]:
    """Keep, in their order, the edges that leave disjoint paths. Return them as ascending sets."""
    entry_offset = size if directed else 0
    nodes = size + entry_offset
    fragments = Fragments(entry_offset, np.empty(nodes, CITY), np.empty(nodes, CITY), np.empty(nodes, CITY))
    kept = np.zeros((len(edges), size), np.int32)
    counts = np.zeros(len(edges), np.int64)
    for row in range(len(edges)):
        clear(fragments)
        for edge in edges[row, : sizes[row]]:
            if add_if_fits(fragments, edge):
                kept[row, counts[row]] = edge
                counts[row] += 1
        kept[row, : counts[row]].sort()
    return kept, counts


@kernel
def walked_tours(edges: Integers, sizes: Integers, fallbacks: Integers, streams: Streams) -> Integers:
    """Walk each set of undirected edges, always on to a city of the lowest degree (Algorithm 3.6).

    Where the walk does not close into a tour, return the fallback.
    """
    size = fallbacks.shape[1]
    tours = fallbacks.copy()
    neighbours = np.empty((size, _MOST_NEIGHBOURS), np.int64)
    walk = np.empty(size, CITY)
    for row in range(len(edges)):
        counts = np.zeros(size, np.int64)
        for edge in edges[row, : sizes[row]]:
            first, second = edge_cities(edge)
            for city, other in ((first, second), (second, first)):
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
    """Walk on to the unvisited neighbour of lowest degree at each step. Tell whether that gives a tour.

    `degrees` counts each city's unvisited neighbours, and is negative once the city has been visited.
    `choices` are the cities that the walk may start from.
    """
    for position in range(len(walk)):
        city = -1
        lowest = np.inf
        for choice in choices:
            if degrees[choice] >= 0:
                rank = degrees[choice] + uniform(stream)  # the random fraction breaks ties
                if rank < lowest:
                    city = choice
                    lowest = rank
        if city < 0:
            return False
        walk[position] = city
        degrees[city] = -1
        choices = neighbours[city, : counts[city]]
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

    size = len(cost)
    first, second = np.divmod(edges, 1 << CITY_BITS)
    numbers = np.arange(len(edges))
    ends = np.concatenate([first, second])
    incidence = sparse.coo_array((np.ones(len(ends)), (ends, np.tile(numbers, 2))))
    constraints = [optimize.LinearConstraint(incidence, lb=2, ub=2)]
    chosen = numbers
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
        leaves_subtour = is_inside[:, first] != is_inside[:, second]
        constraints.append(optimize.LinearConstraint(leaves_subtour, lb=2))


def _well_scaled(costs: Floats) -> Floats:
    """Spread costs that lie close together, since the solver's tolerances are absolute.

    Every tour has as many edges, so the least cost can be taken off all.
    """
    excesses = np.unique(costs - costs.min())
    if len(excesses) == 1 or np.diff(excesses).min() >= _LEAST_DIFFERENCE:
        return costs
    usual_excess = excesses[len(excesses) // 2]
    return ((costs - costs.min()) / usual_excess * _USUAL_COST).clip(max=_LARGEST_COST)
