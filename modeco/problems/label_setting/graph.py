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
    tree_excess: Integers
    """By objective and node, that path's reduced costs on the other objectives, added up."""


def reduced(graph: Graph) -> ReducedGraph:
    """Reduce the costs, and drop the edges of no use. The target must be reachable from the source."""
    nodes = int(max(graph.tails.max(), graph.heads.max())) + 1
    objectives = graph.costs.shape[1]
    distances, other_costs, trees = _best_paths(graph, nodes)

    # The useless edges are sorted to the end, as if they left one more node.
    is_useful = (distances[0, graph.heads] < UNREACHED) & (graph.tails != graph.target)
    leaving, by_tail = _grouped(np.where(is_useful, graph.tails, np.int32(nodes)), nodes + 1)
    originals = by_tail[: leaving[nodes]]
    new_numbers = np.full(len(graph.heads), -1, np.int32)
    new_numbers[originals] = np.arange(len(originals))

    distances[distances == UNREACHED] = 0
    tails = graph.tails[originals]
    heads = graph.heads[originals]
    costs = np.zeros((len(originals) + 1, objectives), np.int64)
    for objective, to_target in enumerate(distances):
        costs[:-1, objective] = graph.costs[originals, objective] + to_target[heads] - to_target[tails]
    other_distances = distances.sum(axis=0) - distances
    return ReducedGraph(
        leaving=leaving,
        heads=np.append(heads, np.int32(graph.source)),
        costs=costs,
        originals=originals,
        trees=np.where(trees < 0, np.int32(-1), new_numbers[trees]),
        tree_excess=other_costs - other_distances,
    )


def _best_paths(graph: Graph, nodes: int) -> tuple[Integers, Integers, Integers]:
    """Return by objective and node a best path's cost, the sum of its other costs, and its first edge."""
    entering, by_head = _grouped(graph.heads, nodes)
    tails = graph.tails[by_head]
    costs = graph.costs.take(by_head, axis=0)
    shape = (costs.shape[1], nodes)
    distances = np.empty(shape, np.int64)
    other_costs = np.empty(shape, np.int64)
    trees = np.empty(shape, np.int64)
    for objective in range(costs.shape[1]):
        _run_dijkstra(
            entering=entering,
            tails=tails,
            costs=costs,
            target=graph.target,
            objective=objective,
            distances=distances[objective],
            other_costs=other_costs[objective],
            tree=trees[objective],
        )
    return distances, other_costs, np.where(trees < 0, np.int32(-1), by_head[trees])


@kernel
def _grouped(nodes: Integers, count: int) -> tuple[Integers, Integers]:
    """Sort edges by one of their ends, by counting. Return where each node's edges start, and the order."""
    # The counts lie two entries on. Their sums then lie one on, and filling the order moves each into place.
    starts = np.zeros(count + 2, np.int64)
    for node in nodes:
        starts[node + 2] += 1
    for node in range(count):
        starts[node + 2] += starts[node + 1]
    order = np.empty(len(nodes), np.int32)
    for edge in range(len(nodes)):
        order[starts[nodes[edge] + 1]] = edge
        starts[nodes[edge] + 1] += 1
    return starts[:-1], order


@kernel
def _run_dijkstra(
    entering: Integers,
    tails: Integers,
    costs: Integers,
    target: int,
    objective: int,
    distances: Integers,
    other_costs: Integers,
    tree: Integers,
) -> None:
    """Fill in each node's best path to the target: on one objective, and then on the sum of the others.

    It takes O(m log m) time for m edges, which are sorted by head.

    `path.network` has another, for floats and modes of travel. It could not serve here: a proof needs exact
    sums, which may be beyond a float's 53 bits, and the tie-break is what makes these paths non-dominated.
    """
    for node in range(len(tree)):
        distances[node] = UNREACHED
        other_costs[node] = 0
        tree[node] = -1
    distances[target] = 0
    heap = np.empty((len(tails) + 1, 3), np.int64)
    push(heap, 0, 0, 0, target)
    size = 1
    while size:
        distance = heap[0, 0]
        other = heap[0, 1]
        node = heap[0, 2]
        pop(heap, size)
        size -= 1
        if distance != distances[node] or other != other_costs[node]:
            continue
        for edge in range(entering[node], entering[node + 1]):
            tail = tails[edge]
            new_distance = distance + costs[edge, objective]
            new_other = other - costs[edge, objective]
            for column in range(costs.shape[1]):
                new_other += costs[edge, column]
            known = distances[tail]
            if new_distance < known or (new_distance == known and new_other < other_costs[tail]):
                distances[tail] = new_distance
                other_costs[tail] = new_other
                tree[tail] = edge
                push(heap, size, new_distance, new_other, int(tail))
                size += 1
