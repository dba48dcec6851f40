"""A directed graph whose edges have modes of transport, and its shortest paths to the target.

A state is a node and the mode by which it was reached. The extra mode `no_mode` is that of the source. A path
is a row of edge numbers in the order of travel, padded with -1. No cost is negative.
"""

import heapq
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.kernel_helpers import add
from modeco.jit.compiled import helper, kernel


class Network(NamedTuple):
    """The graph in compressed sparse row form, with the cost of a change of mode and the path's two ends."""

    tails: Integers
    """Ascending, so that the edges leaving node v are those from `leaving[v]` to `leaving[v + 1]`."""
    heads: Integers
    modes: Integers
    costs: Floats
    change: Floats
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


@helper
def is_change(network: Network, mode: int, edge: int) -> bool:
    """Tell whether taking an edge after arriving by `mode` is a change of mode."""
    return (mode != network.no_mode) & (mode != network.modes[edge])


@helper
def add_edge_costs(network: Network, mode: int, edge: int, total: Floats) -> None:
    """Add an edge's costs to `total`, and those of a change of mode if there is one."""
    add(total, network.costs[edge], 1)
    add(total, network.change, is_change(network, mode, edge))


@kernel
def shortest_path_tree(network: Network, lengths: Floats, change_lengths: Floats) -> ShortestPathTree:
    """Run Dijkstra's algorithm backwards from the target.

    Each edge has a scalar length, and an extra length that applies if taking it changes the mode.
    """
    shape = len(network.leaving) - 1, network.no_mode + 1
    least, edges = np.full(shape, np.inf), np.full(shape, -1, np.int32)
    costs = np.full((*shape, len(network.change)), np.inf)
    heap = [(0.0, network.target * shape[1] + mode) for mode in range(shape[1])]
    least[network.target], costs[network.target] = 0.0, 0.0
    while heap:
        distance, state = heapq.heappop(heap)
        node, mode = divmod(state, shape[1])
        if distance > least[node, mode]:
            continue
        for edge in network.by_head[network.entering[node] : network.entering[node + 1]]:
            tail = network.tails[edge]
            for before in range(shape[1] if network.modes[edge] == mode else 0):
                candidate = distance + lengths[edge] + change_lengths[edge] * is_change(network, before, edge)
                if candidate < least[tail, before]:
                    least[tail, before], edges[tail, before] = candidate, edge
                    for objective in range(len(network.change)):
                        costs[tail, before, objective] = costs[node, mode, objective]
                    add_edge_costs(network, before, edge, costs[tail, before])
                    if before != network.no_mode:
                        heapq.heappush(heap, (candidate, tail * shape[1] + before))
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
        length, node, mode = extend(network, path, length, edge), network.heads[edge], network.modes[edge]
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
                last_seen[node], node = row, network.heads[edge]
            else:
                return False
        if node != network.target:
            return False
    return True
