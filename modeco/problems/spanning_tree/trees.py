"""Checking, adding up and repairing spanning trees. `ends` has a row with the two nodes of each edge."""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.kernel_helpers import add
from modeco.core.streams import below
from modeco.jit.compiled import helper, kernel


@helper
def unite(components: Integers, first: int, second: int) -> bool:
    """Merge two nodes' components in a union-find forest, and tell whether they were separate.

    Each search for a root halves its path.
    """
    while components[first] != first:
        components[first] = components[components[first]]
        first = components[first]
    while components[second] != second:
        components[second] = components[components[second]]
        second = components[second]
    components[first] = second
    return first != second


@kernel
def are_trees(trees: Integers, ends: Integers) -> bool:
    """Tell whether no row has a cycle. With one edge fewer than there are nodes, it then spans them."""
    for row in range(len(trees)):
        components = np.arange(trees.shape[1] + 1)
        for edge in trees[row]:
            if not unite(components, ends[edge, 0], ends[edge, 1]):
                return False
    return True


@kernel
def tree_costs(trees: Integers, costs: Floats) -> Floats:
    values = np.zeros((len(trees), costs.shape[1]))
    for row in range(len(trees)):
        for edge in trees[row]:
            add(values[row], costs[edge], 1)
    return values


@kernel
def repair_trees(
    elements: Integers,
    sizes: Integers,
    objectives: Integers,
    at_random: Flags,
    streams: Streams,
    ends: Integers,
    orders: Integers,
    nodes: int,
) -> Integers:
    """Run Kruskal's algorithm on each set's edges, and then on all edges, by cost or in random order.

    `orders` has for each objective the edges from the cheapest on.
    """
    trees = np.empty((len(elements), nodes - 1), np.int32)
    last_set_of = np.full(len(ends), -1)
    for row in range(len(elements)):
        components = np.arange(nodes)
        order = orders[objectives[row]].copy()
        count = 0
        for edge in elements[row, : sizes[row]]:
            last_set_of[edge] = row
        for edge in order:
            if last_set_of[edge] == row and unite(components, ends[edge, 0], ends[edge, 1]):
                trees[row, count] = edge
                count += 1
        position = 0
        while count < nodes - 1:
            # Fisher and Yates's shuffle, only as far as it is needed. Repair by cost draws too.
            skip = below(streams[row : row + 1], len(order) - position)
            chosen = position + skip if at_random[row] else position
            edge = order[chosen]
            order[chosen] = order[position]
            if unite(components, ends[edge, 0], ends[edge, 1]):
                trees[row, count] = edge
                count += 1
            position += 1
    return trees
