"""A 4-ary min-heap in the rows of an array. A row has a key, a second key for ties, and a payload.

Indices are unsigned, which spares Numba the test for negative ones. Their constants must be so too, or the
sums would become floats.
"""

import numpy as np

from modeco.core.arrays import Integers
from modeco.jit.compiled import helper

_ONE = np.uint64(1)
_CHILDREN = np.uint64(4)
_CHILDREN_BITS = np.uint64(2)


@helper
def push(heap: Integers, size: int, key: int, tie: int, payload: int) -> None:
    """Add a row to a heap of `size` rows, which must have room."""
    row = np.uint64(size)
    while row > 0:
        parent = (row - _ONE) >> _CHILDREN_BITS
        if not _is_before(key, tie, heap[parent, 0], heap[parent, 1]):
            break
        _move(heap, parent, row)
        row = parent
    heap[row, 0] = key
    heap[row, 1] = tie
    heap[row, 2] = payload


@helper
def pop(heap: Integers, size: int) -> None:
    """Remove the first row from a heap of `size` rows."""
    last = np.uint64(size - 1)
    row = np.uint64(0)
    while True:
        first = (row << _CHILDREN_BITS) + _ONE
        if first >= last:
            break
        best = first
        child = first + _ONE
        stop = min(first + _CHILDREN, last)
        while child < stop:
            best = child if _is_before(heap[child, 0], heap[child, 1], heap[best, 0], heap[best, 1]) else best
            child += _ONE
        if not _is_before(heap[best, 0], heap[best, 1], heap[last, 0], heap[last, 1]):
            break
        _move(heap, best, row)
        row = best
    _move(heap, last, row)


@helper
def _is_before(key: int, tie: int, other_key: int, other_tie: int) -> bool:
    """Compare without a branch, whose outcome could not be predicted."""
    return (key < other_key) | ((key == other_key) & (tie < other_tie))


@helper
def _move(heap: Integers, source: np.uint64, row: np.uint64) -> None:
    key = heap[source, 0]
    tie = heap[source, 1]
    payload = heap[source, 2]
    heap[row, 0] = key
    heap[row, 1] = tie
    heap[row, 2] = payload
