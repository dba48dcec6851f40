"""Estimating what each element adds to each objective, for greedy repair, from small changes to solutions."""

from collections.abc import Callable, Generator, Iterator, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.problems.custom.sets.generic_repair import Chosen, GenericRepair, Rules

_MAX_SAMPLES, _USUAL_CALLS, _PARTNERS = 5, 200, 5
_TOLERANCE = 1e-24  # of the squared gradient, as a share of the first


class _Matrix(NamedTuple):
    """A sparse matrix, as its entries and their places."""

    entries: Floats
    rows: Integers
    columns: Integers
    shape: tuple[int, int]

    def times(self, vector: Floats) -> Floats:
        return np.bincount(self.rows, self.entries * vector[self.columns], self.shape[0]).astype(np.float64)

    def transposed(self) -> "_Matrix":
        return _Matrix(self.entries, self.columns, self.rows, self.shape[::-1])


def element_costs(
    repair: GenericRepair, values_of: Callable[[Sequence[Chosen]], Generator[Array, Floats, Floats]]
) -> Generator[Array, Floats, Floats | None]:
    """Return a row of costs for each objective, or None if no small change keeps a solution feasible.

    It takes a call for each element, and up to five where there are few. A failed call's values are NaN.
    """
    rules, generator, terms = repair.rules, Random(0), []
    differences: list[Floats] = []
    for _ in range(min(max(_USUAL_CALLS // rules.size, 1), _MAX_SAMPLES)):
        chosen = repair.repaired(set(), 0, True, generator)
        changes = list(_feasible_changes(rules, chosen, generator))
        values = yield from values_of([chosen, *(chosen ^ change for change in changes)])
        for change, difference in zip(changes, values[1:] - values[0], strict=True):
            if not np.isnan(difference).any():
                terms += [(-1 if each in chosen else 1, len(differences), each) for each in change]
                differences.append(difference)
    if not differences:
        return None
    signs, rows, columns = np.array(terms).T
    matrix = _Matrix(signs.astype(float), rows, columns, (len(differences), rules.size))
    costs = np.array([_least_squares(matrix, column) for column in np.array(differences).T])
    return (costs / np.abs(costs).max(axis=1, keepdims=True).clip(min=1e-300)).round(6)


def _least_squares(matrix: _Matrix, targets: Floats) -> Floats:
    """Return the shortest best fit, in any unit, by conjugate gradients (Hestenes and Stiefel, 1952).

    SciPy's solvers call BLAS, whose rounding depends on the CPU.
    """
    solution = np.zeros(matrix.shape[1])
    residuals = targets / (np.abs(targets).max() or 1)
    direction = matrix.transposed().times(residuals)
    first_size = size = np.square(direction).sum()
    for _ in range(2 * len(solution)):
        if size <= _TOLERANCE * first_size:
            break
        change = matrix.times(direction)
        step = size / np.square(change).sum()
        solution += step * direction
        residuals -= step * change
        gradient = matrix.transposed().times(residuals)
        new_size = np.square(gradient).sum()
        direction = gradient + new_size / size * direction
        size = new_size
    return solution


def _feasible_changes(rules: Rules, chosen: Chosen, generator: Random) -> Iterator[Chosen]:
    """Yield for each element its addition or removal, with a partner on the other side if it needs one."""
    sides = sorted(chosen), sorted(set(range(rules.size)) - chosen)
    for element in range(rules.size):
        opposite = sides[element in chosen]
        partners = generator.sample(opposite, min(_PARTNERS, len(opposite)))
        for change in [{element}, *({element, partner} for partner in partners)]:
            if rules.is_solution(chosen ^ change):
                yield change
                break
