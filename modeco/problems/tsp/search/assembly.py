"""Edge assembly (Nagata and Kobayashi, 1997): improving a tour with alternating cycles towards its partners.

Where a cycle leaves subtours, the smallest is patched into another by the cheapest 2-opt move, until one is
left. Without patching this would be partition crossover.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Integers, Streams
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.alternating_cycles import AlternatingCycles, new_cycles
from modeco.problems.tsp.search.array_tour import (
    ArrayTour,
    are_adjacent,
    array_tour_of,
    end_at,
    gain_of,
    make_move,
    new_array_tour,
    node_at,
    other_end_of_segment,
    write_cities,
)
from modeco.problems.tsp.search.candidates import CandidateGraph, edge_cost
from modeco.problems.tsp.search.differences import collect_differences
from modeco.problems.tsp.search.parameters import MOST_CUTS

_ENDS_PER_PATCH = 4


class _Patching(NamedTuple):
    """A move that is being patched."""

    move: Integers
    joined_to: Integers
    """For each end, the one that it is joined to after the move."""
    far: Integers
    """For each index of the move, the index at the other end of its segment."""
    is_seen: Flags
    """For each index of the move, whether its subtour has been measured."""
    subtour: Integers
    """The nodes of the smallest subtour."""
    is_inside: Flags
    """For each node, whether it is in that subtour."""


def assemble_edges(cities: Integers, partners: Integers, graph: CandidateGraph, stream: Streams) -> Integers:
    """Return the tour after every alternating cycle towards a partner that lowers its weighted sum."""
    nodes = len(graph.penalties)
    child = cities.copy()
    original = array_tour_of(child, graph)
    cycles = new_cycles(nodes)
    collect_differences(original, partners, stream, cycles)
    patching = _Patching(
        move=np.empty(2 * MOST_CUTS, np.int64),
        joined_to=np.arange(2 * nodes) ^ 1,
        far=np.empty(2 * MOST_CUTS, np.int64),
        is_seen=np.empty(2 * MOST_CUTS, np.bool_),
        subtour=np.empty(nodes, np.int64),
        is_inside=np.zeros(nodes, np.bool_),
    )
    _assemble(original, cycles, graph, array_tour_of(child, graph), patching, new_array_tour(nodes), child)
    return child


@kernel
def _assemble(
    original: ArrayTour,
    cycles: AlternatingCycles,
    graph: CandidateGraph,
    tour: ArrayTour,
    patching: _Patching,
    spare: ArrayTour,
    child: Integers,
) -> None:
    """Apply the original's cycles that gain to `tour`, which starts as its copy, and write the child."""
    for number in range(cycles.filled[0]):
        cycle = cycles.ends[cycles.bounds[number] : cycles.bounds[number + 1]]
        if _translate(cycle, original, tour, patching.move):
            length = _patch(tour, graph, patching, len(cycle))
            if length:
                make_move(tour, patching.move[:length], graph, spare)
    write_cities(tour.nodes, child)


@helper
def _translate(cycle: Integers, original: ArrayTour, tour: ArrayTour, move: Integers) -> bool:
    """Write a cycle of the original tour as a move of the changed one. Tell whether that has all its cuts."""
    for index in range(len(cycle)):
        node = node_at(original, cycle[index])
        other = node_at(original, cycle[index] ^ 1)
        if not are_adjacent(tour, node, other):
            return False
        end = end_at(tour, node, 0)
        move[index] = end if node_at(tour, end ^ 1) == other else end_at(tour, node, 1)
    return True


@helper
def _patch(tour: ArrayTour, graph: CandidateGraph, patching: _Patching, length: int) -> int:
    """Extend the move until it leaves one tour. Return its length, or 0 if it does not gain."""
    gain = gain_of(tour, patching.move[:length], graph)
    for index in range(length):
        patching.joined_to[patching.move[index]] = patching.move[index ^ 1]
    while gain > 0:
        size = _list_smallest_subtour(tour, patching, length)
        if size == len(tour.positions):
            break
        gain, one, other = _best_patch(tour, graph, patching, size, gain)
        if length + _ENDS_PER_PATCH > len(patching.move):
            gain = 0.0
        if gain > 0:
            length = _add_patch(patching, length, one, other)
    for end in patching.move[:length]:
        patching.joined_to[end] = end ^ 1
    return length if gain > 0 else 0


@helper
def _list_smallest_subtour(tour: ArrayTour, patching: _Patching, length: int) -> int:
    """Return the size of the smallest subtour. List its nodes, unless it is the only one."""
    nodes = len(tour.positions)
    move = patching.move[:length]
    for index in range(length):
        patching.far[index] = other_end_of_segment(move, index, nodes)
        patching.is_seen[index] = False
    smallest = nodes
    end = 0
    for first in range(length):
        index = first
        size = 0
        while not patching.is_seen[index]:
            far = patching.far[index]
            patching.is_seen[index] = True
            patching.is_seen[far] = True
            direction = 1 if move[index] & 1 else -1
            size += ((move[far] - move[index]) * direction) % (2 * nodes) // 2 + 1
            index = far ^ 1
        if 0 < size < smallest:
            smallest = size
            end = move[first]
    if smallest < nodes:
        for index in range(smallest):
            patching.subtour[index] = node_at(tour, end)
            onward = end + 1 if end & 1 else end - 1  # the node's other end
            end = patching.joined_to[0 if onward == 2 * nodes else onward]
    return smallest


@helper
def _best_patch(
    tour: ArrayTour, graph: CandidateGraph, patching: _Patching, size: int, gain: float
) -> tuple[float, int, int]:
    """Return the gain that is left after the best patch, or 0, and the ends of its candidate edge."""
    for node in patching.subtour[:size]:
        patching.is_inside[node] = True
    best_gain = 0.0
    best_ends = (0, 0)
    for node in patching.subtour[:size]:
        for rank in range(graph.candidates.shape[1]):
            candidate = graph.candidates[node, rank]
            if patching.is_inside[candidate]:
                continue
            for sides in range(4):
                one = end_at(tour, node, sides & 1)
                other = end_at(tour, candidate, sides >> 1)
                left = gain - graph.candidate_costs[node, rank]
                left += _cost_at(tour, graph, patching, one) + _cost_at(tour, graph, patching, other)
                first = node_at(tour, patching.joined_to[one])
                second = node_at(tour, patching.joined_to[other])
                least_closing_cost = max(graph.candidate_costs[first, 0], graph.candidate_costs[second, 0])
                if left - least_closing_cost > best_gain:
                    left -= edge_cost(graph, first, second)
                    if left > best_gain:
                        best_gain = left
                        best_ends = (one, other)
    for node in patching.subtour[:size]:
        patching.is_inside[node] = False
    return best_gain, best_ends[0], best_ends[1]


@helper
def _cost_at(tour: ArrayTour, graph: CandidateGraph, patching: _Patching, end: int) -> float:
    """Return the cost of the edge that an end has after the move."""
    if patching.joined_to[end] == end ^ 1:
        return tour.edge_costs[end >> 1]
    return edge_cost(graph, node_at(tour, end), node_at(tour, patching.joined_to[end]))


@helper
def _add_patch(patching: _Patching, length: int, one: int, other: int) -> int:
    """Join two ends, and also the two that they were joined to. Return the new length of the move."""
    first = patching.joined_to[one]
    second = patching.joined_to[other]
    kept = 0
    for end in patching.move[:length]:
        patching.move[kept] = end
        stays = (end != one) & (end != other) & (end != first) & (end != second)
        kept += stays  # without a branch
    for end, opposite in ((one, other), (other, one), (first, second), (second, first)):
        patching.move[kept] = end
        patching.joined_to[end] = opposite
        kept += 1
    return kept
