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
from modeco.problems.local_search import MAX_NEIGHBOURS, record_if_new
from modeco.problems.path.network import Network, ShortestPathTree, add_edge_costs, extend, finish

# The steps of the budget that an edge takes: to weigh it, and then to look it up in the front.
_STEPS_PER_EDGE = 2
_STEPS_PER_LOOKUP = 10


class _Walk(NamedTuple):
    """A partial path from the source, with its costs so far."""

    edges: Integers
    spent: Floats
    after_edge: Floats
    """The costs after also taking the edge under consideration."""
    point: Floats
    """Those costs and the rest of the way to the target."""


@kernel
def tree_along(path: Integers, network: Network, tree: ShortestPathTree) -> ShortestPathTree:
    """Return a tree that leads along the path from each node on it, and nowhere from the others."""
    edges = np.full(tree.edges.shape, -1, np.int32)
    costs = np.full(tree.costs.shape, np.inf)
    costs[network.target] = 0.0
    for edge in path[::-1]:
        if edge < 0:
            continue
        tail = network.tails[edge]
        for mode in range(network.no_mode + 1):
            edges[tail, mode] = edge
            copy(costs[network.heads[edge], network.modes[edge]], costs[tail, mode])
            add_edge_costs(network, mode, edge, costs[tail, mode])
    return ShortestPathTree(edges, costs)


@kernel
def detours(
    path: Integers,
    network: Network,
    completions: tuple[ShortestPathTree, ShortestPathTree],
    bounds: Floats,
    weights: Floats,
    ceiling: float,
    unbounded_probability: float,
    front: Floats,
    budget: int,
    stream: Streams,
) -> Integers:
    """Return detours from a path that the front does not weakly dominate.

    `completions` are the trees that complete a walk, of which the first is the shortest under the weights.
    `bounds` has each state's lower bound on every remaining cost, for pruning.
    """
    objectives = len(weights)
    found = np.empty((MAX_NEIGHBOURS, objectives))
    paths = np.empty((MAX_NEIGHBOURS, len(path)), np.int32)
    count = 0
    walk = _Walk(
        edges=path.copy(),
        spent=np.empty(objectives),
        after_edge=np.empty(objectives),
        point=np.empty(objectives),
    )
    shortest = completions[0]
    path_length = (path >= 0).sum()
    while budget > 0:
        length = below(stream, path_length)
        node, mode = _start_walk(path, length, network, walk)
        limit = np.inf if uniform(stream) < unbounded_probability else ceiling
        budget -= length + 1
        while node != network.target and budget > 0:
            choices = 0
            chosen = -1
            for edge in range(network.leaving[node], network.leaving[node + 1]):
                head = network.heads[edge]
                next_mode = network.modes[edge]
                copy(walk.spent, walk.after_edge)
                add_edge_costs(network, mode, edge, walk.after_edge)
                budget -= _STEPS_PER_EDGE
                least_sum = dot(walk.after_edge, weights) + dot(shortest.costs[head, next_mode], weights)
                if least_sum >= limit:
                    continue
                budget -= _STEPS_PER_LOOKUP
                _estimate_total(walk, bounds[head, next_mode])
                if is_covered(front, walk.point):
                    continue
                choices += 1
                if below(stream, choices) == 0:  # reservoir sampling
                    chosen = edge
                for completion in completions:
                    _estimate_total(walk, completion.costs[head, next_mode])
                    if walk.point[0] == np.inf:
                        continue
                    row = record_if_new(walk.point, front, found, count)
                    if row >= 0:
                        copy(walk.edges[:length], paths[row])
                        new_length = extend(network, paths[row], length, edge)
                        finish(network, paths[row], new_length, head, next_mode, completion.edges)
                        count = max(count, row + 1)
            if chosen < 0:
                break
            closes_loop = extend(network, walk.edges, length, chosen) <= length
            if closes_loop:
                break
            add_edge_costs(network, mode, chosen, walk.spent)
            length += 1
            node = network.heads[chosen]
            mode = network.modes[chosen]
    return paths[:count].copy()


@helper
def _start_walk(path: Integers, length: int, network: Network, walk: _Walk) -> tuple[int, int]:
    """Begin a walk with the path's first edges, and return the state at their end."""
    node = network.source
    mode = network.no_mode
    for objective in range(len(walk.spent)):
        walk.spent[objective] = 0
    for position in range(length):
        edge = path[position]
        walk.edges[position] = edge
        add_edge_costs(network, mode, edge, walk.spent)
        node = network.heads[edge]
        mode = network.modes[edge]
    return node, mode


@helper
def _estimate_total(walk: _Walk, rest: Floats) -> None:
    """Set the walk's point to its total costs at the target, given the remaining costs."""
    copy(walk.after_edge, walk.point)
    add(walk.point, rest, 1)
