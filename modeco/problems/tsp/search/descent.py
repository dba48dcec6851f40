"""Iterated Lin-Kernighan search on a weighted sum: improve, kick, improve, and keep the better tour."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Integers, Streams
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.array_tour import (
    UNCUTTABLE,
    ArrayTour,
    assign,
    end_at,
    gain_of,
    load,
    new_array_tour,
    node_at,
    write_tour,
)
from modeco.problems.tsp.search.candidates import CandidateGraph
from modeco.problems.tsp.search.chains import Chain, begin, commit, new_chain, next_move, undo_cuts
from modeco.problems.tsp.tours import CITY

# The search breadth at each level. Short chains with more kicks do best on clustered cities, and long
# ones on weighted sums of several maps, so each descent chooses one of the two at random.
_SHORT = (12, 12, 0, 0, 0, 0)
_LONG = (10, 6, 4, 3, 2, 2)
_LONG_PROBABILITY = 0.6
_STEPS_PER_CHAIN = 5000
_KICK_SPREAD = 10  # random hops along candidate edges between a kick's cuts


class _Queue(NamedTuple):
    """The active nodes, whose edges have changed since a chain last started there ("don't-look bits")."""

    nodes: Integers
    is_waiting: Flags
    bounds: Integers


@kernel
def descend(tour: Integers, graph: CandidateGraph, budget: int, stream: Streams) -> Integers:
    """Improve a tour to a local optimum, then kick and re-optimise it until `budget` steps are spent."""
    nodes, width = graph.candidates.shape
    cycle, best, spare, chain = (
        new_array_tour(nodes),
        new_array_tour(nodes),
        new_array_tour(nodes),
        new_chain(),
    )
    queue = _Queue(np.empty(nodes, np.int64), np.zeros(nodes, np.bool_), np.zeros(2, np.int64))
    for node in range(nodes):
        _push(queue, node)
    kick = np.empty(8, np.int64)
    for level, breadth in enumerate(_LONG if uniform(stream) < _LONG_PROBABILITY else _SHORT):
        chain.breadths[level] = min(breadth, width)
    load(cycle, tour, graph)
    assign(cycle, best)
    gain = 0.0
    while True:
        if gain + _improve(cycle, graph, chain, queue, spare) >= 0:
            assign(cycle, best)
        else:
            assign(best, cycle)
        chain.steps[0] += 50
        if chain.steps[0] >= budget or len(tour) < 4:
            break
        gain = 0.0
        if _draw_double_bridge(cycle, graph, stream, kick):
            gain = _apply_move(cycle, kick, graph, chain, queue, spare)
    result = np.empty(len(tour), CITY)
    write_tour(best.nodes, result)
    return result


@helper
def _improve(cycle: ArrayTour, graph: CandidateGraph, chain: Chain, queue: _Queue, spare: ArrayTour) -> float:
    """Make improving moves until no waiting node has one, and return the gain."""
    total = 0.0
    while queue.bounds[0] < queue.bounds[1]:
        node = _pop(queue)
        for side in range(2):
            level = begin(chain, cycle, end_at(cycle, node, side) ^ 1)
            level = next_move(chain, cycle, graph, level, chain.steps[0] + _STEPS_PER_CHAIN)
            undo_cuts(chain, cycle, level)
            if level >= 0 and _is_true_gain(cycle, chain.ends[: 2 * level + 2], graph):
                total += _apply_move(cycle, chain.ends[: 2 * level + 2], graph, chain, queue, spare)
                break
    return total


@helper
def _is_true_gain(cycle: ArrayTour, move: Integers, graph: CandidateGraph) -> bool:
    """Tell whether a move's gain exceeds rounding error, on which the search could cycle for ever."""
    size = 0.0
    for end in move:
        size += abs(cycle.edge_costs[end >> 1]) + abs(graph.penalties[node_at(cycle, end)])
    return gain_of(cycle, move, graph) > 1e-13 * size


@helper
def _apply_move(
    cycle: ArrayTour, move: Integers, graph: CandidateGraph, chain: Chain, queue: _Queue, spare: ArrayTour
) -> float:
    """Apply a move, queue the nodes that it touches, and return its gain."""
    gain = gain_of(cycle, move, graph)
    for end in move:
        _push(queue, node_at(cycle, end))
    commit(chain, cycle, move, graph, spare)
    return gain


@helper
def _draw_double_bridge(cycle: ArrayTour, graph: CandidateGraph, stream: Streams, move: Integers) -> bool:
    """Write a random double-bridge move on four nearby edges, and tell whether they are distinct.

    The move is not sequential, so no chain can undo it.
    """
    node = below(stream, len(cycle.positions))
    for cut in range(4):
        for _ in range(_KICK_SPREAD):
            node = graph.candidates[node, below(stream, graph.candidates.shape[1])]
        edge = end_at(cycle, node, 0) >> 1
        move[cut] = edge if cycle.edge_costs[edge] != UNCUTTABLE else end_at(cycle, node, 1) >> 1
    for low, high in ((0, 1), (2, 3), (0, 2), (1, 3), (1, 2)):  # a sorting network for four numbers
        move[low], move[high] = min(move[low], move[high]), max(move[low], move[high])
    first, second, third, fourth = 2 * move[0], 2 * move[1], 2 * move[2], 2 * move[3]
    for index, end in enumerate((first, third + 1, third, first + 1, second, fourth + 1, fourth, second + 1)):
        move[index] = end
    return first < second < third < fourth


@helper
def _push(queue: _Queue, node: int) -> None:
    if not queue.is_waiting[node]:
        queue.is_waiting[node] = True
        queue.nodes[queue.bounds[1] % len(queue.nodes)] = node
        queue.bounds[1] += 1


@helper
def _pop(queue: _Queue) -> int:
    node = queue.nodes[queue.bounds[0] % len(queue.nodes)]
    queue.is_waiting[node] = False
    queue.bounds[0] += 1
    return node
