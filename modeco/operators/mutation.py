"""Set mutation: DE's `base + F * (first - second)` with set operations for the arithmetic.

The thesis studies eight formulas of the shape `base OUTER F * (first INNER second)`, where `F * S` is a
random subset of S with ceil(F |S|) elements (Definition 3.1).
"""

import math

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers, Streams
from modeco.core.compiled import helper, kernel
from modeco.core.mating_batch import MatingBatch
from modeco.core.problem import Problem, Sets
from modeco.core.streams import shuffle_front, uniform_rows
from modeco.errors import InputError

# A set operation is encoded as a bit mask of the regions of the Venn diagram that it keeps.
_LEFT, _RIGHT, _BOTH = 1, 2, 4
UNION = _LEFT | _RIGHT | _BOTH
INTERSECTION = _BOTH
DIFFERENCE = _LEFT
SYMMETRIC_DIFFERENCE = _LEFT | _RIGHT

# The outer and inner operation, by the thesis's equation number.
FORMULAS = {
    "3.3.2": (INTERSECTION, UNION),
    "3.3.3": (INTERSECTION, INTERSECTION),
    "3.3.4": (UNION, DIFFERENCE),
    "3.3.5": (UNION, UNION),
    "3.3.6": (UNION, INTERSECTION),
    "3.3.7": (UNION, SYMMETRIC_DIFFERENCE),
    "3.3.8": (DIFFERENCE, DIFFERENCE),
    "3.3.9": (DIFFERENCE, SYMMETRIC_DIFFERENCE),
}
_SYMBOLS = {UNION: "|", INTERSECTION: "&", DIFFERENCE: "-", SYMMETRIC_DIFFERENCE: "^"}
FORMULA_SYMBOLS = {number: (_SYMBOLS[outer], _SYMBOLS[inner]) for number, (outer, inner) in FORMULAS.items()}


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
    return combined(brood, problem, *FORMULAS[formula])


def remove_random_elements(batch: MatingBatch, *, problem: Problem) -> Sets:
    """With probability F, remove one to three random elements from each base."""
    elements, sizes = problem.elements(batch.parents.solutions[batch.donors[:, 0]])
    draws = uniform_rows(batch.streams, 4)
    is_kept = np.arange(elements.shape[1]) < sizes[:, np.newaxis]
    for column, probability in enumerate((1, 2 / 3, 1 / 3)):
        rows = np.flatnonzero(draws[:, 3] < probability * batch.scale_factor)
        is_kept[rows, (draws[rows, column] * sizes[rows]).astype(np.int64)] = False
    return Sets(
        np.take_along_axis(elements, np.argsort(~is_kept, kind="stable"), axis=1), is_kept.sum(axis=1)
    )


def combined(batch: MatingBatch, problem: Problem, outer: int, inner: int) -> Sets:
    """Apply the set mutation with these outer and inner operations."""
    sets = problem.elements(batch.parents.solutions)
    return Sets(*mutated_sets(*sets, batch.donors, batch.scale_factor, batch.streams, outer, inner))


@kernel
def mutated_sets(
    elements: Integers,
    sizes: Integers,
    donors: Integers,
    scale_factor: Floats,
    streams: Streams,
    outer: int,
    inner: int,
) -> tuple[Integers, Integers]:
    """Return the elements and sizes of `base OUTER F * (first INNER second)` for each row of donors."""
    width = elements.shape[1]
    mutants = np.empty((len(donors), (3 * width if outer & _RIGHT else width) + 1), np.int32)
    mutant_sizes = np.empty(len(donors), np.int64)
    difference = np.empty(2 * width + 1, np.int32)
    indices, drawn = np.empty(2 * width, np.uint32), np.empty(2 * width, np.bool_)
    for row in range(len(donors)):
        base, first, second = donors[row, 0], donors[row, 1], donors[row, 2]
        count = _combine(
            elements[first, : sizes[first]], inner, elements[second, : sizes[second]], difference
        )
        count = _scale(difference[:count], scale_factor[row], streams[row : row + 1], indices, drawn)
        mutant_sizes[row] = _combine(elements[base, : sizes[base]], outer, difference[:count], mutants[row])
    return mutants, mutant_sizes


@helper
def _combine(left: Integers, operation: int, right: Integers, result: Integers) -> int:
    """Write a set operation on two ascending sets into `result`, and return its size.

    `result` needs one spare entry.
    """
    left_index = right_index = count = 0
    while left_index < len(left) and right_index < len(right):
        # Unsigned indices and arithmetic on comparisons keep this loop free of branches.
        first, second = left[np.uint64(left_index)], right[np.uint64(right_index)]
        region = _LEFT * (first < second) + _RIGHT * (first > second) + _BOTH * (first == second)
        result[np.uint64(count)] = min(first, second)
        count += (operation & region) != 0
        left_index += first <= second
        right_index += first >= second
    for region, rest in ((_LEFT, left[left_index:]), (_RIGHT, right[right_index:])):
        if operation & region:
            for element in rest:
                result[count] = element
                count += 1
    return count


@helper
def scaled_size(factor: float, size: int) -> int:
    """Return ceil(factor * size), with a tolerance: in floating point, 0.55 * 100 is just above 55."""
    return math.ceil(factor * size * (1 - 1e-12))


@helper
def _scale(elements: Integers, factor: float, stream: Streams, indices: Integers, drawn: Flags) -> int:
    """Move a random ceil(factor * size) of the elements to the front, in order, and return how many."""
    size = len(elements)
    kept = scaled_size(factor, size)
    draw_the_kept = 2 * kept <= size
    draws = kept if draw_the_kept else size - kept
    for index in range(size):
        indices[index], drawn[index] = index, False
    shuffle_front(stream, indices[:size], draws)
    for index in indices[:draws]:
        drawn[index] = True
    count = 0
    for index in range(size):
        elements[np.uint64(count)] = elements[index]
        count += drawn[index] == draw_the_kept
    return kept
