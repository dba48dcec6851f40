"""The terms of the linear models of a permutation. Each group suits another kind of objective.

| Group | A term for | Suits |
| --- | --- | --- |
| 0 | each item, times its position | priority rules, as for flow time or due dates |
| 1 | each pair of neighbours, in either order | the length of a route |
| 2 | each item and its successor | set-up times, and one-way costs |
| 3 | each item at each position | assignments |
| 4 | each pair of items, by which comes first | schedules and rankings |
"""

import numpy as np

from modeco.core.arrays import Array, Integers
from modeco.jit.compiled import helper, kernel

_RANK, _NEIGHBOURS, _SUCCESSOR, _POSITION, _PRECEDENCE = range(5)
_MAX_GROUP = 65_521  # terms. Beyond it, several pairs share one.
_MAX_PRECEDENCE_ITEMS = 64  # since a move may change a quadratic number of these terms


def group_offsets(size: int) -> Integers:
    """Return the first term of each group, and after them the number of terms."""
    pairs = min((size + 1) ** 2, _MAX_GROUP)
    return np.cumsum([0, size, pairs, pairs, pairs, *([pairs] if size <= _MAX_PRECEDENCE_ITEMS else [])])


@kernel
def order_differences(
    solutions: Array, parents: Integers, children: Array, offsets: Integers
) -> tuple[Integers, Integers, Array]:
    size, has_precedence = children.shape[1], len(offsets) > _PRECEDENCE + 1
    starts, places = np.zeros(len(children) + 1, np.int64), np.empty((2, size), np.int64)
    most = 0
    for row in range(len(children)):
        start, stop = _changed_stretch(solutions[parents[row]], children[row])
        most += 7 * (stop - start + 1) + has_precedence * (stop - start) ** 2 // 2
    terms, amounts, count = np.empty(most + 1, np.int32), np.empty(most + 1, np.float32), 0
    for row in range(len(children)):
        parent, child = solutions[parents[row]], children[row]
        start, stop = _changed_stretch(parent, child)
        for place in range(max(start - 1, 0), min(stop + 1, size)):
            places[0, parent[place]], places[1, child[place]] = place, place
        count = _positions(child, places[0], start, stop, offsets, terms, amounts, count)
        for side in range(2 if stop > start else 0):
            order, others = (child, places[0]) if side else (parent, places[1])
            count = _links(order, others, start, stop, 2 * side - 1, offsets, terms, amounts, count)
        if has_precedence:
            count = _precedences(child, places[0], start, stop, offsets[_PRECEDENCE], terms, amounts, count)
        starts[row + 1] = count
    return starts, terms[:count], amounts[:count]


@helper
def _changed_stretch(parent: Array, child: Array) -> tuple[int, int]:
    start, stop = 0, len(child)
    while start < stop and parent[start] == child[start]:
        start += 1
    while stop > start and parent[stop - 1] == child[stop - 1]:
        stop -= 1
    return start, stop


@helper
def _pair(first: int | np.int64, second: int | np.int64, size: int) -> int:
    number = np.int64(first) * (size + 1) + np.int64(second)
    return number if number < _MAX_GROUP else number % _MAX_GROUP  # type: ignore[return-value]


@helper
def _positions(
    child: Array,
    old_places: Integers,
    start: int,
    stop: int,
    offsets: Integers,
    terms: Integers,
    amounts: Array,
    count: int,
) -> int:
    for place in range(start, stop):
        item, old = child[place], old_places[child[place]]
        if old != place:
            terms[count], amounts[count] = offsets[_RANK] + item, place - old
            terms[count + 1], amounts[count + 1] = offsets[_POSITION] + _pair(item, place, len(child)), 1
            terms[count + 2], amounts[count + 2] = offsets[_POSITION] + _pair(item, old, len(child)), -1
            count += 3
    return count


@helper
def _links(
    order: Array,
    other_places: Integers,
    start: int,
    stop: int,
    amount: int,
    offsets: Integers,
    terms: Integers,
    amounts: Array,
    count: int,
) -> int:
    """Add the links that the other order lacks. The item `size` stands for both ends."""
    size = len(order)
    for place in range(start, stop + 1):
        first, second = (
            np.int64(order[place - 1]) if place else size,
            np.int64(order[place]) if place < size else size,
        )
        gap = (other_places[second] if place < size else size) - (other_places[first] if place else -1)
        if gap != 1:
            terms[count], amounts[count] = offsets[_SUCCESSOR] + _pair(first, second, size), amount
            count += 1
        if abs(gap) != 1 and (gap != size or max(first, second) < size):
            terms[count] = offsets[_NEIGHBOURS] + _pair(min(first, second), max(first, second), size)
            amounts[count] = amount
            count += 1
    return count


@helper
def _precedences(
    child: Array,
    old_places: Integers,
    start: int,
    stop: int,
    offset: int,
    terms: Integers,
    amounts: Array,
    count: int,
) -> int:
    for place in range(start, stop):
        first = np.int64(child[place])
        for later in range(place + 1, stop):
            second = np.int64(child[later])
            terms[count] = offset + min(first, second) * len(child) + max(first, second)
            amounts[count] = 1 if first < second else -1
            count += old_places[first] > old_places[second]
    return count
