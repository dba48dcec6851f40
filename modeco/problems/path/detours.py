"""Exploring around a path: leave it somewhere, roam, and from every edge in sight head for the target."""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.compiled import helper, kernel
from modeco.core.dominance import is_covered
from modeco.core.streams import below, uniform
from modeco.problems.common import MAX_NEIGHBOURS, add, claim, copy, dot
from modeco.problems.path.network import Network, ShortestPathTree, extend, finish, travel

_UNBOUNDED_ODDS = 0.2  # that a walk ignores the ceiling


class _Walk(NamedTuple):
    edges: Integers
    spent: Floats
    ahead: Floats
    """What will have been spent after the edge that is being looked at."""
    point: Floats


@kernel
def tree_along(path: Integers, network: Network, posts: ShortestPathTree) -> ShortestPathTree:
    """Return a tree that leads along the path from each node on it, and nowhere from the others."""
    edges, costs = np.full(posts.edges.shape, -1, np.int32), np.full(posts.costs.shape, np.inf)
    costs[network.target] = 0.0
    for edge in path[::-1]:
        for mode in range(len(edges[0]) if edge >= 0 else 0):
            edges[network.tails[edge], mode] = edge
            copy(costs[network.heads[edge], network.modes[edge]], costs[network.tails[edge], mode])
            travel(network, mode, edge, costs[network.tails[edge], mode])
    return ShortestPathTree(edges, costs)


@kernel
def detours(
    path: Integers,
    network: Network,
    guides: tuple[ShortestPathTree, ShortestPathTree],
    bounds: Floats,
    weights: Floats,
    ceiling: float,
    front: Floats,
    budget: int,
    stream: Streams,
) -> Integers:
    """The first guide is the cheapest under the weights. `bounds` has each state's least of every cost."""
    found, paths = np.empty((MAX_NEIGHBOURS, len(weights))), np.empty((MAX_NEIGHBOURS, len(path)), np.int32)
    walk = _Walk(path.copy(), np.empty(len(weights)), np.empty(len(weights)), np.empty(len(weights)))
    count, steps = 0, (path >= 0).sum()
    while budget > 0:
        length = below(stream, steps)
        node, mode = _set_out(path, length, network, walk)
        limit = np.inf if uniform(stream) < _UNBOUNDED_ODDS else ceiling
        budget -= length + 1
        while node != network.target and budget > 0:
            choices, chosen = 0, -1
            for edge in range(network.leaving[node], network.leaving[node + 1]):
                head, then = network.heads[edge], network.modes[edge]
                copy(walk.spent, walk.ahead)
                travel(network, mode, edge, walk.ahead)
                budget -= 2
                if dot(walk.ahead, weights) + dot(guides[0].costs[head, then], weights) >= limit:
                    continue
                budget -= 10
                _look(walk, bounds[head, then])
                if is_covered(front, walk.point):
                    continue
                choices += 1
                chosen = edge if below(stream, choices) == 0 else chosen
                for guide in guides:
                    _look(walk, guide.costs[head, then])
                    row = claim(walk.point, front, found, count) if walk.point[0] < np.inf else -1
                    if row >= 0:
                        copy(walk.edges[:length], paths[row])
                        extended = extend(network, paths[row], length, edge)
                        finish(network, paths[row], extended, head, then, guide.edges)
                        count = max(count, row + 1)
            if chosen < 0 or extend(network, walk.edges, length, chosen) <= length:
                break
            travel(network, mode, chosen, walk.spent)
            length, node, mode = length + 1, network.heads[chosen], network.modes[chosen]
    return paths[:count].copy()


@helper
def _set_out(path: Integers, length: int, network: Network, walk: _Walk) -> tuple[int, int]:
    """Begin a walk with the path's first edges, and return the state at their end."""
    node, mode = network.source, network.no_mode
    for objective in range(len(walk.spent)):
        walk.spent[objective] = 0
    for place in range(length):
        edge = walk.edges[place] = path[place]
        travel(network, mode, edge, walk.spent)
        node, mode = network.heads[edge], network.modes[edge]
    return node, mode


@helper
def _look(walk: _Walk, rest: Floats) -> None:
    """Set the walk's point to its costs at the target, if the rest costs this."""
    copy(walk.ahead, walk.point)
    add(walk.point, rest, 1)
