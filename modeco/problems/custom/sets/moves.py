"""Moves on a row of bits. The model of a set has a term for each element, and one for their number."""

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.neighbourhood import Differences, Neighbourhood
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel

_FLIP, _SWAP, _SEVERAL, _SET_MUTATION = range(4)


class SetMoves(Neighbourhood):
    moves = ("add or drop", "swap", "several changes", "set mutation")

    def __init__(self, size: int, least: int, most: int, *, has_magnitudes: bool) -> None:
        self.term_groups = np.zeros(size + 1, np.int64)
        self.sizes, self.has_magnitudes = (least, most), has_magnitudes

    def moved(self, solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
        return _moved(solutions, donors, moves, streams)

    def differences(self, solutions: Array, parents: Integers, children: Array) -> Differences:
        return Differences(*_differences(solutions, parents, children))


@kernel
def _moved(solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
    children = np.empty((len(moves), solutions.shape[1]), np.uint8)
    for row in range(len(moves)):
        child, stream, base = children[row], streams[row : row + 1], solutions[donors[row, 0]]
        copy(base, child)
        if moves[row] == _SET_MUTATION:
            _add_difference(child, solutions[donors[row, 1]], solutions[donors[row, 2]], stream)
        elif moves[row] == _SWAP:
            _flip_one(base, child, 0, stream)
            _flip_one(base, child, 1, stream)
        else:
            for _ in range(1 if moves[row] == _FLIP else 2 + below(stream, 3)):
                _flip_one(base, child, below(stream, 2), stream)
    return children


@helper
def _flip_one(base: Array, child: Array, bit: int, stream: Streams) -> None:
    """Change a random element that has this bit in the base, or any element if such are hard to find."""
    element = 0
    for _ in range(4 * len(base)):
        element = below(stream, len(base))
        if base[element] == bit:
            break
    child[element] = 1 - base[element]


@helper
def _add_difference(child: Array, first: Array, second: Array, stream: Streams) -> None:
    """DE's base + F (first - second): add some of the first's own elements, and drop some of the second's."""
    share = 0.2 + uniform(stream)
    for element in range(len(child)):
        if first[element] != second[element] and uniform(stream) < share:
            child[element] = first[element]


@kernel
def _differences(solutions: Array, parents: Integers, children: Array) -> tuple[Integers, Integers, Floats]:
    size, starts = children.shape[1], np.zeros(len(children) + 1, np.int64)
    for row in range(len(children)):
        starts[row + 1] = starts[row] + _distance(solutions[parents[row]], children[row]) + 1
    terms, amounts = np.empty(starts[-1], np.int32), np.empty(starts[-1], np.float32)
    for row in range(len(children)):
        parent, child, place, growth = solutions[parents[row]], children[row], starts[row], 0
        for element in range(size):
            if parent[element] != child[element]:
                change = 1 if child[element] else -1
                terms[place], amounts[place], growth = element, change, growth + change
                place += 1
        terms[place], amounts[place] = size, growth
    return starts, terms, amounts


@helper
def _distance(first: Array, second: Array) -> int:
    count = 0
    for element in range(len(first)):
        count += first[element] != second[element]
    return count
