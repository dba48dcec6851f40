"""The minimum spanning tree with several costs. A solution is the numbers of its edges, ascending."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.features import Feature
from modeco.core.problem import Alternatives, Sets
from modeco.core.rounding import decimals, round_sums
from modeco.operators.local_search.problem import LocalSearchProblem
from modeco.problems.labels import as_solution, check_elements, label_tuples, numbered
from modeco.problems.local_search import cached_by_weights
from modeco.problems.spanning_tree.parameters import DEFAULT_PARAMETERS, ExchangeParameters
from modeco.problems.spanning_tree.search import WeightedOptimum, exchange_walk, weighted_optimum
from modeco.problems.spanning_tree.trees import are_trees, repair_trees, tree_costs


class SpanningTree(LocalSearchProblem):
    kind = "spanning-tree"
    features = Feature.SETS | Feature.LOCAL_SEARCH

    def __init__(
        self,
        ends: Integers,
        costs: Floats,
        objective_names: Sequence[str],
        labels: Sequence[str],
        parameters: ExchangeParameters = DEFAULT_PARAMETERS,
    ) -> None:
        """The graph must be connected, with nodes numbered from 0."""
        self._nodes = int(ends.max()) + 1
        super().__init__(self.kind, objective_names, self._nodes - 1)
        self._ends = np.ascontiguousarray(ends, np.int32)
        self._costs = np.ascontiguousarray(costs)
        self._labels = labels
        self._decimals = decimals(costs)
        self._parameters = parameters

    @cached_property
    def _orders(self) -> Integers:
        """For each objective, the edges from the cheapest on."""
        return np.argsort(self._costs.T, kind="stable").astype(np.int32, order="C")

    @cached_property
    def _weighted_optimum(self) -> Callable[..., WeightedOptimum]:
        prepare = partial(weighted_optimum, self._ends, self._costs, self._nodes, self._parameters)
        bytes_per_node = 4 + 8 * self._parameters.candidates_per_node  # an edge and the candidates
        return cached_by_weights(prepare, self._nodes * bytes_per_node)

    def canonical(self, rows: Array) -> Array:
        trees = np.sort(self.checked_rows(rows, "iu")).astype(np.int32)
        check_elements(self.elements(trees), len(self._ends))
        if not are_trees(trees, self._ends):
            raise ValueError("an operator returned edges that are not a spanning tree")
        return trees

    def elements(self, solutions: Array) -> Sets:
        return Sets(solutions, np.full(len(solutions), self.size))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        check_elements(sets, len(self._ends))
        trees = repair_trees(
            sets.elements, sets.sizes, objectives, at_random, streams, self._ends, self._orders, self._nodes
        )
        return np.sort(trees)

    def evaluate(self, solutions: Array) -> Floats:
        return round_sums(tree_costs(solutions, self._costs), self._decimals)

    def labelled(self, solutions: Array) -> Array:
        return label_tuples(*self.elements(solutions), self._labels)

    def alternatives(self) -> Alternatives:
        return Alternatives(self._labels)

    def encoded(self, solution: Any) -> Array:
        edges = np.array(numbered(solution, self._labels), np.int32)
        return as_solution(self, edges, "its links are not a spanning tree")

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        return self._weighted_optimum(*weights.tolist()).best_tree

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        return exchange_walk(
            start=solution,
            ends=self._ends,
            costs=self._costs,
            candidates=self._weighted_optimum(*weights.tolist()).candidates,
            weights=weights,
            ceiling=ceiling,
            front=front,
            budget=budget,
            stream=stream,
        )
