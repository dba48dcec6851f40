"""Iterated Lin-Kernighan search on a weighted sum: improve, kick, improve, and keep the better tour."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Integers, Streams
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.array_tour import (
    UNCUTTABLE,
    ArrayTour,
    copy_tour,
    end_at,
    gain_of,
    load,
    new_array_tour,
    node_at,
    write_cities,
)
from modeco.problems.tsp.search.candidates import CandidateGraph
from modeco.problems.tsp.search.chains import Chain, begin, commit, find_next_move, new_chain, undo_cuts
from modeco.problems.tsp.search.parameters import DescentParameters
from modeco.problems.tsp.tours import CITY

_KICK_CUTS = 4
_KICK_STEPS = 50  # the work of drawing a kick and of keeping the better tour
_ROUNDING_ERROR = 1e-13  # relative to the costs that make up a gain
_HEAD = 0
_TAIL = 1


class _Queue(NamedTuple):
    """The active nodes, whose edges have changed since a chain last started there ("don't-look bits")."""

    nodes: Integers
    """A ring buffer."""
    is_waiting: Flags
    counts: Integers
    """How many nodes have left at `_HEAD`, and how many have joined at `_TAIL`."""


@kernel
def descend(
    cities: Integers, graph: CandidateGraph, budget: int, stream: Streams, parameters: DescentParameters
) -> Integers:
    """Improve a tour to a local optimum, then kick and re-optimise it until `budget` steps are spent."""
    nodes, width = graph.candidates.shape
    tour = new_array_tour(nodes)
    best = new_array_tour(nodes)
    spare = new_array_tour(nodes)
    load(tour, cities, graph)
    copy_tour(tour, best)

    queue = _Queue(np.empty(nodes, np.int64), np.zeros(nodes, np.bool_), np.zeros(2, np.int64))
    for node in range(nodes):
        _push(queue, node)

    chain = new_chain()
    is_long = uniform(stream) < parameters.long_probability
    breadths = parameters.long_breadths if is_long else parameters.short_breadths
    for level, breadth in enumerate(breadths):
        chain.breadths[level] = min(breadth, width)

    kick = np.empty(2 * _KICK_CUTS, np.int64)
    kick_gain = 0.0
    while True:
        gain = kick_gain + _improve(tour, graph, chain, queue, spare, parameters.chain_steps)
        if gain >= 0:
            copy_tour(tour, best)
        else:
            copy_tour(best, tour)
        chain.steps[0] += _KICK_STEPS
        if chain.steps[0] >= budget or len(cities) < _KICK_CUTS:
            break
        kick_gain = 0.0
        if _draw_double_bridge(tour, graph, parameters.kick_hops, stream, kick):
            kick_gain = _apply_move(tour, kick, graph, chain, queue, spare)
    result = np.empty(len(cities), CITY)
    write_cities(best.nodes, result)
    return result


@helper
def _improve(
    tour: ArrayTour, graph: CandidateGraph, chain: Chain, queue: _Queue, spare: ArrayTour, chain_steps: int
) -> float:
    """Make improving moves until no waiting node has one, and return the gain."""
    total = 0.0
    while queue.counts[_HEAD] < queue.counts[_TAIL]:
        node = _pop(queue)
        for side in range(2):
            level = begin(chain, tour, end_at(tour, node, side) ^ 1)
            level = find_next_move(chain, tour, graph, level, chain.steps[0] + chain_steps)
            undo_cuts(chain, tour, level)
            if level < 0:
                continue
            move = chain.ends[: 2 * level + 2]
            if _is_true_gain(tour, move, graph):
                total += _apply_move(tour, move, graph, chain, queue, spare)
                break
    return total


@helper
def _is_true_gain(tour: ArrayTour, move: Integers, graph: CandidateGraph) -> bool:
    """Tell whether a move's gain exceeds rounding error, on which the search could go round for ever."""
    magnitude = 0.0
    for end in move:
        magnitude += abs(tour.edge_costs[end >> 1]) + abs(graph.penalties[node_at(tour, end)])
    return gain_of(tour, move, graph) > _ROUNDING_ERROR * magnitude


@helper
def _apply_move(
    tour: ArrayTour, move: Integers, graph: CandidateGraph, chain: Chain, queue: _Queue, spare: ArrayTour
) -> float:
    """Apply a move, queue the nodes that it touches, and return its gain."""
    gain = gain_of(tour, move, graph)
    for end in move:
        _push(queue, node_at(tour, end))
    commit(chain, tour, move, graph, spare)
    return gain


@helper
def _draw_double_bridge(
    tour: ArrayTour, graph: CandidateGraph, hops: int, stream: Streams, move: Integers
) -> bool:
    """Write a random double-bridge move on four nearby edges, and tell whether they are distinct.

    The move is not sequential, so no chain can undo it. Until its ends are written, `move` holds the edges.
    """
    node = below(stream, len(tour.positions))
    for cut in range(_KICK_CUTS):
        for _ in range(hops):
            node = graph.candidates[node, below(stream, graph.candidates.shape[1])]
        edge = end_at(tour, node, 0) >> 1
        move[cut] = edge if tour.edge_costs[edge] != UNCUTTABLE else end_at(tour, node, 1) >> 1
    for low, high in ((0, 1), (2, 3), (0, 2), (1, 3), (1, 2)):  # a sorting network for four numbers
        smaller = min(move[low], move[high])
        move[high] = max(move[low], move[high])
        move[low] = smaller
    first = 2 * move[0]
    second = 2 * move[1]
    third = 2 * move[2]
    fourth = 2 * move[3]
    ends = (first, third + 1, third, first + 1, second, fourth + 1, fourth, second + 1)
    for index, end in enumerate(ends):
        move[index] = end
    return first < second < third < fourth


@helper
def _push(queue: _Queue, node: int) -> None:
    if not queue.is_waiting[node]:
        queue.is_waiting[node] = True
        queue.nodes[queue.counts[_TAIL] % len(queue.nodes)] = node
        queue.counts[_TAIL] += 1


@helper
def _pop(queue: _Queue) -> int:
    node = queue.nodes[queue.counts[_HEAD] % len(queue.nodes)]
    queue.is_waiting[node] = False
    queue.counts[_HEAD] += 1
    return node
