"""The knapsack problem with several profits and several capacities. A solution has a bit for each item."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Flags, Floats, Integers, Streams
from modeco.core.exact import ExactMethod
from modeco.core.features import Feature
from modeco.core.kernel_helpers import add, copy, dot, weighted
from modeco.core.portable_math import power
from modeco.core.problem import Alternatives, Sets
from modeco.core.streams import shuffle_front, uniform
from modeco.jit.compiled import helper, kernel
from modeco.operators.local_search.problem import LocalSearchProblem
from modeco.problems import common
from modeco.problems.common import MAX_NEIGHBOURS, record_if_new
from modeco.problems.knapsack.exact.method import ExactKnapsack
from modeco.problems.knapsack.items import Items, totals, write_total
from modeco.problems.knapsack.weights import Weights

_CORE = 12  # the size of a core: the items of which local search tries every subset


class Knapsack(LocalSearchProblem):
    kind, features = "knapsack", Feature.SETS | Feature.BITS | Feature.LOCAL_SEARCH | Feature.EXACT

    def __init__(
        self,
        profits: Floats,
        weights: Floats,
        capacities: Floats,
        objective_names: Sequence[str],
        labels: Sequence[object],
    ) -> None:
        super().__init__(self.kind, objective_names, len(profits), [True] * len(objective_names))
        self._weights = Weights(weights, capacities)
        self._items = Items(
            np.ascontiguousarray(-profits), self._weights.rounded_up, self._weights.capacities
        )
        self._labels, self._decimals = labels, common.decimals(profits)

    @cached_property
    def _by_efficiency(self) -> Callable[..., Integers]:
        return common.cached_by_weights(partial(_by_efficiency, self._items), 8 * self.size)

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
        return common.members_of(solutions)

    def repair(self, sets: Sets, objectives: Integers, at_random: Flags, streams: Streams) -> Array:
        common.check_elements(sets, self.size)
        return _repair(*sets, objectives, at_random, streams, self._items, self._orders)

    def evaluate(self, solutions: Array) -> Floats:
        return common.round_sums(totals(solutions, self._items.costs), self._decimals)

    def labelled(self, solutions: Array) -> Array:
        return common.label_tuples(*self.elements(solutions), self._labels)

    def alternatives(self) -> Alternatives:
        return Alternatives(self._labels)

    def encoded(self, solution: Any) -> Array:
        bits = np.isin(np.arange(self.size), common.numbered(solution, self._labels))
        return common.as_solution(self, bits, "its items do not fit")

    @cached_property
    def _exact(self) -> ExactKnapsack:
        return ExactKnapsack(self._items.costs, self._decimals, self._weights)

    def exact_method(self) -> ExactMethod:
        return self._exact

    def descend(self, solution: Array, weights: Floats, budget: int, stream: Streams) -> Array:
        return _descend(
            solution, self._items, self._by_efficiency(*weights.tolist()), weights, budget, stream
        )

    def neighbours(
        self, solution: Array, weights: Floats, ceiling: float, front: Floats, budget: int, stream: Streams
    ) -> Array:
        return _neighbours(
            solution, self._items, self._by_efficiency(*weights.tolist()), front, budget, stream
        )


def _by_efficiency(items: Items, weights: Floats) -> Integers:
    """Sort the items by efficiency, best first: weighted profit over the share of capacity that they use."""
    relative_weight = (items.weights / np.maximum(items.capacities, 1)).sum(axis=1)
    return np.argsort(weighted(items.costs, weights) / (relative_weight + 1e-12), kind="stable")


@helper
def _fits(load: Integers, capacities: Integers) -> bool:
    fits = True
    for column in range(len(load)):
        fits &= load[column] <= capacities[column]
    return fits


@helper
def _pack(item: int, items: Items, solution: Array, load: Integers) -> None:
    """Add an item to the solution and its load, if it fits."""
    add(load, items.weights[item], 1)
    solution[item] = _fits(load, items.capacities)
    add(load, items.weights[item], np.int64(solution[item]) - 1)


@kernel
def _repair(
    elements: Integers,
    sizes: Integers,
    objectives: Integers,
    at_random: Flags,
    streams: Streams,
    items: Items,
    orders: Integers,
) -> Array:
    """Pack the mutant's items that fit, most efficient first. Then add others, greedily or at random."""
    solutions = np.zeros((len(elements), len(items.costs)), np.uint8)
    has_losses = items.costs.max() > 0
    for row in range(len(elements)):
        wanted, load = np.zeros(len(items.costs), np.bool_), np.zeros(len(items.capacities), np.int64)
        for item in elements[row, : sizes[row]]:
            wanted[item] = True
        order = orders[objectives[row]].copy()
        for item in order:
            if wanted[item]:
                _pack(item, items, solutions[row], load)
        # With negative profits a full knapsack is not always best, so add items only with some probability.
        stream = streams[row : row + 1]
        probability = uniform(stream) ** 2 if has_losses else 1.0
        shuffle_front(stream, order, len(order) * at_random[row])
        for item in order:
            is_useful = at_random[row] or items.costs[item, objectives[row]] <= 0
            if not wanted[item] and is_useful and (probability == 1 or uniform(stream) < probability):
                _pack(item, items, solutions[row], load)
    return solutions


@helper
def _draw_core(solution: Array, order: Integers, stream: Streams, core: Integers) -> int:
    """Fill `core` with inefficient packed items and efficient unpacked ones, and return their number.

    Items are skipped at random, so that successive cores differ.
    """
    probability, count = power(0.05, uniform(stream)), 0
    for is_packed in (1, 0):
        wanted = len(core) // 2 if is_packed else len(core)
        for rank in range(len(order)):
            item = order[len(order) - 1 - rank] if is_packed else order[rank]
            if solution[item] == is_packed and uniform(stream) < max(probability, 2 * len(core) / len(order)):
                core[count] = item
                count += 1
                if count == wanted:
                    break
    return count


@helper
def _flip(step: int, core: Integers, items: Items, solution: Array, load: Integers, values: Floats) -> bool:
    """Flip the next item of a Gray code over the core's subsets, and tell whether the result is feasible."""
    bit = 0
    while not step >> bit & 1:
        bit += 1
    item = core[bit]
    sign = 1 - 2 * np.int64(solution[item])
    solution[item] = sign > 0
    add(load, items.weights[item], sign)
    add(values, items.costs[item], sign)
    return _fits(load, items.capacities)


@kernel
def _descend(
    start: Array, items: Items, order: Integers, weights: Floats, budget: int, stream: Streams
) -> Array:
    """Optimise random cores exhaustively, until the budget is spent and the last one brought no gain."""
    best, solution, core = start.copy(), start.copy(), np.empty(_CORE, np.int64)
    load, values = np.empty(len(items.capacities), np.int64), np.empty(len(weights))
    has_gained = True
    while budget > 0 or has_gained:
        copy(best, solution)
        write_total(solution, items.weights, load)
        write_total(solution, items.costs, values)
        least, has_gained = dot(values, weights), False
        for step in range(1, 1 << _draw_core(solution, order, stream, core)):
            fits = _flip(step, core, items, solution, load, values)
            if fits and dot(values, weights) < least - 1e-11 * abs(least):
                least, has_gained = dot(values, weights), budget > -1000 * len(order)
                copy(solution, best)
        budget -= 2**_CORE + len(order)
    return best


@kernel
def _neighbours(
    start: Array, items: Items, order: Integers, front: Floats, budget: int, stream: Streams
) -> Array:
    """Enumerate the subsets of random cores, and return feasible solutions that the front does not cover."""
    found, solutions = (
        np.empty((MAX_NEIGHBOURS, front.shape[1])),
        np.empty((MAX_NEIGHBOURS, len(start)), np.uint8),
    )
    solution, core, count = start.copy(), np.empty(_CORE, np.int64), 0
    load, values = np.empty(len(items.capacities), np.int64), np.empty(front.shape[1])
    while budget > 0:
        copy(start, solution)
        write_total(solution, items.weights, load)
        write_total(solution, items.costs, values)
        for step in range(1, 1 << _draw_core(solution, order, stream, core)):
            fits = _flip(step, core, items, solution, load, values)
            row = record_if_new(values, front, found, count) if fits else -1
            if row >= 0:
                copy(solution, solutions[row])
                count = max(count, row + 1)
        budget -= 3 * 2**_CORE + len(order)
    return solutions[:count].copy()
