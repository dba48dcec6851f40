"""Functions and kernel helpers that several kinds of problem share."""

from collections.abc import Callable, Hashable, Iterable, Sequence, Set
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.dominance import covers, is_covered
from modeco.core.kernel_helpers import copy
from modeco.core.problem import Problem, Sets
from modeco.jit.compiled import helper

Prepared = TypeVar("Prepared")

MAX_NEIGHBOURS = 256  # the most that one exploration returns
_MOST_DECIMALS = 9
_MAX_CACHED_WEIGHTS, _MAX_CACHED_BYTES = 512, 2**27


def decimals(numbers: Floats) -> int | None:
    """Return the fewest decimal places that represent all these numbers, or None if that is over nine."""
    for count in range(_MOST_DECIMALS + 1):
        if all(np.array_equal(part.round(count), part) for part in np.array_split(numbers, 16)):
            return count
    return None


def round_sums(sums: Floats, count: int | None) -> Floats:
    """Round sums to `count` decimals, those of their terms. Else 0.1 + 0.2 and 0.3 would be two points."""
    return sums.round(count) if count else sums


def cached_by_weights(prepare: Callable[[Floats], Prepared], size_in_bytes: int) -> Callable[..., Prepared]:
    """Wrap a function of a weight vector in an LRU cache.

    `size_in_bytes` is the size of one result, which limits how many are kept. The wrapper takes the weights
    as separate arguments, so that they can be hashed.
    """
    count = min(_MAX_CACHED_WEIGHTS, _MAX_CACHED_BYTES // (size_in_bytes + 1) + 1)
    return lru_cache(count)(lambda *weights: prepare(np.array(weights)))


def members_of(bits: Array) -> Sets:
    """Convert rows of bits to sets of the indices that are not 0."""
    return Sets(np.argsort(bits == 0, axis=1, kind="stable").astype(np.int32), (bits != 0).sum(axis=1))


def label_tuples(rows: Array, sizes: Integers, labels: Sequence[Any]) -> Array:
    """Return an array with a tuple of labels for the first `sizes[i]` numbers of each row."""
    tuples = (
        tuple(labels[number] for number in row[:size].tolist()) for row, size in zip(rows, sizes, strict=True)
    )
    return np.fromiter(tuples, object, len(rows))


def items_of(solution: Any) -> list[Any]:
    if isinstance(solution, str) or not isinstance(solution, Iterable):
        raise ValueError("it is not a list")
    return solution.tolist() if isinstance(solution, np.ndarray) else list(solution)


def numbered(solution: Any, labels: Sequence[Any]) -> list[int]:
    """Return the position of each label of a solution. One may also be given as solutions.csv spells it."""
    numbers: dict[Hashable, int] = {
        " ".join(str(label).splitlines()): number for number, label in enumerate(labels)
    }
    numbers |= {label: number for number, label in enumerate(labels) if isinstance(label, Hashable)}
    found = []
    for item in items_of(solution):
        if (
            number := numbers.get(item if isinstance(item, Hashable) and item in numbers else str(item))
        ) is None:
            raise ValueError(f"the problem has no {item!r}")
        found.append(number)
    return found


def ordered(solution: Any, labels: Sequence[Any]) -> list[int]:
    """Return `numbered` for a solution that must hold every label once."""
    if isinstance(solution, Set) or sorted(order := numbered(solution, labels)) != list(range(len(labels))):
        raise ValueError(f"it must list each of the {len(labels)} once, in order")
    return order


def as_solution(problem: Problem, row: Array, fault: str) -> Array:
    """Return a row in canonical form, or raise ValueError with this cause if it is no solution."""
    try:
        return problem.canonical(row[np.newaxis])[0]
    except ValueError:
        raise ValueError(fault) from None


def check_elements(sets: Sets, count: int) -> None:
    """Raise ValueError for an element out of range. A user's mutation may be wrong, and kernels trust it."""
    used = sets.elements[np.arange(sets.elements.shape[1]) < sets.sizes[:, np.newaxis]]
    if len(used) and not 0 <= used.min() <= used.max() < count:
        raise ValueError(f"a mutant has an element that is not from 0 to {count - 1}")


@helper
def record_if_new(point: Floats, front: Floats, found: Floats, count: int) -> int:
    """Store a point in `found`, unless `front` or one of the first `count` found weakly dominates it.

    It overwrites a found point that it dominates, or else is appended. Return its row, or -1 if it is
    dominated or there is no space.
    """
    if is_covered(front, point):
        return -1
    index = count
    for row in range(count):
        if covers(found[row], point):
            return -1
        if covers(point, found[row]):
            index = row
    if index == len(found):
        return -1
    copy(point, found[index])
    return index
