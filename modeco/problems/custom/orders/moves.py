"""Moves on a permutation."""

import numpy as np

from modeco.core.arrays import Array, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.neighbourhood import Differences, Neighbourhood
from modeco.core.portable_math import power
from modeco.core.problem import Sets
from modeco.core.streams import below, shuffle_front, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.custom.orders.terms import group_offsets, order_differences

_INSERT, _SWAP, _REVERSE, _BLOCK, _TWO, _SET_MUTATION = range(6)


class OrderMoves(Neighbourhood):
    moves = ("insert", "swap", "reverse", "move a block", "two moves", "set mutation")

    def __init__(self, size: int) -> None:
        self._size, self._offsets = size, group_offsets(size)
        self.term_groups = np.repeat(np.arange(len(self._offsets) - 1), np.diff(self._offsets))

    def moved(self, solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
        return _moved(solutions, donors, moves, streams)

    def differences(self, solutions: Array, parents: Integers, children: Array) -> Differences:
        return Differences(*order_differences(solutions, parents, children, self._offsets))

    def completed(self, sets: Sets, streams: Streams) -> Array:
        """Make a permutation of each set of items at positions."""
        return _completed(*sets, self._size, streams)


@kernel
def _moved(solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
    children, before = (
        np.empty((len(moves), solutions.shape[1]), np.uint16),
        np.empty(solutions.shape[1], np.int64),
    )
    for row in range(len(moves)):
        child, stream, move = children[row], streams[row : row + 1], moves[row]
        copy(solutions[donors[row, 0]], child)
        if move == _SET_MUTATION:
            _add_difference(child, solutions[donors[row, 1]], solutions[donors[row, 2]], before, stream)
        else:
            for _ in range(2 if move == _TWO else 1):
                _move(child, below(stream, _TWO) if move == _TWO else move, stream)
    return children


@helper
def _move(order: Array, move: int, stream: Streams) -> None:
    """The distance is at times uniform, and otherwise log-uniform, so that short moves are common."""
    longest = len(order) - 1
    distance = 1 + below(stream, longest) if uniform(stream) < 0.5 else _short(longest + 1, stream)
    start = below(stream, len(order) - distance)
    stop = start + distance + 1
    if move == _SWAP:
        order[start], order[stop - 1] = order[stop - 1], order[start]
    elif move == _REVERSE:
        _reverse(order, start, stop)
    else:
        length = 1 if move == _INSERT else min(2 + below(stream, 1 + below(stream, 6)), distance)
        is_forward = uniform(stream) < 0.5
        _rotate(order, start, start + length if is_forward else stop - length, stop)
        if length > 1 and uniform(stream) < 0.3:
            first = stop - length if is_forward else start
            _reverse(order, first, first + length)


@helper
def _add_difference(child: Array, first: Array, second: Array, before: Integers, stream: Streams) -> None:
    """DE's base + F (first - second) on adjacent pairs, within a random stretch of the first.

    Wherever an item there follows another than in the second, it is moved behind that one in the child.
    """
    for place in range(len(second)):
        before[second[place]] = second[place - 1] if place else -1
    start = below(stream, len(first))
    for place in range(start, min(start + 1 + _short(len(first), stream), len(first))):
        item, leader = first[place], np.int64(first[place - 1]) if place else -1
        if before[item] != leader:
            origin, destination = _place_of(child, item), _place_of(child, leader) + 1
            if origin < destination:
                _rotate(child, origin, origin + 1, destination)
            else:
                _rotate(child, destination, origin, origin + 1)


@helper
def _place_of(order: Array, item: int | np.int64) -> int:
    for place in range(len(order)):
        if order[place] == item:
            return place
    return -1


@helper
def _reverse(order: Array, start: int, stop: int) -> None:
    for step in range((stop - start) // 2):
        order[start + step], order[stop - 1 - step] = order[stop - 1 - step], order[start + step]


@helper
def _rotate(order: Array, start: int, middle: int, stop: int) -> None:
    """Exchange the stretches before and after the middle."""
    for first, last in ((start, middle), (middle, stop), (start, stop)):
        _reverse(order, first, last)


@kernel
def _completed(elements: Integers, sizes: Integers, size: int, streams: Streams) -> Array:
    orders = np.full((len(sizes), size), size, np.uint16)
    for row in range(len(sizes)):
        order, stream, is_missing = orders[row], streams[row : row + 1], np.ones(size, np.bool_)
        wanted = elements[row, : sizes[row]].copy()
        shuffle_front(stream, wanted, len(wanted))
        for element in wanted:
            if order[element // size] == size and is_missing[element % size]:
                order[element // size], is_missing[element % size] = element % size, False
        missing, count = np.flatnonzero(is_missing), 0
        shuffle_front(stream, missing, len(missing))
        for place in range(size):
            if order[place] == size:
                order[place], count = missing[count], count + 1
    return orders


@helper
def _short(bound: int, stream: Streams) -> int:
    """Draw a length from 1 to below the bound, evenly on a logarithmic scale."""
    return int(power(float(bound), uniform(stream)))
