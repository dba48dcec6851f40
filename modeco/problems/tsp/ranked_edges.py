"""Greedy repair of small tours, with each edge known by its rank: its position when sorted by cost.

A rank has 16 bits, so the processor compares many at once. Searching all of a node's edges in that way is
faster than following its neighbour list, up to the few hundred cities for which 16 bits are enough.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.bit_sets import mark, take_marked
from modeco.jit.compiled import helper
from modeco.problems.tsp.fragments import Fragments, edge_nodes, join

RANK = np.uint16
NO_EDGE = 0xFFFF
MAX_RANKED_NODES = 256
_BLOCK = 64  # the ranks that one turn of a vectorised loop compares


class Ranking(NamedTuple):
    """The edges in the order of one objective, and of their numbers where costs are equal."""

    ranks: Integers
    """By the two nodes of an edge. Rows are padded with `NO_EDGE` to whole blocks."""
    edges: Integers
    """By rank."""


def rankings(costs: Floats, directed: bool) -> tuple[Integers, Integers]:
    """Return the two arrays of a `Ranking`, by objective. They are empty if there are too many nodes."""
    size, _, objectives = costs.shape
    offset = size if directed else 0
    if (nodes := size + offset) > MAX_RANKED_NODES:
        return np.empty((objectives, 0, 0), RANK), np.empty((objectives, 0), np.int32)
    first, second = np.nonzero(~np.eye(size, dtype=np.bool_)) if directed else np.triu_indices(size, 1)
    orders = costs[first, second].T.argsort(kind="stable")
    ranks = np.full((objectives, nodes, nodes + -nodes % _BLOCK), NO_EDGE, RANK)
    ranks[:, first, second + offset] = ranks[:, second + offset, first] = orders.argsort()
    return ranks, (first << 16 | second)[orders].astype(np.int32, order="C")


@helper
def sort_by_rank(
    fragments: Fragments, edges: Integers, ranking: Ranking, bits: Integers, result: Integers
) -> int:
    """Write the distinct edges into `result`, cheapest first, and return how many there are.

    `bits` has a bit for each rank. It must be all zeros, and is left so.
    """
    for edge in edges:
        mark(bits, ranking.ranks[edge_nodes(fragments, edge)])
    return take_marked(bits, ranking.edges, result)


@helper
def join_by_rank(fragments: Fragments, paths: int, ranking: Ranking, scratch: Integers) -> None:
    """Join the paths as the greedy edge heuristic would. `scratch` has four rows as wide as the ranks.

    Each round finds every path's cheapest link, and then makes the links that two paths agree on.
    """
    if paths == 1:
        return
    ends, cheapest, agreed, closed = scratch[0], scratch[1], scratch[2], scratch[3]
    degree, far_end, count = fragments.degree, fragments.far_end, 0
    for node in range(len(degree)):
        closed[node] = NO_EDGE * (degree[node] == 2)
    for node in range(len(degree)):
        ends[np.uint64(count)] = node
        count += (degree[node] < 2) & (node <= far_end[node])
    while paths > 1:
        for end in ends[:paths]:
            cheapest[end] = cheapest[far_end[end]] = _lowest_rank(ranking.ranks, end, far_end[end], closed)
        paths, links = _set_aside_agreed(fragments, ranking, ends[:paths], cheapest, agreed)
        for rank in agreed[:links]:
            first, second = edge_nodes(fragments, ranking.edges[rank])
            ends[paths] = far_end[first]
            paths += 1
            join(fragments, first, second)
            closed[first], closed[second] = NO_EDGE * (degree[first] == 2), NO_EDGE * (degree[second] == 2)


@helper
def _lowest_rank(ranks: Integers, end: int, far_end: int, closed: Integers) -> np.uint16:
    """Return the lowest rank of an edge from either end of a path to a free end of another."""
    lowest, closing = RANK(NO_EDGE), ranks[end, far_end]
    for node in range(len(closed) // _BLOCK * _BLOCK):
        rank = min(ranks[end, node], ranks[far_end, node])
        lowest = min(lowest, RANK(rank | closed[node] | NO_EDGE * (rank == closing)))
    return lowest


@helper
def _set_aside_agreed(
    fragments: Fragments, ranking: Ranking, ends: Integers, cheapest: Integers, agreed: Integers
) -> tuple[int, int]:
    """List the links that two paths agree on, and move the other paths to the front. Return both counts."""
    others = links = 0
    for end in ends:
        first, second = edge_nodes(fragments, ranking.edges[cheapest[end]])
        is_agreed = cheapest[first] == cheapest[second]
        ends[np.uint64(others)], agreed[np.uint64(links)] = end, cheapest[end]
        others += not is_agreed
        links += is_agreed & ((first == end) | (first == fragments.far_end[end]))
    return others, links
