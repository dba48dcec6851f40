"""The terms of the linear models of a permutation. Each group suits another kind of objective.

| Group | A term for | Suits |
| --- | --- | --- |
| 0 | each item, times its position | priority rules, as for flow time or due dates |
| 1 | each pair of neighbours, in either order | the length of a route |
| 2 | each item and its successor | set-up times, and one-way costs |
| 3 | each item at each position | assignments |
| 4 | each pair of items, by which comes first | schedules and rankings |
"""

from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Integers
from modeco.jit.compiled import helper, kernel

_RANK, _NEIGHBOURS, _SUCCESSOR, _POSITION, _PRECEDENCE = range(5)
_MAX_GROUP = 65_521  # terms. Beyond this prime, several pairs share one.
_MAX_PRECEDENCE_ITEMS = 64  # since a move may change a quadratic number of these terms
_ENTRIES_PER_PLACE = 7  # at most: one for the rank, and two in each of the next three groups


class _Entries(NamedTuple):
    """The differences as they are written. A helper takes the count so far, and returns the new count."""

    offsets: Integers
    terms: Integers
    amounts: Array


def group_offsets(size: int) -> Integers:
    """Return the first term of each group, and after them the number of terms."""
    pairs = min((size + 1) ** 2, _MAX_GROUP)
    group_sizes = [size, pairs, pairs, pairs]
    if size <= _MAX_PRECEDENCE_ITEMS:
        group_sizes.append(pairs)
    return np.cumsum([0, *group_sizes])


@kernel
def order_differences(
    solutions: Array, parents: Integers, children: Array, offsets: Integers
) -> tuple[Integers, Integers, Array]:
    """Return the arrays of `Differences`. Only the stretch in which a child left its parent has entries."""
    size = children.shape[1]
    has_precedence = len(offsets) > _PRECEDENCE + 1
    capacity = 1  # `_add_precedences` may write one entry more than it keeps.
    for row in range(len(children)):
        start, stop = _changed_stretch(solutions[parents[row]], children[row])
        capacity += _ENTRIES_PER_PLACE * (stop - start + 1)
        if has_precedence:
            capacity += (stop - start) ** 2 // 2
    terms = np.empty(capacity, np.int32)
    amounts = np.empty(capacity, np.float32)
    entries = _Entries(offsets, terms, amounts)

    starts = np.zeros(len(children) + 1, np.int64)
    parent_places = np.empty(size, np.int64)
    child_places = np.empty(size, np.int64)
    count = 0
    for row in range(len(children)):
        parent = solutions[parents[row]]
        child = children[row]
        start, stop = _changed_stretch(parent, child)
        if start < stop:
            for place in range(max(start - 1, 0), min(stop + 1, size)):
                parent_places[parent[place]] = place
                child_places[child[place]] = place
            count = _add_positions(entries, count, child, parent_places, start, stop)
            count = _add_links(entries, count, parent, child_places, start, stop, -1)
            count = _add_links(entries, count, child, parent_places, start, stop, 1)
            if has_precedence:
                count = _add_precedences(entries, count, child, parent_places, start, stop)
        starts[row + 1] = count
    return starts, terms[:count], amounts[:count]


@helper
def _changed_stretch(parent: Array, child: Array) -> tuple[int, int]:
    """Return the first place at which the two differ, and that after the last."""
    start = 0
    stop = len(child)
    while start < stop and parent[start] == child[start]:
        start += 1
    while stop > start and parent[stop - 1] == child[stop - 1]:
        stop -= 1
    return start, stop


@helper
def _pair(first: int | np.int64, second: int | np.int64, size: int) -> int:
    """Return the term within its group for two numbers up to `size`. Mostly it saves the slow division."""
    number = np.int64(first) * (size + 1) + np.int64(second)
    return number if number < _MAX_GROUP else number % _MAX_GROUP  # type: ignore[return-value]


@helper
def _add_positions(
    entries: _Entries, count: int, child: Array, parent_places: Integers, start: int, stop: int
) -> int:
    """Add the rank and the two positions of each item that has moved."""
    offsets, terms, amounts = entries
    for place in range(start, stop):
        item = child[place]
        old_place = parent_places[item]
        if old_place != place:
            terms[count] = offsets[_RANK] + item
            amounts[count] = place - old_place
            terms[count + 1] = offsets[_POSITION] + _pair(item, place, len(child))
            amounts[count + 1] = 1
            terms[count + 2] = offsets[_POSITION] + _pair(item, old_place, len(child))
            amounts[count + 2] = -1
            count += 3
    return count


@helper
def _add_links(
    entries: _Entries, count: int, order: Array, other_places: Integers, start: int, stop: int, amount: int
) -> int:
    """Add the adjacent pairs that the other order lacks. The item `size` stands for both ends."""
    offsets, terms, amounts = entries
    size = len(order)
    for place in range(start, stop + 1):
        first = np.int64(order[place - 1]) if place else size
        second = np.int64(order[place]) if place < size else size
        other_place_of_first = other_places[first] if place else -1
        other_place_of_second = other_places[second] if place < size else size
        gap = other_place_of_second - other_place_of_first
        if gap != 1:
            terms[count] = offsets[_SUCCESSOR] + _pair(first, second, size)
            amounts[count] = amount
            count += 1
        lower = min(first, second)
        higher = max(first, second)
        is_at_other_end = gap == size and higher == size
        if abs(gap) != 1 and not is_at_other_end:
            terms[count] = offsets[_NEIGHBOURS] + _pair(lower, higher, size)
            amounts[count] = amount
            count += 1
    return count


@helper
def _add_precedences(
    entries: _Entries, count: int, child: Array, parent_places: Integers, start: int, stop: int
) -> int:
    """Add the pairs of items whose order the move has reversed."""
    offsets, terms, amounts = entries
    offset = offsets[_PRECEDENCE]
    for place in range(start, stop):
        first = np.int64(child[place])
        for later in range(place + 1, stop):
            second = np.int64(child[later])
            # For speed there is no branch: every pair is written, and only one that is reversed is kept.
            terms[count] = offset + min(first, second) * len(child) + max(first, second)
            amounts[count] = 1 if first < second else -1
            is_reversed = parent_places[first] > parent_places[second]
            count += is_reversed
    return count
