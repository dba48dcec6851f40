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
from modeco.problems.tsp.tours import CITY_BITS

RANK = np.uint16
NO_EDGE = 0xFFFF
MAX_RANKED_NODES = 256
SCRATCH_ROWS = 4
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
    nodes = size + offset
    if nodes > MAX_RANKED_NODES:
        return np.empty((objectives, 0, 0), RANK), np.empty((objectives, 0), np.int32)
    first, second = np.nonzero(~np.eye(size, dtype=np.bool_)) if directed else np.triu_indices(size, 1)
    orders = costs[first, second].T.argsort(kind="stable")
    padded_nodes = nodes + -nodes % _BLOCK
    ranks = np.full((objectives, nodes, padded_nodes), NO_EDGE, RANK)
    edge_ranks = orders.argsort()
    ranks[:, first, second + offset] = edge_ranks
    ranks[:, second + offset, first] = edge_ranks
    edges = first << CITY_BITS | second
    return ranks, edges[orders].astype(np.int32, order="C")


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
    """Join the paths as the greedy edge heuristic would. `scratch` has rows as wide as the ranks.

    Each round finds every path's cheapest link, and then makes the links that two paths agree on.
    """
    if paths == 1:
        return
    ends = scratch[0]  # one end of each path
    cheapest = scratch[1]  # for each end, the rank of its path's cheapest link
    agreed = scratch[2]
    full_masks = scratch[3]  # for each node
    degree = fragments.degree
    far_end = fragments.far_end
    for node in range(len(degree)):
        full_masks[node] = _full_mask(degree[node])
    count = 0
    for node in range(len(degree)):
        ends[np.uint64(count)] = node
        is_lower_end = (degree[node] < 2) & (node <= far_end[node])
        count += is_lower_end  # without a branch
    while paths > 1:
        for end in ends[:paths]:
            lowest = _lowest_rank(ranking.ranks, end, far_end[end], full_masks)
            cheapest[end] = lowest
            cheapest[far_end[end]] = lowest
        paths, links = _set_aside_agreed(fragments, ranking, ends[:paths], cheapest, agreed)
        for rank in agreed[:links]:
            first, second = edge_nodes(fragments, ranking.edges[rank])
            ends[paths] = far_end[first]
            paths += 1
            join(fragments, first, second)
            full_masks[first] = _full_mask(degree[first])
            full_masks[second] = _full_mask(degree[second])


@helper
def _full_mask(degree: int) -> int:
    """Return the bits that turn a rank into `NO_EDGE` if a node has two edges, else 0, without a branch."""
    return NO_EDGE * (degree == 2)


@helper
def _lowest_rank(ranks: Integers, end: int, far_end: int, full_masks: Integers) -> np.uint16:
    """Return the lowest rank of an edge from either end of a path to a free end of another.

    Masks take the place of branches, and the loop is seen to have whole blocks, so that it is vectorised.
    """
    lowest = RANK(NO_EDGE)
    closing_rank = ranks[end, far_end]
    for node in range(len(full_masks) // _BLOCK * _BLOCK):
        rank = min(ranks[end, node], ranks[far_end, node])
        closing_mask = NO_EDGE * (rank == closing_rank)
        lowest = min(lowest, RANK(rank | full_masks[node] | closing_mask))
    return lowest


@helper
def _set_aside_agreed(
    fragments: Fragments, ranking: Ranking, ends: Integers, cheapest: Integers, agreed: Integers
) -> tuple[int, int]:
    """List the links that two paths agree on, and move the other paths to the front. Return both counts."""
    others = 0
    links = 0
    for end in ends:
        rank = cheapest[end]
        first, second = edge_nodes(fragments, ranking.edges[rank])
        is_agreed = cheapest[first] == cheapest[second]
        has_first_node = (first == end) | (first == fragments.far_end[end])
        # Always write, but count only what belongs in each list. This avoids unpredictable branches.
        ends[np.uint64(others)] = end
        agreed[np.uint64(links)] = rank
        others += not is_agreed
        links += is_agreed & has_first_node
    return others, links
