"""A 4-ary min-heap in the rows of an array. A row has a key, a second key for ties, and a payload."""

import numpy as np

from modeco.core.arrays import Integers
from modeco.jit.compiled import helper


@helper
def push(heap: Integers, size: int, key: int, tie: int, payload: int) -> None:
    """Add a row to a heap of `size` rows, which must have room."""
    place = np.uint64(size)
    while place > 0:
        parent = (place - np.uint64(1)) >> np.uint64(2)
        if not _is_before(key, tie, heap[parent, 0], heap[parent, 1]):
            break
        _move(heap, parent, place)
        place = parent
    heap[place, 0], heap[place, 1], heap[place, 2] = key, tie, payload


@helper
def pop(heap: Integers, size: int) -> None:
    """Remove the first row from a heap of `size` rows."""
    last, place, one = np.uint64(size - 1), np.uint64(0), np.uint64(1)
    while True:
        first = (place << np.uint64(2)) + one
        if first >= last:
            break
        best, child, stop = first, first + one, min(first + np.uint64(4), last)
        while child < stop:
            best = child if _is_before(heap[child, 0], heap[child, 1], heap[best, 0], heap[best, 1]) else best
            child += one
        if not _is_before(heap[best, 0], heap[best, 1], heap[last, 0], heap[last, 1]):
            break
        _move(heap, best, place)
        place = best
    _move(heap, last, place)


@helper
def _is_before(key: int, tie: int, other_key: int, other_tie: int) -> bool:
    return (key < other_key) | ((key == other_key) & (tie < other_tie))


@helper
def _move(heap: Integers, source: np.uint64, place: np.uint64) -> None:
    heap[place, 0], heap[place, 1], heap[place, 2] = heap[source, 0], heap[source, 1], heap[source, 2]
