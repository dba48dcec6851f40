"""Turning solutions into labels and back, and checking the solutions and mutants that users give."""

from collections.abc import Hashable, Iterable, Sequence, Set
from typing import Any

import numpy as np

from modeco.core.arrays import Array, Integers
from modeco.core.problem import Problem, Sets


def label_tuples(rows: Array, sizes: Integers, labels: Sequence[Any]) -> Array:
    """Return an array with a tuple of labels for the first `sizes[i]` numbers of each row."""
    tuples = (
        tuple(labels[number] for number in row[:size].tolist()) for row, size in zip(rows, sizes, strict=True)
    )
    return np.fromiter(tuples, object, len(rows))


def labelled_solutions(problem: Problem, solutions: Array) -> Array:
    """Return what `problem.labelled` does as an array. A user's own problem may return a list."""
    labelled: Any = problem.labelled(solutions)
    return np.fromiter(labelled, object, len(labelled)) if isinstance(labelled, list) else labelled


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
        is_label = isinstance(item, Hashable) and item in numbers
        spelling = item if is_label else str(item)
        if spelling not in numbers:
            raise ValueError(f"the problem has no {item!r}")
        found.append(numbers[spelling])
    return found


def ordered(solution: Any, labels: Sequence[Any]) -> list[int]:
    """Return `numbered` for a solution that must hold every label once."""
    if not isinstance(solution, Set):
        order = numbered(solution, labels)
        if sorted(order) == list(range(len(labels))):
            return order
    raise ValueError(f"it must list each of the {len(labels)} once, in order")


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
