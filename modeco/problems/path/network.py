"""A directed graph whose edges have modes of transport, and its shortest paths to the target.

A state is a node and the mode by which it was reached. The extra mode `no_mode` is that of the source. A path
is a row of edge numbers in the order of travel, padded with -1. No cost is negative.
"""

import heapq
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.kernel_helpers import add, weighted
from modeco.jit.compiled import helper, kernel


class Network(NamedTuple):
    """The graph in compressed sparse row form, with the cost of a change of mode and the path's two ends."""

    tails: Integers
    """Ascending, so that the edges leaving node v are those from `leaving[v]` to `leaving[v + 1]`."""
    heads: Integers
    modes: Integers
    costs: Floats
    change: Floats
    """What a change of mode adds to each objective."""
    leaving: Integers
    by_head: Integers
    entering: Integers
    """The edges entering node v are `by_head[entering[v] : entering[v + 1]]`."""
    source: int
    target: int
    no_mode: int


class ShortestPathTree(NamedTuple):
    """The shortest path to the target from each state, indexed by node and mode."""

    edges: Integers
    """The first edge of the path, or -1."""
    costs: Floats
    """The path's cost on each objective, or infinity if there is no path."""


def network_of(
    ends: Integers, modes: Integers, costs: Floats, change: Floats, *, source: int, target: int
) -> Network:
    """Index edges that are sorted by their tails. `ends` has a row with each edge's tail and head."""
    tails, heads = np.ascontiguousarray(ends.T, np.int64)
    by_head = np.argsort(heads, kind="stable")
    nodes_and_end = np.arange(ends.max() + 2)
    return Network(
        tails=tails,
        heads=heads,
        modes=modes,
        costs=costs,
        change=change,
        leaving=np.searchsorted(tails, nodes_and_end),
        by_head=by_head,
        entering=np.searchsorted(heads[by_head], nodes_and_end),
        source=source,
        target=target,
        no_mode=int(modes.max()) + 1,
    )


@helper
def is_change(network: Network, mode: int, edge: int) -> bool:
    """Tell whether taking an edge after arriving by `mode` is a change of mode."""
    return (mode != network.no_mode) & (mode != network.modes[edge])


@helper
def add_edge_costs(network: Network, mode: int, edge: int, total: Floats) -> None:
    """Add an edge's costs to `total`, and those of a change of mode if there is one."""
    add(total, network.costs[edge], 1)
    changes = is_change(network, mode, edge)  # as a factor of 0 or 1, which saves a branch
    add(total, network.change, changes)


def weighted_sum_tree(network: Network, weights: Floats) -> ShortestPathTree:
    """Return the shortest-path tree for a weighted sum of the objectives."""
    change_lengths = np.full(len(network.costs), (network.change * weights).sum())
    return shortest_path_tree(network, weighted(network.costs, weights), change_lengths)


@kernel
def shortest_path_tree(network: Network, lengths: Floats, change_lengths: Floats) -> ShortestPathTree:
    """Run Dijkstra's algorithm backwards from the target.

    Each edge has a scalar length, and an extra length that applies if taking it changes the mode. It takes
    O(m k log(m k)) time for m edges and k modes.

    `label_setting.graph` has another. This one serves the search, whose weighted and random lengths are
    floats: it follows the modes without a layered copy of the graph, and ties go by the states' numbers.
    That one needs exact sums of integers, and must break ties by the other objectives.
    """
    nodes = len(network.leaving) - 1
    modes = network.no_mode + 1
    least = np.full((nodes, modes), np.inf)
    edges = np.full((nodes, modes), -1, np.int32)
    costs = np.full((nodes, modes, len(network.change)), np.inf)
    least[network.target] = 0.0
    costs[network.target] = 0.0
    heap = [(0.0, network.target * modes + mode) for mode in range(modes)]
    while heap:
        distance, state = heapq.heappop(heap)
        node, mode = divmod(state, modes)
        if distance > least[node, mode]:
            continue
        for edge in network.by_head[network.entering[node] : network.entering[node + 1]]:
            if network.modes[edge] != mode:
                continue
            tail = network.tails[edge]
            for tail_mode in range(modes):
                changes = is_change(network, tail_mode, edge)  # as a factor, which saves a branch
                candidate = distance + lengths[edge] + change_lengths[edge] * changes
                if candidate < least[tail, tail_mode]:
                    least[tail, tail_mode] = candidate
                    edges[tail, tail_mode] = edge
                    for objective in range(len(network.change)):
                        costs[tail, tail_mode, objective] = costs[node, mode, objective]
                    add_edge_costs(network, tail_mode, edge, costs[tail, tail_mode])
                    if tail_mode != network.no_mode:
                        heapq.heappush(heap, (candidate, tail * modes + tail_mode))
    return ShortestPathTree(edges, costs)


@helper
def extend(network: Network, path: Integers, length: int, edge: int) -> int:
    """Add an edge and return the new length. A loop that this closes is cut out, which never costs more."""
    for position in range(length):
        if network.tails[path[position]] == network.heads[edge]:
            return position
    path[length] = edge
    return length + 1


@helper
def finish(network: Network, path: Integers, length: int, node: int, mode: int, next_edges: Integers) -> None:
    """Complete a partial path by following a shortest-path tree from its last state, and pad the row."""
    while node != network.target:
        edge = next_edges[node, mode]
        length = extend(network, path, length, edge)
        node = network.heads[edge]
        mode = network.modes[edge]
    for position in range(length, len(path)):
        path[position] = -1


@kernel
def shortest_path(network: Network, next_edges: Integers) -> Integers:
    """Return the path from the source that follows a shortest-path tree's edges."""
    path = np.empty(len(next_edges) - 1, np.int32)
    finish(network, path, 0, network.source, network.no_mode, next_edges)
    return path


@kernel
def path_costs(paths: Integers, network: Network) -> Floats:
    values = np.zeros((len(paths), len(network.change)))
    for row in range(len(paths)):
        mode = network.no_mode
        for edge in paths[row]:
            if edge < 0:
                break
            add_edge_costs(network, mode, edge, values[row])
            mode = network.modes[edge]
    return values


@kernel
def are_paths(paths: Integers, network: Network) -> bool:
    """Tell whether each row leads from the source to the target without a loop, and is then padded."""
    last_seen = np.full(len(network.leaving), -1)
    for row in range(len(paths)):
        node = network.source
        for edge in paths[row]:
            if node == network.target:
                if edge != -1:
                    return False
            elif network.leaving[node] <= edge < network.leaving[node + 1] and last_seen[node] != row:
                last_seen[node] = row
                node = network.heads[edge]
            else:
                return False
        if node != network.target:
            return False
    return True
