"""Kernels on whole tours.

A tour is a row of cities, counted from 0. In canonical form it starts at city 0 and, unless edges are
directed, goes first to the lower of that city's two neighbours. An edge is one number made of its two
cities: from and to if directed, else lower and higher.
"""

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.streams import shuffle_front
from modeco.jit.compiled import helper, kernel

CITY = np.uint16
CITY_BITS = 16
CITY_MASK = (1 << CITY_BITS) - 1


@helper
def edge_number(first: int, second: int) -> int:
    """Encode an edge as one integer, with the first city in the high bits."""
    return (np.int64(first) << CITY_BITS) | np.int64(second)  # type: ignore[return-value]


@helper
def edge_cities(edge: int) -> tuple[int, int]:
    """Decode an edge into its two cities. The masks also show the compiler that neither is negative."""
    return edge >> CITY_BITS & CITY_MASK, edge & CITY_MASK


@helper
def write_canonical(cycle: Integers, directed: bool, tour: Integers) -> None:
    """Write a cycle of cities into `tour` in canonical form."""
    size = len(cycle)
    start = 0
    while cycle[start] != 0:
        start += 1
    if directed or cycle[start + 1 - size] < cycle[start - 1]:
        copy(cycle[start:], tour)
        copy(cycle[:start], tour[size - start :])
    else:
        copy_reversed(cycle[: start + 1], tour)
        copy_reversed(cycle[start + 1 :], tour[start + 1 :])


@helper
def copy_reversed(source: Array, destination: Array) -> None:
    """Copy `source`, last entry first, to the start of `destination`."""
    for index in range(len(source)):
        destination[index] = source[np.uint64(len(source) - 1 - index)]


@kernel
def canonical_tours(cycles: Integers, directed: bool) -> Integers:
    """Return the cycles in canonical form. Each must hold every city once."""
    tours = np.empty(cycles.shape, CITY)
    size = cycles.shape[1]
    last_seen = np.full(size, -1)
    for row in range(len(cycles)):
        for city in cycles[row]:
            if not 0 <= city < size or last_seen[city] == row:
                raise ValueError("an operator returned a row that does not hold every city once")
            last_seen[city] = row
        write_canonical(cycles[row], directed, tours[row])
    return tours


@kernel
def random_tours(size: int, directed: bool, streams: Streams) -> Integers:
    tours = np.empty((len(streams), size), CITY)
    cycle = np.empty(size, CITY)
    for row in range(len(streams)):
        for city in range(size):
            cycle[city] = city
        shuffle_front(streams[row : row + 1], cycle, size - 1)
        write_canonical(cycle, directed, tours[row])
    return tours


@helper
def tour_cost(tour: Integers, costs: Floats, objective: int) -> float:
    total = 0.0
    previous = tour[-1]
    for city in tour:
        total += costs[previous, city, objective]
        previous = city
    return total


@kernel
def tour_costs(tours: Integers, costs: Floats) -> Floats:
    """Sum the tours' costs, two objectives at a time, as each addition waits for the one before."""
    objectives = costs.shape[2]
    values = np.empty((len(tours), objectives))
    for row in range(len(tours)):
        for objective in range(0, objectives - 1, 2):
            first, second = _two_costs(tours[row], costs, objective)
            values[row, objective] = first
            values[row, objective + 1] = second
        if objectives % 2:
            values[row, -1] = tour_cost(tours[row], costs, objectives - 1)
    return values


@helper
def _two_costs(tour: Integers, costs: Floats, objective: int) -> tuple[float, float]:
    first = 0.0
    second = 0.0
    previous = tour[-1]
    for city in tour:
        first += costs[previous, city, np.uint64(objective)]
        second += costs[previous, city, np.uint64(objective + 1)]
        previous = city
    return first, second


@kernel
def tour_edges(tours: Integers, directed: bool) -> Integers:
    """Return each tour's edges in ascending order, in linear time."""
    size = tours.shape[1]
    edges = np.empty(tours.shape, np.int32)
    before = np.empty(size, CITY)
    after = np.empty(size, CITY)
    listed = np.empty(size + 1, np.int32)
    for row in range(len(tours)):
        _write_neighbours(tours[row], before, after)
        if directed:
            for city in range(size):
                edges[row, city] = edge_number(city, after[city])
        else:
            _list_undirected(before, after, listed)
            copy(listed[:size], edges[row])
    return edges


@helper
def _write_neighbours(tour: Integers, before: Integers, after: Integers) -> None:
    """Write each city's predecessor and successor in the tour."""
    previous = tour[-1]
    for city in tour:
        before[city] = previous
        after[previous] = city
        previous = city


@helper
def _list_undirected(before: Integers, after: Integers, edges: Integers) -> None:
    """List each edge at its lower city. `edges` needs one spare entry."""
    count = 0
    for city in range(len(before)):
        low = min(before[city], after[city])
        high = max(before[city], after[city])
        # Always write, but count only edges to a higher city. This avoids an unpredictable branch.
        edges[np.uint64(count)] = edge_number(city, low)
        count += low > city
        edges[np.uint64(count)] = edge_number(city, high)
        count += high > city
