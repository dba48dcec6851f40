"""What several problems do alike."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.core.compiled import helper, kernel
from modeco.core.dominance import covers, is_covered
from modeco.core.problem import Sets

Prepared = TypeVar("Prepared")

MAX_NEIGHBOURS = 256  # of one exploration
_MOST_DECIMALS = 9
_REMEMBERED_WEIGHTS, _REMEMBERED_BYTES = 512, 2**27


def decimals(numbers: Floats) -> int | None:
    """Return how many decimals these numbers were written with, unless that is too many to tell."""
    for count in range(_MOST_DECIMALS + 1):
        if all(np.array_equal(part.round(count), part) for part in np.array_split(numbers, 16)):
            return count
    return None


def tidied(sums: Floats, count: int | None) -> Floats:
    """Round sums to their terms' decimals. Else 0.1 + 0.2 and 0.3 would be two points of a front."""
    return sums.round(count) if count else sums


def remembering(prepare: Callable[[Floats], Prepared], size_in_bytes: int) -> Callable[..., Prepared]:
    """Return `prepare` with a cache. It takes the weights as separate arguments."""
    count = min(_REMEMBERED_WEIGHTS, _REMEMBERED_BYTES // (size_in_bytes + 1) + 1)
    return lru_cache(count)(lambda *weights: prepare(np.array(weights)))


def members_of(bits: Array) -> Sets:
    """Return the places in each row that are not 0."""
    return Sets(np.argsort(bits == 0, axis=1, kind="stable").astype(np.int32), (bits != 0).sum(axis=1))


def label_tuples(rows: Array, sizes: Integers, labels: Sequence[Any]) -> Array:
    """Return an array with a tuple of labels for the first `sizes[i]` numbers of each row."""
    tuples = (
        tuple(labels[number] for number in row[:size].tolist()) for row, size in zip(rows, sizes, strict=True)
    )
    return np.fromiter(tuples, object, len(rows))


def check_elements(sets: Sets, count: int) -> None:
    """Kernels trust their indices, and a user's mutation may be wrong."""
    used = sets.elements[np.arange(sets.elements.shape[1]) < sets.sizes[:, np.newaxis]]
    if len(used) and not 0 <= used.min() <= used.max() < count:
        raise ValueError(f"a mutant has an element that is not from 0 to {count - 1}")


@helper
def dot(values: Floats, weights: Floats) -> float:
    total = 0.0
    for objective in range(len(weights)):
        total += values[objective] * weights[objective]
    return total


@kernel
def weighted(costs: Floats, weights: Floats) -> Floats:
    """A matrix product would do, but its rounding varies with the machine and the number of threads."""
    sums = np.empty(len(costs))
    for row in range(len(costs)):
        sums[row] = dot(costs[row], weights)
    return sums


@helper
def add(total: Array, terms: Array, factor: int | np.int64) -> None:
    for place in range(len(total)):
        total[place] += factor * terms[place]


@helper
def copy(source: Array, destination: Array) -> None:
    for place in range(len(source)):
        destination[place] = source[place]


@helper
def claim(point: Floats, front: Floats, found: Floats, count: int) -> int:
    """Note a point among the `count` found, or after them. Return its row, or -1 if it is nothing new."""
    if is_covered(front, point):
        return -1
    place = count
    for row in range(count):
        if covers(found[row], point):
            return -1
        if covers(point, found[row]):
            place = row
    if place == len(found):
        return -1
    copy(point, found[place])
    return place
