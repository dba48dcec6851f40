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

HEAP, LABELS, FOUND, BOUND = range(4)
_EDGE = 2**32 - 1
_COMPARISONS_PER_POP = 16  # which take about as long


class Labels(NamedTuple):
    """The state of a search. `counts` tells how much of the first three arrays is filled."""

    heap: Integers
    labels: Integers
    """The expanded labels. Each is 2**32 times the number of its parent, plus its last edge."""
    found: Integers
    """The labels that give new solutions, when they are completed by the first objective's tree."""
    counts: Integers
    """Indexed by HEAP, LABELS and FOUND. With two objectives, BOUND is the best second cost found."""
    closed: Integers
    """By node: with two objectives the least second cost of its labels, and else its latest label or -1."""
    details: Integers
    """With other than two objectives, a label's reduced costs, and then its node's previous label or -1."""


@kernel
def expand_two(graph: ReducedGraph, state: Labels, most: int, room: int, budget: int) -> None:
    """Expand labels until none is left, the budget is spent, or `room` heap rows or a list's end is near.

    No point of the front has a first cost above `most`. Each label is also completed by the path that is best
    on the first objective, which finds solutions early and so prunes more.
    """
    heap, least, extras, costs = state.heap, state.closed, graph.extras[0], graph.costs
    size, count, found, bound = (
        state.counts[HEAP],
        state.counts[LABELS],
        state.counts[FOUND],
        state.counts[BOUND],
    )
    latest = -1  # the first cost of the last solution found
    while (
        0 < size < len(heap) - room and count < len(state.labels) and found < len(state.found) and budget > 0
    ):
        first, second, label = heap[0, 0], heap[0, 1], heap[0, 2]
        pop(heap, size)
        size, budget, node = size - 1, budget - 1, np.uint64(graph.heads[np.uint64(label & _EDGE)])
        if second >= least[node] or second >= bound:
            continue
        least[node], state.labels[count] = second, label
        if second + extras[node] < bound:
            found += first != latest  # or else it replaces a solution that it dominates
            state.found[found - 1], bound, latest = count, second + extras[node], first
        stop = graph.leaving[node + np.uint64(1)] if extras[node] else 0
        for edge in range(np.uint64(graph.leaving[node]), np.uint64(stop)):
            key, tie = first + costs[edge, 0], second + costs[edge, 1]
            if (tie < least[np.uint64(graph.heads[edge])]) & (tie < bound) & (key <= most):
                push(heap, size, key, tie, count << 32 | np.int64(edge))
                size += 1
        count += 1
    state.counts[HEAP], state.counts[LABELS], state.counts[FOUND], state.counts[BOUND] = (
        size,
        count,
        found,
        bound,
    )


@kernel
def expand_any(graph: ReducedGraph, state: Labels, target: int, room: int, budget: int) -> None:
    """Do as `expand_two` for any number of objectives. Comparisons of labels count towards the budget."""
    heap, details, objectives = state.heap, state.details, graph.costs.shape[1]
    size, count, found = state.counts[HEAP], state.counts[LABELS], state.counts[FOUND]
    point, left = np.empty(objectives, np.int64), np.empty(1, np.int64)
    left[0] = budget * _COMPARISONS_PER_POP
    while (
        0 < size < len(heap) - room and count < len(state.labels) and found < len(state.found) and left[0] > 0
    ):
        label = heap[0, 2]
        pop(heap, size)
        size, node = size - 1, int(graph.heads[label & _EDGE])
        left[0] -= _COMPARISONS_PER_POP
        _extended(details[label >> 32], graph.costs[label & _EDGE], point)
        if _is_covered(state, node, point, left) or _is_covered(state, target, point, left):
            continue
        state.labels[count] = label
        _close(state, node, count, point)
        if node == target:
            state.found[found] = count
            found += 1
        for edge in range(graph.leaving[node], graph.leaving[node + 1]):
            rest = _extended(details[count], graph.costs[edge], point)
            if not _is_covered(state, int(graph.heads[edge]), point, left):
                push(heap, size, point[0], rest, count << 32 | edge)
                size += 1
        count += 1
    state.counts[HEAP], state.counts[LABELS], state.counts[FOUND] = size, count, found


@helper
def _extended(label: Integers, edge: Integers, point: Integers) -> int:
    """Write the costs of a label and an edge together, and return the sum of all but the first."""
    rest = 0
    for objective in range(len(point)):
        point[objective] = label[objective] + edge[objective]
        rest += point[objective]
    return rest - point[0]


@helper
def _is_no_worse(costs: Integers, others: Integers, objectives: int) -> bool:
    is_no_worse = True
    for objective in range(1, objectives):
        is_no_worse &= costs[objective] <= others[objective]
    return is_no_worse


@helper
def _is_covered(state: Labels, node: int, point: Integers, left: Integers) -> bool:
    label = state.closed[node]
    while label >= 0 and not _is_no_worse(state.details[label], point, len(point)):
        label = state.details[label, len(point)]
        left[0] -= 1
    return label >= 0


@helper
def _close(state: Labels, node: int, label: int, point: Integers) -> None:
    """Put a label first in its node's list, and unlink those that it makes needless for later comparisons."""
    details, link = state.details, len(point)
    for objective in range(link):
        details[label, objective] = point[objective]
    kept, other = label, state.closed[node]
    while other >= 0:
        if not _is_no_worse(point, details[other], link):
            details[kept, link], kept = other, other
        other = details[other, link]
    details[kept, link], state.closed[node] = -1, label


@kernel
def traced(graph: ReducedGraph, labels: Integers, found: Integers, tree: Integers) -> Integers:
    """Return the labels' paths, each completed by a tree, as rows of original edges padded with -1."""
    lengths, width = np.zeros(len(found), np.int64), 0
    for row in range(len(found)):
        label = found[row]
        while label:
            label, lengths[row] = labels[label] >> 32, lengths[row] + 1
        length, edge = lengths[row], tree[graph.heads[labels[found[row]] & _EDGE]]
        while edge >= 0:
            length, edge = length + 1, tree[graph.heads[edge]]
        width = max(width, length)
    paths = np.empty((len(found), width), np.int32)
    for row in range(len(found)):
        label, edge = found[row], tree[graph.heads[labels[found[row]] & _EDGE]]
        for place in range(lengths[row] - 1, -1, -1):
            paths[row, place], label = graph.originals[labels[label] & _EDGE], labels[label] >> 32
        for place in range(lengths[row], width):
            paths[row, place] = graph.originals[edge] if edge >= 0 else -1
            edge = tree[graph.heads[edge]] if edge >= 0 else edge
    return paths
