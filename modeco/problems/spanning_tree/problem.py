"""The minimum spanning tree with several costs. A solution is the numbers of its edges, ascending."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.features import Feature
from modeco.core.kernel_helpers import add, copy, dot, weighted
from modeco.core.problem import Alternatives, Sets
from modeco.core.streams import below
from modeco.jit.compiled import helper, kernel
from modeco.operators.local_search.problem import LocalSearchProblem
from modeco.problems import common
from modeco.problems.common import MAX_NEIGHBOURS, record_if_new

_CANDIDATES_PER_NODE = 5


class WeightedOptimum(NamedTuple):
    """The minimum spanning tree for one weight vector, and the candidate edges for local search."""

    best_tree: Integers
    candidates: Integers
    """The edges that would add least to that tree's weighted cost."""


class SpanningTree(LocalSearchProblem):
    kind, features = "spanning-tree", Feature.SETS | Feature.LOCAL_SEARCH

    def __init__(
        self, ends: Integers, costs: Floats, objective_names: Sequence[str], labels: Sequence[str]
    ) -> None:
        """The graph must be connected, with nodes numbered from 0."""
        super().__init__(self.kind, objective_names, int(ends.max()))
        self._ends, self._costs = np.ascontiguousarray(ends, np.int32), np.ascontiguousarray(costs)
        self._labels, self._decimals = labels, common.decimals(costs)

    @cached_property
    def _orders(self) -> Integers:
        return np.argsort(self._costs.T, kind="stable").astype(np.int32, order="C")

    @cached_property
    def _weighted_optimum(self) -> Callable[..., WeightedOptimum]:
        return common.cached_by_weights(
            partial(_weighted_optimum, self._ends, self._costs, self.size + 1), 50 * self.size
        )

    def canonical(self, rows: Array) -> Array:
        trees = np.sort(self.checked_rows(rows, "iu")).astype(np.int32)
        common.check_elements(self.elements(trees), len(self._ends))
        if not _are_trees(trees, self._ends):
            raise ValueError("an operator returned edges that are not a spanning tree")
        return trees

    def elements(self, solutions: Array) -> Sets:
        return Sets(solutions, np.full(len(solutions), self.size))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        common.check_elements(sets, len(self._ends))
        return np.sort(
            _repair(*sets, objectives, at_random, streams, self._ends, self._orders, self.size + 1)
        )

    def evaluate(self, solutions: Array) -> Floats:
        return common.round_sums(_sums(solutions, self._costs), self._decimals)

    def labelled(self, solutions: Array) -> Array:
        return common.label_tuples(*self.elements(solutions), self._labels)

    def alternatives(self) -> Alternatives:
        return Alternatives(self._labels)

    def encoded(self, solution: Any) -> Array:
        edges = np.array(common.numbered(solution, self._labels), np.int32)
        return common.as_solution(self, edges, "its links are not a spanning tree")

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        return self._weighted_optimum(*weights.tolist()).best_tree

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        candidates = self._weighted_optimum(*weights.tolist()).candidates
        return _neighbours(
            solution, self._ends, self._costs, candidates, weights, ceiling, front, budget, stream
        )


def _weighted_optimum(ends: Integers, costs: Floats, nodes: int, weights: Floats) -> WeightedOptimum:
    edge_costs = weighted(costs, weights)
    tree, reduced_costs = _kruskal(np.argsort(edge_costs, kind="stable"), ends, edge_costs, nodes)
    return WeightedOptimum(
        np.sort(tree), np.argsort(reduced_costs, kind="stable")[: _CANDIDATES_PER_NODE * nodes].copy()
    )


@helper
def _union(components: Integers, first: int, second: int) -> bool:
    """Merge two nodes' components in a union-find forest, and tell whether they were separate."""
    while components[first] != first:
        components[first] = components[components[first]]
        first = components[first]
    while components[second] != second:
        components[second] = components[components[second]]
        second = components[second]
    components[first] = second
    return first != second


@kernel
def _kruskal(order: Integers, ends: Integers, edge_costs: Floats, nodes: int) -> tuple[Integers, Floats]:
    """Return the minimum spanning tree, and each edge's reduced cost.

    That is the edge's cost minus the highest on the tree path between its ends.
    """
    components, tree, count = np.arange(nodes), np.empty(nodes - 1, np.int32), 0
    for edge in order:
        if count < len(tree) and _union(components, ends[edge, 0], ends[edge, 1]):
            tree[count] = edge
            count += 1
    rooted, reduced_costs = _new_rooted_tree(nodes), np.empty(len(ends))
    _root_tree(tree, ends, rooted)
    for edge in range(len(ends)):
        first, second, highest = ends[edge, 0], ends[edge, 1], -np.inf
        while first != second:
            position, first, second = _climb(rooted, first, second)
            highest = max(highest, edge_costs[tree[position]])
        reduced_costs[edge] = edge_costs[edge] - highest
    return tree, reduced_costs


@kernel
def _are_trees(trees: Integers, ends: Integers) -> bool:
    for row in range(len(trees)):
        components = np.arange(trees.shape[1] + 1)
        for edge in trees[row]:
            if not _union(components, ends[edge, 0], ends[edge, 1]):
                return False
    return True


@kernel
def _sums(trees: Integers, costs: Floats) -> Floats:
    values = np.zeros((len(trees), costs.shape[1]))
    for row in range(len(trees)):
        for edge in trees[row]:
            add(values[row], costs[edge], 1)
    return values


@kernel
def _repair(
    elements: Integers,
    sizes: Integers,
    objectives: Integers,
    at_random: Flags,
    streams: Streams,
    ends: Integers,
    orders: Integers,
    nodes: int,
) -> Integers:
    """Run Kruskal's algorithm on the mutant's edges, and then on all edges, by cost or in random order."""
    trees, wanted = np.empty((len(elements), nodes - 1), np.int32), np.full(len(ends), -1)
    for row in range(len(elements)):
        components, order, count = np.arange(nodes), orders[objectives[row]].copy(), 0
        for edge in elements[row, : sizes[row]]:
            wanted[edge] = row
        for edge in order:
            if wanted[edge] == row and _union(components, ends[edge, 0], ends[edge, 1]):
                trees[row, count] = edge
                count += 1
        position = 0
        while count < nodes - 1:
            other = position + below(streams[row : row + 1], len(order) - position) * at_random[row]
            edge, order[other] = order[other], order[position]
            if _union(components, ends[edge, 0], ends[edge, 1]):
                trees[row, count] = edge
                count += 1
            position += 1
    return trees


class _RootedTree(NamedTuple):
    """A spanning tree rooted at one of its nodes. Each array has an entry per node."""

    parents: Integers
    positions: Integers
    """The position in the tree's row of the edge to the parent."""
    heights: Integers
    """Any numbers that grow from child to parent."""
    degrees: Integers


@kernel
def _new_rooted_tree(nodes: int) -> _RootedTree:
    arrays = np.empty((4, nodes), np.int64)
    return _RootedTree(arrays[0], arrays[1], arrays[2], arrays[3])


@helper
def _root_tree(tree: Integers, ends: Integers, rooted: _RootedTree) -> None:
    """Root a tree by removing leaves one by one.

    Each node stores the XOR of its neighbours, which equals its parent once all its children are removed.
    """
    for node in range(len(rooted.parents)):
        rooted.parents[node], rooted.positions[node], rooted.degrees[node], rooted.heights[node] = (
            0,
            0,
            0,
            len(tree),
        )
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
            rooted.degrees[node], rooted.heights[node] = 0, height
            rooted.parents[parent] ^= node
            rooted.positions[parent] ^= rooted.positions[node]
            rooted.degrees[parent] -= 1
            node, height = parent, height + 1


@helper
def _climb(rooted: _RootedTree, first: int, second: int) -> tuple[int, int, int]:
    """Move the lower of two nodes to its parent. Return the position of that edge, and the two new nodes."""
    if rooted.heights[first] > rooted.heights[second]:
        first, second = second, first
    return rooted.positions[first], rooted.parents[first], np.int64(second)  # type: ignore[return-value]


@kernel
def _neighbours(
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
    found, trees = np.empty((MAX_NEIGHBOURS, len(weights))), np.empty((MAX_NEIGHBOURS, len(start)), np.int32)
    tree, rooted, count = start.copy(), _new_rooted_tree(len(start) + 1), 0
    values, point = _sums(tree.reshape(1, -1), costs)[0], np.empty(len(weights))
    while budget > 0:
        _root_tree(tree, ends, rooted)
        choices, chosen_position, chosen_edge, offset = 0, 0, tree[0], below(stream, len(candidates))
        for step in range(len(candidates)):
            edge = candidates[step - offset]
            first, second = ends[edge, 0], ends[edge, 1]
            while first != second and budget > 0:
                position, first, second = _climb(rooted, first, second)
                for objective in range(len(point)):
                    point[objective] = (
                        values[objective] + costs[edge, objective] - costs[tree[position], objective]
                    )
                budget -= 1
                if tree[position] != edge and dot(point, weights) <= ceiling:
                    choices, budget = choices + 1, budget - 5
                    if below(stream, choices) == 0:
                        chosen_position, chosen_edge = position, edge
                    row = record_if_new(point, front, found, count)
                    if row >= 0:
                        copy(tree, trees[row])
                        trees[row, position], count = edge, max(count, row + 1)
        add(values, costs[chosen_edge], 1)
        add(values, costs[tree[chosen_position]], -1)
        tree[chosen_position], budget = chosen_edge, budget - len(tree) if choices else 0
    return trees[:count].copy()
