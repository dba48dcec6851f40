"""Moves on a row of bits. The model of a set has a term for each element, and one for their number."""

import numpy as np

from modeco.core.arrays import Array, Floats, Integers, Streams
from modeco.core.kernel_helpers import copy
from modeco.core.neighbourhood import Differences, Neighbourhood
from modeco.core.streams import below, uniform
from modeco.jit.compiled import helper, kernel

_FLIP, _SWAP, _SEVERAL, _SET_MUTATION = range(4)
_MOST_FLIPS = 4  # in a move of several
_DRAWS_PER_ELEMENT = 4  # in search of one that has a given bit
_LEAST_SHARE = 0.2  # of the donors' difference that the set mutation takes


class SetMoves(Neighbourhood):
    move_names = ("add or drop", "swap", "several changes", "set mutation")

    def __init__(self, size: int, size_range: tuple[int, int], *, has_numeric_constraints: bool) -> None:
        self.term_groups = np.zeros(size + 1, np.int64)
        self.size_range = size_range
        self.has_numeric_constraints = has_numeric_constraints

    def apply_moves(self, solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
        return _apply_moves(solutions, donors, moves, streams)

    def differences(self, solutions: Array, parents: Integers, children: Array) -> Differences:
        return Differences(*_differences(solutions, parents, children))


@kernel
def _apply_moves(solutions: Array, donors: Integers, moves: Integers, streams: Streams) -> Array:
    children = np.empty((len(moves), solutions.shape[1]), np.uint8)
    for row in range(len(moves)):
        parent = solutions[donors[row, 0]]
        child = children[row]
        stream = streams[row : row + 1]
        copy(parent, child)
        if moves[row] == _SET_MUTATION:
            _add_difference(child, solutions[donors[row, 1]], solutions[donors[row, 2]], stream)
        elif moves[row] == _SWAP:
            _flip_one(parent, child, 0, stream)
            _flip_one(parent, child, 1, stream)
        else:
            flips = 1 if moves[row] == _FLIP else 2 + below(stream, _MOST_FLIPS - 1)
            for _ in range(flips):
                _flip_one(parent, child, below(stream, 2), stream)
    return children


@helper
def _flip_one(parent: Array, child: Array, bit: int, stream: Streams) -> None:
    """Flip a random element that has this bit in the parent, or any element if such are hard to find."""
    element = 0
    for _ in range(_DRAWS_PER_ELEMENT * len(parent)):
        element = below(stream, len(parent))
        if parent[element] == bit:
            break
    child[element] = 1 - parent[element]


@helper
def _add_difference(child: Array, first: Array, second: Array, stream: Streams) -> None:
    """Add some of the first's own elements, and drop some of the second's: DE's base + F (first - second)."""
    share = _LEAST_SHARE + uniform(stream)
    for element in range(len(child)):
        if first[element] != second[element] and uniform(stream) < share:
            child[element] = first[element]


@kernel
def _differences(solutions: Array, parents: Integers, children: Array) -> tuple[Integers, Integers, Floats]:
    size = children.shape[1]
    starts = np.zeros(len(children) + 1, np.int64)
    for row in range(len(children)):
        starts[row + 1] = starts[row] + _hamming_distance(solutions[parents[row]], children[row]) + 1
    terms = np.empty(starts[-1], np.int32)
    amounts = np.empty(starts[-1], np.float32)
    for row in range(len(children)):
        parent = solutions[parents[row]]
        child = children[row]
        entry = starts[row]
        growth = 0
        for element in range(size):
            if parent[element] != child[element]:
                change = 1 if child[element] else -1
                terms[entry] = element
                amounts[entry] = change
                growth += change
                entry += 1
        terms[entry] = size  # the term for the number of elements
        amounts[entry] = growth
    return starts, terms, amounts


@helper
def _hamming_distance(first: Array, second: Array) -> int:
    count = 0
    for element in range(len(first)):
        count += first[element] != second[element]  # With no branch, the loop is vectorised.
    return count
