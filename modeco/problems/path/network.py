"""A directed graph whose edges have modes, and its cheapest ways to the target.

A state is a node and the mode that it was reached by. The last mode stands for none, at the source. A path
is a row of edge numbers in the order of travel, padded with -1. No cost is negative.
"""

import heapq
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.compiled import helper, kernel
from modeco.problems.common import add


class Network(NamedTuple):
    tails: Integers
    """Ascending, so that the edges leaving node v are those from `leaving[v]` to `leaving[v + 1]`."""
    heads: Integers
    modes: Integers
    costs: Floats
    change: Floats
    leaving: Integers
    by_head: Integers
    entering: Integers
    """The same for the edges in `by_head`."""
    source: int
    target: int
    no_mode: int


class ShortestPathTree(NamedTuple):
    """For each state, by node and mode."""

    edges: Integers
    """The first edge of its cheapest way to the target, or -1."""
    costs: Floats
    """The costs of that way, which are infinite if there is none."""


@helper
def is_change(network: Network, mode: int, edge: int) -> bool:
    return (mode != network.no_mode) & (mode != network.modes[edge])


@helper
def travel(network: Network, mode: int, edge: int, total: Floats) -> None:
    """Add what it costs to go on by an edge."""
    add(total, network.costs[edge], 1)
    add(total, network.change, is_change(network, mode, edge))


@kernel
def shortest_path_tree(network: Network, prices: Floats, change_prices: Floats) -> ShortestPathTree:
    """Dijkstra's algorithm, backwards from the target, with a price for each edge and for changing to it."""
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
                offer = distance + prices[edge] + change_prices[edge] * is_change(network, before, edge)
                if offer < least[tail, before]:
                    least[tail, before], edges[tail, before] = offer, edge
                    for objective in range(len(network.change)):
                        costs[tail, before, objective] = costs[node, mode, objective]
                    travel(network, before, edge, costs[tail, before])
                    if before != network.no_mode:
                        heapq.heappush(heap, (offer, tail * shape[1] + before))
    return ShortestPathTree(edges, costs)


@helper
def extend(network: Network, path: Integers, length: int, edge: int) -> int:
    """Add an edge and return the new length. A loop that this closes is cut out, which never costs more."""
    for place in range(length):
        if network.tails[path[place]] == network.heads[edge]:
            return place
    path[length] = edge
    return length + 1


@helper
def finish(network: Network, path: Integers, length: int, node: int, mode: int, posts: Integers) -> None:
    """Follow the shortest-path tree from a state at the end of a path, and pad the row."""
    while node != network.target:
        edge = posts[node, mode]
        length, node, mode = extend(network, path, length, edge), network.heads[edge], network.modes[edge]
    for place in range(length, len(path)):
        path[place] = -1


@kernel
def cheapest(network: Network, posts: Integers) -> Integers:
    path = np.empty(len(posts) - 1, np.int32)
    finish(network, path, 0, network.source, network.no_mode, posts)
    return path


@kernel
def path_costs(paths: Integers, network: Network) -> Floats:
    values = np.zeros((len(paths), len(network.change)))
    for row in range(len(paths)):
        mode = network.no_mode
        for edge in paths[row]:
            if edge < 0:
                break
            travel(network, mode, edge, values[row])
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
