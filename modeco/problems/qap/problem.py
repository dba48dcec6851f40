"""The quadratic assignment problem with several flows. A solution gives each facility's location.

An element is one such choice, numbered `facility * size + location`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.exact import ExactMethod
from modeco.core.features import Feature
from modeco.core.kernel_helpers import copy, dot
from modeco.core.problem import Sets
from modeco.core.streams import below, shuffle_front, uniform
from modeco.jit.compiled import helper, kernel
from modeco.operators.local_search.problem import LocalSearchProblem
from modeco.problems import common
from modeco.problems.common import MAX_NEIGHBOURS, record_if_new
from modeco.problems.qap.exact import MOST_FACILITIES, ExactAssignments
from modeco.problems.qap.rounding import product_decimals
from modeco.problems.qap.tabu import tabu_search


class QuadraticAssignment(LocalSearchProblem):
    kind, features = "qap", Feature.SETS | Feature.PERMUTATION | Feature.LOCAL_SEARCH

    def __init__(self, distances: Floats, flows: Floats, objective_names: Sequence[str]) -> None:
        super().__init__(self.kind, objective_names, len(distances))
        self._distances, self._flows = np.ascontiguousarray(distances), np.ascontiguousarray(flows)
        self._decimals = product_decimals(distances, flows)
        self.features |= Feature.EXACT if self.size <= MOST_FACILITIES else Feature.NONE

    @cached_property
    def _weighted_flows(self) -> Callable[..., Floats]:
        return common.cached_by_weights(partial(_weighted_flows, self._flows), 8 * self.size**2)

    @cached_property
    def _estimated_costs(self) -> Floats:
        """Estimate each element's cost on each objective, as if the other facilities were anywhere."""
        traffic = self._flows.sum(axis=1) + self._flows.sum(axis=2)
        remoteness = self._distances.sum(axis=0) + self._distances.sum(axis=1)
        return np.array(
            [np.outer(each - each.mean(), remoteness - remoteness.mean()).ravel() for each in traffic]
        )

    def exact_method(self) -> ExactMethod:
        return ExactAssignments(self._distances, self._flows)

    def canonical(self, rows: Array) -> Array:
        if (np.sort(rows := self.checked_rows(rows, "iu")) != np.arange(self.size)).any():
            raise ValueError("an operator returned a row that does not hold every location once")
        return rows.astype(np.uint16)

    def elements(self, solutions: Array) -> Sets:
        numbers = np.arange(self.size, dtype=np.int32) * self.size + solutions
        return Sets(numbers.astype(np.int32), np.full(len(solutions), self.size))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        common.check_elements(sets, self.size**2)
        estimates = self._estimated_costs[objectives[:, np.newaxis], sets.elements.clip(0, self.size**2 - 1)]
        estimates[np.arange(estimates.shape[1]) >= sets.sizes[:, np.newaxis]] = np.inf
        ordered = np.take_along_axis(sets.elements, estimates.argsort(kind="stable"), axis=1)
        return _repair(ordered, sets.sizes, objectives, at_random, streams, self._distances, self._flows)

    def evaluate(self, solutions: Array) -> Floats:
        return common.round_sums(_costs(solutions, self._distances, self._flows), self._decimals)

    def labelled(self, solutions: Array) -> Array:
        return np.add(solutions, 1, dtype=np.int32)

    def encoded(self, solution: Any) -> Array:
        return self.canonical(np.array([common.ordered(solution, range(1, self.size + 1))]))[0]

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        return tabu_search(solution, self._distances, self._weighted_flows(*weights.tolist()), budget, stream)

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        return _neighbours(solution, self._distances, self._flows, weights, ceiling, front, budget, stream)


def _weighted_flows(flows: Floats, weights: Floats) -> Floats:
    """Return the weighted sum of the flow matrices."""
    return (flows * weights[:, np.newaxis, np.newaxis]).sum(axis=0)


@helper
def _cost(locations: Integers, distances: Floats, flow: Floats) -> float:
    total = 0.0
    for first in range(len(locations)):
        for second in range(len(locations)):
            total += flow[first, second] * distances[locations[first], locations[second]]
    return total


@kernel
def _costs(solutions: Integers, distances: Floats, flows: Floats) -> Floats:
    values = np.empty((len(solutions), len(flows)))
    for row in range(len(solutions)):
        for objective in range(len(flows)):
            values[row, objective] = _cost(solutions[row], distances, flows[objective])
    return values


@kernel
def _repair(
    elements: Integers,
    sizes: Integers,
    objectives: Integers,
    at_random: Flags,
    streams: Streams,
    distances: Floats,
    flows: Floats,
) -> Integers:
    """Keep the mutant's assignments that do not conflict, in order, and then place the other facilities.

    They are taken in random order, and each gets the cheapest free location, or a random one in random
    repair.
    """
    size = len(distances)
    solutions = np.full((len(elements), size), size, np.uint16)  # `size` marks an unassigned facility
    for row in range(len(elements)):
        locations, is_taken, stream = solutions[row], np.zeros(size, np.bool_), streams[row : row + 1]
        for element in elements[row, : sizes[row]]:
            if locations[element // size] == size and not is_taken[element % size]:
                locations[element // size], is_taken[element % size] = element % size, True
        facilities = np.arange(size)
        shuffle_front(stream, facilities, size)
        for facility in facilities:
            if locations[facility] == size:
                best, least = 0, np.inf
                for location in range(size):
                    if not is_taken[location]:
                        cost = (
                            uniform(stream)
                            if at_random[row]
                            else _insertion_cost(
                                locations, facility, location, distances, flows[objectives[row]]
                            )
                        )
                        best, least = (location, cost) if cost < least else (best, least)
                locations[facility], is_taken[best] = best, True
    return solutions


@helper
def _insertion_cost(
    locations: Integers, facility: int | np.integer, location: int, distances: Floats, flow: Floats
) -> float:
    """Return the cost of adding a facility at a location to a partial assignment."""
    total = flow[facility, facility] * distances[location, location]
    for other in range(len(locations)):
        if locations[other] < len(locations):
            total += flow[facility, other] * distances[location, locations[other]]
            total += flow[other, facility] * distances[locations[other], location]
    return total


@helper
def _swap_delta(locations: Integers, first: int, second: int, distances: Floats, flow: Floats) -> float:
    """Return what swapping two facilities adds to the cost, in linear time."""
    here, there = locations[first], locations[second]
    total = (flow[first, first] - flow[second, second]) * (distances[there, there] - distances[here, here])
    total += (flow[first, second] - flow[second, first]) * (distances[there, here] - distances[here, there])
    for other in range(len(locations)):
        if other != first and other != second:
            location = locations[other]
            inward = flow[other, first] - flow[other, second]
            outward = flow[first, other] - flow[second, other]
            total += inward * (distances[location, there] - distances[location, here])
            total += outward * (distances[there, location] - distances[here, location])
    return total


@helper
def _random_pair(size: int, stream: Streams) -> tuple[int, int]:
    """Draw two different indices below `size`."""
    first = below(stream, size)
    return first, (first + 1 + below(stream, size - 1)) % size


@kernel
def _neighbours(
    start: Integers,
    distances: Floats,
    flows: Floats,
    weights: Floats,
    ceiling: float,
    front: Floats,
    budget: int,
    stream: Streams,
) -> Integers:
    """Walk by random swaps, and return the solutions seen that the front does not weakly dominate.

    A swap is accepted if it lowers the weighted sum or stays below the ceiling, or after many rejections.
    """
    size, locations, count, failures = len(start), start.copy(), 0, 0
    found, solutions = np.empty((MAX_NEIGHBOURS, len(flows))), np.empty((MAX_NEIGHBOURS, size), np.uint16)
    values, point = _costs(locations.reshape(1, -1), distances, flows)[0], np.empty(len(flows))
    for _ in range(budget // (size * len(flows) // 4 + 4) + 1):
        first, second = _random_pair(size, stream)
        for objective in range(len(flows)):
            point[objective] = values[objective] + _swap_delta(
                locations, first, second, distances, flows[objective]
            )
        row = record_if_new(point, front, found, count)
        if row >= 0:
            copy(locations, solutions[row])
            solutions[row, first], solutions[row, second] = locations[second], locations[first]
            count = max(count, row + 1)
        failures += 1
        if dot(point, weights) < max(ceiling, dot(values, weights)) or failures > size * size // 2:
            locations[first], locations[second], failures = locations[second], locations[first], 0
            copy(point, values)
    return solutions[:count].copy()
