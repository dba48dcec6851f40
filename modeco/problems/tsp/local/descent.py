"""Iterated Lin-Kernighan search on a weighted sum: improve, kick, improve, and keep the better tour."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags, Integers, Streams
from modeco.core.compiled import helper, kernel
from modeco.core.streams import below, uniform
from modeco.problems.tsp.local.chains import Chain, begin, commit, mend, new_chain, next_move
from modeco.problems.tsp.local.prices import Prices
from modeco.problems.tsp.local.ring import (
    UNCUTTABLE,
    Ring,
    assign,
    end_at,
    gain_of,
    load,
    new_ring,
    node_at,
    write_tour,
)

# How many candidates a chain tries at each level. Short chains and more kicks do best on clustered cities,
# and long ones on sums of several maps, so each descent draws one of the two.
_SHORT = (12, 12, 0, 0, 0, 0)
_LONG = (10, 6, 4, 3, 2, 2)
_LONG_ODDS = 0.6
_STEPS_PER_CHAIN = 5000
_KICK_SPREAD = 10  # hops between a kick's cuts, from candidate to candidate


class _Queue(NamedTuple):
    """The nodes to start chains from: those whose edges have changed since they were last tried."""

    nodes: Integers
    is_waiting: Flags
    bounds: Integers


@kernel
def descend(tour: Integers, prices: Prices, budget: int, stream: Streams) -> Integers:
    """Return a tour that no chain improves, or a better one that kicks lead to within `budget` steps."""
    nodes, width = prices.candidates.shape
    ring, best, spare, chain = new_ring(nodes), new_ring(nodes), new_ring(nodes), new_chain()
    queue = _Queue(np.arange(nodes), np.ones(nodes, np.bool_), np.array([0, nodes]))
    kick = np.empty(8, np.int64)
    for level, breadth in enumerate(_LONG if uniform(stream) < _LONG_ODDS else _SHORT):
        chain.breadths[level] = min(breadth, width)
    load(ring, tour, prices)
    assign(ring, best)
    gain = 0.0
    while True:
        if gain + _improve(ring, prices, chain, queue, spare) >= 0:
            assign(ring, best)
        else:
            assign(best, ring)
        chain.steps[0] += 50
        if chain.steps[0] >= budget or len(tour) < 4:
            break
        gain = 0.0
        if _draw_double_bridge(ring, prices, stream, kick):
            gain = _take(ring, kick, prices, chain, queue, spare)
    result = np.empty_like(tour)
    write_tour(best.nodes, result)
    return result


@helper
def _improve(ring: Ring, prices: Prices, chain: Chain, queue: _Queue, spare: Ring) -> float:
    """Make improving moves until no waiting node has one, and return the gain."""
    total = 0.0
    while queue.bounds[0] < queue.bounds[1]:
        node = _pop(queue)
        for side in range(2):
            level = begin(chain, ring, end_at(ring, node, side) ^ 1)
            level = next_move(chain, ring, prices, level, chain.steps[0] + _STEPS_PER_CHAIN)
            mend(chain, ring, level)
            if level >= 0 and _is_true_gain(ring, chain.ends[: 2 * level + 2], prices):
                total += _take(ring, chain.ends[: 2 * level + 2], prices, chain, queue, spare)
                break
    return total


@helper
def _is_true_gain(ring: Ring, move: Integers, prices: Prices) -> bool:
    """Tell a gain from rounding, on which the search could go round in circles."""
    size = 0.0
    for end in move:
        size += abs(ring.edge_prices[end >> 1]) + abs(prices.penalties[node_at(ring, end)])
    return gain_of(ring, move, prices) > 1e-13 * size


@helper
def _take(ring: Ring, move: Integers, prices: Prices, chain: Chain, queue: _Queue, spare: Ring) -> float:
    gain = gain_of(ring, move, prices)
    for end in move:
        _push(queue, node_at(ring, end))
    commit(chain, ring, move, prices, spare)
    return gain


@helper
def _draw_double_bridge(ring: Ring, prices: Prices, stream: Streams, move: Integers) -> bool:
    """Write a move that no chain can undo, on four edges near each other. Tell whether they are distinct."""
    node = below(stream, len(ring.places))
    for cut in range(4):
        for _ in range(_KICK_SPREAD):
            node = prices.candidates[node, below(stream, prices.candidates.shape[1])]
        edge = end_at(ring, node, 0) >> 1
        move[cut] = edge if ring.edge_prices[edge] != UNCUTTABLE else end_at(ring, node, 1) >> 1
    for low, high in ((0, 1), (2, 3), (0, 2), (1, 3), (1, 2)):  # which sorts four numbers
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
