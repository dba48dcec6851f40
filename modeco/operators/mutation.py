"""Set mutation: DE's `base + F * (first - second)` with set operations for the arithmetic.

The thesis studies eight formulas of the shape `base OUTER F * (first INNER second)`, where `F * S` is a
random subset of S with ceil(F |S|) elements (Definition 3.1).
"""

import math
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, Streams
from modeco.core.bit_sets import invert, mark, take_marked
from modeco.core.kernel_helpers import copy
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem, Sets
from modeco.core.streams import shuffle_front, uniform_rows
from modeco.errors import InputError
from modeco.jit.compiled import helper, kernel

# A set operation is encoded as a bit mask of the regions of the Venn diagram that it keeps.
_LEFT = 1
_RIGHT = 2
_BOTH = 4
UNION = _LEFT | _RIGHT | _BOTH
INTERSECTION = _BOTH
DIFFERENCE = _LEFT
SYMMETRIC_DIFFERENCE = _LEFT | _RIGHT

_SYMBOLS = {UNION: "|", INTERSECTION: "&", DIFFERENCE: "-", SYMMETRIC_DIFFERENCE: "^"}

_LOPSIDED_RATIO = 6  # of the sets' sizes, from which `_merge_by_runs` is faster
_ROUNDING_TOLERANCE = 1e-12


class Formula(NamedTuple):
    """The two set operations of `base OUTER F * (first INNER second)`."""

    outer: int
    inner: int

    def __str__(self) -> str:
        return f"a {_SYMBOLS[self.outer]} F(b {_SYMBOLS[self.inner]} c)"


# By the thesis's equation number.
FORMULAS = {
    "3.3.2": Formula(INTERSECTION, UNION),
    "3.3.3": Formula(INTERSECTION, INTERSECTION),
    "3.3.4": Formula(UNION, DIFFERENCE),
    "3.3.5": Formula(UNION, UNION),
    "3.3.6": Formula(UNION, INTERSECTION),
    "3.3.7": Formula(UNION, SYMMETRIC_DIFFERENCE),
    "3.3.8": Formula(DIFFERENCE, DIFFERENCE),
    "3.3.9": Formula(DIFFERENCE, SYMMETRIC_DIFFERENCE),
}


def set_mutation(brood: MatingBatch, *, problem: Problem, formula: str = "3.3.9") -> Sets:
    """Apply DE's mutation with set operations in place of arithmetic. For the `mutate` slot.

    A mutant is ``base OUTER F * (first INNER second)``, for the element sets of a trial's three donors.
    ``F * S`` is a random subset of S with ``ceil(F * len(S))`` elements. The time is linear in the sets'
    sizes. Mutants are usually infeasible, and need repair.

    Parameters
    ----------
    brood
        The mating batch: the ``parents`` (with ``solutions`` and ``values``) and, for each trial, its entry
        in ``targets``, ``donors``, ``scale_factor``, ``crossover_rate`` and ``streams``. This operator uses
        ``parents``, ``donors``, ``scale_factor`` and ``streams``.
    problem
        A problem whose solutions are sets of elements.
    formula
        The thesis's equation number, which selects the operations. In Python's notation for sets:

        - ``"3.3.2"``: ``base & F * (first | second)``
        - ``"3.3.3"``: ``base & F * (first & second)``
        - ``"3.3.4"``: ``base | F * (first - second)``
        - ``"3.3.5"``: ``base | F * (first | second)``
        - ``"3.3.6"``: ``base | F * (first & second)``
        - ``"3.3.7"``: ``base | F * (first ^ second)``
        - ``"3.3.8"``: ``base - F * (first - second)``
        - ``"3.3.9"``: ``base - F * (first ^ second)``

    Returns
    -------
    Sets
        The pair ``(elements, sizes)``. Mutant i is ``elements[i, :sizes[i]]``, in ascending order.

    References
    ----------
    Guerreiro's thesis (2017), Definition 3.1 and equations 3.3.2 to 3.3.9.
    """
    if formula not in FORMULAS:
        raise InputError(f"the formula must be one of {', '.join(FORMULAS)}, not {formula!r}")
    sets = problem.elements(brood.parents.solutions)
    return mutated_sets(sets, brood.donors, brood.scale_factor, brood.streams, FORMULAS[formula])


def remove_random_elements(batch: MatingBatch, *, problem: Problem, rate: float) -> Sets:
    """With probability `rate`, remove one to three random elements from each base."""
    elements, sizes = problem.elements(batch.parents.solutions[batch.donors[:, 0]])
    draws = uniform_rows(batch.streams, 4)  # three to choose elements, and the last for how many
    is_kept = np.arange(elements.shape[1]) < sizes[:, np.newaxis]
    for removal, probability in enumerate((1, 2 / 3, 1 / 3)):
        rows = np.flatnonzero(draws[:, 3] < probability * rate)
        places = (draws[rows, removal] * sizes[rows]).astype(np.int64)
        is_kept[rows, places] = False
    kept_first = np.argsort(~is_kept, kind="stable")
    return Sets(np.take_along_axis(elements, kept_first, axis=1), is_kept.sum(axis=1))


def mutated_sets(
    sets: Sets, donors: Integers, scale_factor: Floats, streams: Streams, formula: Formula
) -> Sets:
    """Return `base OUTER F * (first INNER second)` for each row of donors, which are rows of `sets`."""
    elements, sizes = sets
    operands = np.ascontiguousarray(elements), sizes
    rows = donors.T.copy()
    base = rows[0]
    first = rows[1]
    second = rows[2]
    differences = _combine(*operands, first, formula.inner, *operands, second)
    _scale_sets(*differences, scale_factor, streams)
    return Sets(*_combine(*operands, base, formula.outer, *differences, np.arange(len(donors))))


class _Merge(NamedTuple):
    """A set operation, with its operands and its results as flat arrays."""

    left: Integers
    operation: int
    right: Integers
    results: Integers


_Cursor = tuple[np.uint64, np.uint64, np.uint64]  # a position in `left`, `right` and `results`


@kernel
def _combine(
    left: Integers,
    left_sizes: Integers,
    left_rows: Integers,
    operation: int,
    right: Integers,
    right_sizes: Integers,
    right_rows: Integers,
) -> tuple[Integers, Integers]:
    """Return the elements and sizes of a set operation on each pair of rows, by merging the two.

    A step of a merge must wait for the one before. So two merges take turns, which the processor overlaps.
    """
    count = len(left_rows)
    width = left.shape[1] + 1  # with a spare place, as `_step` also writes what it does not keep
    if operation & _RIGHT:
        width += right.shape[1]
    results = np.empty((count, width), np.int32)
    sizes = np.empty(count, np.int64)
    merge = _Merge(
        left.reshape(left.size), operation, right.reshape(right.size), results.reshape(results.size)
    )
    for row in range(0, count, 2):
        twin = min(row + 1, count - 1)
        one = _cursor(left_rows[row] * left.shape[1], right_rows[row] * right.shape[1], row * width)
        other = _cursor(left_rows[twin] * left.shape[1], right_rows[twin] * right.shape[1], twin * width)
        ends = _ends(one, left_sizes[left_rows[row]], right_sizes[right_rows[row]])
        other_ends = _ends(other, left_sizes[left_rows[twin]], right_sizes[right_rows[twin]])
        if _LOPSIDED_RATIO * right_sizes[right_rows[row]] < left_sizes[left_rows[row]]:
            one = _merge_by_runs(merge, one, ends)
            other = _merge_by_runs(merge, other, other_ends)
        while twin > row and _is_before(one, ends) and _is_before(other, other_ends):
            one = _step(merge, one)
            other = _step(merge, other)
        sizes[row] = _finish(merge, one, ends) - row * width
        sizes[twin] = _finish(merge, other, other_ends) - twin * width
    return results, sizes


@helper
def _cursor(left: int, right: int, result: int) -> _Cursor:
    """Return the positions as unsigned numbers, which spares Numba's test for a negative index."""
    return np.uint64(left), np.uint64(right), np.uint64(result)


@helper
def _ends(start: _Cursor, left_size: int, right_size: int) -> _Cursor:
    return start[0] + np.uint64(left_size), start[1] + np.uint64(right_size), start[2]


@helper
def _is_before(cursor: _Cursor, ends: _Cursor) -> bool:
    return bool(cursor[0] < ends[0] and cursor[1] < ends[1])


@helper
def _step(merge: _Merge, cursor: _Cursor) -> _Cursor:
    """Pass the lowest remaining element, and keep it if the operation does. This has no branches."""
    left, right, result = cursor
    first = merge.left[left]
    second = merge.right[right]
    in_left = np.uint64(first <= second)
    in_right = np.uint64(first >= second)
    merge.results[result] = min(first, second)
    region = in_left + in_right + in_right  # 1 for the left alone, 2 for the right alone, 3 for both
    is_kept = np.uint64(2 * merge.operation) >> region & np.uint64(1)
    return left + in_left, right + in_right, result + is_kept


@helper
def _merge_by_runs(merge: _Merge, cursor: _Cursor, ends: _Cursor) -> _Cursor:
    """Merge up to the end of either set. This is faster where the right one has far fewer elements."""
    is_kept = np.uint64(merge.operation & _LEFT)  # 1 or 0, which is added in place of a branch
    one = np.uint64(1)
    while _is_before(cursor, ends):
        left, right, result = cursor
        bound = min(merge.right[right], merge.left[ends[0] - one])
        while merge.left[left] < bound:
            merge.results[result] = merge.left[left]
            left += one
            result += is_kept
        cursor = _step(merge, (left, right, result))
    return cursor


@helper
def _finish(merge: _Merge, cursor: _Cursor, ends: _Cursor) -> int:
    """Complete a merge, and return where its result ends."""
    while _is_before(cursor, ends):
        cursor = _step(merge, cursor)
    end = np.int64(cursor[2])
    left_rest = merge.left[cursor[0] : ends[0]]
    right_rest = merge.right[cursor[1] : ends[1]]
    for region, rest in ((_LEFT, left_rest), (_RIGHT, right_rest)):
        if merge.operation & region:
            copy(rest, merge.results[end:])
            end += len(rest)
    return int(end)


@kernel
def _scale_sets(elements: Integers, sizes: Integers, factors: Floats, streams: Streams) -> None:
    """Replace each set S by F * S."""
    indices = np.empty(elements.shape[1], np.uint32)
    bits = np.zeros(elements.shape[1] // 64 + 1, np.int64)
    for row in range(len(sizes)):
        sizes[row] = _scale(elements[row, : sizes[row]], factors[row], streams[row : row + 1], indices, bits)


@helper
def scaled_size(factor: float, size: int) -> int:
    """Return ceil(factor * size), with a tolerance: in floating point, 0.55 * 100 is just above 55."""
    return math.ceil(factor * size * (1 - _ROUNDING_TOLERANCE))


@helper
def _scale(elements: Integers, factor: float, stream: Streams, indices: Integers, bits: Integers) -> int:
    """Move a random ceil(factor * size) of the elements to the front, in order, and return how many."""
    size = len(elements)
    kept = scaled_size(factor, size)
    draw_the_kept = 2 * kept <= size  # or else the dropped, whichever are fewer
    draws = kept if draw_the_kept else size - kept
    for index in range(size):
        indices[index] = index
    shuffle_front(stream, indices[:size], draws)
    for index in indices[:draws]:
        mark(bits, index)
    if not draw_the_kept:
        invert(bits, size)
    return take_marked(bits, elements, elements)
