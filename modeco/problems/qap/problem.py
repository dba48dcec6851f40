"""The quadratic assignment problem with several flows. A solution gives each facility's location.

An element is one such placement, numbered `facility * size + location`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.exact import ExactMethod
from modeco.core.features import Feature
from modeco.core.problem import Sets
from modeco.core.rounding import round_sums
from modeco.operators.local_search.problem import LocalSearchProblem
from modeco.problems.labels import check_elements, ordered
from modeco.problems.local_search import cached_by_weights
from modeco.problems.qap.costs import costs_of, product_decimals
from modeco.problems.qap.exact import MOST_EXACT_FACILITIES, ExactAssignments
from modeco.problems.qap.local_search import random_walk, tabu_search
from modeco.problems.qap.parameters import ExactParameters, SearchParameters
from modeco.problems.qap.repair import repair_sets


class QuadraticAssignment(LocalSearchProblem):
    """A test or benchmark can set other parameters on the class, or on a problem."""

    kind = "qap"
    features = Feature.SETS | Feature.PERMUTATION | Feature.LOCAL_SEARCH
    search_parameters = SearchParameters()
    exact_parameters = ExactParameters()

    def __init__(self, distances: Floats, flows: Floats, objective_names: Sequence[str]) -> None:
        super().__init__(self.kind, objective_names, len(distances))
        self._distances = np.ascontiguousarray(distances)
        self._flows = np.ascontiguousarray(flows)
        self._decimals = product_decimals(distances, flows)
        if self.size <= MOST_EXACT_FACILITIES:
            self.features |= Feature.EXACT

    @cached_property
    def _weighted_flows(self) -> Callable[..., Floats]:
        return cached_by_weights(partial(_weighted_flows, self._flows), 8 * self.size**2)

    @cached_property
    def _estimated_costs(self) -> Floats:
        """Estimate each element's cost on each objective, as if the other facilities were anywhere."""
        traffic = self._flows.sum(axis=1) + self._flows.sum(axis=2)
        remoteness = self._distances.sum(axis=0) + self._distances.sum(axis=1)
        remoteness = remoteness - remoteness.mean()
        return np.array([np.outer(each - each.mean(), remoteness).ravel() for each in traffic])

    def exact_method(self) -> ExactMethod:
        return ExactAssignments(self._distances, self._flows, self.exact_parameters)

    def canonical(self, rows: Array) -> Array:
        rows = self.checked_rows(rows, "iu")
        if (np.sort(rows) != np.arange(self.size)).any():
            raise ValueError("an operator returned a row that does not hold every location once")
        return rows.astype(np.uint16)

    def elements(self, solutions: Array) -> Sets:
        numbers = np.arange(self.size, dtype=np.int32) * self.size + solutions
        return Sets(numbers.astype(np.int32), np.full(len(solutions), self.size))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        check_elements(sets, self.size**2)
        elements = self._cheapest_first(sets, objectives)
        return repair_sets(elements, sets.sizes, objectives, at_random, streams, self._distances, self._flows)

    def _cheapest_first(self, sets: Sets, objectives: Integers) -> Integers:
        """Sort each set's elements by their estimated cost on its objective. The padding stays at the end."""
        estimates = self._estimated_costs[objectives[:, np.newaxis], sets.elements.clip(0, self.size**2 - 1)]
        is_padding = np.arange(estimates.shape[1]) >= sets.sizes[:, np.newaxis]
        estimates[is_padding] = np.inf
        return np.take_along_axis(sets.elements, estimates.argsort(kind="stable"), axis=1)

    def evaluate(self, solutions: Array) -> Floats:
        return round_sums(costs_of(solutions, self._distances, self._flows), self._decimals)

    def labelled(self, solutions: Array) -> Array:
        return np.add(solutions, 1, dtype=np.int32)

    def encoded(self, solution: Any) -> Array:
        locations = ordered(solution, range(1, self.size + 1))
        return self.canonical(np.array([locations]))[0]

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        flow = self._weighted_flows(*weights.tolist())
        return tabu_search(solution, self._distances, flow, budget, stream, self.search_parameters)

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        return random_walk(
            solution,
            self._distances,
            self._flows,
            weights,
            ceiling,
            front,
            budget,
            stream,
            self.search_parameters,
        )


def _weighted_flows(flows: Floats, weights: Floats) -> Floats:
    """Return the weighted sum of the flow matrices."""
    return (flows * weights[:, np.newaxis, np.newaxis]).sum(axis=0)
