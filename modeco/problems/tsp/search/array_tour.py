"""The array representation of a tour, on which k-opt moves are checked and applied.

Edge i runs from position i to position i + 1. Cutting it frees two *ends*: 2i at the first position and 2i +
1 at the second. So `end >> 1` is an end's edge, and `end ^ 1` is the other end of that edge. A move is a list
of ends, in which each consecutive pair is joined by a new edge.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.kernel_helpers import copy
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.candidates import CandidateGraph, cities_of, edge_cost
from modeco.problems.tsp.tours import CITY, copy_reversed, write_canonical

UNCUTTABLE = -np.inf
"""The cost of an edge while it may not be cut, so that cutting it can never give a gain."""
_INDEX_BITS = 8
_INDEX_MASK = (1 << _INDEX_BITS) - 1


class ArrayTour(NamedTuple):
    """A tour as its nodes in order, the position of each node, and the penalised cost of each edge."""

    nodes: Integers
    """In the order of the tour, with the first again at the end."""
    positions: Integers
    edge_costs: Floats


@kernel
def new_array_tour(nodes: int) -> ArrayTour:
    return ArrayTour(np.empty(nodes + 1, CITY), np.empty(nodes, CITY), np.empty(nodes))


@kernel
def array_tour_of(cities: Integers, graph: CandidateGraph) -> ArrayTour:
    tour = new_array_tour(len(graph.penalties))
    load(tour, cities, graph)
    return tour


@helper
def load(tour: ArrayTour, cities: Integers, graph: CandidateGraph) -> None:
    """Fill the arrays from a tour of cities. In a directed tour each city becomes two nodes."""
    size = len(cities)
    directed = len(tour.positions) > size
    if directed:
        for position in range(size):
            tour.nodes[2 * position] = cities[position] + size
            tour.nodes[2 * position + 1] = cities[position]
    else:
        copy(cities, tour.nodes)
    _update_positions(tour)
    for edge in range(len(tour.positions)):
        is_inside_city = directed and edge % 2 == 0
        if is_inside_city:
            tour.edge_costs[edge] = UNCUTTABLE
        else:
            tour.edge_costs[edge] = edge_cost(graph, tour.nodes[edge], tour.nodes[edge + 1])


@helper
def write_cities(nodes: Integers, cities: Integers) -> None:
    """Convert an array of nodes to a canonical tour of cities. This may overwrite `nodes`."""
    size = len(cities)
    directed = len(nodes) - 1 > size
    if directed:
        starts_at_entry = nodes[0] >= size
        starts_inside_city = nodes[0] % size == nodes[1] % size
        for position in range(size):
            nodes[position] = nodes[2 * position] % size
        is_backward = starts_at_entry != starts_inside_city
        if is_backward:
            for position in range(size // 2):
                mirrored = size - 1 - position
                nodes[position], nodes[mirrored] = nodes[mirrored], nodes[position]
    write_canonical(nodes[:size], directed, cities)


@helper
def copy_tour(source: ArrayTour, destination: ArrayTour) -> None:
    copy(source.nodes, destination.nodes)
    copy(source.positions, destination.positions)
    copy(source.edge_costs, destination.edge_costs)


@helper
def node_at(tour: ArrayTour, end: int) -> int:
    return tour.nodes[np.uint64((end + 1) >> 1)]


@helper
def end_at(tour: ArrayTour, node: int, side: int) -> int:
    """Return a node's end towards the next position (side 0) or the previous one (side 1)."""
    end = 2 * tour.positions[node] - side
    return end if end >= 0 else 2 * len(tour.positions) - 1


@helper
def are_adjacent(tour: ArrayTour, node: int, other: int) -> bool:
    apart = abs(np.int64(tour.positions[node]) - np.int64(tour.positions[other]))
    return (apart == 1) | (apart == len(tour.positions) - 1)


@helper
def leaves_one_tour(move: Integers, nodes: int) -> bool:
    """Tell whether a move leaves no subtours, in O(k²) time for k cuts, whatever the tour's length."""
    index = other_end_of_segment(move, 0, nodes) ^ 1
    segments = 1
    while index != 0:
        index = other_end_of_segment(move, index, nodes) ^ 1
        segments += 1
    return 2 * segments == len(move)


@helper
def other_end_of_segment(move: Integers, index: int, nodes: int) -> int:
    """Return the index of the move's end at the far side of the uncut segment that starts at this one."""
    direction = 1 if move[index] & 1 else -1
    # A distance and its index are packed into one number, so that finding the least needs no branch.
    nearest = 2 * nodes << _INDEX_BITS
    for other in range(len(move)):
        offset = (move[other] - move[index]) * direction
        distance = offset if offset > 0 else offset + 2 * nodes
        nearest = min(nearest, distance << _INDEX_BITS | other)
    return nearest & _INDEX_MASK


@helper
def write_moved(tour: ArrayTour, move: Integers, graph: CandidateGraph, result: ArrayTour) -> None:
    """Write the nodes and edge costs of the tour after a move, but not its positions."""
    nodes = len(tour.positions)
    index = 0
    written = 0
    while written < nodes:
        far = other_end_of_segment(move, index, nodes)
        is_forward = move[index] & 1
        first = move[index] if is_forward else move[far]
        last = move[far] if is_forward else move[index]
        start = ((first + 1) >> 1) % nodes
        length = ((last >> 1) - start) % nodes + 1
        stop = written + length
        _copy_circular(tour.nodes[:nodes], start, is_forward, result.nodes[written:stop])
        _copy_circular(tour.edge_costs, start, is_forward, result.edge_costs[written : stop - 1])
        index = far ^ 1
        result.edge_costs[stop - 1] = edge_cost(graph, node_at(tour, move[far]), node_at(tour, move[index]))
        written = stop


@helper
def gain_of(tour: ArrayTour, move: Integers, graph: CandidateGraph) -> float:
    """Return by how much a move lowers the weighted sum."""
    twice_gain = 0.0  # Each edge is seen from both of its ends.
    for index in range(len(move)):
        node = node_at(tour, move[index])
        twice_gain += edge_cost(graph, node, node_at(tour, move[index] ^ 1))
        twice_gain -= edge_cost(graph, node, node_at(tour, move[index ^ 1]))
    return twice_gain / 2


@helper
def write_moved_values(tour: ArrayTour, move: Integers, costs: Floats, values: Floats, moved: Floats) -> None:
    """Write the objective values after a move into `moved`, by delta evaluation of the changed edges."""
    copy(values, moved)
    for index in range(0, len(move), 2):
        loose = node_at(tour, move[index])
        old_start, old_end = cities_of(loose, node_at(tour, move[index] ^ 1), len(costs))
        new_start, new_end = cities_of(loose, node_at(tour, move[index + 1]), len(costs))
        for objective in range(len(moved)):
            moved[objective] += costs[new_start, new_end, objective] - costs[old_start, old_end, objective]


@helper
def make_move(tour: ArrayTour, move: Integers, graph: CandidateGraph, spare: ArrayTour) -> None:
    """Apply a move in place, with `spare` as scratch space."""
    write_moved(tour, move, graph, spare)
    copy(spare.nodes, tour.nodes)
    copy(spare.edge_costs, tour.edge_costs)
    _update_positions(tour)


@helper
def _copy_circular(source: Array, start: int, is_forward: int, destination: Array) -> None:
    """Fill the destination, from its front or its back, with what follows `start` in a circular array."""
    length = len(destination)
    straight = min(length, len(source) - start)
    head = source[start : start + straight]
    tail = source[: length - straight]
    if is_forward:
        copy(head, destination)
        copy(tail, destination[straight:])
    else:
        copy_reversed(tail, destination)
        copy_reversed(head, destination[length - straight :])


@helper
def _update_positions(tour: ArrayTour) -> None:
    """Recompute the positions from the nodes, and repeat the first node at the end."""
    tour.nodes[-1] = tour.nodes[0]
    for position in range(len(tour.positions)):
        tour.positions[tour.nodes[position]] = position
