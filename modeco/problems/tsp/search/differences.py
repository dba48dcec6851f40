"""The exchanges by which another tour differs from this one: Nagata and Kobayashi's (1997) AB-cycles."""

import numpy as np

from modeco.core.arrays import Integers, Streams
from modeco.core.streams import below
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.search.array_tour import MOST_CUTS, UNCUTTABLE, ArrayTour, end_at, node_at
from modeco.problems.tsp.search.exchanges import Exchanges, collect

_NONE = -1


@kernel
def collect_differences(cycle: ArrayTour, mates: Integers, stream: Streams, exchanges: Exchanges) -> None:
    """Split the difference from each of some tours of cities into exchanges, and collect those."""
    nodes = len(cycle.positions)
    partners, move, visits = (
        np.empty(2 * nodes, np.int64),
        np.empty(2 * nodes, np.int64),
        np.zeros(nodes, np.int64),
    )
    for mate in mates:
        _pair_ends(cycle, mate, stream, partners, move)
        for end in range(0, 2 * nodes, 2):
            if partners[end] != _NONE:
                _trace(cycle, partners, end, move, visits, exchanges)


@helper
def _pair_ends(
    cycle: ArrayTour, mate: Integers, stream: Streams, partners: Integers, is_free: Integers
) -> None:
    """Write for each end the one that it is joined to in the mate, or -1 if the mate has its edge too.

    Where a node loses both edges, which new edge gets which end is random.
    """
    nodes = len(cycle.positions)
    for end in range(2 * nodes):
        partners[end], is_free[end] = _NONE, True
    for is_new in (False, True):
        previous = mate[-1]
        for city in mate:
            start, stop, previous = previous, city + nodes - len(mate), city
            apart = np.int64(cycle.positions[stop]) - np.int64(cycle.positions[start])
            is_ahead, is_behind = (apart == 1) | (apart == 1 - nodes), (apart == -1) | (apart == nodes - 1)
            if (is_ahead | is_behind) == is_new:
                continue
            if is_new:
                one, other = _take_end(cycle, start, is_free, stream), _take_end(cycle, stop, is_free, stream)
                partners[one], partners[other] = other, one
            else:
                end = end_at(cycle, start, 1 if is_behind else 0)
                is_free[end] = is_free[end ^ 1] = False


@helper
def _take_end(cycle: ArrayTour, node: int, is_free: Integers, stream: Streams) -> int:
    """Return one of a node's ends whose edge is cut, and which no new edge has taken."""
    side = below(stream, 2)
    end = end_at(cycle, node, side)
    if not is_free[end] or cycle.edge_costs[end >> 1] == UNCUTTABLE:
        end = end_at(cycle, node, 1 - side)
    is_free[end] = False
    return end


@helper
def _trace(
    cycle: ArrayTour, partners: Integers, end: int, move: Integers, visits: Integers, exchanges: Exchanges
) -> None:
    """Follow new and cut edges in turn from an end. Whenever a node is loose again, collect that loop.

    `visits` holds where in the move each node was last loose.
    """
    length = 0
    while True:
        node, other = node_at(cycle, end), partners[end]
        earlier, partners[end] = visits[node], _NONE
        if earlier < length and node_at(cycle, move[earlier]) == node:
            end, move[earlier] = move[earlier], end
            if length - earlier <= 2 * MOST_CUTS:
                collect(exchanges, move[earlier:length], 0.0)
            length = earlier
        if other == _NONE:
            return
        move[length], move[length + 1], visits[node], partners[other] = end, other, length, _NONE
        end, length = other ^ 1, length + 2
