"""Exploring around a path: leave it somewhere, roam, and from every edge in sight head for the target."""

from typing import NamedTuple

import numpy as np

from modeco.arrays import Floats, Integers, Streams
from modeco.compiled import helper, kernel
from modeco.dominance import is_covered
from modeco.problems.common import MOST_FINDS, add, claim, copy, dot
from modeco.problems.path.network import Network, Signposts, extend, finish, travel
from modeco.streams import below, uniform

_UNBOUNDED_ODDS = 0.2  # that a walk ignores the ceiling


class _Walk(NamedTuple):
    edges: Integers
    spent: Floats
    ahead: Floats
    """What will have been spent after the edge that is being looked at."""
    point: Floats


@kernel
def signposts_along(path: Integers, network: Network, posts: Signposts) -> Signposts:
    """Return signposts that lead along the path wherever they are on it, and nowhere from elsewhere."""
    edges, costs = np.full(posts.edges.shape, -1, np.int32), np.full(posts.costs.shape, np.inf)
    costs[network.target] = 0.0
    for edge in path[::-1]:
        for mode in range(len(edges[0]) if edge >= 0 else 0):
            edges[network.tails[edge], mode] = edge
            copy(costs[network.heads[edge], network.modes[edge]], costs[network.tails[edge], mode])
            travel(network, mode, edge, costs[network.tails[edge], mode])
    return Signposts(edges, costs)


@kernel
def detours(
    path: Integers,
    network: Network,
    guides: tuple[Signposts, Signposts],
    bounds: Floats,
    weights: Floats,
    ceiling: float,
    front: Floats,
    effort: int,
    stream: Streams,
) -> Integers:
    """The first guide is the cheapest under the weights. `bounds` has each state's least of every cost."""
    found, paths = np.empty((MOST_FINDS, len(weights))), np.empty((MOST_FINDS, len(path)), np.int32)
    walk = _Walk(path.copy(), np.empty(len(weights)), np.empty(len(weights)), np.empty(len(weights)))
    count, steps = 0, (path >= 0).sum()
    while effort > 0:
        length = below(stream, steps)
        node, mode = _set_out(path, length, network, walk)
        limit = np.inf if uniform(stream) < _UNBOUNDED_ODDS else ceiling
        effort -= length + 1
        while node != network.target and effort > 0:
            choices, chosen = 0, -1
            for edge in range(network.leaving[node], network.leaving[node + 1]):
                head, then = network.heads[edge], network.modes[edge]
                copy(walk.spent, walk.ahead)
                travel(network, mode, edge, walk.ahead)
                effort -= 2
                if dot(walk.ahead, weights) + dot(guides[0].costs[head, then], weights) >= limit:
                    continue
                effort -= 10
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
