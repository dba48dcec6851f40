"""Repairing a set of edges into a tour by greedy or random edge insertion (thesis, Algorithms 3.8, 4.2).

The thesis scans a list of all edges, sorted or shuffled, and takes each one that fits. These kernels look
only at the free ends. They give the same tour as a sorted list, and the same distribution as a shuffled one.
Edges of equal cost are taken in the order of their numbers. Small tours are sorted and joined by the
faster means of `ranked_edges`, with the same result.
"""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.streams import below
from modeco.jit.compiled import helper, kernel
from modeco.problems.tsp.fragments import Fragments, can_join, clear, edge_nodes, join, write_cycle
from modeco.problems.tsp.ranked_edges import RANK, Ranking, join_by_rank, sort_by_rank
from modeco.problems.tsp.tours import CITY, edge_cities, edge_number, write_canonical


def nearest_nodes(costs: Floats, directed: bool) -> Integers:
    """Return, by objective and node, all the nodes that it may be joined to, cheapest first."""
    size, _, objectives = costs.shape
    nearest = np.empty((objectives, 2 * size if directed else size, size - 1), CITY)
    for objective in range(objectives):
        for city in range(size):
            order = np.argsort(costs[city, :, objective], kind="stable")
            nearest[objective, city] = order[order != city] + (size if directed else 0)
            if directed:
                order = np.argsort(costs[:, city, objective], kind="stable")
                nearest[objective, size + city] = order[order != city]
    return nearest


@kernel
def repair_tours(
    edges: Integers,
    sizes: Integers,
    objectives: Integers,
    at_random: Flags,
    streams: Streams,
    costs: Floats,
    nearest: Integers,
    ranks: Integers,
    ranked_edges: Integers,
) -> Integers:
    """Keep each mutant's edges that fit, cheapest first if they conflict, and join the paths into a tour."""
    size, nodes = len(costs), nearest.shape[1]
    tours = np.empty((len(edges), size), CITY)
    columns = np.empty((3, nodes), np.uint32)  # which the processor updates faster than 16 bits
    fragments = Fragments(nodes - size, columns[0], columns[1], columns[2])
    cycle, ends, cursors = np.empty(size, CITY), np.empty(nodes + 1, CITY), np.empty(nodes, CITY)
    order, keys = np.empty((2, edges.shape[1]), np.int32), np.empty((2, edges.shape[1]))
    bits, scratch = np.zeros(ranked_edges.shape[1] // 64 + 1, np.int64), np.empty((4, ranks.shape[2]), RANK)
    is_ranked = ranks.size > 0
    for row in range(len(edges)):
        mutant, objective = edges[row, : sizes[row]], objectives[row]
        cost, ranking = costs[:, :, objective], Ranking(ranks[objective], ranked_edges[objective])
        if not _are_edges(mutant, size):
            raise ValueError("a mutant has an element that is not an edge between two cities")
        paths = _add_edges(fragments, mutant, size, False)
        if paths == 0:
            if is_ranked:
                cheapest_first = order[0, : sort_by_rank(fragments, mutant, ranking, bits, order[0])]
            else:
                cheapest_first = order[_sort_by_cost(mutant, cost, order, keys), : len(mutant)]
            paths = _add_edges(fragments, cheapest_first, size, True)
        if at_random[row]:
            _join_at_random(fragments, paths, streams[row : row + 1], ends)
        elif is_ranked:
            join_by_rank(fragments, paths, ranking, scratch)
        else:
            _join_greedily(fragments, paths, cost, nearest[objective], ends, cursors)
        write_cycle(fragments, cycle)
        write_canonical(cycle, nodes > size, tours[row])
    return tours


@helper
def _are_edges(elements: Integers, size: int) -> bool:
    is_wrong = False
    for index in range(len(elements)):
        first, second = edge_cities(elements[index])
        is_wrong |= (elements[index] >> 31 != 0) | (max(first, second) >= size) | (first == second)
    return not is_wrong


@helper
def _sort_by_cost(edges: Integers, cost: Floats, order: Integers, keys: Floats) -> int:
    """Sort edges stably in the two rows of `order` and `keys`, and return the row that has the result.

    It is a bottom-up merge sort, which compiles in a tenth of the time that Numba's own takes.
    """
    count, source, width = len(edges), 0, 1
    for index in range(count):
        order[0, index], keys[0, index] = edges[index], cost[edge_cities(edges[index])]
    while width < count:
        for start in range(0, count, 2 * width):
            middle, stop = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for index in range(start, stop):
                is_right = left == middle or (right < stop and keys[source, right] < keys[source, left])
                taken = right if is_right else left
                order[1 - source, index], keys[1 - source, index] = order[source, taken], keys[source, taken]
                left, right = left + 1 - is_right, right + is_right
        source, width = 1 - source, 2 * width
    return source


@helper
def _add_edges(fragments: Fragments, edges: Integers, size: int, is_sorted: bool) -> int:
    """Reset the fragments, add each edge that fits, in turn, and return the number of paths.

    If edges conflict their order matters, so unless they are sorted it gives up and returns 0.
    """
    clear(fragments)
    paths = size
    for edge in edges:
        first, second = edge_nodes(fragments, edge)
        if can_join(fragments, first, second):
            join(fragments, first, second)
            paths -= 1
        elif not is_sorted and (paths > 1 or max(fragments.degree[first], fragments.degree[second]) == 2):
            return 0
    return paths


@helper
def _join_greedily(
    fragments: Fragments, paths: int, cost: Floats, nearest: Integers, chain: Integers, cursors: Integers
) -> None:
    """Join the paths as the greedy edge heuristic would, by a nearest-neighbour chain.

    Two paths that are each other's cheapest partner are joined sooner or later, whatever happens elsewhere
    (Mamano et al., 2019). Following cheapest partners from any path leads to such a pair.
    """
    for node in range(len(cursors)):
        cursors[node] = 0
    depth = start = 0
    while paths > 1:
        if depth == 0:
            while fragments.degree[start] == 2:
                start += 1
            chain[0], depth = start, 1
        end, partner = _cheapest_link(fragments, chain[depth - 1], cost, nearest, cursors)
        if depth > 1 and (chain[depth - 2] == partner or chain[depth - 2] == fragments.far_end[partner]):
            join(fragments, end, partner)
            paths -= 1
            depth -= 2
        else:
            chain[depth] = partner
            depth += 1


@helper
def _cheapest_link(
    fragments: Fragments, end: int, cost: Floats, nearest: Integers, cursors: Integers
) -> tuple[int, int]:
    """Return the cheapest edge that fits at either end of a path, its own end first."""
    far_end = fragments.far_end[end]
    partner = _nearest_free(fragments, end, nearest, cursors)
    far_partner = _nearest_free(fragments, far_end, nearest, cursors)
    if _sort_key(fragments, end, partner, cost) < _sort_key(fragments, far_end, far_partner, cost):
        return end, partner
    return far_end, far_partner


@helper
def _nearest_free(fragments: Fragments, end: int, nearest: Integers, cursors: Integers) -> int:
    """Return the nearest node that this end can be joined to."""
    # An edge that does not fit never will, so each end goes through its list once.
    cursor, far_end = cursors[end], fragments.far_end[end]
    while fragments.degree[nearest[end, cursor]] == 2 or nearest[end, cursor] == far_end:
        cursor = CITY(cursor + 1)
    cursors[end] = cursor
    return nearest[end, cursor]


@helper
def _sort_key(fragments: Fragments, end: int, partner: int, cost: Floats) -> tuple[float, int]:
    """Return an edge's sort key: its cost, and then its number."""
    first, second = min(end, partner), max(end, partner) - fragments.entry_offset
    return cost[first, second], edge_number(first, second)


@helper
def _join_at_random(fragments: Fragments, paths: int, stream: Streams, ends: Integers) -> None:
    """Join the paths by edges drawn uniformly from all that fit, as scanning a shuffled list would."""
    count, offset = 0, fragments.entry_offset
    for node in range(len(fragments.degree)):
        ends[np.uint64(count)] = node
        count += fragments.degree[node] < 2
    while paths > 1:
        first, second = np.uint64(below(stream, count)), np.uint64(below(stream, count))
        low, high = min(ends[first], ends[second]), max(ends[first], ends[second])
        # Every listed node has a free end. With directed edges, one must be an exit and the other an entry.
        is_edge = (low < high) & ((offset == 0) | ((low < offset) & (offset <= high)))
        if is_edge & (fragments.far_end[low] != high):
            join(fragments, low, high)
            paths -= 1
            count = _drop_if_full(fragments, ends, count, max(first, second))
            count = _drop_if_full(fragments, ends, count, min(first, second))


@helper
def _drop_if_full(fragments: Fragments, ends: Integers, count: int, index: np.uint64) -> int:
    """Replace a listed node that has no free end by the last, without a branch. Return the new count."""
    node, last = ends[index], ends[np.uint64(count - 1)]
    is_full = fragments.degree[node] >> 1
    ends[index] = node ^ (node ^ last) * is_full
    return count - is_full
