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
from modeco.problems.tsp.ranked_edges import RANK, SCRATCH_ROWS, Ranking, join_by_rank, sort_by_rank
from modeco.problems.tsp.tours import CITY, edge_cities, edge_number, write_canonical

_CONFLICT = 0  # in place of a number of paths


def nearest_nodes(costs: Floats, directed: bool) -> Integers:
    """Return, by objective and node, all the nodes that it may be joined to, cheapest first."""
    size, _, objectives = costs.shape
    entry_offset = size if directed else 0
    nearest = np.empty((objectives, size + entry_offset, size - 1), CITY)
    for objective in range(objectives):
        for city in range(size):
            order = np.argsort(costs[city, :, objective], kind="stable")
            nearest[objective, city] = order[order != city] + entry_offset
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
    size = len(costs)
    nodes = nearest.shape[1]
    directed = nodes > size
    is_ranked = ranks.size > 0
    tours = np.empty((len(edges), size), CITY)
    columns = np.empty((3, nodes), np.uint32)  # which the processor updates faster than 16 bits
    fragments = Fragments(entry_offset=nodes - size, degree=columns[0], far_end=columns[1], links=columns[2])
    cycle = np.empty(size, CITY)
    ends = np.empty(nodes + 1, CITY)
    cursors = np.empty(nodes, CITY)
    order = np.empty((2, edges.shape[1]), np.int32)
    keys = np.empty((2, edges.shape[1]))
    rank_bits = np.zeros(ranked_edges.shape[1] // 64 + 1, np.int64)
    scratch = np.empty((SCRATCH_ROWS, ranks.shape[2]), RANK)
    for row in range(len(edges)):
        mutant = edges[row, : sizes[row]]
        objective = objectives[row]
        cost = costs[:, :, objective]
        ranking = Ranking(ranks[objective], ranked_edges[objective])
        if not _are_edges(mutant, size):
            raise ValueError("a mutant has an element that is not an edge between two cities")
        paths = _add_edges(fragments, mutant, size, False)
        if paths == _CONFLICT:
            if is_ranked:
                count = sort_by_rank(fragments, mutant, ranking, rank_bits, order[0])
                cheapest_first = order[0, :count]
            else:
                sorted_row = _sort_by_cost(mutant, cost, order, keys)
                cheapest_first = order[sorted_row, : len(mutant)]
            paths = _add_edges(fragments, cheapest_first, size, True)
        if at_random[row]:
            _join_at_random(fragments, paths, streams[row : row + 1], ends)
        elif is_ranked:
            join_by_rank(fragments, paths, ranking, scratch)
        else:
            _join_greedily(fragments, paths, cost, nearest[objective], ends, cursors)
        write_cycle(fragments, cycle)
        write_canonical(cycle, directed, tours[row])
    return tours


@helper
def _are_edges(elements: Integers, size: int) -> bool:
    is_wrong = False
    for index in range(len(elements)):
        first, second = edge_cities(elements[index])
        is_out_of_range = elements[index] >> 31 != 0
        is_wrong |= is_out_of_range | (max(first, second) >= size) | (first == second)
    return not is_wrong


@helper
def _sort_by_cost(edges: Integers, cost: Floats, order: Integers, keys: Floats) -> int:
    """Sort edges stably in the two rows of `order` and `keys`, and return the row that has the result.

    It is a bottom-up merge sort, which compiles in a tenth of the time that Numba's own takes.
    """
    count = len(edges)
    for index in range(count):
        order[0, index] = edges[index]
        keys[0, index] = cost[edge_cities(edges[index])]
    source = 0
    width = 1
    while width < count:
        destination = 1 - source
        for start in range(0, count, 2 * width):
            middle = min(start + width, count)
            stop = min(start + 2 * width, count)
            left = start
            right = middle
            for index in range(start, stop):
                is_right = left == middle or (right < stop and keys[source, right] < keys[source, left])
                taken = right if is_right else left
                order[destination, index] = order[source, taken]
                keys[destination, index] = keys[source, taken]
                left += 1 - is_right  # One side advances, without a branch.
                right += is_right
        source = destination
        width *= 2
    return source


@helper
def _add_edges(fragments: Fragments, edges: Integers, size: int, is_sorted: bool) -> int:
    """Reset the fragments, add each edge that fits, in turn, and return the number of paths.

    If edges conflict their order matters, so unless they are sorted it gives up and returns `_CONFLICT`. The
    edge that closes a whole tour is no conflict.
    """
    clear(fragments)
    paths = size
    for edge in edges:
        first, second = edge_nodes(fragments, edge)
        if can_join(fragments, first, second):
            join(fragments, first, second)
            paths -= 1
        elif not is_sorted and (paths > 1 or max(fragments.degree[first], fragments.degree[second]) == 2):
            return _CONFLICT
    return paths


@helper
def _join_greedily(
    fragments: Fragments, paths: int, cost: Floats, nearest: Integers, chain: Integers, cursors: Integers
) -> None:
    """Join the paths as the greedy edge heuristic would, by a nearest-neighbour chain.

    Two paths that are each other's nearest neighbour are joined sooner or later, whatever happens elsewhere
    (Mamano et al., 2019). Following nearest neighbours from any path leads to such a pair.
    """
    for node in range(len(cursors)):
        cursors[node] = 0
    depth = 0
    start = 0
    while paths > 1:
        if depth == 0:
            while fragments.degree[start] == 2:
                start += 1
            chain[0] = start
            depth = 1
        end, neighbour = _cheapest_link(fragments, chain[depth - 1], cost, nearest, cursors)
        if depth > 1 and (chain[depth - 2] == neighbour or chain[depth - 2] == fragments.far_end[neighbour]):
            join(fragments, end, neighbour)
            paths -= 1
            depth -= 2
        else:
            chain[depth] = neighbour
            depth += 1


@helper
def _cheapest_link(
    fragments: Fragments, end: int, cost: Floats, nearest: Integers, cursors: Integers
) -> tuple[int, int]:
    """Return the cheapest edge that fits at either end of a path, its own end first."""
    far_end = fragments.far_end[end]
    neighbour = _nearest_free(fragments, end, nearest, cursors)
    far_neighbour = _nearest_free(fragments, far_end, nearest, cursors)
    if _sort_key(fragments, end, neighbour, cost) < _sort_key(fragments, far_end, far_neighbour, cost):
        return end, neighbour
    return far_end, far_neighbour


@helper
def _nearest_free(fragments: Fragments, end: int, nearest: Integers, cursors: Integers) -> int:
    """Return the nearest node that this end can be joined to."""
    # An edge that does not fit never will, so each end goes through its list once.
    cursor = cursors[end]
    far_end = fragments.far_end[end]
    while fragments.degree[nearest[end, cursor]] == 2 or nearest[end, cursor] == far_end:
        cursor = CITY(cursor + 1)
    cursors[end] = cursor
    return nearest[end, cursor]


@helper
def _sort_key(fragments: Fragments, end: int, neighbour: int, cost: Floats) -> tuple[float, int]:
    """Return an edge's sort key: its cost, and then its number."""
    first = min(end, neighbour)
    second = max(end, neighbour) - fragments.entry_offset
    return cost[first, second], edge_number(first, second)


@helper
def _join_at_random(fragments: Fragments, paths: int, stream: Streams, ends: Integers) -> None:
    """Join the paths by edges drawn uniformly from all that fit, as scanning a shuffled list would."""
    offset = fragments.entry_offset
    count = 0
    for node in range(len(fragments.degree)):
        ends[np.uint64(count)] = node
        is_free = fragments.degree[node] < 2
        count += is_free  # without a branch
    while paths > 1:
        first = np.uint64(below(stream, count))
        second = np.uint64(below(stream, count))
        low = min(ends[first], ends[second])
        high = max(ends[first], ends[second])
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
    node = ends[index]
    last = ends[np.uint64(count - 1)]
    is_full = fragments.degree[node] >> 1
    ends[index] = node ^ (node ^ last) * is_full
    return count - is_full
