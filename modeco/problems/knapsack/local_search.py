"""Local search for knapsacks, by trying every subset of a core.

A core is a few items about which a solution may well be wrong: the least efficient that it packs, and the
most efficient that it leaves out. The kernels take `order`, the items from the most efficient to the least.
"""

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.kernel_helpers import add, copy, dot, weighted
from modeco.core.portable_math import power
from modeco.core.streams import uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.knapsack.items import Items, is_within_capacities, write_total
from modeco.problems.knapsack.parameters import SearchParameters
from modeco.problems.local_search import MAX_NEIGHBOURS, record_if_new

_LEAST_RELATIVE_WEIGHT = 1e-12  # which gives an item that weighs nothing a finite efficiency
_TOLERANCE = 1e-11  # the share of the weighted sum below which a gain may be rounding noise
_WORK_PER_NEIGHBOUR = 3  # as it is compared with the front. A subset in a descent counts as 1.


def by_efficiency(items: Items, weights: Floats) -> Integers:
    """Sort the items by efficiency, best first: weighted profit over the share of capacity that they use."""
    relative_weights = (items.weights / np.maximum(items.capacities, 1)).sum(axis=1)
    unit_costs = weighted(items.costs, weights) / (relative_weights + _LEAST_RELATIVE_WEIGHT)
    return np.argsort(unit_costs, kind="stable")


@kernel
def optimise_cores(
    start: Array,
    items: Items,
    order: Integers,
    weights: Floats,
    budget: int,
    stream: Streams,
    parameters: SearchParameters,
) -> Array:
    """Optimise random cores exhaustively, until the budget is spent and the last one brought no gain."""
    best = start.copy()
    solution = start.copy()
    core = np.empty(parameters.core_size, np.int64)
    load = np.empty(len(items.capacities), np.int64)
    values = np.empty(len(weights))
    most_overrun = parameters.overrun_per_item * len(order)
    may_go_on = True
    while budget > 0 or may_go_on:
        copy(best, solution)
        write_total(solution, items.weights, load)
        write_total(solution, items.costs, values)
        least = dot(values, weights)
        may_go_on = False
        core_size = _draw_core(solution, order, parameters.least_probability, stream, core)
        for step in range(1, 1 << core_size):
            _flip_next(step, core, items, solution, load, values)
            fits = is_within_capacities(load, items.capacities)
            if fits and dot(values, weights) < least - _TOLERANCE * abs(least):
                least = dot(values, weights)
                copy(solution, best)
                may_go_on = budget > -most_overrun
        budget -= (1 << len(core)) + len(order)
    return best


@kernel
def explore_cores(
    start: Array,
    items: Items,
    order: Integers,
    front: Floats,
    budget: int,
    stream: Streams,
    parameters: SearchParameters,
) -> Array:
    """Enumerate the subsets of random cores, and return feasible solutions that the front does not cover."""
    found_points = np.empty((MAX_NEIGHBOURS, front.shape[1]))
    found_solutions = np.empty((MAX_NEIGHBOURS, len(start)), np.uint8)
    count = 0
    solution = start.copy()
    core = np.empty(parameters.core_size, np.int64)
    load = np.empty(len(items.capacities), np.int64)
    values = np.empty(front.shape[1])
    while budget > 0:
        copy(start, solution)
        write_total(solution, items.weights, load)
        write_total(solution, items.costs, values)
        core_size = _draw_core(solution, order, parameters.least_probability, stream, core)
        for step in range(1, 1 << core_size):
            _flip_next(step, core, items, solution, load, values)
            if is_within_capacities(load, items.capacities):
                row = record_if_new(values, front, found_points, count)
                if row >= 0:
                    copy(solution, found_solutions[row])
                    count = max(count, row + 1)
        budget -= _WORK_PER_NEIGHBOUR * (1 << len(core)) + len(order)
    return found_solutions[:count].copy()


@helper
def _draw_core(
    solution: Array, order: Integers, least_probability: float, stream: Streams, core: Integers
) -> int:
    """Fill `core` with inefficient packed items and efficient unpacked ones, and return their number.

    Items are skipped at random, so that successive cores differ, but not so often that the core stays short.
    """
    probability = max(power(least_probability, uniform(stream)), 2 * len(core) / len(order))
    count = 0
    for is_packed in (1, 0):
        wanted = len(core) // 2 if is_packed else len(core)
        for rank in range(len(order)):
            if count == wanted:
                break
            item = order[len(order) - 1 - rank] if is_packed else order[rank]
            if solution[item] == is_packed and uniform(stream) < probability:
                core[count] = item
                count += 1
    return count


@helper
def _flip_next(
    step: int, core: Integers, items: Items, solution: Array, load: Integers, values: Floats
) -> None:
    """Flip the item by which this step of a Gray code over the core's subsets differs from the last."""
    bit = 0
    while not step >> bit & 1:
        bit += 1
    item = core[bit]
    sign = 1 - 2 * np.int64(solution[item])  # 1 to pack it and -1 to take it out, without a branch
    solution[item] = sign > 0
    add(load, items.weights[item], sign)
    add(values, items.costs[item], sign)
