"""Multi-objective A*, which can stop and go on: BOA* for two objectives, and NAMOA*dr for any number.

A label is a path from the source, stored as its last edge and the label that it extends. Labels leave the
heap in the order of their first reduced cost. So one is dominated exactly if an earlier label of its node, or
an earlier solution, is no worse on the other objectives.
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Integers
from modeco.jit.compiled import helper, kernel
from modeco.problems.label_setting.graph import ReducedGraph
from modeco.problems.label_setting.heap import pop, push

# The entries of `Labels.counts`.
HEAP = 0
LABELS = 1
FOUND = 2
BOUND = 3

# A label is packed into one integer: the number of its parent above these bits, and its last edge in them.
_EDGE_BITS = 32
_EDGE_MASK = 2**_EDGE_BITS - 1

_COMPARISONS_PER_POP = 16  # which take about as long


class Labels(NamedTuple):
    """The state of a search. The names of its fields are keys in checkpoints.

    `counts` tells how much of the first three arrays is filled.
    """

    heap: Integers
    labels: Integers
    """The expanded labels, packed."""
    found: Integers
    """The labels that give new solutions, when they are completed by the first objective's tree."""
    counts: Integers
    """Indexed by HEAP, LABELS and FOUND. With two objectives, BOUND is the best second cost found."""
    closed: Integers
    """By node: with two objectives the least second cost of its labels, and else its latest label or -1."""
    details: Integers
    """With other than two objectives, a label's reduced costs, and then its node's previous label or -1."""


@kernel
def expand_two(graph: ReducedGraph, state: Labels, most_first: int, degree: int, budget: int) -> None:
    """Expand labels until none is left, `budget` have left the heap, or an array is nearly full.

    No point of the front has a first cost above `most_first`, and no node more than `degree` edges. Each
    label is also completed by the path that is best on the first objective, which finds solutions early and
    so prunes more. Indices are made unsigned to spare Numba the test for negative ones.
    """
    heap = state.heap
    least_second = state.closed
    excess = graph.tree_excess[0]
    costs = graph.costs
    size = state.counts[HEAP]
    count = state.counts[LABELS]
    found = state.counts[FOUND]
    bound = state.counts[BOUND]
    last_first = -1  # the first cost of the last solution found
    while size > 0 and budget > 0 and _has_room(state, size + degree, count, found):
        first = heap[0, 0]
        second = heap[0, 1]
        label = heap[0, 2]
        pop(heap, size)
        size -= 1
        budget -= 1
        node = np.uint64(graph.heads[np.uint64(label & _EDGE_MASK)])
        if second >= least_second[node] or second >= bound:
            continue
        least_second[node] = second
        state.labels[count] = label
        if second + excess[node] < bound:
            if first != last_first:  # or else it replaces the last solution, which it dominates
                found += 1
            state.found[found - 1] = count
            bound = second + excess[node]
            last_first = first
        if excess[node]:  # or else that completion is the best on both objectives
            for edge in range(np.uint64(graph.leaving[node]), np.uint64(graph.leaving[node + np.uint64(1)])):
                new_first = first + costs[edge, 0]
                new_second = second + costs[edge, 1]
                head = np.uint64(graph.heads[edge])
                # `&` makes one branch of three.
                if (new_second < least_second[head]) & (new_second < bound) & (new_first <= most_first):
                    push(heap, size, new_first, new_second, count << _EDGE_BITS | np.int64(edge))
                    size += 1
        count += 1
    state.counts[HEAP] = size
    state.counts[LABELS] = count
    state.counts[FOUND] = found
    state.counts[BOUND] = bound


@kernel
def expand_any(graph: ReducedGraph, state: Labels, target: int, degree: int, budget: int) -> None:
    """Do as `expand_two` for any number of objectives. Comparisons of labels count towards the budget."""
    heap = state.heap
    details = state.details
    size = state.counts[HEAP]
    count = state.counts[LABELS]
    found = state.counts[FOUND]
    point = np.empty(graph.costs.shape[1], np.int64)
    comparisons_left = np.empty(1, np.int64)  # an array, so that a helper can count it down
    comparisons_left[0] = budget * _COMPARISONS_PER_POP
    while size > 0 and comparisons_left[0] > 0 and _has_room(state, size + degree, count, found):
        label = heap[0, 2]
        pop(heap, size)
        size -= 1
        comparisons_left[0] -= _COMPARISONS_PER_POP
        node = int(graph.heads[label & _EDGE_MASK])
        _add_edge(details[label >> _EDGE_BITS], graph.costs[label & _EDGE_MASK], point)
        if _is_covered(state, node, point, comparisons_left):
            continue
        if _is_covered(state, target, point, comparisons_left):
            continue
        state.labels[count] = label
        _close(state, node, count, point)
        if node == target:
            state.found[found] = count
            found += 1
        for edge in range(graph.leaving[node], graph.leaving[node + 1]):
            other_costs = _add_edge(details[count], graph.costs[edge], point)
            if not _is_covered(state, int(graph.heads[edge]), point, comparisons_left):
                push(heap, size, point[0], other_costs, count << _EDGE_BITS | edge)
                size += 1
        count += 1
    state.counts[HEAP] = size
    state.counts[LABELS] = count
    state.counts[FOUND] = found


@helper
def _has_room(state: Labels, heap_rows: int, labels: int, found: int) -> bool:
    return heap_rows < len(state.heap) and labels < len(state.labels) and found < len(state.found)


@helper
def _add_edge(label_costs: Integers, edge_costs: Integers, point: Integers) -> int:
    """Write the costs of a label and an edge together, and return the sum of all but the first."""
    total = 0
    for objective in range(len(point)):
        point[objective] = label_costs[objective] + edge_costs[objective]
        total += point[objective]
    return total - point[0]


@helper
def _is_no_worse(costs: Integers, others: Integers, objectives: int) -> bool:
    """Compare all objectives but the first, on which the order of expansion has decided."""
    is_no_worse = True
    for objective in range(1, objectives):
        is_no_worse &= costs[objective] <= others[objective]
    return is_no_worse


@helper
def _is_covered(state: Labels, node: int, point: Integers, comparisons_left: Integers) -> bool:
    """Tell whether one of a node's labels weakly dominates the point, and count the comparisons."""
    objectives = len(point)
    label = state.closed[node]
    while label >= 0 and not _is_no_worse(state.details[label], point, objectives):
        label = state.details[label, objectives]
        comparisons_left[0] -= 1
    return label >= 0


@helper
def _close(state: Labels, node: int, label: int, point: Integers) -> None:
    """Put a label first in its node's list, and unlink those that it makes needless for later comparisons."""
    details = state.details
    objectives = len(point)
    link = objectives  # the column after the costs
    for objective in range(objectives):
        details[label, objective] = point[objective]
    kept = label
    other = state.closed[node]
    while other >= 0:
        if not _is_no_worse(point, details[other], objectives):
            details[kept, link] = other
            kept = other
        other = details[other, link]
    details[kept, link] = -1
    state.closed[node] = label


@kernel
def traced(graph: ReducedGraph, labels: Integers, found: Integers, tree: Integers) -> Integers:
    """Return the labels' paths, each completed by a tree, as rows of original edges padded with -1."""
    label_lengths = np.zeros(len(found), np.int64)
    width = 0
    for row in range(len(found)):
        label = found[row]
        while label:
            label = labels[label] >> _EDGE_BITS
            label_lengths[row] += 1
        length = label_lengths[row]
        edge = tree[graph.heads[labels[found[row]] & _EDGE_MASK]]
        while edge >= 0:
            length += 1
            edge = tree[graph.heads[edge]]
        width = max(width, length)

    paths = np.empty((len(found), width), np.int32)
    for row in range(len(found)):
        label = found[row]
        for position in range(label_lengths[row] - 1, -1, -1):
            paths[row, position] = graph.originals[labels[label] & _EDGE_MASK]
            label = labels[label] >> _EDGE_BITS
        edge = tree[graph.heads[labels[found[row]] & _EDGE_MASK]]
        for position in range(label_lengths[row], width):
            if edge >= 0:
                paths[row, position] = graph.originals[edge]
                edge = tree[graph.heads[edge]]
            else:
                paths[row, position] = -1
    return paths
