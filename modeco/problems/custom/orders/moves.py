"""Moves on a permutation, and making a permutation of a set."""

import numpy as np

from modeco.core.arrays import Array, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.neighbourhood import Differences, Neighbourhood
from modeco.core.portable_math import power
from modeco.core.streams import below, shuffle_front, uniform
from modeco.jit.compiled import helper, kernel
from modeco.problems.custom.orders.terms import group_offsets, order_differences

_INSERT, _SWAP, _REVERSE, _BLOCK, _TWO, _SET_MUTATION = range(6)
_SINGLE_MOVES = 4  # the first kinds, from which a double move draws
_UNIFORM_PROBABILITY = 0.5  # that a move's distance is uniform, rather than log-uniform and so mostly short
_LONGEST_BLOCK = 7
_REVERSAL_PROBABILITY = 0.3  # that a block is also reversed
_NO_ITEM = -1  # what the first item follows


class OrderMoves(Neighbourhood):
    move_names = ("insert", "swap", "reverse", "move a block", "two moves", "set mutation")

    def __init__(self, size: int) -> None:
        self._offsets = group_offsets(size)
        group_sizes = np.diff(self._offsets)
        self.term_groups = np.repeat(np.arange(len(group_sizes)), group_sizes)

    def apply_moves(self, solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
        return _apply_moves(solutions, donors, moves, streams)

    def differences(self, solutions: Array, parents: Integers, children: Array) -> Differences:
        return Differences(*order_differences(solutions, parents, children, self._offsets))


@kernel
def _apply_moves(solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
    children = np.empty((len(moves), solutions.shape[1]), np.uint16)
    predecessors = np.empty(solutions.shape[1], np.int64)
    for row in range(len(moves)):
        child = children[row]
        stream = streams[row : row + 1]
        copy(solutions[donors[row, 0]], child)
        if moves[row] == _SET_MUTATION:
            _add_difference(child, solutions[donors[row, 1]], solutions[donors[row, 2]], predecessors, stream)
        else:
            is_double = moves[row] == _TWO
            for _ in range(2 if is_double else 1):
                move = below(stream, _SINGLE_MOVES) if is_double else moves[row]
                _apply_single_move(child, move, stream)
    return children


@helper
def _apply_single_move(order: Array, move: int, stream: Streams) -> None:
    """Draw a stretch, and swap its ends, reverse it, or carry an item or a block from end to end."""
    if uniform(stream) < _UNIFORM_PROBABILITY:
        distance = 1 + below(stream, len(order) - 1)
    else:
        distance = _draw_log_uniform(len(order), stream)
    start = below(stream, len(order) - distance)
    stop = start + distance + 1
    if move == _SWAP:
        order[start], order[stop - 1] = order[stop - 1], order[start]
    elif move == _REVERSE:
        _reverse(order, start, stop)
    else:
        length = 1
        if move == _BLOCK:
            longest = 2 + below(stream, _LONGEST_BLOCK - 1)  # Drawing twice favours short blocks.
            length = min(2 + below(stream, longest - 1), distance)
        is_forward = uniform(stream) < 0.5
        middle = start + length if is_forward else stop - length
        _rotate(order, start, middle, stop)
        if length > 1 and uniform(stream) < _REVERSAL_PROBABILITY:
            block_start = stop - length if is_forward else start
            _reverse(order, block_start, block_start + length)


@helper
def _add_difference(
    child: Array, first: Array, second: Array, predecessors: Integers, stream: Streams
) -> None:
    """Apply DE's base + F (first - second) to adjacent pairs, within a random stretch of the first.

    Wherever an item there follows another than in the second, it is moved behind that one in the child.
    `predecessors` is room to work in.
    """
    for place in range(len(second)):
        predecessors[second[place]] = second[place - 1] if place else _NO_ITEM
    start = below(stream, len(first))
    stop = min(start + 1 + _draw_log_uniform(len(first), stream), len(first))
    for place in range(start, stop):
        item = first[place]
        predecessor = np.int64(first[place - 1]) if place else _NO_ITEM
        if predecessors[item] != predecessor:
            origin = _place_of(child, item)
            destination = _place_of(child, predecessor) + 1
            if origin < destination:
                _rotate(child, origin, origin + 1, destination)
            else:
                _rotate(child, destination, origin, origin + 1)


@helper
def _draw_log_uniform(bound: int, stream: Streams) -> int:
    """Draw a length from 1 to below the bound, evenly on a logarithmic scale."""
    return int(power(float(bound), uniform(stream)))


@helper
def _place_of(order: Array, item: int | np.int64) -> int:
    """Return the item's place. That of _NO_ITEM is -1, just before the first."""
    for place in range(len(order)):
        if order[place] == item:
            return place
    return -1


@helper
def _reverse(order: Array, start: int, stop: int) -> None:
    for step in range((stop - start) // 2):
        left = start + step
        right = stop - 1 - step
        order[left], order[right] = order[right], order[left]


@helper
def _rotate(order: Array, start: int, middle: int, stop: int) -> None:
    """Exchange the stretches before and after the middle, by three reversals."""
    for first, last in ((start, middle), (middle, stop), (start, stop)):
        _reverse(order, first, last)


@kernel
def complete_orders(elements: Integers, set_sizes: Integers, size: int, streams: Streams) -> Array:
    """Make a permutation of each set of elements, which stand for place * size + item.

    The elements are taken in random order where place and item are free. Missing items fill gaps at random.
    """
    vacant = size
    orders = np.full((len(set_sizes), size), vacant, np.uint16)
    for row in range(len(set_sizes)):
        order = orders[row]
        stream = streams[row : row + 1]
        is_missing = np.ones(size, np.bool_)
        wanted = elements[row, : set_sizes[row]].copy()
        shuffle_front(stream, wanted, len(wanted))
        for element in wanted:
            place = element // size
            item = element % size
            if order[place] == vacant and is_missing[item]:
                order[place] = item
                is_missing[item] = False

        missing = np.flatnonzero(is_missing)
        shuffle_front(stream, missing, len(missing))
        used = 0
        for place in range(size):
            if order[place] == vacant:
                order[place] = missing[used]
                used += 1
    return orders
