"""The quadratic assignment problem with several flows. A solution gives each facility's location.

An element is one such choice, numbered `facility * size + location`.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.compiled import helper, kernel
from modeco.core.features import Feature
from modeco.core.problem import Problem, Sets
from modeco.core.streams import below, shuffle_front, uniform
from modeco.problems import common
from modeco.problems.common import MAX_NEIGHBOURS, claim, copy, dot

_KICKS = 3  # swaps between two descents


class QuadraticAssignment(Problem):
    kind, features = "qap", Feature.SETS | Feature.PERMUTATION | Feature.LOCAL_SEARCH

    def __init__(self, distances: Floats, flows: Floats, objective_names: Sequence[str]) -> None:
        super().__init__(self.kind, objective_names, len(distances))
        self._distances, self._flows = np.ascontiguousarray(distances), np.ascontiguousarray(flows)
        counts = common.decimals(distances), common.decimals(flows)
        self._decimals = None if None in counts else sum(count or 0 for count in counts)

    @cached_property
    def _blended(self) -> Callable[..., Floats]:
        return common.remembering(partial(_blended, self._flows), 8 * self.size**2)

    @cached_property
    def _prices(self) -> Floats:
        """Guess each element's cost on each objective, as if the other facilities were anywhere."""
        traffic = self._flows.sum(axis=1) + self._flows.sum(axis=2)
        remoteness = self._distances.sum(axis=0) + self._distances.sum(axis=1)
        return np.array(
            [np.outer(each - each.mean(), remoteness - remoteness.mean()).ravel() for each in traffic]
        )

    def random_solutions(self, streams: Streams) -> Array:
        return self._from_nothing(streams)

    def canonical(self, rows: Array) -> Array:
        if (np.sort(rows := self._checked(rows, "iu")) != np.arange(self.size)).any():
            raise ValueError("an operator returned a row that does not hold every location once")
        return rows.astype(np.uint16)

    def elements(self, solutions: Array) -> Sets:
        numbers = np.arange(self.size, dtype=np.int32) * self.size + solutions
        return Sets(numbers.astype(np.int32), np.full(len(solutions), self.size))

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        common.check_elements(sets, self.size**2)
        prices = self._prices[objectives[:, np.newaxis], sets.elements.clip(0, self.size**2 - 1)]
        prices[np.arange(prices.shape[1]) >= sets.sizes[:, np.newaxis]] = np.inf
        ordered = np.take_along_axis(sets.elements, prices.argsort(kind="stable"), axis=1)
        return _repair(ordered, sets.sizes, objectives, at_random, streams, self._distances, self._flows)

    def evaluate(self, solutions: Array) -> Floats:
        return common.tidied(_costs(solutions, self._distances, self._flows), self._decimals)

    def labelled(self, solutions: Array) -> Array:
        return np.add(solutions, 1, dtype=np.int32)

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        return _descend(solution, self._distances, self._blended(*weights.tolist()), budget, stream)

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        return _neighbours(solution, self._distances, self._flows, weights, ceiling, front, budget, stream)


def _blended(flows: Floats, weights: Floats) -> Floats:
    return (flows * weights[:, np.newaxis, np.newaxis]).sum(axis=0)


@helper
def _cost(places: Integers, distances: Floats, flow: Floats) -> float:
    total = 0.0
    for first in range(len(places)):
        for second in range(len(places)):
            total += flow[first, second] * distances[places[first], places[second]]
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
    """Keep the elements that fit, in turn. The other facilities then choose, in a random order."""
    size = len(distances)
    solutions = np.full((len(elements), size), size, np.uint16)  # where `size` is no location
    for row in range(len(elements)):
        places, is_taken, stream = solutions[row], np.zeros(size, np.bool_), streams[row : row + 1]
        for element in elements[row, : sizes[row]]:
            if places[element // size] == size and not is_taken[element % size]:
                places[element // size], is_taken[element % size] = element % size, True
        facilities = np.arange(size)
        shuffle_front(stream, facilities, size)
        for facility in facilities:
            if places[facility] == size:
                best, least = 0, np.inf
                for place in range(size):
                    if not is_taken[place]:
                        cost = (
                            uniform(stream)
                            if at_random[row]
                            else _added(places, facility, place, distances, flows[objectives[row]])
                        )
                        best, least = (place, cost) if cost < least else (best, least)
                places[facility], is_taken[best] = best, True
    return solutions


@helper
def _added(
    places: Integers, facility: int | np.integer, place: int, distances: Floats, flow: Floats
) -> float:
    total = flow[facility, facility] * distances[place, place]
    for other in range(len(places)):
        if places[other] < len(places):
            total += flow[facility, other] * distances[place, places[other]]
            total += flow[other, facility] * distances[places[other], place]
    return total


@helper
def _change(places: Integers, first: int, second: int, distances: Floats, flow: Floats) -> float:
    """Return what swapping two facilities adds to the cost, in linear time."""
    here, there = places[first], places[second]
    total = (flow[first, first] - flow[second, second]) * (distances[there, there] - distances[here, here])
    total += (flow[first, second] - flow[second, first]) * (distances[there, here] - distances[here, there])
    for other in range(len(places)):
        if other != first and other != second:
            place = places[other]
            inward = flow[other, first] - flow[other, second]
            outward = flow[first, other] - flow[second, other]
            total += inward * (distances[place, there] - distances[place, here])
            total += outward * (distances[there, place] - distances[here, place])
    return total


@helper
def _two_of(size: int, stream: Streams) -> tuple[int, int]:
    first = below(stream, size)
    return first, (first + 1 + below(stream, size - 1)) % size


@kernel
def _descend(start: Integers, distances: Floats, flow: Floats, budget: int, stream: Streams) -> Integers:
    """Swap until no swap gains. While budget is left, kick the best and do that again."""
    size, best, places = len(start), start.copy(), start.copy()
    least, noise = np.inf, 1e-12 * np.abs(flow).max() * np.abs(distances).max() * size
    while True:
        has_gained = True
        while has_gained:
            has_gained, budget = False, budget - size**3 // 8 - 1
            for first in range(size):
                for second in range(first):
                    if _change(places, first, second, distances, flow) < -noise:
                        places[first], places[second], has_gained = places[second], places[first], True
        cost = _cost(places, distances, flow)
        if cost < least:
            least = cost
            copy(places, best)
        if budget <= 0:
            return best
        copy(best, places)
        for _ in range(_KICKS):
            first, second = _two_of(size, stream)
            places[first], places[second] = places[second], places[first]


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
    """Try random swaps, and make those that gain or stay below the ceiling, or any when none does."""
    size, places, count, failures = len(start), start.copy(), 0, 0
    found, solutions = np.empty((MAX_NEIGHBOURS, len(flows))), np.empty((MAX_NEIGHBOURS, size), np.uint16)
    values, point = _costs(places.reshape(1, -1), distances, flows)[0], np.empty(len(flows))
    for _ in range(budget // (size * len(flows) // 4 + 4) + 1):
        first, second = _two_of(size, stream)
        for objective in range(len(flows)):
            point[objective] = values[objective] + _change(places, first, second, distances, flows[objective])
        row = claim(point, front, found, count)
        if row >= 0:
            copy(places, solutions[row])
            solutions[row, first], solutions[row, second] = places[second], places[first]
            count = max(count, row + 1)
        failures += 1
        if dot(point, weights) < max(ceiling, dot(values, weights)) or failures > size * size // 2:
            places[first], places[second], failures = places[second], places[first], 0
            copy(point, values)
    return solutions[:count].copy()
