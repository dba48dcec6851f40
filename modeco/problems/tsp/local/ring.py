"""A tour that can be cut at any edges and joined up in another way.

Edge i runs from place i to place i + 1. Cutting it frees two ends: 2i at the first place and 2i + 1 at the
second. A move is a list of ends, in which each two in turn are joined by a new edge.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.compiled import helper, kernel
from modeco.problems.common import copy
from modeco.problems.tsp.local.prices import Prices, price
from modeco.problems.tsp.tours import CITY, write_canonical

UNCUTTABLE = -np.inf
"""An edge's price while it may not be cut. No search can gain from that."""


class Ring(NamedTuple):
    nodes: Integers
    """In the order of the tour, with the first again at the end."""
    places: Integers
    edge_prices: Floats


@kernel
def new_ring(nodes: int) -> Ring:
    return Ring(np.empty(nodes + 1, CITY), np.empty(nodes, CITY), np.empty(nodes))


@helper
def load(ring: Ring, tour: Integers, prices: Prices) -> None:
    size = len(tour)
    if len(ring.places) == size:
        copy(tour, ring.nodes)
    else:
        for place in range(size):
            ring.nodes[2 * place], ring.nodes[2 * place + 1] = tour[place] + size, tour[place]
    _index(ring)
    for edge in range(len(ring.places)):
        is_inside_city = len(ring.places) > size and edge % 2 == 0
        ring.edge_prices[edge] = (
            UNCUTTABLE if is_inside_city else price(prices, ring.nodes[edge], ring.nodes[edge + 1])
        )


@helper
def write_tour(nodes: Integers, tour: Integers) -> None:
    """Write a ring's nodes as a canonical tour. They are left in disorder."""
    size = len(tour)
    directed = len(nodes) - 1 > size
    if directed:
        is_forward = (nodes[0] >= size) == (nodes[0] % size == nodes[1] % size)
        for place in range(size):
            nodes[place] = nodes[2 * place] % size
        for place in range(0 if is_forward else size // 2):
            nodes[place], nodes[size - 1 - place] = nodes[size - 1 - place], nodes[place]
    write_canonical(nodes[:size], directed, tour)


@helper
def assign(source: Ring, destination: Ring) -> None:
    copy(source.nodes, destination.nodes)
    copy(source.places, destination.places)
    copy(source.edge_prices, destination.edge_prices)


@helper
def node_at(ring: Ring, end: int) -> int:
    return ring.nodes[np.uint64((end + 1) >> 1)]


@helper
def end_at(ring: Ring, node: int, side: int) -> int:
    """Return a node's end towards the next place (side 0) or the previous one (side 1)."""
    end = 2 * ring.places[node] - side
    return end if end >= 0 else 2 * len(ring.places) - 1


@helper
def are_adjacent(ring: Ring, node: int, other: int) -> bool:
    apart = abs(np.int64(ring.places[node]) - np.int64(ring.places[other]))
    return (apart == 1) | (apart == len(ring.places) - 1)


@helper
def leaves_one_tour(move: Integers, nodes: int) -> bool:
    """Tell whether a move leaves no subtours, in time quadratic in its length and free of the tour's."""
    index, segments = _across(move, 0, nodes) ^ 1, 1
    while index != 0:
        index, segments = _across(move, index, nodes) ^ 1, segments + 1
    return 2 * segments == len(move)


@helper
def _across(move: Integers, index: int, nodes: int) -> int:
    """Return which of a move's ends is at the far side of the uncut stretch that starts at this one."""
    direction = 1 if move[index] & 1 else -1
    nearest = 2 * nodes << 8
    for other in range(len(move)):
        distance = (move[other] - move[index]) * direction
        nearest = min(nearest, (distance if distance > 0 else distance + 2 * nodes) << 8 | other)
    return nearest & 255


@helper
def write_moved(ring: Ring, move: Integers, prices: Prices, result: Ring) -> None:
    """Write the nodes and edge prices of the tour after a move, but not its places."""
    size, index, count = len(ring.places), 0, 0
    while count < size:
        far = _across(move, index, size)
        is_forward = move[index] & 1
        first, last = (move[index], move[far]) if is_forward else (move[far], move[index])
        start = ((first + 1) >> 1) % size
        length = ((last >> 1) - start) % size + 1
        _copy_round(ring.nodes[:size], start, is_forward, result.nodes[count : count + length])
        _copy_round(ring.edge_prices, start, is_forward, result.edge_prices[count : count + length - 1])
        index, count = far ^ 1, count + length
        result.edge_prices[count - 1] = price(prices, node_at(ring, move[far]), node_at(ring, move[index]))


@helper
def gain_of(ring: Ring, move: Integers, prices: Prices) -> float:
    """Return by how much a move lowers the weighted sum."""
    gain = 0.0
    for index in range(len(move)):
        node = node_at(ring, move[index])
        gain += price(prices, node, node_at(ring, move[index] ^ 1))
        gain -= price(prices, node, node_at(ring, move[index ^ 1]))
    return gain / 2


@helper
def make_move(ring: Ring, move: Integers, prices: Prices, spare: Ring) -> None:
    write_moved(ring, move, prices, spare)
    copy(spare.nodes, ring.nodes)
    copy(spare.edge_prices, ring.edge_prices)
    _index(ring)


@helper
def _copy_round(source: Array, start: int, is_forward: int, destination: Array) -> None:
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
    for place in range(len(source)):
        destination[place] = source[np.uint64(len(source) - 1 - place)]


@helper
def _index(ring: Ring) -> None:
    ring.nodes[-1] = ring.nodes[0]
    for place in range(len(ring.places)):
        ring.places[ring.nodes[place]] = place
