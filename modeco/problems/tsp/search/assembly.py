"""Edge assembly (Nagata and Kobayashi, 1997): improving a tour with the exchanges that lead to other tours.

Where an exchange leaves subtours, the smallest is patched into another by the cheapest exchange of two edges,
until one is left. Without patching this would be partition crossover.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Integers, Streams
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.array_tour import (
    MOST_CUTS,
    ArrayTour,
    are_adjacent,
    end_at,
    gain_of,
    loaded,
    make_move,
    new_array_tour,
    node_at,
    other_end_of_segment,
    write_tour,
)
from modeco.problems.tsp.search.candidates import CandidateGraph, edge_cost
from modeco.problems.tsp.search.differences import collect_differences
from modeco.problems.tsp.search.exchanges import Exchanges, new_exchanges


class _Patching(NamedTuple):
    """A move that is being patched."""

    move: Integers
    partners: Integers
    """For each end, the one that it is joined to after the move."""
    far: Integers
    """For each index of the move, the index at the other end of its segment."""
    is_seen: Flags
    subtour: Integers
    """The nodes of the smallest subtour."""
    is_inside: Flags


def assembled(tour: Integers, mates: Integers, graph: CandidateGraph, stream: Streams) -> Integers:
    """Return the tour after every exchange towards one of the mates that lowers its weighted sum."""
    nodes, tour = len(graph.penalties), tour.copy()
    space = _Patching(
        np.empty(2 * MOST_CUTS, np.int64),
        np.arange(2 * nodes) ^ 1,
        np.empty(2 * MOST_CUTS, np.int64),
        np.empty(2 * MOST_CUTS, np.bool_),
        np.empty(nodes, np.int64),
        np.zeros(nodes, np.bool_),
    )
    original, cycle, exchanges = loaded(tour, graph), loaded(tour, graph), new_exchanges(nodes)
    collect_differences(original, mates, stream, exchanges)
    _assemble(original, exchanges, graph, cycle, space, new_array_tour(nodes), tour)
    return tour


@kernel
def _assemble(
    original: ArrayTour,
    exchanges: Exchanges,
    graph: CandidateGraph,
    cycle: ArrayTour,
    space: _Patching,
    spare: ArrayTour,
    tour: Integers,
) -> None:
    for number in range(exchanges.filled[0]):
        exchange = exchanges.ends[exchanges.bounds[number] : exchanges.bounds[number + 1]]
        if _translate(exchange, original, cycle, space.move):
            length = _patch(cycle, graph, space, len(exchange))
            if length:
                make_move(cycle, space.move[:length], graph, spare)
    write_tour(cycle.nodes, tour)


@helper
def _translate(exchange: Integers, original: ArrayTour, cycle: ArrayTour, move: Integers) -> bool:
    """Write an exchange of the original tour as a move of the changed one, if that has all its cuts."""
    for index in range(len(exchange)):
        node, other = node_at(original, exchange[index]), node_at(original, exchange[index] ^ 1)
        if not are_adjacent(cycle, node, other):
            return False
        end = end_at(cycle, node, 0)
        move[index] = end if node_at(cycle, end ^ 1) == other else end_at(cycle, node, 1)
    return True


@helper
def _patch(cycle: ArrayTour, graph: CandidateGraph, space: _Patching, length: int) -> int:
    """Extend the move until it leaves one tour. Return its length, or 0 if it does not gain."""
    gain = gain_of(cycle, space.move[:length], graph)
    for index in range(length):
        space.partners[space.move[index]] = space.move[index ^ 1]
    while gain > 0:
        size = _list_smallest_subtour(cycle, space, length)
        if size == len(cycle.positions):
            break
        gain, one, other = _best_patch(cycle, graph, space, size, gain)
        gain = gain if length + 4 <= len(space.move) else 0.0
        if gain > 0:
            length = _join(space, length, one, other)
    for end in space.move[:length]:
        space.partners[end] = end ^ 1
    return length if gain > 0 else 0


@helper
def _list_smallest_subtour(cycle: ArrayTour, space: _Patching, length: int) -> int:
    """Return the size of the smallest subtour. List its nodes, unless it is the only one."""
    nodes, move = len(cycle.positions), space.move[:length]
    for index in range(length):
        space.far[index], space.is_seen[index] = other_end_of_segment(move, index, nodes), False
    smallest, start = nodes, 0
    for first in range(length):
        index, size = first, 0
        while not space.is_seen[index]:
            far = space.far[index]
            space.is_seen[index] = space.is_seen[far] = True
            size += ((move[far] - move[index]) * (1 if move[index] & 1 else -1)) % (2 * nodes) // 2 + 1
            index = far ^ 1
        if 0 < size < smallest:
            smallest, start = size, move[first]
    for index in range(smallest if smallest < nodes else 0):
        space.subtour[index] = node_at(cycle, start)
        onward = start + 1 if start & 1 else start - 1  # the node's other end
        start = space.partners[0 if onward == 2 * nodes else onward]
    return smallest


@helper
def _best_patch(
    cycle: ArrayTour, graph: CandidateGraph, space: _Patching, size: int, gain: float
) -> tuple[float, int, int]:
    """Return the gain that is left after the best patch, or 0, and the ends of its candidate edge."""
    for node in space.subtour[:size]:
        space.is_inside[node] = True
    best = 0.0, 0, 0
    for node in space.subtour[:size]:
        for rank in range(graph.candidates.shape[1]):
            if space.is_inside[graph.candidates[node, rank]]:
                continue
            for sides in range(4):
                one, other = (
                    end_at(cycle, node, sides & 1),
                    end_at(cycle, graph.candidates[node, rank], sides >> 1),
                )
                left = gain - graph.candidate_costs[node, rank]
                left += _cost_at(cycle, graph, space, one) + _cost_at(cycle, graph, space, other)
                first, second = node_at(cycle, space.partners[one]), node_at(cycle, space.partners[other])
                if left - max(graph.candidate_costs[first, 0], graph.candidate_costs[second, 0]) > best[0]:
                    left -= edge_cost(graph, first, second)
                    best = (left, one, other) if left > best[0] else best
    for node in space.subtour[:size]:
        space.is_inside[node] = False
    return best


@helper
def _cost_at(cycle: ArrayTour, graph: CandidateGraph, space: _Patching, end: int) -> float:
    if space.partners[end] == end ^ 1:
        return cycle.edge_costs[end >> 1]
    return edge_cost(graph, node_at(cycle, end), node_at(cycle, space.partners[end]))


@helper
def _join(space: _Patching, length: int, one: int, other: int) -> int:
    """Join two ends, and also their partners. Return the new length of the move."""
    first, second, kept = space.partners[one], space.partners[other], 0
    for end in space.move[:length]:
        space.move[kept] = end
        kept += (end != one) & (end != other) & (end != first) & (end != second)
    for end, partner in ((one, other), (other, one), (first, second), (second, first)):
        space.move[kept], space.partners[end] = end, partner
        kept += 1
    return kept
