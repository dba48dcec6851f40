"""Turning any set of items into one that fits."""

import numpy as np

from modeco.core.arrays import Array, Flags, Integers, Streams
from modeco.core.kernel_helpers import add
from modeco.core.streams import shuffle_front, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.knapsack.items import Items, is_within_capacities


@kernel
def repair_sets(
    elements: Integers,
    sizes: Integers,
    objectives: Integers,
    at_random: Flags,
    streams: Streams,
    items: Items,
    orders: Integers,
) -> Array:
    """Pack each set's items that fit, most efficient first. Then add others, greedily or at random.

    `orders` has a row for each objective, with the items from the most efficient to the least.
    """
    solutions = np.zeros((len(elements), len(items.costs)), np.uint8)
    has_negative_profits = items.costs.max() > 0
    for row in range(len(elements)):
        is_in_set = np.zeros(len(items.costs), np.bool_)
        for item in elements[row, : sizes[row]]:
            is_in_set[item] = True
        load = np.zeros(len(items.capacities), np.int64)
        order = orders[objectives[row]].copy()
        for item in order:
            if is_in_set[item]:
                _pack_if_it_fits(item, items, solutions[row], load)

        # With negative profits a full knapsack is not always best, so add items only with some probability.
        stream = streams[row : row + 1]
        probability = uniform(stream) ** 2 if has_negative_profits else 1.0
        if at_random[row]:
            shuffle_front(stream, order, len(order))
        for item in order:
            is_useful = at_random[row] or items.costs[item, objectives[row]] <= 0
            if not is_in_set[item] and is_useful and (probability == 1 or uniform(stream) < probability):
                _pack_if_it_fits(item, items, solutions[row], load)
    return solutions


@helper
def _pack_if_it_fits(item: int, items: Items, solution: Array, load: Integers) -> None:
    add(load, items.weights[item], 1)
    solution[item] = is_within_capacities(load, items.capacities)
    # This is -1 if the item must come out again, and otherwise 0. A branch would be hard to predict.
    undo = np.int64(solution[item]) - 1
    add(load, items.weights[item], undo)
