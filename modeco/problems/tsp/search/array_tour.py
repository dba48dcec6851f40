"""The array representation of a tour, on which k-opt moves are checked and applied.

Edge i runs from position i to position i + 1. Cutting it frees two *ends*: 2i at the first position and 2i +
1 at the second. A move is a list of ends, in which each consecutive pair is joined by a new edge.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.kernel_helpers import copy
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.candidates import CandidateGraph, cities_of, edge_cost
from modeco.problems.tsp.tours import CITY, write_canonical

MOST_CUTS = 127  # of a move, since `other_end_of_segment` keeps an index in eight bits
UNCUTTABLE = -np.inf
"""The cost of an edge while it may not be cut, so that cutting it can never give a gain."""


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
def loaded(tour: Integers, graph: CandidateGraph) -> ArrayTour:
    cycle = new_array_tour(len(graph.penalties))
    load(cycle, tour, graph)
    return cycle


@helper
def load(cycle: ArrayTour, tour: Integers, graph: CandidateGraph) -> None:
    """Fill the arrays from a tour of cities. In a directed tour each city becomes two nodes."""
    size = len(tour)
    if len(cycle.positions) == size:
        copy(tour, cycle.nodes)
    else:
        for position in range(size):
            cycle.nodes[2 * position], cycle.nodes[2 * position + 1] = tour[position] + size, tour[position]
    _update_positions(cycle)
    for edge in range(len(cycle.positions)):
        is_inside_city = len(cycle.positions) > size and edge % 2 == 0
        cycle.edge_costs[edge] = (
            UNCUTTABLE if is_inside_city else edge_cost(graph, cycle.nodes[edge], cycle.nodes[edge + 1])
        )


@helper
def write_tour(nodes: Integers, tour: Integers) -> None:
    """Convert an array of nodes to a canonical tour of cities. This may overwrite `nodes`."""
    size = len(tour)
    directed = len(nodes) - 1 > size
    if directed:
        is_forward = (nodes[0] >= size) == (nodes[0] % size == nodes[1] % size)
        for position in range(size):
            nodes[position] = nodes[2 * position] % size
        for position in range(0 if is_forward else size // 2):
            nodes[position], nodes[size - 1 - position] = nodes[size - 1 - position], nodes[position]
    write_canonical(nodes[:size], directed, tour)


@helper
def assign(source: ArrayTour, destination: ArrayTour) -> None:
    copy(source.nodes, destination.nodes)
    copy(source.positions, destination.positions)
    copy(source.edge_costs, destination.edge_costs)


@helper
def node_at(cycle: ArrayTour, end: int) -> int:
    """Return the node at an end."""
    return cycle.nodes[np.uint64((end + 1) >> 1)]


@helper
def end_at(cycle: ArrayTour, node: int, side: int) -> int:
    """Return a node's end towards the next position (side 0) or the previous one (side 1)."""
    end = 2 * cycle.positions[node] - side
    return end if end >= 0 else 2 * len(cycle.positions) - 1


@helper
def are_adjacent(cycle: ArrayTour, node: int, other: int) -> bool:
    apart = abs(np.int64(cycle.positions[node]) - np.int64(cycle.positions[other]))
    return (apart == 1) | (apart == len(cycle.positions) - 1)


@helper
def leaves_one_tour(move: Integers, nodes: int) -> bool:
    """Tell whether a move leaves no subtours, in O(k²) time for k cuts, whatever the tour's length."""
    index, segments = other_end_of_segment(move, 0, nodes) ^ 1, 1
    while index != 0:
        index, segments = other_end_of_segment(move, index, nodes) ^ 1, segments + 1
    return 2 * segments == len(move)


@helper
def other_end_of_segment(move: Integers, index: int, nodes: int) -> int:
    """Return the index of the move's end at the far side of the uncut segment that starts at this one."""
    direction = 1 if move[index] & 1 else -1
    nearest = 2 * nodes << 8
    for other in range(len(move)):
        distance = (move[other] - move[index]) * direction
        nearest = min(nearest, (distance if distance > 0 else distance + 2 * nodes) << 8 | other)
    return nearest & 255


@helper
def write_moved(cycle: ArrayTour, move: Integers, graph: CandidateGraph, result: ArrayTour) -> None:
    """Write the nodes and edge costs of the tour after a move, but not its positions."""
    size, index, count = len(cycle.positions), 0, 0
    while count < size:
        far = other_end_of_segment(move, index, size)
        is_forward = move[index] & 1
        first, last = (move[index], move[far]) if is_forward else (move[far], move[index])
        start = ((first + 1) >> 1) % size
        length = ((last >> 1) - start) % size + 1
        _copy_circular(cycle.nodes[:size], start, is_forward, result.nodes[count : count + length])
        _copy_circular(cycle.edge_costs, start, is_forward, result.edge_costs[count : count + length - 1])
        index, count = far ^ 1, count + length
        result.edge_costs[count - 1] = edge_cost(
            graph, node_at(cycle, move[far]), node_at(cycle, move[index])
        )


@helper
def gain_of(cycle: ArrayTour, move: Integers, graph: CandidateGraph) -> float:
    """Return by how much a move lowers the weighted sum."""
    gain = 0.0
    for index in range(len(move)):
        node = node_at(cycle, move[index])
        gain += edge_cost(graph, node, node_at(cycle, move[index] ^ 1))
        gain -= edge_cost(graph, node, node_at(cycle, move[index ^ 1]))
    return gain / 2


@helper
def values_after(cycle: ArrayTour, move: Integers, costs: Floats, values: Floats, moved: Floats) -> None:
    """Write the objective values after a move into `moved`, by delta evaluation of the changed edges."""
    copy(values, moved)
    for index in range(0, len(move), 2):
        loose = node_at(cycle, move[index])
        old_start, old_end = cities_of(loose, node_at(cycle, move[index] ^ 1), len(costs))
        new_start, new_end = cities_of(loose, node_at(cycle, move[index + 1]), len(costs))
        for objective in range(len(moved)):
            moved[objective] += costs[new_start, new_end, objective] - costs[old_start, old_end, objective]


@helper
def make_move(cycle: ArrayTour, move: Integers, graph: CandidateGraph, spare: ArrayTour) -> None:
    """Apply a move in place, with `spare` as scratch space."""
    write_moved(cycle, move, graph, spare)
    copy(spare.nodes, cycle.nodes)
    copy(spare.edge_costs, cycle.edge_costs)
    _update_positions(cycle)


@helper
def _copy_circular(source: Array, start: int, is_forward: int, destination: Array) -> None:
    """Fill the destination, from its front or its back, with what follows `start` in a circular array."""
    length = len(destination)
    straight = min(length, len(source) - start)
    head, tail = source[start : start + straight], source[: length - straight]
    if is_forward:
        copy(head, destination)
        copy(tail, destination[straight:])
    else:
        _copy_reversed(tail, destination)
        _copy_reversed(head, destination[length - straight :])


@helper
def _copy_reversed(source: Array, destination: Array) -> None:
    for position in range(len(source)):
        destination[position] = source[np.uint64(len(source) - 1 - position)]


@helper
def _update_positions(cycle: ArrayTour) -> None:
    """Recompute the positions from the nodes, and repeat the first node at the end."""
    cycle.nodes[-1] = cycle.nodes[0]
    for position in range(len(cycle.positions)):
        cycle.positions[cycle.nodes[position]] = position
