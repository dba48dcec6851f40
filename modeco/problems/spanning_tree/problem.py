"""The minimum spanning tree with several costs. A solution is the numbers of its edges, ascending."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.compiled import helper, kernel
from modeco.core.features import Feature
from modeco.core.problem import Problem, Sets
from modeco.core.streams import below
from modeco.problems import common
from modeco.problems.common import MAX_NEIGHBOURS, add, claim, copy, dot

_CANDIDATES_PER_NODE = 5


class Priced(NamedTuple):
    """What local search needs under some weights."""

    best_tree: Integers
    candidates: Integers
    """The edges that would add least to that tree's weighted cost."""


class SpanningTree(Problem):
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
    def _priced(self) -> Callable[..., Priced]:
        return common.remembering(partial(_priced, self._ends, self._costs, self.size + 1), 50 * self.size)

    def random_solutions(self, streams: Streams) -> Array:
        return self._from_nothing(streams)

    def canonical(self, rows: Array) -> Array:
        trees = np.sort(self._checked(rows, "iu")).astype(np.int32)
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
        return common.tidied(_sums(solutions, self._costs), self._decimals)

    def labelled(self, solutions: Array) -> Array:
        return common.label_tuples(*self.elements(solutions), self._labels)

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        return self._priced(*weights.tolist()).best_tree

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        candidates = self._priced(*weights.tolist()).candidates
        return _neighbours(
            solution, self._ends, self._costs, candidates, weights, ceiling, front, budget, stream
        )


def _priced(ends: Integers, costs: Floats, nodes: int, weights: Floats) -> Priced:
    prices = common.weighted(costs, weights)
    tree, excess = _kruskal(np.argsort(prices, kind="stable"), ends, prices, nodes)
    return Priced(np.sort(tree), np.argsort(excess, kind="stable")[: _CANDIDATES_PER_NODE * nodes].copy())


@helper
def _link(parts: Integers, first: int, second: int) -> bool:
    """Join the parts of two nodes, and tell whether they were apart."""
    while parts[first] != first:
        parts[first] = parts[parts[first]]
        first = parts[first]
    while parts[second] != second:
        parts[second] = parts[parts[second]]
        second = parts[second]
    parts[first] = second
    return first != second


@kernel
def _kruskal(order: Integers, ends: Integers, prices: Floats, nodes: int) -> tuple[Integers, Floats]:
    """Return the cheapest tree, and what each edge would add to it in place of the dearest on its cycle."""
    parts, tree, count = np.arange(nodes), np.empty(nodes - 1, np.int32), 0
    for edge in order:
        if count < len(tree) and _link(parts, ends[edge, 0], ends[edge, 1]):
            tree[count] = edge
            count += 1
    hung, excess = _new_hung(nodes), np.empty(len(ends))
    _hang(tree, ends, hung)
    for edge in range(len(ends)):
        first, second, dearest = ends[edge, 0], ends[edge, 1], -np.inf
        while first != second:
            place, first, second = _climb(hung, first, second)
            dearest = max(dearest, prices[tree[place]])
        excess[edge] = prices[edge] - dearest
    return tree, excess


@kernel
def _are_trees(trees: Integers, ends: Integers) -> bool:
    for row in range(len(trees)):
        parts = np.arange(trees.shape[1] + 1)
        for edge in trees[row]:
            if not _link(parts, ends[edge, 0], ends[edge, 1]):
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
    """Kruskal's algorithm, on the mutant's edges first."""
    trees, wanted = np.empty((len(elements), nodes - 1), np.int32), np.full(len(ends), -1)
    for row in range(len(elements)):
        parts, order, count = np.arange(nodes), orders[objectives[row]].copy(), 0
        for edge in elements[row, : sizes[row]]:
            wanted[edge] = row
        for edge in order:
            if wanted[edge] == row and _link(parts, ends[edge, 0], ends[edge, 1]):
                trees[row, count] = edge
                count += 1
        place = 0
        while count < nodes - 1:
            other = place + below(streams[row : row + 1], len(order) - place) * at_random[row]
            edge, order[other] = order[other], order[place]
            if _link(parts, ends[edge, 0], ends[edge, 1]):
                trees[row, count] = edge
                count += 1
            place += 1
    return trees


class _Hung(NamedTuple):
    """A tree hung from one of its nodes. Each array has an entry per node."""

    parents: Integers
    places: Integers
    """Where in the tree the edge to the parent is."""
    heights: Integers
    """Any numbers that grow from child to parent."""
    degrees: Integers


@kernel
def _new_hung(nodes: int) -> _Hung:
    arrays = np.empty((4, nodes), np.int64)
    return _Hung(arrays[0], arrays[1], arrays[2], arrays[3])


@helper
def _hang(tree: Integers, ends: Integers, hung: _Hung) -> None:
    """Pluck leaf after leaf. The XOR of a node's neighbours is its parent once all children have gone."""
    for node in range(len(hung.parents)):
        hung.parents[node], hung.places[node], hung.degrees[node], hung.heights[node] = 0, 0, 0, len(tree)
    for place in range(len(tree)):
        for side in range(2):
            node = ends[tree[place], side]
            hung.parents[node] ^= ends[tree[place], 1 - side]
            hung.places[node] ^= place
            hung.degrees[node] += 1
    height = 0
    for node in range(len(hung.parents)):
        while hung.degrees[node] == 1:
            parent = hung.parents[node]
            hung.degrees[node], hung.heights[node] = 0, height
            hung.parents[parent] ^= node
            hung.places[parent] ^= hung.places[node]
            hung.degrees[parent] -= 1
            node, height = parent, height + 1


@helper
def _climb(hung: _Hung, first: int, second: int) -> tuple[int, int, int]:
    """Shorten the path between two nodes by an edge. Return that edge's place, and the new ends."""
    if hung.heights[first] > hung.heights[second]:
        first, second = second, first
    return hung.places[first], hung.parents[first], np.int64(second)  # type: ignore[return-value]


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
    """Try every exchange for a candidate edge, make a random one that stays below the ceiling, and repeat."""
    found, trees = np.empty((MAX_NEIGHBOURS, len(weights))), np.empty((MAX_NEIGHBOURS, len(start)), np.int32)
    tree, hung, count = start.copy(), _new_hung(len(start) + 1), 0
    values, point = _sums(tree.reshape(1, -1), costs)[0], np.empty(len(weights))
    while budget > 0:
        _hang(tree, ends, hung)
        choices, chosen_place, chosen_edge, offset = 0, 0, tree[0], below(stream, len(candidates))
        for turn in range(len(candidates)):
            edge = candidates[turn - offset]
            first, second = ends[edge, 0], ends[edge, 1]
            while first != second and budget > 0:
                place, first, second = _climb(hung, first, second)
                for objective in range(len(point)):
                    point[objective] = (
                        values[objective] + costs[edge, objective] - costs[tree[place], objective]
                    )
                budget -= 1
                if tree[place] != edge and dot(point, weights) <= ceiling:
                    choices, budget = choices + 1, budget - 5
                    if below(stream, choices) == 0:
                        chosen_place, chosen_edge = place, edge
                    row = claim(point, front, found, count)
                    if row >= 0:
                        copy(tree, trees[row])
                        trees[row, place], count = edge, max(count, row + 1)
        add(values, costs[chosen_edge], 1)
        add(values, costs[tree[chosen_place]], -1)
        tree[chosen_place], budget = chosen_edge, budget - len(tree) if choices else 0
    return trees[:count].copy()
