"""A graph prepared for A*: each cost is reduced by the exact distances to the target on its objective.

A path's reduced cost is by how much its best completion exceeds the best of all paths. It never falls as the
path grows, so A* is label setting on the reduced costs.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Integers
from modeco.jit.compiled import kernel
from modeco.problems.label_setting.heap import pop, push

UNREACHED = 2**62
LARGEST_SUM = 2**59
"""Of a path's costs on all objectives together."""


class Graph(NamedTuple):
    """Edges in any order, whose costs are not negative, and add up to at most `LARGEST_SUM` on a path."""

    tails: Integers
    heads: Integers
    costs: Integers
    source: int
    target: int


class ReducedGraph(NamedTuple):
    """The edges that lead on to the target, by tail. A last one leads into the source at no cost."""

    leaving: Integers
    """The edges that leave node v are those from `leaving[v]` to `leaving[v + 1]`."""
    heads: Integers
    costs: Integers
    originals: Integers
    """Each edge's number in the `Graph`."""
    trees: Integers
    """By objective and node, the first edge of a best path to the target, or -1 at the target."""
    extras: Integers
    """By objective and node, that path's reduced costs on the other objectives, added up."""


def reduced(graph: Graph) -> ReducedGraph:
    """The target must be reachable from the source."""
    nodes, objectives = int(max(graph.tails.max(), graph.heads.max())) + 1, graph.costs.shape[1]
    entering, by_head = _grouped(graph.heads, nodes)
    tails, costs = graph.tails[by_head], graph.costs.take(by_head, axis=0)
    distances, others, trees = (np.empty((objectives, nodes), np.int64) for _ in range(3))
    for objective in range(objectives):
        _dijkstra(
            entering,
            tails,
            costs,
            graph.target,
            objective,
            distances[objective],
            others[objective],
            trees[objective],
        )
    is_useful = (distances[0, graph.heads] < UNREACHED) & (graph.tails != graph.target)
    leaving, originals = _grouped(np.where(is_useful, graph.tails, np.int32(nodes)), nodes + 1)
    originals, distances = originals[: leaving[nodes]], np.where(distances < UNREACHED, distances, 0)
    heads, costs = graph.heads[originals], np.zeros((len(originals) + 1, objectives), np.int64)
    for objective, to_target in enumerate(distances):
        costs[:-1, objective] = (
            graph.costs[originals, objective] + to_target[heads] - to_target[graph.tails[originals]]
        )
    numbers = np.full(len(graph.heads), -1, np.int32)
    numbers[originals] = np.arange(len(originals))
    trees = np.where(trees < 0, np.int32(-1), numbers[by_head[trees]])
    extras = others - (distances.sum(axis=0) - distances)
    return ReducedGraph(leaving, np.append(heads, np.int32(graph.source)), costs, originals, trees, extras)


@kernel
def _grouped(nodes: Integers, count: int) -> tuple[Integers, Integers]:
    """Sort edges by one of their ends, by counting. Return where each node's edges start, and the order."""
    starts, order = np.zeros(count + 2, np.int64), np.empty(len(nodes), np.int32)
    for node in nodes:
        starts[node + 2] += 1
    for node in range(count):
        starts[node + 2] += starts[node + 1]
    for edge in range(len(nodes)):
        order[starts[nodes[edge] + 1]] = edge
        starts[nodes[edge] + 1] += 1
    return starts[:-1], order


@kernel
def _dijkstra(
    entering: Integers,
    tails: Integers,
    costs: Integers,
    target: int,
    objective: int,
    distances: Integers,
    others: Integers,
    tree: Integers,
) -> None:
    """Fill in each node's best path to the target: on one objective, and then on the sum of the `others`."""
    for node in range(len(tree)):
        distances[node], others[node], tree[node] = UNREACHED, 0, -1
    heap, size = np.empty((len(tails) + 1, 3), np.int64), 1
    distances[target] = 0
    push(heap, 0, 0, 0, target)
    while size:
        distance, other, node = heap[0, 0], heap[0, 1], heap[0, 2]
        pop(heap, size)
        size -= 1
        if distance != distances[node] or other != others[node]:
            continue
        for edge in range(entering[node], entering[node + 1]):
            tail, further, rest = (
                tails[edge],
                distance + costs[edge, objective],
                other - costs[edge, objective],
            )
            for column in range(costs.shape[1]):
                rest += costs[edge, column]
            if further < distances[tail] or (further == distances[tail] and rest < others[tail]):
                distances[tail], others[tail], tree[tail] = further, rest, edge
                push(heap, size, further, rest, int(tail))
                size += 1
