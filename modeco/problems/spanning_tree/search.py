"""Local search for spanning trees: the best tree for a weighted sum, and walks by exchanges of edges.

An exchange adds an edge to a tree, and removes another of the cycle that this closes.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.kernel_helpers import add, copy, dot, weighted
from modeco.core.streams import below
from modeco.jit.compiled import helper, kernel
from modeco.problems.local_search import MAX_NEIGHBOURS, record_if_new
from modeco.problems.spanning_tree.parameters import ExchangeParameters
from modeco.problems.spanning_tree.trees import tree_costs, unite

_STEPS_PER_LOOKUP = 5  # of the budget, to look a tree up in the front. Weighing it takes one.


class WeightedOptimum(NamedTuple):
    """The minimum spanning tree for one weight vector, and the candidate edges for local search."""

    best_tree: Integers
    candidates: Integers
    """The edges that would add least to that tree's weighted cost."""


class _RootedTree(NamedTuple):
    """A spanning tree rooted at one of its nodes. Each array has an entry per node."""

    parents: Integers
    positions: Integers
    """The position in the tree's row of the edge to the parent."""
    heights: Integers
    """Any numbers that grow from child to parent."""
    degrees: Integers


def weighted_optimum(
    ends: Integers, costs: Floats, nodes: int, parameters: ExchangeParameters, weights: Floats
) -> WeightedOptimum:
    edge_costs = weighted(costs, weights)
    tree, reduced_costs = _kruskal(np.argsort(edge_costs, kind="stable"), ends, edge_costs, nodes)
    candidates = np.argsort(reduced_costs, kind="stable")[: parameters.candidates_per_node * nodes]
    return WeightedOptimum(np.sort(tree), candidates.copy())


@kernel
def _kruskal(order: Integers, ends: Integers, edge_costs: Floats, nodes: int) -> tuple[Integers, Floats]:
    """Return the minimum spanning tree, and each edge's reduced cost.

    That is the edge's cost minus the highest on the tree path between its ends.
    """
    components = np.arange(nodes)
    tree = np.empty(nodes - 1, np.int32)
    count = 0
    for edge in order:
        if count < len(tree) and unite(components, ends[edge, 0], ends[edge, 1]):
            tree[count] = edge
            count += 1
    rooted = _new_rooted_tree(nodes)
    _root_tree(tree, ends, rooted)
    reduced_costs = np.empty(len(ends))
    for edge in range(len(ends)):
        first = ends[edge, 0]
        second = ends[edge, 1]
        highest = -np.inf
        while first != second:
            position, first, second = _climb(rooted, first, second)
            highest = max(highest, edge_costs[tree[position]])
        reduced_costs[edge] = edge_costs[edge] - highest
    return tree, reduced_costs


@kernel
def exchange_walk(
    start: Integers,
    ends: Integers,
    costs: Floats,
    candidates: Integers,
    weights: Floats,
    ceiling: float,
    front: Floats,
    budget: int,
    stream: Streams,
) -> Integers:
    """Walk by edge exchanges, and return the trees seen that the front does not weakly dominate.

    Each step tries every exchange that adds a candidate edge, and makes a random one below the ceiling.
    """
    found = np.empty((MAX_NEIGHBOURS, len(weights)))
    trees = np.empty((MAX_NEIGHBOURS, len(start)), np.int32)
    count = 0
    tree = start.copy()
    rooted = _new_rooted_tree(len(start) + 1)
    values = tree_costs(tree.reshape(1, -1), costs)[0]
    point = np.empty(len(weights))
    while budget > 0:
        _root_tree(tree, ends, rooted)
        choices = 0
        chosen_position = 0
        chosen_edge = tree[0]
        offset = below(stream, len(candidates))
        for step in range(len(candidates)):
            edge = candidates[step - offset]
            first = ends[edge, 0]
            second = ends[edge, 1]
            while first != second and budget > 0:
                position, first, second = _climb(rooted, first, second)
                removed = tree[position]
                for objective in range(len(point)):
                    point[objective] = values[objective] + costs[edge, objective] - costs[removed, objective]
                budget -= 1
                if removed != edge and dot(point, weights) <= ceiling:
                    budget -= _STEPS_PER_LOOKUP
                    choices += 1
                    if below(stream, choices) == 0:  # reservoir sampling
                        chosen_position = position
                        chosen_edge = edge
                    row = record_if_new(point, front, found, count)
                    if row >= 0:
                        copy(tree, trees[row])
                        trees[row, position] = edge
                        count = max(count, row + 1)
        if choices == 0:
            break
        add(values, costs[chosen_edge], 1)
        add(values, costs[tree[chosen_position]], -1)
        tree[chosen_position] = chosen_edge
        budget -= len(tree)
    return trees[:count].copy()


@kernel
def _new_rooted_tree(nodes: int) -> _RootedTree:
    arrays = np.empty((4, nodes), np.int64)
    return _RootedTree(arrays[0], arrays[1], arrays[2], arrays[3])


@helper
def _root_tree(tree: Integers, ends: Integers, rooted: _RootedTree) -> None:
    """Root a tree in linear time, by removing leaves one by one.

    Each node stores the XOR of its neighbours, which equals its parent once all its children are removed.
    """
    for node in range(len(rooted.parents)):
        rooted.parents[node] = 0
        rooted.positions[node] = 0
        rooted.degrees[node] = 0
        rooted.heights[node] = len(tree)
    for position in range(len(tree)):
        for side in range(2):
            node = ends[tree[position], side]
            rooted.parents[node] ^= ends[tree[position], 1 - side]
            rooted.positions[node] ^= position
            rooted.degrees[node] += 1
    height = 0
    for node in range(len(rooted.parents)):
        while rooted.degrees[node] == 1:
            parent = rooted.parents[node]
            rooted.degrees[node] = 0
            rooted.heights[node] = height
            rooted.parents[parent] ^= node
            rooted.positions[parent] ^= rooted.positions[node]
            rooted.degrees[parent] -= 1
            node = parent
            height += 1


@helper
def _climb(rooted: _RootedTree, first: int, second: int) -> tuple[int, int, int]:
    """Move the lower of two nodes to its parent. Return the position of that edge, and the two new nodes."""
    if rooted.heights[first] > rooted.heights[second]:
        first, second = second, first
    return rooted.positions[first], rooted.parents[first], np.int64(second)  # type: ignore[return-value]
