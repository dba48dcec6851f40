"""Pareto local search for paths, by random detours.

A random walk branches off the path. Each edge that it could take is completed to the target along a tree of
shortest paths, which gives a candidate solution.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.dominance import is_covered
from modeco.core.kernel_helpers import add, copy, dot
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.common import MAX_NEIGHBOURS, record_if_new
from modeco.problems.path.network import Network, ShortestPathTree, add_edge_costs, extend, finish

_UNBOUNDED_PROBABILITY = 0.2  # of a walk ignoring the ceiling


class _Walk(NamedTuple):
    """A partial path from the source, with its costs so far."""

    edges: Integers
    spent: Floats
    after_edge: Floats
    """The costs after also taking the edge under consideration."""
    point: Floats


@kernel
def tree_along(path: Integers, network: Network, tree: ShortestPathTree) -> ShortestPathTree:
    """Return a tree that leads along the path from each node on it, and nowhere from the others."""
    edges, costs = np.full(tree.edges.shape, -1, np.int32), np.full(tree.costs.shape, np.inf)
    costs[network.target] = 0.0
    for edge in path[::-1]:
        for mode in range(len(edges[0]) if edge >= 0 else 0):
            edges[network.tails[edge], mode] = edge
            copy(costs[network.heads[edge], network.modes[edge]], costs[network.tails[edge], mode])
            add_edge_costs(network, mode, edge, costs[network.tails[edge], mode])
    return ShortestPathTree(edges, costs)


@kernel
def detours(
    path: Integers,
    network: Network,
    completions: tuple[ShortestPathTree, ShortestPathTree],
    bounds: Floats,
    weights: Floats,
    ceiling: float,
    front: Floats,
    budget: int,
    stream: Streams,
) -> Integers:
    """Return detours from a path that the front does not weakly dominate.

    `completions` are the trees that complete a walk, of which the first is the shortest under the weights.
    `bounds` has each state's lower bound on every remaining cost, for pruning.
    """
    found, paths = np.empty((MAX_NEIGHBOURS, len(weights))), np.empty((MAX_NEIGHBOURS, len(path)), np.int32)
    walk = _Walk(path.copy(), np.empty(len(weights)), np.empty(len(weights)), np.empty(len(weights)))
    count, steps = 0, (path >= 0).sum()
    while budget > 0:
        length = below(stream, steps)
        node, mode = _start_walk(path, length, network, walk)
        limit = np.inf if uniform(stream) < _UNBOUNDED_PROBABILITY else ceiling
        budget -= length + 1
        while node != network.target and budget > 0:
            choices, chosen = 0, -1
            for edge in range(network.leaving[node], network.leaving[node + 1]):
                head, next_mode = network.heads[edge], network.modes[edge]
                copy(walk.spent, walk.after_edge)
                add_edge_costs(network, mode, edge, walk.after_edge)
                budget -= 2
                if (
                    dot(walk.after_edge, weights) + dot(completions[0].costs[head, next_mode], weights)
                    >= limit
                ):
                    continue
                budget -= 10
                _estimate_total(walk, bounds[head, next_mode])
                if is_covered(front, walk.point):
                    continue
                choices += 1
                chosen = edge if below(stream, choices) == 0 else chosen
                for completion in completions:
                    _estimate_total(walk, completion.costs[head, next_mode])
                    row = record_if_new(walk.point, front, found, count) if walk.point[0] < np.inf else -1
                    if row >= 0:
                        copy(walk.edges[:length], paths[row])
                        extended = extend(network, paths[row], length, edge)
                        finish(network, paths[row], extended, head, next_mode, completion.edges)
                        count = max(count, row + 1)
            if chosen < 0 or extend(network, walk.edges, length, chosen) <= length:
                break
            add_edge_costs(network, mode, chosen, walk.spent)
            length, node, mode = length + 1, network.heads[chosen], network.modes[chosen]
    return paths[:count].copy()


@helper
def _start_walk(path: Integers, length: int, network: Network, walk: _Walk) -> tuple[int, int]:
    """Begin a walk with the path's first edges, and return the state at their end."""
    node, mode = network.source, network.no_mode
    for objective in range(len(walk.spent)):
        walk.spent[objective] = 0
    for position in range(length):
        edge = walk.edges[position] = path[position]
        add_edge_costs(network, mode, edge, walk.spent)
        node, mode = network.heads[edge], network.modes[edge]
    return node, mode


@helper
def _estimate_total(walk: _Walk, rest: Floats) -> None:
    """Set the walk's point to its total costs at the target, given the remaining costs."""
    copy(walk.after_edge, walk.point)
    add(walk.point, rest, 1)
