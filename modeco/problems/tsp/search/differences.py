"""The alternating cycles by which a partner differs from a tour: Nagata and Kobayashi's (1997) AB-cycles."""

import numpy as np

from modeco.core.arrays import Integers, Streams
from modeco.core.streams import below
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.alternating_cycles import AlternatingCycles, collect
from modeco.problems.tsp.search.array_tour import UNCUTTABLE, ArrayTour, end_at, node_at
from modeco.problems.tsp.search.parameters import MOST_CUTS

_NO_END = -1


@kernel
def collect_differences(
    tour: ArrayTour, partners: Integers, stream: Streams, cycles: AlternatingCycles
) -> None:
    """Split the difference from each partner into alternating cycles, and collect those, in linear time."""
    nodes = len(tour.positions)
    joined_to = np.empty(2 * nodes, np.int64)
    scratch = np.empty(2 * nodes, np.int64)
    last_loose = np.zeros(nodes, np.int64)
    for partner in partners:
        _pair_ends(tour, partner, stream, joined_to, scratch)
        for end in range(0, 2 * nodes, 2):
            if joined_to[end] != _NO_END:
                _trace(tour, joined_to, end, scratch, last_loose, cycles)


@helper
def _pair_ends(
    tour: ArrayTour, partner: Integers, stream: Streams, joined_to: Integers, is_free: Integers
) -> None:
    """Write for each end the one that it is joined to in the partner, or `_NO_END` if the edge is shared.

    The first pass marks the shared edges, and the second gives the other ends to the new edges. Where a node
    loses both edges, which new edge gets which end is random.
    """
    nodes = len(tour.positions)
    entry_offset = nodes - len(partner)
    for end in range(2 * nodes):
        joined_to[end] = _NO_END
        is_free[end] = True
    for is_second_pass in (False, True):
        previous = partner[-1]
        for city in partner:
            tail = previous
            head = city + entry_offset
            previous = city
            apart = np.int64(tour.positions[head]) - np.int64(tour.positions[tail])
            is_ahead = (apart == 1) | (apart == 1 - nodes)
            is_behind = (apart == -1) | (apart == nodes - 1)
            is_shared = is_ahead | is_behind
            if is_shared == is_second_pass:
                continue
            if is_second_pass:
                one = _take_end(tour, tail, is_free, stream)
                other = _take_end(tour, head, is_free, stream)
                joined_to[one] = other
                joined_to[other] = one
            else:
                end = end_at(tour, tail, 1 if is_behind else 0)
                is_free[end] = False
                is_free[end ^ 1] = False


@helper
def _take_end(tour: ArrayTour, node: int, is_free: Integers, stream: Streams) -> int:
    """Return one of a node's ends whose edge is cut, and which no new edge has taken."""
    side = below(stream, 2)
    end = end_at(tour, node, side)
    if not is_free[end] or tour.edge_costs[end >> 1] == UNCUTTABLE:
        end = end_at(tour, node, 1 - side)
    is_free[end] = False
    return end


@helper
def _trace(
    tour: ArrayTour,
    joined_to: Integers,
    end: int,
    move: Integers,
    last_loose: Integers,
    cycles: AlternatingCycles,
) -> None:
    """Follow new and cut edges in turn from an end. Whenever a node is loose again, collect that cycle.

    `last_loose` holds where in the move each node was last loose.
    """
    length = 0
    while True:
        node = node_at(tour, end)
        other = joined_to[end]
        joined_to[end] = _NO_END
        start = last_loose[node]
        if start < length and node_at(tour, move[start]) == node:
            end, move[start] = move[start], end
            if length - start <= 2 * MOST_CUTS:
                collect(cycles, move[start:length], 0.0)
            length = start
        if other == _NO_END:
            return
        move[length] = end
        move[length + 1] = other
        last_loose[node] = length
        joined_to[other] = _NO_END
        end = other ^ 1
        length += 2
