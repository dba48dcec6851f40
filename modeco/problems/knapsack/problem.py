"""The knapsack problem with several profits and several capacities. A solution has a bit for each item."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.exact import ExactMethod
from modeco.core.features import Feature
from modeco.core.problem import Alternatives, Sets
from modeco.core.rounding import decimals, round_sums
from modeco.operators.local_search.problem import LocalSearchProblem
from modeco.problems.knapsack.exact.method import ExactKnapsack
from modeco.problems.knapsack.exact.parameters import ExactParameters
from modeco.problems.knapsack.items import Items, totals
from modeco.problems.knapsack.local_search import by_efficiency, explore_cores, optimise_cores
from modeco.problems.knapsack.parameters import SearchParameters
from modeco.problems.knapsack.repair import repair_sets
from modeco.problems.knapsack.weights import Weights
from modeco.problems.labels import as_solution, check_elements, label_tuples, numbered
from modeco.problems.local_search import cached_by_weights


class Knapsack(LocalSearchProblem):
    """A test or benchmark can set other parameters on the class, or on a problem before its first run."""

    kind = "knapsack"
    features = Feature.SETS | Feature.BITS | Feature.LOCAL_SEARCH | Feature.EXACT
    search_parameters = SearchParameters()
    exact_parameters = ExactParameters()

    def __init__(
        self,
        profits: Floats,
        weights: Floats,
        capacities: Floats,
        objective_names: Sequence[str],
        labels: Sequence[object],
    ) -> None:
        super().__init__(self.kind, objective_names, len(profits), maximised=[True] * len(objective_names))
        self._weights = Weights(weights, capacities)
        self._items = Items(
            costs=np.ascontiguousarray(-profits),
            weights=self._weights.rounded_up,
            capacities=self._weights.capacities,
        )
        self._labels = labels
        self._decimals = decimals(profits)

    @cached_property
    def _by_efficiency(self) -> Callable[..., Integers]:
        return cached_by_weights(partial(by_efficiency, self._items), 8 * self.size)

    @cached_property
    def _orders(self) -> Integers:
        """For each objective, the items from the most efficient to the least."""
        return np.array([self._by_efficiency(*axis) for axis in np.eye(len(self.objective_names))])

    def canonical(self, rows: Array) -> Array:
        bits = (self.checked_rows(rows, "biu") != 0).astype(np.uint8)
        if not self._weights.fit(bits).all():
            raise ValueError("an operator returned items that do not fit")
        return bits

    def elements(self, solutions: Array) -> Sets:
        return Sets.from_bits(solutions)

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        check_elements(sets, self.size)
        return repair_sets(*sets, objectives, at_random, streams, self._items, self._orders)

    def evaluate(self, solutions: Array) -> Floats:
        return round_sums(totals(solutions, self._items.costs), self._decimals)

    def labelled(self, solutions: Array) -> Array:
        return label_tuples(*self.elements(solutions), self._labels)

    def alternatives(self) -> Alternatives:
        return Alternatives(self._labels)

    def encoded(self, solution: Any) -> Array:
        bits = np.isin(np.arange(self.size), numbered(solution, self._labels))
        return as_solution(self, bits, "its items do not fit")

    @cached_property
    def _exact(self) -> ExactKnapsack:
        return ExactKnapsack(self._items.costs, self._decimals, self._weights, self.exact_parameters)

    def exact_method(self) -> ExactMethod:
        return self._exact

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        order = self._by_efficiency(*weights.tolist())
        return optimise_cores(solution, self._items, order, weights, budget, stream, self.search_parameters)

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        order = self._by_efficiency(*weights.tolist())
        return explore_cores(solution, self._items, order, front, budget, stream, self.search_parameters)
